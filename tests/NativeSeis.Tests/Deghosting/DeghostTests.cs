using System.Numerics;
using NativeSeis.Deghosting;
using NativeSeis.GroundRoll;
using NativeSeis.Modelling;
using static NativeSeis.Tests.Earths;

namespace NativeSeis.Tests.Deghosting;

public sealed class DeghostTests
{
    private static readonly Sampling Time = new(700, 0.002);
    private static readonly Wavelet Ricker = Wavelet.Ricker(30);
    private static readonly EarthModel Sea = new(
        new Layer(1500, 0, 1000, 400),
        new Layer(1900, 700, 1900, 250),
        new Layer(2500, 1200, 2200)
    );

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Category", "Kernel")]
    public void TheGhostIsDeghostedToHalfTheNotch(bool streaming)
    {
        // The paper's first experiment: 10 m is 40 samples of a third of a millisecond there and back.
        var time = new Sampling(12_000, 1 / 3000.0);
        var ghost = new float[time.Count];
        ghost[5000] = 1;
        ghost[5040] = -1;
        var (result, delay) = LowFrequency(
            time,
            ghost,
            streaming,
            new()
            {
                Depth = 10,
                HighCut = 1000,
                LowCut = 0.5,
            }
        );
        Assert.All(new[] { 6, 10, 20, 30, 37.5 }, frequency =>
            Assert.InRange(
                (
                    At(time, result, frequency)
                        / Complex.FromPolarCoordinates(1, Math.Tau * frequency * time[5000 + delay])
                    - 1
                ).Magnitude,
                0,
                frequency < 35 ? 0.05 : 0.12
            )
        );
        Assert.All(new[] { 6, 10, 20, 30, 37.5 }, frequency =>
            Assert.Equal(1, At(time, result, frequency).Magnitude, 0.02)
        );
    }

    [Theory]
    [InlineData(0, 75, 25)]
    [InlineData(250, 84, 15)]
    public void ADeepSourceIsRestoredAtLowFrequencies(double offset, double notch, double least)
    {
        var (up, recorded) = DeepSource(offset);
        Assert.Equal(
            notch,
            Enumerable
                .Range(60, 40)
                .MinBy(frequency => (At(Time, recorded, frequency) / At(Time, up, frequency)).Magnitude)
        );
        Truth.AtLeast(
            least,
            Truth.Decibels(
                Below(37.5, Time, up),
                Below(37.5, Time, LowFrequency(Time, recorded, false, new() { Depth = 10 }).Result)
            )
        );
    }

    [Fact]
    public void TheLowCutHoldsTheIntegratedNoise()
    {
        var (up, recorded) = DeepSource(0);
        var noisy = Truth.Sum(recorded, Truth.Noise(Time.Count, 1, 0.01 * recorded.Max()));
        double Score(double cut) =>
            Truth.Decibels(
                Below(37.5, Time, up),
                Below(37.5, Time, LowFrequency(Time, noisy, false, new() { Depth = 10, LowCut = cut }).Result)
            );
        Truth.AtLeast(14, Score(3));
        Truth.AtLeast(1, Score(3) - Score(0));
    }

    [Fact]
    [Trait("Category", "Kernel")]
    public void StreamingDoesNotDependOnBlocksOrNeighbours()
    {
        const int Channels = 11;
        var input = Truth.Noise(Channels * 600, 3);
        var whole = new float[Channels * 600];
        input[77] = float.NaN;
        var all = new StreamingDeghoster(0.002, new() { Depth = 10 }, Channels);
        all.Process(input, whole);
        Assert.Equal(16, all.Delay);
        Assert.All(new[] { 0, 10 }, channel =>
        {
            var single = new StreamingDeghoster(0.002, new() { Depth = 10 });
            var random = new Random(channel);
            var samples = input[(channel * 600)..(channel * 600 + 600)];
            for (int at = 0, length; at < 600; at += length)
            {
                length = Math.Min(600 - at, random.Next(0, 45));
                single.Process(samples.AsSpan(at, length), samples.AsSpan(at, length));
            }

            Assert.Equal(whole[(channel * 600)..(channel * 600 + 600)], samples);
        });
    }

    [Theory]
    [InlineData(12, 12, false, 22)]
    [InlineData(12, 12, true, 15)]
    [InlineData(10, 15, false, 20)]
    [InlineData(8, 25, false, 20)]
    public void TheWholeBandComesBackOnLevelAndSlantedCables(double near, double far, bool direct, double least)
    {
        var cable = new Geometry(
            new Position(0, 0, 6),
            [
                .. Enumerable
                    .Range(0, 160)
                    .Select(j => new Position(100 + 6.25 * j, 0, double.Lerp(near, far, j / 159.0))),
            ]
        );
        var (input, answer) = Marine(cable, Spreading.Line, direct);
        var output = new float[input.Length];
        using var local = new LocalDeghoster(Time);
        Assert.Equal(direct, local.Apply(cable, input, output).DirectWave);
        Truth.AtLeast(Math.Max(least, 20), Truth.Decibels(answer, output, Truth.Inner(160, Time)), "local");

        using var deghoster = new FkDeghoster(Time);
        Assert.Equal(new(DeghostMethod.Fk, near, far), deghoster.Apply(cable, input, input));
        Truth.AtLeast(least, Truth.Decibels(answer, input, Truth.Inner(160, Time)));
    }

    [Fact]
    public void AnAreaIsDeghostedInThreeDimensions()
    {
        var area = new Geometry(
            new Position(0, 0, 6),
            [.. Enumerable.Range(0, 40 * 24).Select(i => new Position(12.5 * (i % 40 - 20), 350 + 12.5 * (i / 40), 10))]
        );
        var (input, answer) = Marine(area, Spreading.Point, false, 18);
        double Score(Deghoster deghoster, Geometry geometry, Range part)
        {
            using (deghoster)
            {
                var output = new float[input[part].Length];
                deghoster.Apply(geometry, input[part], output);
                return Truth.Decibels(answer[part], output, i => (i + part.Start.Value) / Time.Count / 40 == 12);
            }
        }

        var line = (480 * Time.Count)..(520 * Time.Count);
        Truth.AtLeast(22, Score(new FkDeghoster(Time), area, ..));
        Truth.AtLeast(22, Score(new LocalDeghoster(Time), area, ..));
        Truth.AtLeast(
            8,
            Score(new FkDeghoster(Time), area, ..)
                - Score(new FkDeghoster(Time), new(area.Sources[0], area.Receivers[480..520]), line)
        );
        Truth.AtLeast(4, Score(new DerivativeDeghoster(Time), area, ..) - Score(new VerticalDeghoster(Time), area, ..));
    }

    [Fact]
    public void NoFilterExplodesOnNoiseAtTheNotches()
    {
        var line = Geometry.Line(64, 100, 12.5, 20);
        var noise = Truth.Noise(64 * Time.Count, 5);
        var output = new float[64 * Time.Count];
        Assert.All(
            new Deghoster[]
            {
                new VerticalDeghoster(Time),
                new DerivativeDeghoster(Time),
                new FkDeghoster(Time),
                new LocalDeghoster(Time),
            },
            deghoster =>
            {
                deghoster.Apply(line, noise, output);
                deghoster.Dispose();
                Assert.InRange(Truth.Rms(output), 0, 2);
            }
        );
    }

    [Theory]
    [InlineData(12)]
    [InlineData(22)]
    public void TheDepthIsFoundFromNoisyNotches(double depth)
    {
        var (input, _) = Marine(Geometry.Line(160, 100, 6.25, depth, 5), Spreading.Point, true, 32);
        using var deghoster = new FkDeghoster(Time, new() { FindDepth = true });
        Truth.Near(
            depth,
            deghoster
                .Apply(
                    Geometry.Line(160, 100, 6.25),
                    Truth.Sum(input, Truth.Noise(input.Length, 1, 0.1 * Truth.Rms(input))),
                    input
                )
                .Deepest,
            0.02
        );
    }

    [SkippableFact]
    public void MeetsItsFiguresOnTheReferenceStreamer()
    {
        var input = Truth.Load("known/streamer/input.sgy");
        var answer = Truth.Load("known/streamer/answer.sgy");
        var noisy = Truth.Sum(input.Samples, Truth.Noise(input.Samples.Length, 1, 0.1 * Truth.Rms(input.Samples)));
        (double Score, double Depth) Run(Deghoster deghoster, float[] samples, double below = 1000)
        {
            using (deghoster)
            {
                var output = new float[samples.Length];
                var depth = deghoster.Apply(input.Geometry, samples, output).Deepest;
                return (
                    Truth.Decibels(
                        Below(below, input.Time, answer.Samples),
                        Below(below, input.Time, output),
                        Truth.Inner(input.Count, input.Time)
                    ),
                    depth
                );
            }
        }

        float[] clean = [.. input.Samples];
        Truth.Documented(37.2, Run(new FkDeghoster(input.Time), clean).Score);
        Truth.Documented(37.0, Run(new LocalDeghoster(input.Time), clean).Score);
        Truth.Documented(11.6, Run(new LowFrequencyDeghoster(input.Time), clean, 37.5).Score);
        Truth.Documented(6.9, Run(new VerticalDeghoster(input.Time), clean).Score);
        Truth.Documented(13.1, Run(new DerivativeDeghoster(input.Time), clean).Score);
        var found = Run(new FkDeghoster(input.Time, new() { FindDepth = true }), noisy);
        Truth.Documented(25.1, found.Score);
        Truth.Documented(24.3, Run(new LocalDeghoster(input.Time), noisy).Score);
        Truth.Near(10, found.Depth, 0.02);
    }

    [SkippableFact]
    public void TheFieldStreamerGainsLowFrequenciesAndShowsItsDepth() =>
        Assert.All(Truth.Read(Truth.Data("field/streamer-4-shots.sgy")), shot =>
        {
            // Its direct wave crosses the cable at 1480 m/s.
            using var deghoster = new FkDeghoster(shot.Time, new() { FindDepth = true, WaterVelocity = 1480 });
            var output = new float[shot.Samples.Length];
            Truth.Near(10, deghoster.Apply(shot.Geometry, shot.Samples, output).Deepest, 0.06);
            var gains = Spectrum
                .Mean(shot.Time, shot.Samples, 4)
                .Zip(Spectrum.Mean(shot.Time, output, 4), (before, after) =>
                    (before.Frequency, Gain: after.Decibels - before.Decibels)
                )
                .ToArray();
            Truth.AtLeast(
                3,
                gains.First(point => point.Frequency > 9).Gain - gains.First(point => point.Frequency > 37).Gain
            );

            // A notch that rings stands above the spectrum just below it.
            double Peak(double from, double to) =>
                Spectrum
                    .Mean(shot.Time, output, 4)
                    .Where(point => point.Frequency > from && point.Frequency < to)
                    .Max(point => point.Decibels);
            Truth.AtLeast(Peak(70, 95), Peak(55, 68));
        });

    /// <summary>Streamer data over <see cref="Sea"/>, with or without the direct wave, and its upgoing part.</summary>
    private static (float[] Input, float[] Answer) Marine(
        Geometry cable,
        Spreading spreading,
        bool direct,
        double frequency = 25
    )
    {
        var source = new Source(SourceKind.Explosion, Wavelet.Ricker(frequency), spreading);
        var record = Record(Sea, source, Time, cable, new(Field.Pressure), new(Field.Pressure, WavePart.Up));
        return (
            direct
                ? record[..(record.Length / 2)]
                : Truth.Sum(
                    record.AsSpan(0, record.Length / 2),
                    Record(new(new Layer(1500, 0, 1000)), source, Time, cable, new Channel(Field.Pressure)),
                    -1
                ),
            record[(record.Length / 2)..]
        );
    }

    /// <summary>The paper's source 500 m down and hydrophone at 10 m.</summary>
    private static (float[] Up, float[] Recorded) DeepSource(double offset)
    {
        float[] Wave(double height) =>
            [
                .. Enumerable
                    .Range(0, Time.Count)
                    .Select(i =>
                        (float)(Ricker[Time[i] - double.Hypot(offset, height) / 1500] / double.Hypot(offset, height))
                    ),
            ];
        return (Wave(490), Truth.Sum(Wave(490), Wave(510), -1));
    }

    private static (float[] Result, int Delay) LowFrequency(
        Sampling time,
        float[] trace,
        bool streaming,
        DeghostOptions options
    )
    {
        var result = new float[trace.Length];
        if (streaming)
        {
            var filter = new StreamingDeghoster(time.Interval, options);
            filter.Process(trace, result);
            return (result, filter.Delay);
        }

        using var deghoster = new LowFrequencyDeghoster(time, options);
        deghoster.Apply(trace, result);
        return (result, 0);
    }

    private static Complex At(Sampling time, float[] trace, double frequency) =>
        trace
            .Index()
            .Aggregate(Complex.Zero, (sum, sample) =>
                sum + Complex.FromPolarCoordinates(sample.Item, Math.Tau * frequency * time[sample.Index])
            );

    private static float[] Below(double frequency, Sampling time, ReadOnlySpan<float> gather)
    {
        using var filter = new LowCutFilter(
            time,
            new()
            {
                LowStop = 0,
                LowPass = 0,
                HighPass = 0.8 * frequency,
                HighStop = frequency,
            }
        );
        return filter.Clean(Geometry.Line(gather.Length / time.Count, 0, 0), gather).Output;
    }
}
