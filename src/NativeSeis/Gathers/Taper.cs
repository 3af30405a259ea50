using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>Mutes with a smooth edge.</summary>
internal static class Taper
{
    /// <summary>
    /// Silences a trace before a time, and fades it in from there over a length. Both are in seconds.
    /// </summary>
    public static void FadeIn(Sampling time, double start, double length, Span<float> trace)
    {
        var first = time.IndexAtOrAfter(start);
        trace[..first].Clear();
        for (var i = first; i < trace.Length && time[i] < start + length; i++)
        {
            trace[i] *= (float)Simd.Ramp((time[i] - start) / length);
        }
    }

    /// <summary>Fades a trace out over a length that ends at a time, and silences it from there.</summary>
    public static void FadeOut(Sampling time, double end, double length, Span<float> trace)
    {
        var silent = time.IndexAtOrAfter(end);
        trace[silent..].Clear();
        for (var i = time.IndexAtOrAfter(end - length); i < silent; i++)
        {
            trace[i] *= (float)Simd.Ramp((end - time[i]) / length);
        }
    }
}
