using System.CommandLine;
using System.Text.Json.Nodes;
using NativeSeis.IO;
using NativeSeis.Quality;
using NativeSeis.Reports;

namespace NativeSeis.Cli.Commands;

internal sealed class QcCommand : Verb
{
    /// <summary>The exit code for --fail-on.</summary>
    private const int BadShot = 3;

    private const double Gigabyte = 1e9;

    private static readonly QualityOptions Usual = new();
    private static readonly Bounds Percent = new(0, 100);

    private readonly Argument<string[]> paths = Flag.Files("PATH", "Shot files, or folders or .txt lists of them.");
    private readonly Option<string?> folder = Flag.Text(
        "--out",
        "DIR",
        "Where to keep index.html and shots.jsonl. Shots already logged there are not redone."
    );
    private readonly Option<bool> watch = Flag.Switch(
        "--watch",
        "Keeps taking new files, the newest first, until Ctrl-C."
    );
    private readonly Option<double?> settle = Flag.Number(
        "--settle",
        "SECONDS",
        $"With --watch: how long a file must be unchanged. [default: {new QcOptions().Settle}]",
        new(0.01, TimeSpan.SecondsPerHour)
    );
    private readonly Option<ShotStatus?> failOn = Flag.Parsed<ShotStatus?>(
        "--fail-on",
        "warn|fail",
        $"Exits with code {BadShot} if any logged shot is this bad.",
        text =>
            text switch
            {
                "warn" => ShotStatus.Warn,
                "fail" => ShotStatus.Fail,
                _ => throw new FormatException(),
            }
    );
    private readonly Option<Setting?> survey = Flag.Choice<Setting>(
        "--survey",
        "[default: marine if source and receivers lie 1 to 60 m below sea level]"
    );
    private readonly Option<double?> weak = Flag.Number(
        "--weak",
        "DB",
        $"A channel this far below its neighbours is weak. [default: {Usual.WeakDecibels}]"
    );
    private readonly Option<double?> noisy = Flag.Number(
        "--noisy",
        "DB",
        $"One this far above them is noisy. [default: {Usual.NoisyDecibels}]"
    );
    private readonly Option<double?> spike = Flag.Number(
        "--spike",
        "RATIO",
        $"A lone sample of this many times the RMS is a spike. [default: {Usual.SpikeRatio}]"
    );
    private readonly Option<double?> hum = Flag.Number(
        "--hum",
        "PERCENT",
        $"A mains tone with this much of the late power is hum. [default: {100 * Usual.HumShare}]",
        Percent
    );
    private readonly Option<double?> warnAbove = Flag.Number(
        "--warn-above",
        "PERCENT",
        $"More bad channels than this warn. [default: {100 * Usual.WarnShare}]",
        Percent
    );
    private readonly Option<double?> failAbove = Flag.Number(
        "--fail-above",
        "PERCENT",
        $"More than this fail. [default: {100 * Usual.FailShare}]",
        Percent
    );
    private readonly Option<double?> stations = Flag.Number(
        "--source-tolerance",
        "STATIONS",
        $"How far the first breaks may move the source. [default: {Usual.SourceStations}]"
    );
    private readonly Option<double?> depth = Flag.Number(
        "--depth-tolerance",
        "PERCENT",
        $"How far the notch may move the cable. [default: {100 * Usual.DepthTolerance}]"
    );
    private readonly Option<double?> weakShot = Flag.Number(
        "--weak-shot",
        "DB",
        $"A shot this far under those before it is weak. [default: {Usual.WeakShotDecibels}]"
    );
    private readonly Option<double?> timing = Flag.Number(
        "--timing-tolerance",
        "MS",
        $"How far the first breaks may differ from those of the shots before. [default: {1000 * Usual.TimingTolerance}]"
    );
    private readonly Option<Sweep?> sweep = Flag.Parsed<Sweep?>(
        "--sweep",
        "HZ:HZ:S[:TAPER]",
        "Correlates with a linear sweep: its first and last frequency, and its length and tapers in seconds.",
        ParseSweep
    );
    private readonly Option<int?> pilot = Flag.Whole(
        "--pilot",
        "Correlates with this channel. [default: a trace marked as a sweep, if it is uncorrelated]"
    );
    private readonly Option<StackingVelocity?> stackVelocity = StackFlags.Velocity("--stack-velocity");
    private readonly Option<double?> keep = Flag.Number(
        "--keep",
        "GB",
        $"Disk for the farther lines of 3-D shots; the oldest go first. "
            + $"[default: {new QcPageOptions().LineBudget / Gigabyte}]",
        new(0, 1e6)
    );
    private readonly InputFlags input = new();
    private readonly ComputeFlags compute = new();

    public QcCommand()
        : base("qc", "Judges and cleans each shot, and shows it on a page that works offline.")
    {
        folder.Required = true;
        Takes([
            paths,
            folder,
            watch,
            settle,
            failOn,
            survey,
            weak,
            noisy,
            spike,
            hum,
            warnAbove,
            failAbove,
            stations,
            depth,
            weakShot,
            timing,
            sweep,
            pilot,
            stackVelocity,
            keep,
            .. input.All,
            .. compute.All,
        ]);
    }

    private enum Setting
    {
        Land,
        Marine,
    }

    public override string Notes =>
        $"""
            A reversed channel shows only where its neighbours are coherent, and a misplaced source only where the breaks are clear.
            {InputFlags.Hint}

            Example:
              nativeseis qc records/ --out qc --watch
            """;

    public override void Run(Job job)
    {
        job.RefuseIf(!job.Get(watch), "without --watch", settle);
        job.RefuseIf(job.Has(sweep), "with --sweep", pilot);
        QcMonitor.RequireExisting(job.Get(paths));
        var options = new QcOptions
        {
            Read = input.Read(job),
            Quality = Thresholds(job),
            Sweep = job.Get(sweep),
            PilotChannel = job.Get(pilot),
            Compute = compute.Read(job),
            OnShot = line => job.Terminal.Note(Describe(line)),
            OnWarning = warning => job.Terminal.Warn(warning),
            Speller = FlagNames.Speller,
        };
        var place = job.Get(folder)!;
        var page = new QcPageOptions { StackingVelocity = job.Get(stackVelocity) };
        page = page with { LineBudget = (long?)(job.Get(keep) * Gigabyte) ?? page.LineBudget };
        var monitor = job.Own(
            new QcMonitor(place, new QcPage(place, page), options with { Settle = job.Get(settle) ?? options.Settle })
        );
        job.Terminal.Note($"The page is {Path.GetFullPath(Path.Combine(place, "index.html"))}");
        if (job.Get(watch))
        {
            job.Terminal.WindsUp = true;
            monitor.Watch(job.Get(paths), job.Terminal.Cancellation);
            job.Terminal.Note($"Stopped watching after {monitor.Shots} shots.");
        }
        else
        {
            monitor.Take(job.Get(paths), job.Terminal.Cancellation);
        }

        job.ExitCode = monitor.Worst >= job.Get(failOn) ? BadShot : 0;
    }

    private static Sweep ParseSweep(string text) =>
        Array.ConvertAll(text.Split(':'), Flag.ToNumber) switch
        {
            [var from, var to, var length] => new(from, to, length),
            [var from, var to, var length, var taper] => new(from, to, length) { Taper = taper },
            _ => throw new FormatException(),
        };

    private static string Describe(JsonObject line)
    {
        var verdict = $"{line["shot"]} {line["status"]} {Path.GetFileName((string?)line["file"])}";
        return string.Join("; ", [verdict, .. line["reasons"]!.AsArray().Select(reason => (string?)reason)]);
    }

    private QualityOptions Thresholds(Job job) =>
        new()
        {
            WeakDecibels = job.Get(weak) ?? Usual.WeakDecibels,
            NoisyDecibels = job.Get(noisy) ?? Usual.NoisyDecibels,
            SpikeRatio = job.Get(spike) ?? Usual.SpikeRatio,
            HumShare = job.Get(hum) / 100 ?? Usual.HumShare,
            WarnShare = job.Get(warnAbove) / 100 ?? Usual.WarnShare,
            FailShare = job.Get(failAbove) / 100 ?? Usual.FailShare,
            SourceStations = job.Get(stations) ?? Usual.SourceStations,
            DepthTolerance = job.Get(depth) / 100 ?? Usual.DepthTolerance,
            WeakShotDecibels = job.Get(weakShot) ?? Usual.WeakShotDecibels,
            TimingTolerance = job.Get(timing) / 1000 ?? Usual.TimingTolerance,
            Marine = job.Get(survey) is { } setting ? setting == Setting.Marine : null,
        };
}
