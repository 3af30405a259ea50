using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>A pinned gather, with what is known of each of its traces.</summary>
internal readonly struct MeasuredShot(Sampling time, Geometry geometry, Traces samples, Scratch<TraceFacts> facts)
{
    public Sampling Time => time;

    public Geometry Geometry => geometry;

    public Traces Samples => samples;

    public Span<TraceFacts> Facts => facts.Span;

    /// <summary>
    /// The zeros that most live traces start with, all to the same sample. A recorder or a shift put them there, so
    /// their end is no arrival.
    /// </summary>
    public int Padding(ReadOnlySpan<int> traces)
    {
        var start = traces.IsEmpty ? 0 : facts[traces[0]].Start;
        foreach (var trace in traces)
        {
            start = Math.Min(start, facts[trace].Start);
        }

        var sharing = 0;
        foreach (var trace in traces)
        {
            sharing += facts[trace].Start == start ? 1 : 0;
        }

        // A taper or a wavelet may well start with a zero or two.
        const int ShortestPadding = 4;
        return 2 * sharing > traces.Length && start >= ShortestPadding ? start : 0;
    }

    /// <summary>Copies a trace, less its bias and over its peak.</summary>
    public void Normalise(int trace, Span<float> into)
    {
        var known = facts[trace];
        Simd.ShiftAndScale(samples[trace], known.Bias, 1 / known.Peak, into);
    }

    /// <summary>The same traces with other samples.</summary>
    public MeasuredShot With(Traces others) => new(time, geometry, others, facts);
}
