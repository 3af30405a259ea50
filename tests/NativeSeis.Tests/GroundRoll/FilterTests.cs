using NativeSeis.Fourier;
using NativeSeis.GroundRoll;
using NativeSeis.Modelling;
using NativeSeis.Workloads;

namespace NativeSeis.Tests.GroundRoll;

/// <summary>The standard filters, and what every filter promises.</summary>
public sealed class FilterTests
{
    private static readonly Sampling Time = Shots.Time;

    public static TheoryData<string> Methods => ["auto", "local", "thinness", "fk", "lowcut"];

    [Theory]
    [InlineData(4, 0)]
    [InlineData(10, 0.5)]
    [InlineData(40, 1)]
    [InlineData(85, 0.25)]
    [InlineData(100, 0)]
    public void TheTrapezoidHasItsGainAndNoPhase(double frequency, double gain)
    {
        float[] wave =
        [
            .. Enumerable.Range(0, Time.Count).Select(i => (float)Math.Sin(Math.Tau * frequency * Time[i])),
        ];
        using var filter = new LowCutFilter(Time);
        var (output, _) = filter.Clean(Geometry.Line(1, 0, 0), wave);
        Assert.All(Enumerable.Range(300, 100), i => Assert.Equal(gain * wave[i], output[i], 0.01));
    }

    [Theory]
    [InlineData(5000, true)]
    [InlineData(-5000, true)]
    [InlineData(600, false)]
    [InlineData(-600, false)]
    [Trait("Category", "Kernel")]
    public void TheFanPassesFastWavesAndRejectsSlowOnes(double velocity, bool passes)
    {
        var geometry = Geometry.Line(100, 2000, 5);
        var wavelet = Wavelet.Ricker(15);
        float[] wave =
        [
            .. Enumerable
                .Range(0, 100 * Time.Count)
                .Select(i => (float)wavelet[Time[i % Time.Count] - 1.2 - 5 * (i / Time.Count) / velocity]),
        ];
        using var filter = new FanFilter(Time, new() { Velocity = 1500 });
        var (output, _) = filter.Clean(geometry, wave);
        Truth.AtLeast(25, Truth.Decibels(wave, passes ? output : Truth.Sum(wave, output, -1)));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ResultsDoNotDependOnThreadsReuseOrPlace(string method)
    {
        var geometry = Shots.Patch(new(0), 20, 3, 50);
        var (input, _) = Shots.Guided(geometry);
        using var single = Create(method, new());
        using var several = Create(method, new() { Threads = 3 });
        var (expected, _) = single.Clean(geometry, input);
        several.Clean(Shots.Line, Shots.Guided(Shots.Line).Input);
        several.Apply(geometry, input, input);
        Assert.Equal(expected, input);
    }

    /// <summary>
    /// Threads part a lone line by its frames, and a margin that was too narrow would change some bits.
    /// </summary>
    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(8)]
    [Trait("Category", "Kernel")]
    public void ThreadsThatShareOneLineChangeNoBit(int threads)
    {
        var raw = RawShots.Production;
        TimedShot[] shots = [new(raw.Time, raw.Geometry, [.. raw.Recorded]), TimedShot.Create(480, lines: 1, 2000)];
        foreach (var shot in shots)
        {
            using var single = new AutoFilter(shot.Time);
            using var several = new AutoFilter(shot.Time, null, new() { Threads = threads });
            var alone = single.Clean(shot.Geometry, shot.Samples);
            var shared = several.Clean(shot.Geometry, shot.Samples);
            Assert.NotNull(alone.Report.ConeVelocity);
            Assert.True(alone.Output.AsSpan().SequenceEqual(shared.Output));
            Assert.Equal(alone.Report.ReflectionShare, shared.Report.ReflectionShare);
            Assert.Equal(alone.Report.Modes, shared.Report.Modes);
        }
    }

    [SkippableTheory]
    [MemberData(nameof(Methods))]
    public void BackEndsAndAmplitudeScalesAgree(string method)
    {
        Fourier.FftTests.Open(FftBackend.Fftw).Dispose();
        var (input, _) = Shots.Guided(Shots.Line);
        using var managed = Create(method, new() { Fft = new() { Backend = FftBackend.Managed } });
        using var native = Create(method, new() { Fft = new() { Backend = FftBackend.Fftw } });
        var (expected, _) = managed.Clean(Shots.Line, input);
        foreach (var scale in new[] { 1e-20f, 1e20f })
        {
            Truth.AtLeast(
                45,
                Truth.Decibels(
                    expected,
                    [
                        .. native
                            .Clean(Shots.Line, [.. input.Select(value => value * scale)])
                            .Output.Select(value => value / scale),
                    ]
                )
            );
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void LaterGathersAllocateNothingThatGrows(string method)
    {
        long Allocated(int traces)
        {
            var geometry = Geometry.Line(traces, 60, 3);
            var (input, output) = Shots.Guided(geometry);
            using var filter = Create(method, new());
            filter.Apply(geometry, input, output);

            // A collection caused by another test can add to the count, so the least of several is taken.
            return Enumerable
                .Range(0, 4)
                .Min(_ =>
                {
                    var before = GC.GetAllocatedBytesForCurrentThread();
                    filter.Apply(geometry, input, output);
                    return GC.GetAllocatedBytesForCurrentThread() - before;
                });
        }

        // Under ten bytes more for each further trace of 2800 bytes. The search for modes takes about 40 kB at any
        // size, and runs only if there is a cone, so the step is long enough for that not to count.
        const int Fewer = 160;
        const int More = 5160;
        Assert.InRange((double)(Allocated(More) - Allocated(Fewer)) / (More - Fewer), double.MinValue, 10);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AwkwardGathersStayFinite(string method)
    {
        var random = new Random(9);
        for (var trial = 0; trial < 60; trial++)
        {
            var time = new Sampling(
                random.Next(1, 300),
                0.0005 * random.Next(1, 12),
                random.Next(4) == 0 ? random.NextDouble() - 0.5 : 0
            );
            var geometry = Geometry.Line(random.Next(0, 40), random.Next(-200, 50), random.Next(0, 30));
            var input = Truth.Noise(geometry.Count * time.Count, trial, trial % 3 * 0.01);
            SyntheticShot.AddGuidedWave(time, geometry, Wavelet.Ricker(20), 400, (_, _) => 30, trial % 5, input);
            using var filter = Create(method, new(), time);
            Assert.True(filter.Clean(geometry, input).Output.All(float.IsFinite), $"trial {trial}");
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void MisuseIsRefused(string method)
    {
        var filter = Create(method, new());
        Assert.Contains(
            "84000 floats",
            Assert.Throws<ArgumentException>(() => filter.Apply(Shots.Line, new float[5], new float[5])).Message
        );
        Assert.Throws<OperationCanceledException>(() =>
            filter.Apply(Shots.Line, new float[84000], new float[84000], new(canceled: true))
        );
        filter.Dispose();
        Assert.Throws<ObjectDisposedException>(() => filter.Apply(Shots.Line, new float[84000], new float[84000]));
    }

    private static GroundRollFilter Create(string method, ComputeOptions compute, Sampling? time = null) =>
        method switch
        {
            "auto" => new AutoFilter(time ?? Time, null, compute),
            "local" => new AutoFilter(time ?? Time, new() { ConeVelocity = 1200 }, compute),
            "thinness" => new ThinnessFilter(time ?? Time, null, compute),
            "fk" => new FanFilter(time ?? Time, null, compute),
            _ => new LowCutFilter(time ?? Time, null, compute),
        };
}
