using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>A pinned gather, with what is known of each of its traces.</summary>
internal readonly struct MeasuredShot(Sampling time, Geometry geometry, Traces samples, Scratch<TraceFacts> facts)
{
    public Sampling Time => time;

    public Geometry Geometry => geometry;

    public Traces Samples => samples;

    public Span<TraceFacts> Facts => facts.Span;

    /// <summary>The same traces with other samples.</summary>
    public MeasuredShot With(Traces others) => new(time, geometry, others, facts);
}
