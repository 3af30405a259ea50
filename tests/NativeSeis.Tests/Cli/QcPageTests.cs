using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using NativeSeis.IO;
using NativeSeis.Workloads;

namespace NativeSeis.Tests.Cli;

/// <summary>The QC page, driven in headless Chromium.</summary>
public sealed class QcPageTests : Sandbox
{
    /// <summary>What a test's steps use: each waits for the page, and <c>say</c> leaves a result in it.</summary>
    private const string Driver = """
        const pause = () => new Promise(done => setTimeout(done, 700));
        const say = (name, value) => document.body.append(`[${name}=${value}]`);
        const set = (id, value) => {
          $(id)[typeof value === "boolean" ? "checked" : "value"] = value;
          $(id).dispatchEvent(new Event("input"));
        };
        const at = (id, more) => {
          const frame = $(id).getBoundingClientRect();
          return { clientX: frame.left + frame.width / 2, clientY: frame.top + frame.height / 2, ...more };
        };
        const point = (type, more) => $("input").dispatchEvent(new PointerEvent(type, at("input", more)));
        const changes = act => {
          const before = $("input").toDataURL();
          act();
          return before !== $("input").toDataURL();
        };
        """;

    [SkippableFact]
    public void ThePageShowsNamesAsTextAndStepsByKeyboardThroughTenThousandShots()
    {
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

    [SkippableFact]
    public void TheControlsWorkOnEveryLineOfAShot()
    {
        var timed = TimedShot.Create(stations: 120, lines: 2, samples: 750);
        Gather Record(int number)
        {
            var gather = new Gather(timed.Time, timed.Geometry, number);
            timed.Samples.CopyTo(gather.Samples);
            return gather;
        }

        var shot = Record(1);
        shot.Trace(200).Clear();
        Save("in.sgy", shot, Record(2));
        Succeed("qc @in.sgy --out @qc --stack-velocity 0:1800,2:3000");
        var page = Browse(
            Driver
                + """
                (async () => {
                  await pause();
                  choose(1);
                  await pause();
                  say("gains", ["true", "agc", "balanced"].every(gain => changes(() => set("gain", gain))));
                  say("clip", changes(() => set("clip", -12)));
                  say("cone", changes(() => set("cone", true)));
                  say("breaks", changes(() => set("breaks", true)));
                  say("style", $("input").dataset.style);
                  document.querySelector("#bad button").click();
                  await pause();
                  say("zoomed", $("input").dataset.style);
                  $("input").dispatchEvent(new WheelEvent("wheel", at("input", { deltaY: -1 })));
                  point("pointerdown");
                  say("panned", changes(() => point("pointermove", { buttons: 1, clientX: at("input").clientX + 70 })));
                  point("pointermove");
                  say("read", $("readout").textContent);
                  say("spectra", ["fk", "dispersion"].every(id => $(id).locate));
                  set("view", "stack");
                  await pause();
                  say("stack", `${stack.shots} shots, ${stack.velocity}`);
                })();
                """
        );
        string[] results =
        [
            "gains=true",
            "clip=true",
            "cone=true",
            "breaks=true",
            "style=grey",
            "zoomed=wiggles",
            "panned=true",
            "spectra=true",
        ];
        Assert.All(results, result => Assert.Contains($"[{result}]", page));
        Assert.Contains("[stack=2 shots, 1800 m/s at 0 s, 3000 m/s at 2 s]", page);

        // The read-out is of the true sample, on the second line, beside the dead channel.
        var read = Regex.Match(
            page,
            @"\[read=Channel (\d+), line 2 station \d+, offset \S+ m, time (\S+) s, amplitude ([^\]]+)\]"
        );
        double Number(int group) => double.Parse(read.Groups[group].Value, CultureInfo.InvariantCulture);
        Assert.InRange(Number(1), 190, 200);
        var trace = shot.Trace((int)Number(1) - 1).ToArray();
        var sample = (int)Math.Round(Number(2) / shot.Time.Interval);
        Assert.Equal(trace[sample], Number(3), 0.01 * trace.Skip(sample / 32 * 32).Take(32).Max(Math.Abs));
    }

    [Fact]
    public void TheFartherLinesAreKeptWithinTheirBudget()
    {
        var line = Shots.Record().Geometry.Receivers.ToArray();
        var patch = new Geometry(new Position(0), [.. line, .. line.Select(place => place with { Y = 150 })]);
        Save("in.sgy", Shots.Record(1, patch), Shots.Record(2, patch));
        Succeed("qc @in.sgy --out @all");
        var one = new FileInfo(At("all/data/line-1-1.js")).Length;
        Succeed(InvariantText.Of($"qc @in.sgy --out @few --keep {1.5 * one / 1e9}"));
        var kept = Directory
            .GetFiles(At("few/data"))
            .Select(Path.GetFileName)
            .Where(name => Regex.IsMatch(name!, "^(line|near)"));
        Assert.Equal(["line-2-1.js", "near-1.js", "near-2.js"], kept.Order());
    }

    private string Browse(string script)
    {
        Skip.IfNot(File.Exists("/usr/bin/chromium"), "Chromium is absent");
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
            "--virtual-time-budget=20000",
            "--window-size=1500,900",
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
