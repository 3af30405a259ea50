using System.CommandLine;
using NativeSeis.Cli.Qc;
using NativeSeis.Quality;
using NativeSeis.Reports;

namespace NativeSeis.Cli.Commands;

/// <summary>Where a survey is.</summary>
internal enum Setting
{
    Land,
    Marine,
}

internal sealed class QcCommand : Verb
{
    private readonly Argument<string[]> paths = new("PATH")
    {
        Description = "Shot files, or folders or .txt lists of them.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string?> folder = Text(
        "--out",
        "DIR",
        "Where to keep index.html and shots.jsonl. Shots already logged there are not redone."
    );
    private readonly Option<bool> watch = Flag("--watch", "Keeps taking new files, the newest first, until Ctrl-C.");
    private readonly Option<double?> settle = Number(
        "--settle",
        "SECONDS",
        "With --watch: how long a file must be unchanged. [default: 0.3]",
        0.01,
        3600
    );
    private readonly Option<ShotStatus?> failOn = Parsed<ShotStatus?>(
        "--fail-on",
        "warn|fail",
        "Exits with code 3 if any logged shot is this bad.",
        text =>
            text switch
            {
                "warn" => ShotStatus.Warn,
                "fail" => ShotStatus.Fail,
                _ => throw new FormatException(),
            }
    );
    private readonly Option<Setting?> survey = Choice<Setting>(
        "--survey",
        "[default: marine if source and receivers lie 1 to 60 m below sea level]"
    );
    private readonly Option<double?> weak = Number(
        "--weak",
        "DB",
        "A channel this far below its neighbours is weak. [default: 14]"
    );
    private readonly Option<double?> noisy = Number("--noisy", "DB", "One this far above them is noisy. [default: 14]");
    private readonly Option<double?> spike = Number(
        "--spike",
        "RATIO",
        "A lone sample of this many times the RMS is a spike. [default: 6]"
    );
    private readonly Option<double?> hum = Number(
        "--hum",
        "PERCENT",
        "A mains tone with this much of the late power is hum. [default: 10]",
        0,
        100
    );
    private readonly Option<double?> warnAbove = Number(
        "--warn-above",
        "PERCENT",
        "More bad channels than this warn. [default: 0]",
        0,
        100
    );
    private readonly Option<double?> failAbove = Number(
        "--fail-above",
        "PERCENT",
        "More than this fail. [default: 10]",
        0,
        100
    );
    private readonly Option<double?> stations = Number(
        "--source-tolerance",
        "STATIONS",
        "How far the first breaks may move the source. [default: 2]"
    );
    private readonly Option<double?> depth = Number(
        "--depth-tolerance",
        "PERCENT",
        "How far the notch may move the cable. [default: 15]"
    );
    private readonly InputFlags input = new();
    private readonly ComputeFlags compute = new();

    public QcCommand()
        : base("qc", "Judges and cleans each shot, and shows it on a page that works offline.")
    {
        folder.Required = true;
        paths.Validators.Add(result =>
            result
                .Tokens.Where(token => token.Value.StartsWith("--", StringComparison.Ordinal))
                .ToList()
                .ForEach(_ => result.AddError("PATH needs a file name."))
        );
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

    public override string Notes =>
        $"""
            A reversed channel shows only where its neighbours are coherent, and a misplaced source only where the breaks are clear.
            {InputFlags.Hint}

            Example:
              nativeseis qc records/ --out qc --watch
            """;

    public override void Run(Job job)
    {
        var (inputs, watching, usual) = (job.Get(paths), job.Get(watch), new QualityOptions());
        job.Refuse("without --watch", watching ? [] : [settle]);
        if (Array.Find(inputs, path => !Path.Exists(path)) is { } missing)
        {
            throw new FileNotFoundException($"{missing}: there is no such file or folder.");
        }

        var options = new QualityOptions
        {
            WeakDecibels = job.Get(weak) ?? usual.WeakDecibels,
            NoisyDecibels = job.Get(noisy) ?? usual.NoisyDecibels,
            SpikeRatio = job.Get(spike) ?? usual.SpikeRatio,
            HumShare = job.Get(hum) / 100 ?? usual.HumShare,
            WarnShare = job.Get(warnAbove) / 100 ?? usual.WarnShare,
            FailShare = job.Get(failAbove) / 100 ?? usual.FailShare,
            SourceStations = job.Get(stations) ?? usual.SourceStations,
            DepthTolerance = job.Get(depth) / 100 ?? usual.DepthTolerance,
            Marine = job.Get(survey) is { } setting ? setting == Setting.Marine : null,
        };
        var (reading, computing) = (input.Read(job), compute.Read(job));
        job.Own(new Fourier.Fft(computing.Fft));
        var (log, page) = (job.Own(new ShotLog(job.Get(folder)!)), new QcPage(job.Get(folder)!));
        var run = job.Own(new QcRun(job.Terminal, log, page, reading, options, computing));
        job.Terminal.Note($"The page is {Path.GetFullPath(Path.Combine(job.Get(folder)!, "index.html"))}");
        try
        {
            if (watching)
            {
                Watch(job, new(inputs, job.Get(settle) ?? 0.3, log.IsDone, run.IsReadable), run);
            }

            for (
                var waiting = new Queue<Recording>(watching ? [] : Inbox.List(inputs).Where(file => !log.IsDone(file)));
                waiting.TryDequeue(out var file);

            )
            {
                run.Take(file, () => run.Publish(waiting.Count, watching: false));
            }
        }
        catch (OperationCanceledException) when (watching)
        {
            job.Terminal.Note($"Stopped watching after {log.Count} shots.");
        }
        finally
        {
            run.Publish(0, watching: false);
        }

        job.ExitCode = log.Worst >= job.Get(failOn) ? 3 : 0;
    }

    private static void Watch(Job job, Inbox inbox, QcRun run)
    {
        job.Terminal.WindsUp = true;
        while (true)
        {
            job.Terminal.Cancellation.ThrowIfCancellationRequested();
            Recording? next = null;
            try
            {
                next = inbox.Next();
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                job.Terminal.Warn($"{Application.Explain(error)} The watch goes on.");
            }

            run.Publish(inbox.Backlog, watching: true);
            if (next is { } file)
            {
                run.Take(file, () => run.Publish(inbox.Backlog - 1, watching: true));
            }
            else
            {
                job.Terminal.Cancellation.WaitHandle.WaitOne(50);
            }
        }
    }
}
