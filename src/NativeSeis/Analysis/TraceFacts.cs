using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>What is known of one trace. Amplitudes are in the data's units, and times in seconds.</summary>
internal struct TraceFacts
{
    /// <summary>The bias is measured in this many stretches of the trace, of at least this many samples.</summary>
    private const int Stretches = 12,
        ShortestStretch = 16;

    /// <summary>The largest magnitude; zero for a trace that takes no part.</summary>
    public float Peak;

    /// <summary>The recorder's constant offset.</summary>
    public float Bias;

    /// <summary>
    /// The amplitude of the trace's quieter parts, which shows its coupling and gain; zero until measured.
    /// </summary>
    public float Level;

    /// <summary>The first sample that is not muted, and the one after the last.</summary>
    public int Start,
        End;

    /// <summary>The first arrival's time; NaN where none stands out.</summary>
    public double FirstBreak;

    /// <summary>Measures what a trace shows by itself.</summary>
    public static TraceFacts Of(ReadOnlySpan<float> trace, float peak)
    {
        var facts = new TraceFacts { FirstBreak = double.NaN };
        if (peak == 0 || !trace.ContainsAnyExcept(trace[0]))
        {
            return facts;
        }

        facts.Peak = peak;
        facts.Start = trace.IndexOfAnyExcept(0f);
        facts.End = trace.LastIndexOfAnyExcept(0f) + 1;
        facts.Bias = peak * QuietMean(trace[facts.Start..facts.End], 1 / peak);
        return facts;
    }

    /// <summary>
    /// The mean of the scaled samples, with each stretch counted by the inverse of its variance. A plain mean would be
    /// off by part of a cycle of the loudest wave, which can exceed the reflections.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static float QuietMean(ReadOnlySpan<float> trace, float scale)
    {
        const double Rounding = 1e-14;
        var length = Math.Max(1, trace.Length / Stretches / ShortestStretch) * ShortestStretch;
        double weights = double.Epsilon;
        double total = 0;
        for (; trace.Length >= length; trace = trace[length..])
        {
            // Measured from the first sample, the variance keeps its digits under a large bias.
            var origin = new Vector<float>(trace[0] * scale);
            var sum = Vector<float>.Zero;
            var squares = Vector<float>.Zero;
            for (var i = 0; i < length; i += Vector<float>.Count)
            {
                var values = new Vector<float>(trace[i..]) * scale - origin;
                sum += values;
                squares = Simd.Fma(values, values, squares);
            }

            double mean = Vector.Sum(sum) / length;
            var weight = 1 / (Math.Max(0, Vector.Sum(squares) / length - mean * mean) + Rounding);
            weights += weight;
            total += weight * (mean + origin[0]);
        }

        return (float)(total / weights);
    }
}
