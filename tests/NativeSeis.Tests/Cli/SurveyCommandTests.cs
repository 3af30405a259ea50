using System.Globalization;
using System.IO.Pipes;
using NativeSeis.Analysis;
using NativeSeis.GroundRoll;
using NativeSeis.IO;

namespace NativeSeis.Tests.Cli;

/// <summary>The near surface of a whole survey, from the command line.</summary>
public sealed class SurveyCommandTests : Sandbox
{
    [Fact]
    public void BothCommandsWriteOneMapAndItsModelServesTheOthers()
    {
        var (survey, map) = Surveys.Line;
        Save("in.sgy", [.. survey.Shots]);
        var run = Succeed(
            "nearsurface @in.sgy @model.json --map @map.csv --curves @curves.csv "
                + "--grid @grid.json --first-breaks @breaks.csv --plot @map.png"
        );
        Assert.Contains("64 receivers, 64 with a thickness", run.Error);
        Assert.Equal(MapCsv.Format(map), File.ReadAllText(At("map.csv")));
        Assert.Equal(MapCsv.FormatCurves(map), File.ReadAllText(At("curves.csv")));
        Assert.InRange(new FileInfo(At("map.png")).Length, 20_000, 1_000_000);

        // The thinness law passes for a Rayleigh wave's in a part of its band, and must not decide the map.
        foreach (var method in new[] { "auto", "thinness" })
        {
            Succeed($"groundroll @in.sgy @clean.sgy --method {method} --map @{method}.csv");
            Assert.Equal(File.ReadAllText(At("map.csv")), File.ReadAllText(At($"{method}.csv")));
        }

        Assert.Equal(
            (64, 10),
            (ModelJson.ReadLateral(At("model.json"))!.Points.Count, ModelJson.ReadShots(At("model.json")).Count)
        );
        var grid = ModelJson.ReadGrid(At("grid.json"))!;
        Truth.Near(260, grid.At(140, 13).Vs, 0.03);
        Truth.Near(590, grid.At(470, 11).Vs, 0.1);
        Succeed("model @grid.json @shot.sgy --source-x 100 --offsets 10:10 --traces 8 --samples 50 --cell 2");

        Save("one.sgy", survey.Shots[4]);
        Succeed("groundroll @one.sgy @out.sgy --model @grid.json");
        var beyond = Truth.Beyond(survey.Shots[4].Geometry, survey.Shots[4].Time);
        Truth.AtLeast(
            10,
            Truth.Decibels(Samples("one.sgy"), Truth.Sum(Samples("one.sgy"), Samples("out.sgy")), beyond)
        );

        using var analyser = new ShotAnalyser(survey.Shots[4].Time);
        var picked = analyser.Analyse(survey.Shots[4].Geometry, survey.Shots[4].Samples).Traces[30].FirstBreak;
        Assert.Contains([5, 31, 228, 0, 240, 0, 12, Math.Round(picked, 6)], Table("breaks.csv"));
    }

    [Fact]
    public void TheGridOfALineInAnyDirectionModelsItsShots()
    {
        static Position North(Position place) => new(500_000, 6_200_000 + place.X);
        static Gather Turned(Gather shot)
        {
            Position[] receivers = [.. shot.Geometry.Receivers.ToArray().Select(North)];
            var gather = new Gather(
                shot.Time,
                new(North(shot.Geometry.Sources[0]), receivers),
                shot.Read(0, HeaderField.Record)
            );
            shot.Samples.CopyTo(gather.Samples);
            return gather;
        }

        Save("east.sgy", [.. Surveys.Line.Survey.Shots]);
        Save("north.sgy", [.. Surveys.Line.Survey.Shots.Select(Turned)]);
        foreach (var name in new[] { "east", "north" })
        {
            Succeed($"nearsurface @{name}.sgy @m.json --grid @{name}.json");
            Succeed($"model @{name}.json @{name}-shot.sgy --like @{name}.sgy --cell 3 --frequency 6");
        }

        Truth.AtLeast(30, Truth.Decibels(Samples("east-shot.sgy"), Samples("north-shot.sgy")));
        var far = Succeed("model @north.json @far.sgy --source-x 900 --offsets 10:10 --traces 4 --samples 20 --cell 4");
        Assert.Contains("outside the grid", far.Error);
    }

    [Fact]
    public void TheLibraryMergesShardsAndWritesTheProgramsFiles()
    {
        var (modelled, map) = Surveys.Line;
        using var meter = new SurveyMeter(modelled.Shots[0].Time);
        foreach (var (i, shots) in modelled.Shots.Chunk(5).Index())
        {
            var survey = new NearSurfaceSurvey();
            Array.ForEach(shots, shot => survey.Add(shot, meter.Measure(shot.Geometry, shot.Samples)));
            var part = Put($"{i}.csv", survey.Format(SurveyProduct.Map, survey.Solve()));
            ShardSet.MarkSurveyFinished(part, (i, 2), "line", survey, SurveyProduct.Map);
        }

        ShardSet.Open([At("0.csv"), At("1.csv")]).Merge(At("map.csv"));
        Assert.Equal(MapCsv.Format(map), File.ReadAllText(At("map.csv")));

        var model = map.ToModel()!;
        Assert.Equal(64, ModelJson.ReadLateral(Put("model.json", ModelJson.Format(model)))!.Points.Count);
        ModelJson.WriteGrid(At("grid.json"), model, cell: 2);
        Assert.Equal(model.Section(cell: 2).At(140, 14), ModelJson.ReadGrid(At("grid.json"))!.At(140, 14));
    }

    [SkippableFact]
    public async Task APipeWithANameIsReadOnce()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "only Linux names its pipes so");
        var bytes = File.ReadAllBytes(Save("in.su", Shots.Record()));
        using var pipe = new AnonymousPipeServerStream(PipeDirection.Out);
        using var end = pipe.ClientSafePipeHandle;
        var writing = Task.Run(() =>
        {
            pipe.Write(bytes);
            pipe.Dispose();
        });
        Succeed($"nearsurface /dev/fd/{end.DangerousGetHandle()} @model.json --map @map.csv --layers 2");
        await writing;
        Assert.Equal(Shots.Record().Count + 1, File.ReadLines(At("map.csv")).Count());
    }

    [Fact]
    public void ShotsWithNoCoordinatesDrawAWarning()
    {
        Save("in.sgy", [.. Surveys.Line.Survey.Shots.Take(2)]);
        Assert.Contains(
            "no coordinates",
            Succeed("groundroll @in.sgy @out.sgy --map @map.csv --geometry offsets").Error
        );
    }

    [Fact]
    public void ShardsMergeToTheSameMapCurvesAndModel()
    {
        Save("in.sgy", [.. Surveys.Line.Survey.Shots]);
        Put("up.csv", "depth,time\n4,0.00645\n8,0.0129\n12,0.01935\n20,0.02435\n30,0.0306\n");
        static string Line(string name) =>
            $"nearsurface @in.sgy @{name}.json --map @{name}.csv --curves @{name}.txt --uphole @up.csv";
        Succeed(Line("whole"));
        var shards = Enumerable.Range(0, 12).ToList();
        shards.ForEach(i => Succeed($"{Line($"{i}")} --shard {i}/12 --threads {i % 3 + 1}"));
        foreach (var kind in new[] { "json", "csv", "txt" })
        {
            Succeed($"merge {string.Join(' ', shards.Select(i => $"@{i}.{kind}").Order())} --out @merged.{kind}");
            Assert.Equal(File.ReadAllText(At($"whole.{kind}")), File.ReadAllText(At($"merged.{kind}")));
        }

        Truth.Near(620, ModelJson.Read(At("merged.json")).Layers[0].Vp, 0.01);
        Refuses(2, $"{Line("again")} --shard 0/2 --grid @grid.json", "--grid does not apply");

        Put("3.csv.shard", File.ReadAllBytes(At("3.csv.shard")).AsSpan(..^100));
        Refuses(
            1,
            $"merge {string.Join(' ', shards.Select(i => $"@{i}.csv"))} --out @bad.csv",
            "3.csv.shard",
            "cannot be read"
        );
    }

    [Fact]
    public void FewShotsAreFittedOneByOneUnlessToldNot()
    {
        Save("in.sgy", [.. Surveys.Flat(Earths.Weathered, step: 4, frequency: 14, new(160, 0.006)).Take(2)]);
        Succeed("nearsurface @in.sgy @survey.json --fit survey");
        Succeed("nearsurface @in.sgy @shots.json --layers 2");
        Assert.All(ModelJson.ReadShots(At("survey.json")), shot => Assert.Equal(double.NaN, shot.WaveformMisfit));
        Assert.Equal(2, ModelJson.ReadShots(At("shots.json")).Count(shot => shot.WaveformMisfit < 1));

        Array.ForEach([0, 1], i => Succeed($"nearsurface @in.sgy @{i}.json --layers 2 --shard {i}/2"));
        Succeed("merge @0.json @1.json --out @merged.json");
        Assert.Equal(File.ReadAllText(At("shots.json")), File.ReadAllText(At("merged.json")));
    }

    [Fact]
    public void NoGroundRollGivesAnEmptyMapAndSaysWhy()
    {
        Save("in.sgy", Shots.Time, Shots.Line, Shots.Reflections(Shots.Line));
        var run = Succeed("nearsurface @in.sgy @model.json --map @map.csv --plot @map.png");
        Assert.Contains("the map is empty: no gather shows ground roll", run.Error);
        Assert.Equal(
            120,
            File.ReadLines(At("map.csv")).Count(row => row.EndsWith(",nan,nan,0,nan,nan,nan", StringComparison.Ordinal))
        );
        Refuses(1, "groundroll @in.sgy @out.sgy --model @model.json", "no gather shows ground roll");
        Refuses(1, "nearsurface @in.sgy @other.json", "no gather shows a surface wave");
    }

    /// <summary>Notes of version 1 may hold a guided map's totals in place of a survey's sums.</summary>
    [Fact]
    public void PartsWithThicknessTotalsStillMerge()
    {
        foreach (var (i, thickness) in new[] { 10.0, 40 }.Index())
        {
            var part = new ThicknessMap();
            part.Add([new(5, 0, thickness, 900, 1)]);
            ShardSet.MarkFinished(Put($"{i}.csv", ThicknessCsv.Format(part.Solve())), (i, 2), "survey", part);
        }

        Succeed("merge @0.csv @1.csv --out @whole.csv");
        Assert.Equal("x,y,thickness,velocity,confidence\n5.00,0.00,20,900,1\n", File.ReadAllText(At("whole.csv")));
    }

    private List<double[]> Table(string name) =>
        [
            .. File.ReadLines(At(name))
                .Skip(1)
                .Select(row =>
                    Array.ConvertAll(row.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture))
                ),
        ];
}
