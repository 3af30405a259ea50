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
        QcMonitor.RequireExisting(job.Get(paths));
        var options = new QcOptions
        {
            Read = input.Read(job),
            Quality = Thresholds(job),
            Compute = compute.Read(job),
            OnShot = line => job.Terminal.Note(Describe(line)),
            OnWarning = warning => job.Terminal.Warn(warning),
            Speller = FlagNames.Speller,
        };
        var place = job.Get(folder)!;
        var monitor = job.Own(
            new QcMonitor(place, new QcPage(place), options with { Settle = job.Get(settle) ?? options.Settle })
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
            Marine = job.Get(survey) is { } setting ? setting == Setting.Marine : null,
        };
}
