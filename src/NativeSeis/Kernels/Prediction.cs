using System.Numerics;
using System.Runtime.CompilerServices;

namespace NativeSeis.Kernels;

/// <summary>
/// Carries single-frequency data along a line, past its ends and across its gaps, by Burg's linear prediction. Waves
/// then fade out beyond the array instead of stopping dead, and no recorded trace has to be tapered.
/// </summary>
internal static class Prediction
{
    /// <summary>The values that a filter is fitted to: four to each coefficient, and few enough to be local.</summary>
    public const int History = 16;

    /// <summary>
    /// The plane waves that can be told apart at one frequency. <see cref="Extend"/> is unrolled for it.
    /// </summary>
    private const int Order = 4;

    /// <summary>A prediction is trusted for as far as it looked back.</summary>
    private const int LongestGap = History;

    /// <summary>
    /// Damping of the fit, beside values scaled to sum to one: a float's rounding, so that an exact fit stays stable.
    /// </summary>
    private const float Damping = 1e-7f;

    /// <summary>Added at each step, to keep a decaying prediction out of the subnormal floats.</summary>
    private const float Floor = 1e-18f;

    /// <summary>
    /// Fills a periodic line past its first <paramref name="count"/> values: a fading prediction from each end, and
    /// zeros between.
    /// </summary>
    public static void Pad(Span<ComplexVector> line, int count, int reach)
    {
        line[count..].Clear();
        reach = Math.Min(reach, (line.Length - count) / 2);
        if (reach > 0 && count > 2)
        {
            Extend(line, count - 1, 1, count, count, reach, fade: true);
            Extend(line, 0, -1, count, line.Length - 1, reach, fade: true);
        }
    }

    /// <summary>Fills the zeros after the first <paramref name="count"/> values with a fading prediction.</summary>
    public static void Continue(Span<ComplexVector> line, int count) =>
        Extend(line, count - 1, 1, count, count, line.Length - count, fade: true);

    /// <summary>Replaces the places whose trace is negative with a blend of predictions from both sides.</summary>
    public static void FillGaps(Span<ComplexVector> line, ReadOnlySpan<int> traces)
    {
        var start = Next(traces, 0, dead: true);
        while (start < traces.Length)
        {
            var end = Next(traces, start, dead: false);
            var next = Next(traces, end, dead: true);
            var reach = Math.Min(end - start, LongestGap);
            line[start..end].Clear();
            if (start > 0)
            {
                Extend(line, start - 1, 1, start, start, reach, fade: end < line.Length || reach == LongestGap);
            }

            if (next > end)
            {
                Extend(line, end, -1, next - end, end - 1, reach, fade: start > 0 || reach == LongestGap);
            }

            start = next;
        }
    }

    /// <summary>The first dead or live place from one on, or the end of the line.</summary>
    private static int Next(ReadOnlySpan<int> traces, int from, bool dead)
    {
        var found = dead ? traces[from..].IndexOf(-1) : traces[from..].IndexOfAnyExcept(-1);
        return found < 0 ? traces.Length : from + found;
    }

    /// <summary>
    /// Predicts onward from <paramref name="last"/>, and adds the result to the line from <paramref name="target"/> on.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static void Extend(
        Span<ComplexVector> line,
        int last,
        int direction,
        int known,
        int target,
        int count,
        bool fade
    )
    {
        known = Math.Min(known, History);
        var size = new Vector<float>(Simd.Tiny);
        for (var i = 0; i < known; i++)
        {
            size += Vector.Abs(line[last - i * direction].Re) + Vector.Abs(line[last - i * direction].Im);
        }

        // Newest first, and scaled so that squares stay in range.
        Span<ComplexVector> history = stackalloc ComplexVector[History];
        var scale = Vector<float>.One / size;
        for (var i = 0; i < known; i++)
        {
            history[i] = line[last - i * direction] * scale;
        }

        var back1 = history[0];
        var back2 = history[1];
        var back3 = history[2];
        var back4 = history[3];
        Span<ComplexVector> filter = stackalloc ComplexVector[Order];
        Burg(history[..known], filter);

        var isSilent = Vector.LessThanOrEqual(size, new(2 * Simd.Tiny));
        var unscale = Vector.ConditionalSelect(isSilent, default, size);
        ComplexVector floor = Floor;
        for (var i = 0; i < count; i++)
        {
            var next = floor
                .Plus(filter[3], back4)
                .Plus(filter[2], back3)
                .Plus(filter[1], back2)
                .Plus(filter[0], back1);
            back4 = back3;
            back3 = back2;
            back2 = back1;
            back1 = next;
            var taper = fade ? (float)Simd.Ramp((count - i) / (count + 1.0)) : 1;
            ref var place = ref line[target + i * direction];
            place = place.Plus(next, unscale * taper);
        }
    }

    /// <summary>
    /// Fits a prediction filter to values, newest first. They are left as the forward prediction errors.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static void Burg(Span<ComplexVector> forward, Span<ComplexVector> filter)
    {
        Span<ComplexVector> backward = stackalloc ComplexVector[History];
        Span<ComplexVector> shorter = stackalloc ComplexVector[Order];
        forward.CopyTo(backward);
        for (var order = 0; order < Math.Min(Order, forward.Length / 2); order++)
        {
            ComplexVector cross = default;
            var power = new Vector<float>(Damping);
            var pairs = forward.Length - 1 - order;
            for (var i = 0; i < pairs; i++)
            {
                cross = cross.PlusConjugate(forward[i], backward[i + 1]);
                power += forward[i].Norm + backward[i + 1].Norm;
            }

            var reflection = cross * (new Vector<float>(2) / power);
            for (var i = 0; i < pairs; i++)
            {
                var ahead = forward[i];
                var behind = backward[i + 1];
                forward[i] = ahead - reflection * behind;
                backward[i] = behind - ahead.TimesConjugate(reflection);
            }

            filter.CopyTo(shorter);
            for (var i = 0; i < order; i++)
            {
                filter[i] = shorter[i] - reflection.TimesConjugate(shorter[order - 1 - i]);
            }

            filter[order] = reflection;
        }
    }
}
