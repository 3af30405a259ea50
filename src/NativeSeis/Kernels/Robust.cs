using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NativeSeis.Kernels;

/// <summary>Order statistics, in linear time and without allocation. Each reorders its input.</summary>
internal static class Robust
{
    public static double Median(Span<double> values) => Quantile(values, 0.5);

    /// <summary>The value with this fraction of the others below it; zero if there are none.</summary>
    public static double Quantile(Span<double> values, double fraction)
    {
        if (values.IsEmpty)
        {
            return 0;
        }

        var rank = Math.Min((int)(fraction * values.Length), values.Length - 1);
        while (values.Length > 1)
        {
            var pivot = MiddleOf(values[0], values[values.Length / 2], values[^1]);
            var below = MoveToFront(values, pivot);
            if (rank < below)
            {
                values = values[..below];
                continue;
            }

            // With nothing below the pivot, its equals go to the front, so that many of them cost one pass.
            var passed = below > 0 ? below : MoveToFront(values, Math.BitIncrement(pivot));
            if (rank < passed || passed == 0)
            {
                return pivot;
            }

            values = values[passed..];
            rank -= passed;
        }

        return values[0];
    }

    /// <summary>
    /// The same for a few hundred powers, which are left as they are. Floats that are not negative are ordered as their
    /// bits are, so the answer is found bit by bit, by counting.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static float QuantileOfPowers(ReadOnlySpan<float> powers, double fraction)
    {
        var rank = Math.Min((int)(fraction * powers.Length), powers.Length - 1);
        var bits = MemoryMarshal.Cast<float, int>(powers);
        var vectors = MemoryMarshal.Cast<int, Vector<int>>(bits);
        var rest = bits[(vectors.Length * Vector<int>.Count)..];
        var found = 0;
        for (var bit = 1 << 30; bit > 0 && !powers.IsEmpty; bit >>= 1)
        {
            var trial = found | bit;
            var counts = Vector<int>.Zero;
            foreach (var vector in vectors)
            {
                counts -= Vector.LessThan(vector, new Vector<int>(trial));
            }

            var below = Vector.Sum(counts);
            foreach (var value in rest)
            {
                below += value < trial ? 1 : 0;
            }

            found |= bit & ((below - rank - 1) >> 31);
        }

        return BitConverter.Int32BitsToSingle(found);
    }

    private static double MiddleOf(double a, double b, double c) =>
        double.MaxNative(double.MinNative(a, b), double.MinNative(double.MaxNative(a, b), c));

    /// <summary>
    /// Moves the values under a limit to the front, and counts them. It has no branch for the processor to mispredict.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static int MoveToFront(Span<double> values, double limit)
    {
        var count = 0;
        for (var i = 0; i < values.Length; i++)
        {
            var value = values[i];
            values[i] = values[count];
            values[count] = value;
            count += value < limit ? 1 : 0;
        }

        return count;
    }
}
