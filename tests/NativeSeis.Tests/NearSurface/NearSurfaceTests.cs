using System.Globalization;
using NativeSeis.GroundRoll;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;
using static NativeSeis.Tests.Earths;

namespace NativeSeis.Tests.NearSurface;

public sealed class NearSurfaceTests
{
    private static readonly EarthModel Benchmark = new(
        new Layer(360, 80, 1800, 2),
        new Layer(1000, 120, 1800, 4),
        new Layer(1400, 180, 1800, 8),
        new Layer(1400, 360, 1800)
    );

    [Fact]
    public void AHalfSpaceHasOneModeAtRayleighsRoot() =>
        Assert.Equal(
            1000 * Math.Sqrt(2 - 2 / Math.Sqrt(3)),
            Assert.Single(
                RayleighModes.PhaseVelocities(
                    new(new Layer(1000 * Math.Sqrt(3), 1000, 2000, 30), new Layer(1000 * Math.Sqrt(3), 1000, 2000)),
                    40
                )
            ),
            1e-3
        );

    [SkippableFact]
    public void TheModeSolverAndThePicksMatchTheBenchmark()
    {
        var mode = -1;
        var points = 0;
        foreach (var line in File.ReadLines(Truth.Data("known/dispersion/curves.txt")))
        {
            mode += line.StartsWith("# Mode", StringComparison.Ordinal) ? 1 : 0;
            if (line.Split(' ') is [var frequency, var slowness] && line[0] != '#' && ++points > 0)
            {
                Truth.Near(
                    1 / double.Parse(slowness, CultureInfo.InvariantCulture),
                    RayleighModes.PhaseVelocities(Benchmark, double.Parse(frequency, CultureInfo.InvariantCulture))[
                        mode
                    ],
                    0.005
                );
            }
        }

        Assert.True(mode == 3 && points > 80);
        var picks = Estimate("known/dispersion/input.su").Curves.SelectMany(curve => curve.Picks).ToArray();
        Assert.InRange(picks.Length, 40, 500);
        Assert.All(picks, pick =>
            Truth.Near(RayleighModes.PhaseVelocities(Benchmark, pick.Frequency, 1)[0], pick.Velocity, 0.03)
        );
    }

    [Fact]
    public void FirstBreaksAndUpholeTimesGiveTheirLayers()
    {
        var time = new Sampling(1200, 0.00025, -0.02);
        var random = new Random(1);
        static double Arrival(double x) =>
            Math.Min(x / 500, x / 1800 + 2 * 8 * Math.Sqrt(1 / 500.0 / 500 - 1 / 1800.0 / 1800));
        var picks = Enumerable
            .Range(1, 48)
            .Select(i =>
                (
                    2.0 * i,
                    FirstBreaks.Pick(
                        time,
                        [
                            .. Enumerable
                                .Range(0, time.Count)
                                .Select(n =>
                                    (float)(
                                        Math.Sin(400 * Math.Max(0, time[n] - Arrival(2 * i)))
                                            * (time[n] > Arrival(2 * i) + 0.03 ? 5 : 1)
                                        + 0.04 * (random.NextDouble() - 0.5)
                                    )
                                ),
                        ]
                    )
                )
            )
            .ToArray();
        Assert.All(picks, pick => Assert.Equal(Arrival(pick.Item1), pick.Item2, 0.0006));
        picks[30].Item2 = 0.2;
        foreach (
            var layers in new[]
            {
                FirstBreaks.FromRefractions(picks),
                FirstBreaks.FromUphole(
                    Enumerable
                        .Range(1, 10)
                        .Select(i => (2.0 * i, Math.Min(2.0 * i, 8) / 500 + Math.Max(0, 2.0 * i - 8) / 1800))
                ),
            }
        )
        {
            Assert.Equal(2, layers.Count);
            Truth.Near(500, layers[0].Velocity, 0.03);
            Truth.Near(1800, layers[1].Velocity, 0.03);
            Truth.Near(8, layers[0].Thickness!.Value, 0.05);
        }
    }

    [Fact]
    public void AHammerShotGivesItsEarthAndItsWavelet()
    {
        var time = new Sampling(750, 0.002);
        var spread = Geometry.Line(48, 8, 4);
        var wavelet = Wavelet.Ricker(18, 0.1);
        using var estimator = new NearSurfaceEstimator(time, null, new() { Threads = 2 });
        var report = estimator.Estimate(
            spread,
            Record(Weathered, new(SourceKind.Force, wavelet), time, spread, new Channel(Field.Vz))
        );
        var top = report.Model!.Layers[0];
        Truth.Near(280, top.Vs, 0.03);
        Truth.Near(700, top.Vp, 0.15);
        Truth.Near(30, top.Q!.Value, 0.2);
        Truth.Near(12, report.Model.Top(report.Model.Layers.ToList().FindIndex(layer => layer.Vs > 450)), 0.1);
        var (axis, samples) = report.Wavelet!.Value;
        Truth.AtLeast(15, Truth.Decibels([.. samples.Select((_, i) => (float)wavelet[axis[i]])], [.. samples]));
    }

    [SkippableTheory]
    [InlineData("masw-one-mode.dat", 30, 180, 200)]
    [InlineData("masw-two-modes.dat", 20, 185, 215)]
    [InlineData("masw-two-modes.dat", 40, 280, 320)]
    public void FieldRecordsShowTheirModes(string name, double frequency, double least, double most) =>
        Assert.Contains(Estimate("field/" + name).Curves.SelectMany(curve => curve.Picks), pick =>
            Math.Abs(pick.Frequency - frequency) < 1 && pick.Velocity > least && pick.Velocity < most
        );

    [Fact]
    public void ShotsShareASimulationAndAWrongModelAddsNoNoise()
    {
        var time = new Sampling(600, 0.004);
        var spread = Geometry.Line(60, 20, 10);
        var (input, answer) = Shot(Weathered, time, spread);
        var options = new ElasticOptions { Model = Weathered };
        using ElasticFilter first = new(time, options);
        using ElasticFilter second = new(time, options);
        using ElasticFilter wrong = new(time, new() { Model = new(new Layer(3000, 1700, 2300)) });
        Truth.AtLeast(7, Truth.Decibels(answer, first.Clean(spread, input).Output, Truth.Beyond(spread, time)));
        second.Clean(Geometry.Line(60, -20, -10), Truth.Sum(input, answer));
        Assert.Equal(1, options.Simulations.Runs);

        var (output, report) = wrong.Clean(spread, input);
        Assert.Contains("does not fit", report.Warning);
        Truth.AtLeast(Truth.Decibels(answer, input), Truth.Decibels(answer, output));
    }

    [SkippableTheory]
    [InlineData(true, 26)]
    [InlineData(false, 20)]
    public void MeetsItsFiguresOnTheReferenceExplosion(bool known, double rise)
    {
        var input = Truth.Load("known/land-explosive/input.sgy");
        var answer = Truth.Load("known/land-explosive/answer.sgy");
        using var filter = new ElasticFilter(
            input.Time,
            new()
            {
                Model = known ? NativeSeis.IO.ModelJson.Read(Truth.Data("known/land-explosive/model.json")) : null,
            },
            new() { Threads = 2 }
        );
        bool Counts(int i)
        {
            var distance = input.Geometry.Distance(i / 1000);
            return distance >= 100 && input.Time[i % 1000] > distance / 750;
        }

        Truth.AtLeast(
            rise,
            Truth.Decibels(answer.Samples, filter.Clean(input.Geometry, input.Samples).Output, Counts)
                - Truth.Decibels(answer.Samples, input.Samples, Counts)
        );
        Truth.Near(320, filter.Model!.Layers[0].Vs, 0.05);
        Truth.Near(800, filter.Model.Layers[0].Vp, 0.15);
    }

    private static NearSurfaceReport Estimate(string name)
    {
        var shot = Truth.Load(name);
        using var estimator = new NearSurfaceEstimator(shot.Time, new() { Layers = 2 }, new() { Threads = 2 });
        return estimator.Estimate(shot.Geometry, shot.Samples);
    }
}
