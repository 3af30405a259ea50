using System.Numerics;
using System.Runtime.CompilerServices;

namespace NativeSeis.Kernels;

/// <summary>
/// Carries single-frequency data along a line, past its ends and across its gaps, by Burg's linear prediction. Waves
/// then fade out beyond the array instead of stopping dead, and no recorded trace has to be tapered.
/// </summary>
internal static class Prediction
{
    private const int Order = 4;
    private const int History = 16;
    private const int LongestGap = 16;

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
        for (var start = traces.IndexOf(-1); start >= 0; )
        {
            var end = traces[start..].IndexOfAnyExcept(-1) is >= 0 and var live ? start + live : traces.Length;
            var next = traces[end..].IndexOf(-1) is >= 0 and var dead ? end + dead : traces.Length;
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

            start = next < traces.Length ? next : -1;
        }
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
        Span<ComplexVector> forward = stackalloc ComplexVector[History];
        Span<ComplexVector> backward = stackalloc ComplexVector[History];
        Span<ComplexVector> filter = stackalloc ComplexVector[Order];
        Span<ComplexVector> old = stackalloc ComplexVector[Order];
        var size = new Vector<float>(Simd.Tiny);
        for (var i = 0; i < known; i++)
        {
            size += Vector.Abs(line[last - i * direction].Re) + Vector.Abs(line[last - i * direction].Im);
        }

        // Newest first, and scaled so that squares stay in range.
        var scale = Vector<float>.One / size;
        for (var i = 0; i < known; i++)
        {
            forward[i] = backward[i] = line[last - i * direction] * scale;
        }

        ComplexVector x0 = forward[0];
        ComplexVector x1 = forward[1];
        ComplexVector x2 = forward[2];
        ComplexVector x3 = forward[3];
        for (var order = 0; order < Math.Min(Order, known / 2); order++)
        {
            ComplexVector cross = default;
            var power = new Vector<float>(1e-7f);
            var pairs = known - 1 - order;
            for (var i = 0; i < pairs; i++)
            {
                cross = cross.PlusConjugate(forward[i], backward[i + 1]);
                power += forward[i].Norm + backward[i + 1].Norm;
            }

            var reflection = cross * (new Vector<float>(2) / power);
            for (var i = 0; i < pairs; i++)
            {
                ComplexVector ahead = forward[i];
                ComplexVector behind = backward[i + 1];
                forward[i] = ahead - reflection * behind;
                backward[i] = behind - ahead.TimesConjugate(reflection);
            }

            filter.CopyTo(old);
            for (var i = 0; i < order; i++)
            {
                filter[i] = old[i] - reflection.TimesConjugate(old[order - 1 - i]);
            }

            filter[order] = reflection;
        }

        // The floor keeps a decaying prediction out of the subnormal floats.
        ComplexVector floor = 1e-18f;
        for (var i = 0; i < count; i++)
        {
            var next = floor.Plus(filter[3], x3).Plus(filter[2], x2).Plus(filter[1], x1).Plus(filter[0], x0);
            (x0, x1, x2, x3) = (next, x0, x1, x2);
            ref var place = ref line[target + i * direction];
            place = place.Plus(
                next,
                Vector.ConditionalSelect(Vector.GreaterThan(size, new(2 * Simd.Tiny)), size, default)
                    * (fade ? (float)Simd.Ramp((count - i) / (count + 1.0)) : 1)
            );
        }
    }
}
