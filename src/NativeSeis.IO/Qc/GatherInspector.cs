using NativeSeis.Quality;

namespace NativeSeis.IO;

/// <summary>Gives a file's gathers to a <see cref="ShotInspector"/>, which knows nothing of headers.</summary>
internal sealed class GatherInspector(QcOptions options) : IDisposable
{
    private ShotInspector? inspector;
    private float[] cleaned = [];
    private float[] correlated = [];

    /// <summary>
    /// The traces to inspect. Auxiliary ones are left out, and those marked dead stay. Each component comes by itself,
    /// so that a channel's neighbours are of its own kind.
    /// </summary>
    public int[] Channels(Gather gather)
    {
        var components = gather.Components();
        return
        [
            .. Enumerable
                .Range(0, gather.Count)
                .Where(trace => gather.IsLive(trace) || gather.Kind(trace) == TraceKinds.Dead)
                .Where(trace => trace + 1 != options.PilotChannel)
                .OrderBy(trace => Math.Max(0, components.IndexOf(gather.Component(trace)))),
        ];
    }

    /// <summary>Inspects some traces. They are moved to the front of the gather, with the dead ones as zeros.</summary>
    public InspectedShot Inspect(Gather gather, int[] traces, CancellationToken cancellation)
    {
        var size = traces.Length * gather.SampleCount;
        if (cleaned.Length < size)
        {
            cleaned = new float[size];
        }

        using var correlator = FindPilot(gather) is { } pilot
            ? new Correlator(gather.Time, pilot, options.Compute)
            : null;
        var time = correlator?.Time ?? gather.Time;
        if (inspector?.Time != time)
        {
            inspector?.Dispose();
            inspector = new(time, options.Quality, options.Compute);
        }

        var geometry = gather.KnownGeometry is { } whole
            ? new Geometry(
                [.. traces.Select(trace => whole.Sources[trace])],
                [.. traces.Select(trace => whole.Receivers[trace])]
            )
            : null;
        var recorded = gather.Memory[..size];
        Arrange(gather, traces, spare: cleaned.AsSpan(0, size));
        var output = cleaned.AsMemory(0, traces.Length * time.Count);
        if (correlator is not null && correlated.Length < output.Length)
        {
            correlated = new float[output.Length];
        }

        var input = correlator is null ? recorded : correlated.AsMemory(0, output.Length);
        var quality = correlator is null
            ? inspector!.Inspect(geometry, input.Span, output.Span, cancellation)
            : inspector!.InspectRaw(geometry, correlator, recorded.Span, input.Span, output.Span, cancellation);
        return new(quality, time, geometry, input, output) { Traces = traces };
    }

    public void Dispose() => inspector?.Dispose();

    /// <summary>The sweep that a gather is to be correlated with, if any.</summary>
    private float[]? FindPilot(Gather gather)
    {
        if (options.Sweep is { } sweep)
        {
            return sweep.Pilot(gather.Time);
        }

        if (options.PilotChannel is { } channel)
        {
            return channel <= gather.Count
                ? gather.Trace(channel - 1).ToArray()
                : throw new InvalidDataException(
                    $"it has {gather.Count} channels, so the pilot cannot be on channel {channel}"
                );
        }

        return Enumerable
            .Range(0, gather.Count)
            .Where(trace => TraceKinds.IsPilot(gather.Kind(trace)) && Correlator.IsRawPilot(gather.Trace(trace)))
            .Select(trace => gather.Trace(trace).ToArray())
            .FirstOrDefault();
    }

    private static void Arrange(Gather gather, int[] traces, Span<float> spare)
    {
        if (traces.Index().All(pair => pair.Index == pair.Item && gather.IsLive(pair.Item)))
        {
            return;
        }

        spare.Clear();
        foreach (var (place, trace) in traces.Index().Where(pair => gather.IsLive(pair.Item)))
        {
            gather.Trace(trace).CopyTo(spare[(place * gather.SampleCount)..]);
        }

        spare.CopyTo(gather.Samples);
    }
}
