using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>Confines a noise estimate to the part of a trace where ground roll can be.</summary>
internal static class Cone
{
    /// <summary>A first arrival is the first sample that reaches this share of its trace's peak.</summary>
    private const float ArrivalLevel = 0.03f;

    /// <summary>
    /// Subtracts the noise from the time <paramref name="start"/> on, fading in over one period. Muted samples stay
    /// zero. Nothing ahead of the first arrival changes, unless what lies there is itself mostly the noise.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Subtract(Sampling time, double start, double period, Span<float> noise, Span<float> trace)
    {
        var first = Math.Max(time.IndexAtOrAfter(start), trace.IndexOfAnyExcept(0f));
        var end = trace.LastIndexOfAnyExcept(0f) + 1;
        if (first >= end)
        {
            return;
        }

        FadeIn(noise[first..end], (time[first] - start) / period, time.Interval / period);
        var arrival = FirstAbove(trace, ArrivalLevel * Simd.Peak(trace));
        if (arrival > first && !Explains(noise[first..arrival], trace[first..arrival]))
        {
            first = arrival;
            FadeIn(noise[first..end], 0, 4 * time.Interval / period);
        }

        TensorPrimitives.Subtract(trace[first..end], noise[first..end], trace[first..end]);
    }

    /// <summary>Whether subtracting would take at least half of the energy.</summary>
    private static bool Explains(ReadOnlySpan<float> noise, ReadOnlySpan<float> trace)
    {
        double before = 0;
        double after = 0;
        for (var i = 0; i < trace.Length; i++)
        {
            double sample = trace[i];
            double left = sample - noise[i];
            before += sample * sample;
            after += left * left;
        }

        return after <= 0.5 * before;
    }

    private static void FadeIn(Span<float> samples, double from, double step)
    {
        for (var i = 0; i < samples.Length && from + i * step < 1; i++)
        {
            samples[i] *= (float)Simd.Ramp(from + i * step);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static int FirstAbove(ReadOnlySpan<float> trace, float level)
    {
        var i = 0;
        while (
            i + Vector<float>.Count < trace.Length
            && Vector.LessThanAll(Vector.Abs(new Vector<float>(trace[i..])), new Vector<float>(level))
        )
        {
            i += Vector<float>.Count;
        }

        while (Math.Abs(trace[i]) < level)
        {
            i++;
        }

        return i;
    }
}
