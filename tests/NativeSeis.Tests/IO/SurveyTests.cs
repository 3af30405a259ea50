using System.Text.Json.Nodes;
using NativeSeis.Deghosting;
using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.Quality;
using NativeSeis.Reports;

namespace NativeSeis.Tests.IO;

/// <summary>What the program does to a whole survey, a C# caller does in a few lines.</summary>
public sealed class SurveyTests : Sandbox
{
    [Fact]
    public void BothGhostsGoAsInTheProgram()
    {
        var time = new Sampling(100, 0.002);
        Position[] receivers = [.. Enumerable.Range(0, 16).Select(i => new Position(400 + 10 * i, 0, 10))];
        var shots = new Gather[14];
        for (var shot = 0; shot < shots.Length; shot++)
        {
            shots[shot] = new(time, new(new Position(10 * shot, 0, 6), receivers), shot + 1);
            Truth.Noise(shots[shot].Samples.Length, shot).CopyTo(shots[shot].Samples);
        }

        Save("in.sgy", shots);
        SurveyDeghoster.Run(At("in.sgy"), At("library.sgy"), new() { Receiver = new(), Source = new() });
        Succeed("deghost @in.sgy @program.sgy --side both");
        Succeed("deghost @in.sgy @receiver.sgy");
        Assert.Equal(Samples("program.sgy"), Samples("library.sgy"));
        Assert.InRange(Truth.Decibels(Samples("receiver.sgy"), Samples("library.sgy")), -30, 10);
    }

    [Fact]
    public void OnlyAWholeSetOfFinishedShardsMerges()
    {
        Save("whole.sgy", [.. Enumerable.Range(1, 4).Select(number => Shots.Record(number, Geometry.Line(8, 60, 12)))]);
        string[] parts = [At("0.sgy"), At("1.sgy")];
        foreach (var (index, part) in parts.Index())
        {
            Save(part, [.. Truth.Read(At("whole.sgy"), new() { Shard = (index, parts.Length) })]);
            ShardSet.MarkFinished(part, (index, parts.Length), whole: "one job");
        }

        ShardSet.Open(parts.Reverse()).Merge(At("merged.sgy"));
        Assert.Equal([1, 2, 3, 4], Truth.Read(At("merged.sgy")).Select(gather => gather.Read(0, HeaderField.Record)));
        Assert.Contains("missing", Assert.ThrowsAny<Exception>(() => ShardSet.Open(parts[..1])).Message);
        File.WriteAllBytes(parts[1], []);
        Assert.Contains("1.sgy", Assert.ThrowsAny<Exception>(() => ShardSet.Open(parts)).Message);
    }

    [Fact]
    public void AMonitorLogsEachShotOnceAndKeepsThePage()
    {
        var faulty = Shots.Record(2);
        faulty.Trace(30).Clear();
        Save("in.sgy", Shots.Record(1), faulty);
        List<string?> statuses = [];
        for (var run = 0; run < 2; run++)
        {
            var options = new QcOptions { OnShot = line => statuses.Add((string?)line["status"]) };
            using var monitor = new QcMonitor(At("qc"), new QcPage(At("qc")), options);
            monitor.Take([At("in.sgy")]);
            Assert.Equal((2, ShotStatus.Warn), (monitor.Shots, monitor.Worst));
        }

        Assert.Equal(["pass", "warn"], statuses);
        Assert.True(File.Exists(At("qc/index.html")));
    }

    [Fact]
    public void AFileOfManyShotsModelsOpensAsTheBestOrAsAll()
    {
        ShotModel[] shots =
        [
            new(7, new(100, 5), Earths.Land, Misfit: 0.2, WaveformMisfit: 0.6),
            new(8, new(150, 5), Earths.Weathered, Misfit: 0.01, WaveformMisfit: 0.1),
        ];
        Put("models.json", ModelJson.Format(shots));
        Assert.Equal(Earths.Weathered.Layers, ModelJson.Read(At("models.json")).Layers);
        var read = ModelJson.ReadShots(At("models.json"));
        Assert.Equal(
            [(7, 100.0, 0.2), (8, 150.0, 0.01)],
            read.Select(shot => (shot.Record, shot.Source.X, shot.Misfit))
        );
        Assert.Equal(Earths.Land.Layers, read[0].Model.Layers);
    }

    [Fact]
    public void AModelChoosesTheElasticMethodAndOtherMethodsSettingsAreListed()
    {
        var options = new GroundRollOptions { Model = Earths.Weathered, Strength = 2 };
        using var filter = options.Design()(Shots.Time, new());
        Assert.IsType<ElasticFilter>(filter);
        Assert.Contains("Strength", Assert.Single(options.Unused));
    }

    [Fact]
    public void EveryReportListsItsWarningsAndKeepsItsOldKey()
    {
        var json = new ReportJson();
        JsonObject[] reports =
        [
            json.Of(new GroundRollReport { Warning = "odd" }),
            json.Of(new DeghostReport(DeghostMethod.Fk, 8, 8) { Warning = "odd" }),
        ];
        Assert.Equal("odd", (string?)reports[0]["warning"]);
        Assert.All(reports, report => Assert.Equal("""["odd"]""", report["warnings"]!.ToJsonString()));
    }
}
