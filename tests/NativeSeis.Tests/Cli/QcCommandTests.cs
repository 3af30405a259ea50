using System.Text.Json.Nodes;

namespace NativeSeis.Tests.Cli;

public sealed class QcCommandTests : Sandbox
{
    private JsonNode[] Log =>
        File.Exists(At("qc/shots.jsonl"))
            ? [.. File.ReadAllText(At("qc/shots.jsonl")).Split('\n')[..^1].Select(line => JsonNode.Parse(line)!)]
            : [];

    [Fact]
    public void ShotsAreLoggedOnceWhereverTheRunWasKilled()
    {
        Directory.CreateDirectory(At("in"));
        var faulty = Shots.Record(2);
        faulty.Trace(30).Clear();
        Save("in/a.sgy", Shots.Record(1), faulty, Shots.Record(3));
        Put("in/b.sgy", "This is no seismic file.");
        Assert.Equal(3, Run("qc @in --out @qc --fail-on fail").Code);
        Assert.Equal(["pass", "warn", "pass", "fail"], Log.Select(line => (string?)line["status"]));
        Assert.Equal(
            (31, "dead"),
            ((int)Log[1]["badChannels"]![0]!["channel"]!, (string?)Log[1]["badChannels"]![0]!["reason"])
        );

        var whole = File.ReadAllText(At("qc/shots.jsonl"));
        foreach (
            var kept in new[] { whole.Length, whole.Length - 9, whole.IndexOf('\n') + 1, whole.IndexOf('\n') + 40 }
        )
        {
            Put("qc/shots.jsonl", whole[..kept]);
            Succeed("qc @in --out @qc");
            Assert.Equal(whole, File.ReadAllText(At("qc/shots.jsonl")));
            Assert.Equal(4, File.ReadAllLines(At("qc/data/list-0.js")).Length);
        }

        Put("qc/shots.jsonl", "{\"version\": 2}\n");
        Refuses(1, "qc @in --out @qc", "shots.jsonl", "version 1");
    }

    [Fact]
    public async Task AWatchTakesTheNewestFirstAndWaitsForTheWriter()
    {
        Directory.CreateDirectory(At("in"));
        File.SetLastWriteTimeUtc(Save("in/old.sgy", Shots.Record(1)), DateTime.UtcNow.AddHours(-1));
        var bytes = File.ReadAllBytes(Save("in/new.sgy", Shots.Record(2)));
        using var stop = new CancellationTokenSource();
        Task<Outcome> watch;
        using (
            var slow = new FileStream(At("in/slow.sgy"), FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite, 0)
        )
        {
            // Half of the traces make a valid file, so only the open handle shows that it is unfinished.
            var half = 3600 + (bytes.Length - 3600) / 2;
            slow.Write(bytes, 0, half);
            watch = Task.Run(() => Run("qc @in --out @qc --watch --settle 0.02", cancellation: stop.Token));
            await Until(2);
            Refuses(1, "qc @in --out @qc", "another qc");
            Put("in/junk.sgy", "junk");
            await Until(3);
            slow.Write(bytes, half, bytes.Length - half);
        }

        await Until(4);
        await stop.CancelAsync();
        Assert.Equal(0, (await watch).Code);
        Assert.Equal(
            ["new.sgy 120", "old.sgy 120", "junk.sgy 0", "slow.sgy 120"],
            Log.Select(line => $"{Path.GetFileName((string?)line["file"])} {line["traces"]}")
        );
    }

    private async Task Until(int shots)
    {
        for (var tries = 0; Log.Length < shots && tries < 3000; tries++)
        {
            await Task.Delay(20);
        }
    }
}
