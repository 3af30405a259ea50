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
    /// bits are, so the range of those is halved, by counting, until it starts at the answer.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static float QuantileOfPowers(ReadOnlySpan<float> powers, double fraction)
    {
        if (powers.IsEmpty)
        {
            return 0;
        }

        var rank = Math.Min((int)(fraction * powers.Length), powers.Length - 1);
        var bits = MemoryMarshal.Cast<float, int>(powers);
        var low = LeastFrom(bits, 0);
        var high = BitConverter.SingleToInt32Bits(Simd.Peak(powers));
        for (var below = 0; below != rank && low < high; )
        {
            var middle = high - (high - low) / 2;
            below = CountBelow(bits, middle);
            low = below <= rank ? middle : low;
            high = below <= rank ? high : middle - 1;
        }

        return BitConverter.Int32BitsToSingle(LeastFrom(bits, low));
    }

    [MethodImpl(Simd.Inline)]
    private static int CountBelow(ReadOnlySpan<int> values, int limit)
    {
        var vectors = MemoryMarshal.Cast<int, Vector<int>>(values);
        var counts = Vector<int>.Zero;
        foreach (var vector in vectors)
        {
            counts -= Vector.LessThan(vector, new Vector<int>(limit));
        }

        var count = Vector.Sum(counts);
        foreach (var value in values[(vectors.Length * Vector<int>.Count)..])
        {
            count += value < limit ? 1 : 0;
        }

        return count;
    }

    /// <summary>The least value that is not under a limit, which is not negative.</summary>
    [MethodImpl(Simd.Inline)]
    private static int LeastFrom(ReadOnlySpan<int> values, int limit)
    {
        var vectors = MemoryMarshal.Cast<int, Vector<int>>(values);
        var leasts = new Vector<int>(int.MaxValue);
        foreach (var vector in vectors)
        {
            var isUnder = Vector.LessThan(vector, new Vector<int>(limit));
            leasts = Vector.ConditionalSelect(isUnder, leasts, Vector.Min(leasts, vector));
        }

        var least = -Shuffles.Largest(-leasts);
        foreach (var value in values[(vectors.Length * Vector<int>.Count)..])
        {
            least = value < limit ? least : Math.Min(least, value);
        }

        return least;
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
