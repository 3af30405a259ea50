using System.Text.Json.Nodes;
using NativeSeis.IO;
using NativeSeis.Quality;
using NativeSeis.Reports;

namespace NativeSeis.Cli.Qc;

/// <summary>Takes files through the inspector to the page and the log.</summary>
internal sealed class QcRun(
    Terminal terminal,
    ShotLog log,
    QcPage page,
    ReadOptions reading,
    QualityOptions options,
    ComputeOptions compute
) : IDisposable
{
    private Gather gather = new(),
        ahead = new();
    private ShotInspector? inspector;
    private float[] cleaned = [];

    public bool IsReadable(string path) =>
        Attempt(() =>
        {
            using var reader = SeismicReader.Open(path, reading with { OnWarning = null });
            while (reader.Read(ahead))
            {
                terminal.Cancellation.ThrowIfCancellationRequested();
            }

            if (reader.Log.Has("padding"))
            {
                throw new IOException("Its writer may have reserved room that it has yet to fill.");
            }
        })
            is null;

    /// <summary>Logs the gathers that are not yet logged. What cannot be read is a failed shot.</summary>
    public void Take(Recording file, Action published)
    {
        SeismicReader? reader = null;
        var (logged, more, number) = (log.Logged(file), false, 1);
        var failure = Attempt(() => more = (reader = SeismicReader.Open(file.Path, reading)).Read(ahead))
            ?? (more ? null : "it holds no traces");
        using (reader)
        {
            for (; more && failure is null; number++)
            {
                // Reading ahead tells which gather is the last, and so when the file is done.
                (gather, ahead) = (ahead, gather);
                failure = Attempt(() => more = reader!.Read(ahead));
                if (!logged(number, gather.Count) || (!more && failure is null))
                {
                    Inspect(log.Begin(file, number, gather.Count, !more && failure is null));
                    published();
                }
            }
        }

        if (failure is not null)
        {
            Fail(log.Begin(file, number, 0, last: true), failure);
            published();
        }
    }

    public void Dispose() => inspector?.Dispose();

    /// <summary>Tells the page how far the work has come.</summary>
    public void Publish(int backlog, bool watching) => Show(() => page.Publish(log.Count, backlog, watching));

    /// <summary>The log is the record, so a page that cannot be written stops nothing.</summary>
    private void Show(Action write)
    {
        if (Attempt(write) is { } failure)
        {
            terminal.Warn($"the page is not up to date: {failure}", "page");
        }
    }

    /// <summary>Returns why an action failed, or null. Whatever one file does, the next must be taken.</summary>
    private static string? Attempt(Action action)
    {
        try
        {
            action();
            return null;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return Application.Explain(error);
        }
    }

    private void Fail(JsonObject line, string cause)
    {
        (line["status"], line["reasons"], line["badChannels"]) = (
            "fail",
            Json.List([$"unreadable: {cause}"]),
            new JsonArray()
        );
        Show(() => page.Add(log.Count + 1, line));
        Finish(line);
    }

    private void Finish(JsonObject line)
    {
        log.Append(line);
        terminal.Note(
            $"{log.Count} {line["status"]} {Path.GetFileName((string?)line["file"])}{string.Concat(line["reasons"]!.AsArray().Select(reason => $"; {reason}"))}"
        );
    }

    private void Inspect(JsonObject line)
    {
        // Auxiliary channels are left out. Those marked dead stay, as zeros. Each component comes by itself, so that a
        // channel's neighbours are of its own kind.
        var components = gather.Components();
        int[] traces =
        [
            .. Enumerable
                .Range(0, gather.Count)
                .Where(trace => gather.IsLive(trace) || gather.Kind(trace) == TraceKinds.Dead)
                .OrderBy(trace => Math.Max(0, components.IndexOf(gather.Component(trace)))),
        ];
        var (size, geometry, quality) = (traces.Length * gather.SampleCount, default(Geometry), new ShotQuality());
        var failure =
            traces.Length == 0
                ? "it has only auxiliary channels"
                : Attempt(() =>
                {
                    geometry = gather.GeometrySource is null
                        ? null
                        : new(
                            [.. traces.Select(trace => gather.Geometry.Sources[trace])],
                            [.. traces.Select(trace => gather.Geometry.Receivers[trace])]
                        );
                    cleaned = cleaned.Length < size ? new float[size] : cleaned;
                    Arrange(traces, cleaned.AsSpan(0, size));

                    if (inspector?.Time != gather.Time)
                    {
                        inspector?.Dispose();
                        inspector = new(gather.Time, options, compute);
                    }

                    quality = inspector!.Inspect(
                        geometry,
                        gather.Samples[..size],
                        cleaned.AsSpan(0, size),
                        terminal.Cancellation
                    );
                    Describe(line, quality, traces, geometry);
                });
        if (failure is not null)
        {
            Fail(line, failure);
            return;
        }

        Show(() =>
            page.Add(
                log.Count + 1,
                line,
                quality,
                gather.Time,
                geometry,
                gather.Samples[..size],
                cleaned.AsSpan(0, size)
            )
        );
        Finish(line);
    }

    /// <summary>Moves the samples of some traces to the front of the gather, in the order given.</summary>
    private void Arrange(int[] traces, Span<float> spare)
    {
        spare.Clear();
        foreach (var (place, trace) in traces.Index().Where(pair => gather.IsLive(pair.Item)))
        {
            gather.Trace(trace).CopyTo(spare[(place * gather.SampleCount)..]);
        }

        spare.CopyTo(gather.Samples);
    }

    private void Describe(JsonObject line, ShotQuality quality, int[] traces, Geometry? geometry)
    {
        static JsonArray? Place(Position? place) =>
            place is { } known ? [Json.Round(known.X, 1), Json.Round(known.Y, 1)] : null;
        line["record"] = gather.Read(0, HeaderField.Record);
        line["status"] = quality.Status.ToString().ToLowerInvariant();
        line["reasons"] = Json.List(quality.Reasons);
        line["channels"] = traces.Length;
        line["badChannels"] = Json.List(
            quality
                .Channels.Zip(traces)
                .Where(pair => pair.First.Fault != ChannelFault.None)
                .Select(pair => new JsonObject
                {
                    ["channel"] = pair.Second + 1,
                    ["reason"] = ChannelFaults.Name(pair.First.Fault),
                    ["humHz"] = pair.First.HumFrequency,
                })
        );
        (line["source"], line["apparentSource"]) = (
            Place(geometry?.Sources[Math.Max(0, Array.FindIndex(traces, gather.IsLive))]),
            Place(quality.ApparentSource)
        );
        (string Name, double? Value)[] figures =
        [
            ("ambientDb", quality.AmbientDecibels),
            ("signalDb", quality.SignalDecibels),
            ("groundRollDb", quality.GroundRollDecibels),
            ("removedDb", quality.GroundRoll?.RemovedDecibels),
            ("thickness", quality.GroundRoll?.Modes is [var strongest, ..] ? strongest.Thickness : null),
            ("notchDepth", quality.NotchDepth),
            ("headerDepth", quality.HeaderDepth),
        ];
        Array.ForEach(figures, figure => line[figure.Name] = Json.Round(figure.Value, 1));
    }
}
