using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>A pinned gather, with what is known of each of its traces.</summary>
internal readonly struct MeasuredShot(Sampling time, Geometry geometry, Traces samples, Scratch<TraceFacts> facts)
{
    public Sampling Time => time;

    public Geometry Geometry => geometry;

    public Traces Samples => samples;

    public Span<TraceFacts> Facts => facts.Span;

    /// <summary>Copies a trace, less its bias and over its peak.</summary>
    public void Normalise(int trace, Span<float> into)
    {
        var known = facts[trace];
        TensorPrimitives.Multiply(samples[trace], 1 / known.Peak, into);
        TensorPrimitives.Subtract(into, known.Bias / known.Peak, into);
    }

    /// <summary>The same traces with other samples.</summary>
    public MeasuredShot With(Traces others) => new(time, geometry, others, facts);
}
