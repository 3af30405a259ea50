using NativeSeis.Quality;

namespace NativeSeis.IO;

/// <summary>Gives a file's gathers to a <see cref="ShotInspector"/>, which knows nothing of headers.</summary>
internal sealed class GatherInspector(QualityOptions options, ComputeOptions compute) : IDisposable
{
    private ShotInspector? inspector;
    private float[] cleaned = [];

    /// <summary>
    /// The traces to inspect. Auxiliary ones are left out, and those marked dead stay. Each component comes by itself,
    /// so that a channel's neighbours are of its own kind.
    /// </summary>
    public static int[] Channels(Gather gather)
    {
        var components = gather.Components();
        return
        [
            .. Enumerable
                .Range(0, gather.Count)
                .Where(trace => gather.IsLive(trace) || gather.Kind(trace) == TraceKinds.Dead)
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

        if (inspector?.Time != gather.Time)
        {
            inspector?.Dispose();
            inspector = new(gather.Time, options, compute);
        }

        var geometry = gather.KnownGeometry is { } whole
            ? new Geometry(
                [.. traces.Select(trace => whole.Sources[trace])],
                [.. traces.Select(trace => whole.Receivers[trace])]
            )
            : null;
        var input = gather.Memory[..size];
        var output = cleaned.AsMemory(0, size);
        Arrange(gather, traces, spare: output.Span);
        var quality = inspector!.Inspect(geometry, input.Span, output.Span, cancellation);
        return new(quality, gather.Time, geometry, input, output);
    }

    public void Dispose() => inspector?.Dispose();

    private static void Arrange(Gather gather, int[] traces, Span<float> spare)
    {
        spare.Clear();
        foreach (var (place, trace) in traces.Index().Where(pair => gather.IsLive(pair.Item)))
        {
            gather.Trace(trace).CopyTo(spare[(place * gather.SampleCount)..]);
        }

        spare.CopyTo(gather.Samples);
    }
}
