using System.Text.Json.Nodes;
using NativeSeis.Modelling;

namespace NativeSeis.Tests.Cli;

/// <summary>Each of qc's thresholds lets a planted fault pass once it is raised above it.</summary>
public sealed class QcFlagTests : Sandbox
{
    private const int Faulty = 40;

    [Theory]
    [InlineData("weak", "--weak 40")]
    [InlineData("noisy", "--noisy 40")]
    [InlineData("spiky", "--spike 1000")]
    [InlineData("hum", "--hum 100")]
    public void AChannelsFaultIsJudgedByItsFlag(string fault, string flag)
    {
        var shot = Shots.Record();
        var trace = shot.Trace(Faulty);
        var level = (float)Truth.Rms(trace);
        for (var i = 0; i < trace.Length; i++)
        {
            trace[i] = fault switch
            {
                "weak" => trace[i] / 20,
                "noisy" => trace[i] * 20,
                "spiky" => i == 600 ? 15 * level : trace[i],
                _ => trace[i] + 0.3f * level * (float)Math.Sin(Math.Tau * 50 * shot.Time[i]),
            };
        }

        Save("in.sgy", shot);
        Assert.Contains($"\"{fault}\"", Judge("")["badChannels"]!.ToJsonString());
        Assert.DoesNotContain($"\"{fault}\"", Judge(flag)["badChannels"]!.ToJsonString());
    }

    [Theory]
    [InlineData("", "warn")]
    [InlineData("--warn-above 5", "pass")]
    [InlineData("--fail-above 0", "fail")]
    public void OneDeadChannelIsWeighedByTheShares(string flags, string status)
    {
        var shot = Shots.Record();
        shot.Trace(Faulty).Clear();
        Save("in.sgy", shot);
        Assert.Equal(status, (string?)Judge(flags)["status"]);
    }

    [Fact]
    public void TheSourceMayBeOffByTheTolerance()
    {
        var raw = RawShots.Production;
        var source = raw.Geometry.Sources[0];
        var station = raw.Geometry.Receivers[0].DistanceTo(raw.Geometry.Receivers[1]);
        Save("in.sgy", raw.Time, new(source with { X = source.X + 8 * station }, raw.Geometry.Receivers), raw.Recorded);
        Assert.Contains("geometry", Reasons("--survey land"));
        Assert.DoesNotContain("geometry", Reasons("--survey land --source-tolerance 20"));
    }

    [Fact]
    public void TheCableMayBeOffByTheTolerance()
    {
        var time = new Sampling(500, 0.002);
        var source = new Source(SourceKind.Explosion, Wavelet.Ricker(45), Spreading.Line);
        var record = Earths.Record(
            Earths.Seabed,
            source,
            time,
            Geometry.Line(96, 50, 6.25, 12, 100),
            new Channel(Field.Pressure)
        );
        Save("in.sgy", time, Geometry.Line(96, 50, 6.25, 16, 0), record);
        Assert.Contains("headers at 16.0 m", Reasons("--survey marine"));
        Assert.DoesNotContain("headers at", Reasons("--survey marine --depth-tolerance 50"));
        Assert.DoesNotContain("headers at", Reasons("--survey land"));
    }

    private string Reasons(string flags) => Judge(flags)["reasons"]!.ToJsonString();

    private JsonNode Judge(string flags)
    {
        var folder = Path.GetRandomFileName();
        Succeed($"qc @in.sgy --out @{folder} {flags}");
        return JsonNode.Parse(File.ReadAllText(At($"{folder}/shots.jsonl")))!;
    }
}
