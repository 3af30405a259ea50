using System.Globalization;
using NativeSeis.GroundRoll;

namespace NativeSeis.Tests.GroundRoll;

public sealed class ThinnessTests
{
    private static readonly Sampling Time = Shots.Time;

    public static TheoryData<string> Spreads =>
        ["end-on", "split", "crooked", "irregular", "patch", "shuffled patch", "dense patch"];

    [Theory]
    [MemberData(nameof(Spreads))]
    [Trait("Category", "Kernel")]
    public void RemovesAGuidedWaveAndMapsItsLayer(string spread)
    {
        var geometry = Spread(spread);
        var (input, answer) = Shots.Guided(geometry);
        using var filter = new ThinnessFilter(Time);
        var (output, report) = filter.Clean(geometry, input);

        // The solve runs along lines, so a patch of short ones does less well; the method's page says so.
        Truth.AtLeast(spread == "dense patch" ? 14 : 15, Truth.Decibels(answer, output, Truth.Beyond(geometry, Time)));
        Truth.Near(900, report.Modes[0].Velocity, 0.01);
        var map = new ThicknessMap();
        map.Add(filter.Thickness);
        Assert.InRange(
            Truth.Median(map.Solve().Select(row => Math.Abs(row.Thickness / Shots.Thickness(row.X, row.Y) - 1))),
            0,
            0.05
        );
    }

    [Fact]
    public void BadTracesHarmNoOthers()
    {
        var (input, answer) = Shots.Guided(Shots.Line);
        foreach (var gather in new[] { input, answer })
        {
            gather.AsSpan(30 * Time.Count, 2 * Time.Count).Clear();
            System.Numerics.Tensors.TensorPrimitives.Multiply(
                gather.AsSpan(70 * Time.Count, Time.Count),
                -0.5f,
                gather.AsSpan(70 * Time.Count, Time.Count)
            );
        }

        input[50 * Time.Count + 9] = float.NaN;
        Truth.Noise(Time.Count, 1, 300).CopyTo(input, 90 * Time.Count);
        using var filter = new ThinnessFilter(Time);
        var (output, _) = filter.Clean(Shots.Line, input);

        Truth.AtLeast(13, Truth.Decibels(answer, output, i => i / Time.Count is not (50 or 90) and > 3));
        Assert.Equal(input.AsSpan(50 * Time.Count, Time.Count), output.AsSpan(50 * Time.Count, Time.Count));
        Assert.Equal(-1, output.AsSpan(30 * Time.Count, 2 * Time.Count).IndexOfAnyExcept(0f));
    }

    [Theory]
    [InlineData(null)]
    [InlineData(900.0)]
    public void TakesNothingWhereThereIsNoGroundRoll(double? velocity)
    {
        using var filter = new ThinnessFilter(Time, new() { Velocity = velocity });
        foreach (var input in new[] { Shots.Reflections(Shots.Line), Truth.Noise(Shots.Line.Count * Time.Count, 1) })
        {
            var (output, report) = filter.Clean(Shots.Line, input);
            Assert.Equal(input, output);
            Assert.Contains("no ground roll", report.Warning);
        }
    }

    [Fact]
    public void HonoursTheTimeOfTheFirstSample()
    {
        var time = new Sampling(800, 0.004, -0.4);
        var (input, answer) = Shots.Guided(Shots.Line, time);
        using var filter = new ThinnessFilter(time);
        Truth.AtLeast(
            15,
            Truth.Decibels(answer, filter.Clean(Shots.Line, input).Output, Truth.Beyond(Shots.Line, time))
        );
    }

    [Fact]
    public void TheStencilReadsALayerNearlyRight()
    {
        var gather = new float[Shots.Line.Count * Time.Count];
        NativeSeis.Modelling.SyntheticShot.AddGuidedWave(
            Time,
            Shots.Line,
            NativeSeis.Modelling.Wavelet.Ricker(25),
            1500,
            (_, _) => 60,
            1,
            gather
        );
        var thinness = new double[Shots.Line.Count];
        ThinnessStencil.Estimate(Time, Shots.Line, 1500, gather, thinness);
        Truth.Near(60, Math.PI / (2 * Truth.Median(thinness)), 0.05);
    }

    [Fact]
    public void TheMapWeighsShotsByConfidenceAndFillsWhatNoneSaw()
    {
        var map = new ThicknessMap();
        map.Add([
            .. Enumerable
                .Range(0, 9)
                .Select(i => new ThicknessSample(10 * i, 0, i == 4 ? double.NaN : 20, 500, i == 4 ? 0 : 0.9)),
        ]);
        map.Add([.. Enumerable.Range(0, 4).Select(i => new ThicknessSample(10 * i + 0.01, 0, 40, 900, 0.05))]);
        var rows = map.Solve();
        Assert.Equal(9, rows.Count);
        Assert.All(rows, row => Truth.Near(20, row.Thickness, 0.01));
        Assert.Equal(0, rows[4].Confidence);
    }

    [SkippableTheory]
    [InlineData("guide-2d", 1500.0, 18.1)]
    [InlineData("guide-2d", null, 18.1)]
    [InlineData("guide-3d", 700.0, 19.6)]
    [InlineData("guide-3d", null, 19.6)]
    public void MeetsItsFiguresOnTheReferenceRecords(string name, double? velocity, double figure)
    {
        var input = Truth.Load($"known/{name}/input.sgy");
        var answer = Truth.Load($"known/{name}/answer.sgy");
        using var filter = new ThinnessFilter(input.Time, new() { Velocity = velocity });
        Truth.AtLeast(25, Truth.Decibels(answer.Samples, filter.Clean(input.Geometry, answer.Samples).Output));
        Truth.Documented(
            figure,
            Truth.Decibels(
                answer.Samples,
                filter.Clean(input.Geometry, input.Samples).Output,
                Truth.Beyond(input.Geometry, input.Time)
            )
        );

        var map = new ThicknessMap();
        map.Add(filter.Thickness);
        var truth = File.ReadLines(Truth.Data($"known/{name}/thickness.csv"))
            .Skip(1)
            .Select(line => double.Parse(line.Split(',')[2], CultureInfo.InvariantCulture));
        Assert.InRange(
            Truth.Median(map.Solve().Zip(truth, (row, depth) => Math.Abs(row.Thickness / depth - 1))),
            0,
            0.05
        );
    }

    [SkippableTheory]
    [InlineData("shallow-water.su", 8)]
    [InlineData("land-3d-line.sgy", 2)]
    public void CleansFieldRecordsAndLeavesWhatPrecedesTheFirstArrivals(string name, double removed)
    {
        var input = Truth.Load("field/" + name, new() { Offsets = (1408, -25) });
        using var filter = new ThinnessFilter(input.Time);
        var (output, report) = filter.Clean(input.Geometry, input.Samples);
        Truth.AtLeast(removed, report.RemovedDecibels);
        for (var trace = 0; trace < input.Count; trace++)
        {
            var samples = input.Trace(trace).ToArray();
            var arrival = Array.FindIndex(samples, sample => Math.Abs(sample) > 0.005 * samples.Max(Math.Abs));
            Assert.Equal(samples.AsSpan(0, arrival), output.AsSpan(trace * input.SampleCount, arrival));
        }

        Assert.True(name != "shallow-water.su" || Math.Abs(report.Modes[0].Thickness!.Value - 24) < 2);
    }

    private static Geometry Spread(string name)
    {
        var random = new Random(3);
        var far = new Position(601_000, 5_402_000);
        return name switch
        {
            "end-on" => Shots.Line,
            "split" => Geometry.Line(140, -1040, 15),
            "crooked" => new(
                new Position(0, 30),
                [.. Enumerable.Range(-60, 130).Select(i => new Position(15 * i, 140 * Math.Sin(i / 17.0)))]
            ),
            "irregular" => new(
                new Position(0),
                [
                    .. Enumerable
                        .Range(4, 130)
                        .Where(i => i % 11 != 0)
                        .Select(i => new Position(12 * (i + 0.7 * random.NextDouble()))),
                ]
            ),
            "patch" => Shots.Patch(far, 37),
            "shuffled patch" => new(far, [.. Shots.Patch(far, 37).Receivers.ToArray().OrderBy(_ => random.Next())]),
            _ => Shots.Patch(far, 10, 30, 30, 30, 30),
        };
    }
}
