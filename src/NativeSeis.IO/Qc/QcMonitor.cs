using System.Text.Json.Nodes;
using NativeSeis.Quality;

namespace NativeSeis.IO;

/// <summary>
/// Judges and cleans the shots of a survey's files, and logs them in <c>shots.jsonl</c>. Shots that the log already has
/// are not redone. What cannot be read is a failed shot, and stops nothing.
/// </summary>
/// <example>
/// <code>
/// using var qc = new QcMonitor("qc", new QcPage("qc"));
/// qc.Watch(["records"], cancellation);
/// </code>
/// </example>
public sealed class QcMonitor : IDisposable
{
    /// <summary>
    /// The pause between two looks at an idle folder: small beside the time that a file takes to settle.
    /// </summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    private readonly IQcDisplay? display;
    private readonly QcOptions options;
    private readonly ReportJson reports;
    private readonly ShotLog log;
    private readonly GatherInspector inspector;
    private readonly SurveyHistory history;
    private Gather gather = new();
    private Gather ahead = new();
    private bool displayFailed;

    /// <summary>Opens the log, and locks its folder against another monitor.</summary>
    /// <param name="folder">Where the log is kept. It is made if need be.</param>
    /// <param name="display">Shows the shots, as <c>NativeSeis.Reports.QcPage</c> does.</param>
    /// <param name="options">The settings.</param>
    public QcMonitor(string folder, IQcDisplay? display = null, QcOptions? options = null)
    {
        this.display = display;
        this.options = options ?? new();
        if (!(this.options.Settle > 0 && double.IsFinite(this.options.Settle)))
        {
            throw new ArgumentException($"The settling time must be above zero, not {this.options.Settle}.");
        }

        if (this.options is { PilotChannel: < 1 } or { PilotChannel: not null, Sweep: not null })
        {
            throw new ArgumentException("Give a sweep, or a pilot's channel counted from 1, and not both.");
        }

        // A wrong setting is refused now, and not logged as the fault of every shot.
        this.options.Read.Checked();
        new ShotInspector(new(1, 1), this.options.Quality, this.options.Compute).Dispose();
        reports = new() { Rounded = true, Speller = this.options.Speller };
        inspector = new(this.options);
        history = new(this.options.Quality);
        log = new(folder, line => HistoryJson.Recall(line, history));
    }

    /// <summary>The shots in the log, with those of earlier runs.</summary>
    public int Shots => log.Count;

    /// <summary>The worst status among them.</summary>
    public ShotStatus Worst => log.Worst;

    /// <summary>Takes every file that is there now, in order.</summary>
    /// <param name="paths">Files, folders or lists of files.</param>
    /// <param name="cancellation">Stops the work, and throws.</param>
    public void Take(IReadOnlyList<string> paths, CancellationToken cancellation = default)
    {
        RequireExisting(paths);
        Recording[] waiting = [.. Inbox.List(paths).Where(file => !log.IsDone(file))];
        try
        {
            foreach (var (i, file) in waiting.Index())
            {
                Take(file, backlog: waiting.Length - 1 - i, watching: false, cancellation);
            }
        }
        finally
        {
            Publish(backlog: 0, watching: false);
        }
    }

    /// <summary>Keeps taking files as the recorder finishes them, the newest first.</summary>
    /// <param name="paths">Files, folders or lists of files.</param>
    /// <param name="cancellation">Ends the watch, which then returns.</param>
    public void Watch(IReadOnlyList<string> paths, CancellationToken cancellation)
    {
        RequireExisting(paths);
        var inbox = new Inbox([.. paths], options.Settle, log.IsDone, path => IsReadable(path, cancellation));
        try
        {
            while (!cancellation.IsCancellationRequested)
            {
                Look(inbox, cancellation);
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // The shot in hand is not in the log, so the next watch takes it.
        }
        finally
        {
            Publish(backlog: 0, watching: false);
        }
    }

    /// <summary>Closes the log.</summary>
    public void Dispose()
    {
        inspector.Dispose();
        log.Dispose();
    }

    internal static void RequireExisting(IEnumerable<string> paths)
    {
        if (paths.FirstOrDefault(path => !Path.Exists(path)) is { } missing)
        {
            throw new FileNotFoundException($"{missing}: there is no such file or folder.");
        }
    }

    private void Look(Inbox inbox, CancellationToken cancellation)
    {
        Recording? next = null;
        if (Failures.Attempt(() => next = inbox.Next()) is { } failure)
        {
            options.OnWarning?.Invoke($"{failure} The watch goes on.");
        }

        Publish(inbox.Backlog, watching: true);
        if (next is { } file)
        {
            Take(file, inbox.Backlog - 1, watching: true, cancellation);
        }
        else
        {
            cancellation.WaitHandle.WaitOne(Pause);
        }
    }

    /// <summary>
    /// A file that ends in padding is not: its writer may have reserved room that it has yet to fill.
    /// </summary>
    private bool IsReadable(string path, CancellationToken cancellation)
    {
        var isPadded = false;
        var failure = Failures.Attempt(() =>
        {
            using var reader = SeismicReader.Open(path, options.Read with { OnWarning = null });
            while (reader.Read(ahead))
            {
                cancellation.ThrowIfCancellationRequested();
            }

            isPadded = reader.Log.Has(WarningLog.Padding);
        });
        return failure is null && !isPadded;
    }

    /// <summary>Logs the gathers that are not yet logged.</summary>
    private void Take(Recording file, int backlog, bool watching, CancellationToken cancellation)
    {
        SeismicReader? reader = null;
        var more = false;
        void ReadAhead()
        {
            reader ??= SeismicReader.Open(file.Path, options.Read);
            more = reader.Read(ahead);
        }

        var isLogged = log.Logged(file);
        var number = 1;
        var failure = Failures.Attempt(ReadAhead) ?? (more ? null : "it holds no traces");
        using (reader)
        {
            for (; more && failure is null; number++)
            {
                // Reading ahead tells which gather is the last, and so when the file is done.
                (gather, ahead) = (ahead, gather);
                failure = Failures.Attempt(ReadAhead);
                var isLast = !more && failure is null;
                if (isLast || !isLogged(number, gather.Count))
                {
                    Inspect(log.Begin(file, number, gather.Count, isLast), cancellation);
                    Publish(backlog, watching);
                }
            }
        }

        if (failure is not null)
        {
            Fail(log.Begin(file, number, 0, last: true), failure);
            Publish(backlog, watching);
        }
    }

    private void Inspect(JsonObject line, CancellationToken cancellation)
    {
        var traces = inspector.Channels(gather);
        InspectedShot? shot = null;
        var failure =
            traces.Length == 0
                ? "it has only auxiliary channels"
                : Failures.Attempt(() => shot = inspector.Inspect(gather, traces, cancellation));
        if (shot is null)
        {
            Fail(line, failure!);
            return;
        }

        var firstLive = Math.Max(0, Array.FindIndex(traces, gather.IsLive));
        line["record"] = gather.Read(0, HeaderField.Record);
        line["source"] = reports.Of(shot.Geometry?.Sources[firstLive]);
        line["correlated"] = shot.Time != gather.Time;
        StationName Station(int index) => StationNames.Of(shot, index, gather, traces[index], options.Read.Positions);
        var quality = history.Judge(shot.Quality, Station);
        line.Append(reports.Of(quality, traces));
        HistoryJson.Write(line, quality, Station);
        Show(() => display?.Add(log.Count + 1, line, shot with { Quality = quality }));
        Finish(line);
    }

    private void Fail(JsonObject line, string cause)
    {
        string[] reasons = [$"unreadable: {cause}"];
        line["status"] = Json.Name(ShotStatus.Fail);
        line["reasons"] = reports.Words(reasons);
        line["badChannels"] = new JsonArray();
        line["warnings"] = reports.Words(reasons);
        history.Recall(ShotTraits.None, []);
        Show(() => display?.Add(log.Count + 1, line));
        Finish(line);
    }

    private void Finish(JsonObject line)
    {
        log.Append(line);
        options.OnShot?.Invoke(line);
    }

    private void Publish(int backlog, bool watching) => Show(() => display?.Publish(log.Count, backlog, watching));

    /// <summary>The log is the record, so a display that fails stops nothing, and is warned of once.</summary>
    private void Show(Action write)
    {
        if (Failures.Attempt(write) is { } failure && !displayFailed)
        {
            displayFailed = true;
            options.OnWarning?.Invoke($"the page is not up to date: {failure}");
        }
    }
}
