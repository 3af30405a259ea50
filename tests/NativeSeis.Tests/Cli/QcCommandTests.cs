using System.Diagnostics;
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

    [SkippableFact]
    public void ThePageShowsNamesAsTextAndStepsByKeyboardThroughTenThousandShots()
    {
        Skip.IfNot(File.Exists("/usr/bin/chromium"), "Chromium is absent");
        Directory.CreateDirectory(At("in"));
        Save("in/1.sgy", Shots.Record(1));
        Save("in/<img src=x onerror=alert(1)>.sgy", Shots.Record(2));
        Succeed("qc @in --out @qc");
        Assert.Contains("shot 2, &lt;img src=x onerror=alert(1)&gt;.sgy", Browse(""));
        Assert.Contains(
            "PASS: shot 1, 1.sgy",
            Browse("setTimeout(() => dispatchEvent(new KeyboardEvent('keydown', { key: 'ArrowDown' })), 2000)")
        );

        var row = File.ReadLines(At("qc/data/list-0.js")).First()["qc.row(1".Length..];
        Enumerable
            .Range(0, 100)
            .ToList()
            .ForEach(list =>
                Put(
                    $"qc/data/list-{list}.js",
                    string.Join('\n', Enumerable.Range(100 * list + 1, 100).Select(shot => $"qc.row({shot}{row}"))
                )
            );
        new NativeSeis.Reports.QcPage(At("qc")).Publish(10_000, 7, watching: true);
        var page = Browse("");
        Assert.Contains("10000 pass, 0 warn", page);
        Assert.Contains("Watching; 7 waiting", page);
        Assert.InRange(page.Split("class=\"row ").Length, 5, 100);
    }

    private async Task Until(int shots)
    {
        for (var tries = 0; Log.Length < shots && tries < 3000; tries++)
        {
            await Task.Delay(20);
        }
    }

    private string Browse(string script)
    {
        Put(
            "qc/test.html",
            File.ReadAllText(At("qc/index.html"))
                + $"<script>addEventListener('error', event => document.body.replaceChildren(event.message)); "
                + $"{script}</script>"
        );
        string[] arguments =
        [
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            $"--user-data-dir={At("profile")}",
            "--virtual-time-budget=5000",
            "--dump-dom",
            new Uri(At("qc/test.html")).AbsoluteUri,
        ];
        using var browser = Process.Start(
            new ProcessStartInfo("/usr/bin/chromium", arguments)
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        browser.BeginErrorReadLine();
        var page = browser.StandardOutput.ReadToEnd();
        browser.WaitForExit();
        return page;
    }
}
