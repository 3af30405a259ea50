using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>Windows, and mutes with a smooth edge.</summary>
internal static class Taper
{
    /// <summary>Hann's window at one of its samples.</summary>
    public static double Hann(int index, int length) => Math.Pow(Math.Sin(Math.PI * (index + 0.5) / length), 2);

    /// <summary>A level window at one of its samples. It rises and falls over a share of its length.</summary>
    public static double Level(int index, int length, double edge) =>
        Simd.Ramp((Math.Min(index, length - 1 - index) + 0.5) / (edge * length));

    /// <summary>
    /// The gain that silences what lies within a radius of the source, and tapers out to twice as far.
    /// </summary>
    public static float Beyond(double radius, double distance) => (float)Simd.Ramp(distance / radius - 1);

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
