using NativeSeis.Modelling;
using static NativeSeis.Tests.Earths;

namespace NativeSeis.Tests.Modelling;

public sealed class FiniteDifferenceTests
{
    private static readonly EarthModel HalfSpace = new(new Layer(1800, 1200, 1500));
    private static readonly EarthModel Layered = new(new Layer(800, 320, 1700, 16), new Layer(1800, 650, 2000));

    [Fact]
    public void TheRayleighWaveHasItsSpeed()
    {
        var time = new Sampling(1600, 0.001);
        var (record, _) = Run(HalfSpace, SourceKind.Force, time, Geometry.Line(2, 700, 700), Field.Vz);
        var lag = Enumerable
            .Range(600, 100)
            .MaxBy(shift => Enumerable.Range(0, 900).Sum(i => (double)record[i] * record[1600 + i + shift]));
        Truth.Near(1072, 700 / (lag * 0.001), 0.003);
    }

    [Theory]
    [InlineData("layered", SourceKind.Force, 0, 0, Field.Vz, 400, 2.4)]
    [InlineData("lossy", SourceKind.Explosion, 10, 0, Field.Vx, 350, 2.2)]
    [InlineData("half-space", SourceKind.Force, 0, 20, Field.Vx, 1400, 1.6)]
    [InlineData("sea", SourceKind.Explosion, 10, 50, Field.Pressure, 1000, 1.2)]
    public void MatchesTheExactModellerOutToTwentyWavelengths(
        string earth,
        SourceKind kind,
        double sourceDepth,
        double depth,
        Field field,
        double reach,
        double duration
    )
    {
        var model = earth switch
        {
            "layered" => Layered,
            "lossy" => Weathered,
            "sea" => new(new Layer(1500, 0, 1000, 80), new Layer(2500, 1200, 2000)),
            _ => HalfSpace,
        };
        var time = new Sampling((int)(duration / 0.004), 0.004);
        var geometry = Geometry.Line(5, -reach / 5, -reach / 5, depth, sourceDepth);
        var exact = Record(model, Line(kind), time, geometry, new Channel(field));
        var (record, _) = Run(model, kind, time, geometry, field);
        Assert.All(Enumerable.Range(0, 5), trace =>
            Truth.AtLeast(20, Truth.Decibels(exact, record, i => i / time.Count == trace), $"trace {trace}")
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void EdgesReflectLessThanMinus70Decibels(bool layered)
    {
        // The wide grid's edges are too far away to be heard in time.
        var time = new Sampling(150, 0.004);
        var spacing = layered ? 1.0 : 3;
        GridModel Grid(double half) =>
            Sample(layered ? Layered : HalfSpace, new((int)(2 * half / spacing) + 1, spacing, -half), 20);
        var geometry = Geometry.Line(3, 21, 21, 0, 3);
        float[] Shot(double half, double depth)
        {
            var record = new float[3 * time.Count];
            using var modeller = new FiniteDifferenceModeller(
                time,
                Grid(half),
                Line(SourceKind.Force),
                new() { Spacing = spacing, Depth = depth },
                new() { Threads = 2 }
            );
            modeller.Record(geometry, [Field.Vz], record);
            return record;
        }

        Truth.AtLeast(70, Truth.Decibels(Shot(600, 540), Shot(72, 90)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void NothingGrowsOverFiftyThousandSteps(bool severe)
    {
        var time = new Sampling(severe ? 2600 : 6400, 0.004);
        var record = new float[severe ? 2600 : 6400];
        var model = severe ? new(new Layer(1500, 200, 1700, 12), new Layer(1700, 500, 2300)) : Layered;
        using var modeller = new FiniteDifferenceModeller(
            time,
            model,
            Line(SourceKind.Force),
            new() { CellsPerWavelength = severe ? 22 : 12, Depth = 30 }
        );
        var grid = modeller.Record(Geometry.Line(1, 20, 0), [Field.Vz], record);
        Assert.InRange(grid.Steps, 50_000, 200_000);
        Assert.Equal(severe, grid.Sponged);
        Assert.InRange(record[^300..].Max(Math.Abs), 0, 1e-4 * record.Max(Math.Abs));
    }

    [Fact]
    public void GrowthInTheSidesCostsNoSecondRunAndLittleAccuracy()
    {
        var time = new Sampling(500, 0.004);
        var geometry = Geometry.Line(4, 30, 30);
        var model = new EarthModel(new Layer(700, 300, 1700, 12), new Layer(1700, 680, 2000));
        var source = new Source(SourceKind.Force, Wavelet.Ricker(12), Spreading.Line);
        float[] Shot(int threads)
        {
            var record = new float[geometry.Count * time.Count];
            var shares = new Shares();
            using var modeller = new FiniteDifferenceModeller(
                time,
                model,
                source,
                new() { CellsPerWavelength = 24 },
                new() { Threads = threads }
            );
            Assert.True(modeller.Record(geometry, [Field.Vz], record, shares).Sponged);
            Assert.Single(shares.Told, share => share == 0);
            return record;
        }

        var alone = Shot(threads: 1);
        Assert.Equal(alone, Shot(threads: 3));
        var exact = Record(model, source, time, geometry, new Channel(Field.Vz));
        Truth.Documented(32.6, Truth.Decibels(exact, alone, i => i / time.Count == 3));
    }

    [Fact]
    [Trait("Category", "Kernel")]
    public void GriddedLayeredAndThreadedRunsAgreeWithTheTruth()
    {
        var time = new Sampling(50, 0.004);
        var geometry = Geometry.Line(2, 30, 30, 0, 9);
        var model = new EarthModel(new Layer(1800, 1200, 1500, null, 20));
        var options = new FiniteDifferenceOptions { Spacing = 3, Depth = 45 };
        float[] layered = new float[100];
        float[] threaded = new float[100];
        float[] gridded = new float[100];
        using FiniteDifferenceModeller one = new(time, model, Line(SourceKind.Explosion, 20), options);
        using FiniteDifferenceModeller three = new(
            time,
            model,
            Line(SourceKind.Explosion, 20),
            options,
            new() { Threads = 3 }
        );
        using FiniteDifferenceModeller cells = new(
            time,
            Sample(model, new(21, 3), 5),
            Line(SourceKind.Explosion, 20),
            options
        );
        one.Record(geometry, [Field.Vz], layered);
        three.Record(geometry, [Field.Vz], threaded);
        cells.Record(geometry, [Field.Vz], gridded);
        Assert.Equal(layered, threaded);
        Truth.AtLeast(80, Truth.Decibels(layered, gridded));
        Truth.AtLeast(
            25,
            Truth.Decibels(
                Record(model, Line(SourceKind.Explosion, 20), time, geometry, new Channel(Field.Vz)),
                layered
            )
        );
    }

    [Fact]
    public void AnUnstableStepOrAHugeGridIsRefused()
    {
        using FiniteDifferenceModeller hasty = new(
            new(10, 0.004),
            HalfSpace,
            Line(SourceKind.Force),
            new() { Spacing = 3, TimeStep = 0.002 }
        );
        using FiniteDifferenceModeller vast = new(
            new(10, 0.004),
            HalfSpace,
            Line(SourceKind.Force),
            new() { Spacing = 0.001 }
        );
        Assert.Contains(
            "the limit is 0.00101 s",
            Assert
                .Throws<ArgumentException>(() => hasty.Record(Geometry.Line(1, 9, 0), [Field.Vz], new float[10]))
                .Message
        );
        Assert.Contains(
            "past the limit",
            Assert
                .Throws<ArgumentException>(() => vast.Record(Geometry.Line(1, 9, 0), [Field.Vz], new float[10]))
                .Message
        );
    }

    private sealed class Shares : IProgress<double>
    {
        public System.Collections.Concurrent.ConcurrentBag<double> Told { get; } = [];

        public void Report(double value) => Told.Add(value);
    }

    private static GridModel Sample(EarthModel model, Sampling x, int rows)
    {
        float[] Each(Func<Layer, double> value) =>
            [
                .. Enumerable
                    .Range(0, x.Count * rows)
                    .Select(i => (float)value(model.Layers[model.LayerAt(i % rows * x.Interval)])),
            ];
        return new(
            x,
            Each(layer => layer.Vp),
            Each(layer => layer.Vs),
            Each(layer => layer.Density),
            model.Layers[0].Q is null ? [] : Each(layer => layer.Q!.Value)
        );
    }

    private static (float[] Record, FiniteDifferenceGrid Grid) Run(
        EarthModel model,
        SourceKind kind,
        Sampling time,
        Geometry geometry,
        Field field
    )
    {
        var record = new float[geometry.Count * time.Count];
        using var modeller = new FiniteDifferenceModeller(time, model, Line(kind), null, new() { Threads = 2 });
        return (record, modeller.Record(geometry, [field], record));
    }
}
