using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>
/// The peak of each trace of a gather. Zero marks a dead trace: one that is all zeros or holds a NaN or an infinity.
/// </summary>
internal sealed class TraceLevels
{
    private readonly Scratch<float> peaks = new();

    public ReadOnlySpan<float> Peaks => peaks.Span;

    /// <summary>The number of live traces.</summary>
    public int Live => peaks.Length - Peaks.Count(0f);

    public float this[int trace] => peaks[trace];

    /// <summary>The factor that gives a trace a peak of 1; zero for a dead one.</summary>
    public float Inverse(int trace) => peaks[trace] > 0 ? 1 / peaks[trace] : 0;

    /// <summary>
    /// Measures one gather, or the components of one: a trace is live if any component is, and none is damaged.
    /// </summary>
    public void Measure(Workers workers, params Traces[] components)
    {
        peaks.Take(components[0].Count);
        workers.ForEachTrace(peaks.Length, trace => Measure(trace, components));
    }

    /// <summary>Measures one gather, and takes a further step on each trace while it is in the cache.</summary>
    public void Measure(Workers workers, Traces gather, Action<int> then)
    {
        peaks.Take(gather.Count);
        workers.ForEachTrace(peaks.Length, trace =>
        {
            Measure(trace, [gather]);
            then(trace);
        });
    }

    /// <summary>Follows a division of the samples. A trace that sinks under the normal floats is dead.</summary>
    public void Divide(float divisor)
    {
        foreach (ref var peak in peaks.Span)
        {
            peak = float.IsNormal(peak / divisor) ? peak / divisor : 0;
        }
    }

    /// <summary>Passes the dead traces through.</summary>
    public void CopyDead(Traces input, Traces output)
    {
        for (var trace = 0; trace < output.Count; trace++)
        {
            if (peaks[trace] == 0)
            {
                input[trace].CopyTo(output[trace]);
            }
        }
    }

    /// <summary>Treats a trace as dead.</summary>
    public void Exclude(int trace) => peaks[trace] = 0;

    private void Measure(int trace, ReadOnlySpan<Traces> components)
    {
        float peak = 0;
        foreach (var component in components)
        {
            peak = MathF.Max(peak, Simd.Peak(component[trace]));
        }

        peaks[trace] = float.IsNormal(peak) ? peak : 0;
    }
}
