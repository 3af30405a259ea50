using System.Numerics;
using System.Runtime.CompilerServices;

namespace NativeSeis.Kernels;

/// <summary>
/// Runs of eight neighbouring frequencies, over which the f-k methods pool their powers. A block of 16 lanes has two,
/// so that it resolves a notch as finely as one of 8. A block of 4 counts as one.
/// </summary>
internal static class Octets
{
    /// <summary>The frequencies in one.</summary>
    public static int Bins => Math.Min(8, Vector<float>.Count);

    public static int InBlock => Vector<float>.Count / Bins;

    /// <summary>The sum over the lanes of one of a block's octets.</summary>
    [MethodImpl(Simd.Inline)]
    public static float Sum(Vector<float> values, int part) =>
        Vector.Sum(InBlock == 1 ? values : Vector.ConditionalSelect(Lanes(part), values, Vector<float>.Zero));

    /// <summary>A block with one value in its first octet, and another in its last.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector<float> Spread(float first, float last) =>
        Vector.ConditionalSelect(Lanes(0), new Vector<float>(first), new Vector<float>(last));

    /// <summary>A block's values, from a table that has one for each octet, some floats apart.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector<float> Spread(ReadOnlySpan<float> table, int block, int stride = 1) =>
        Spread(table[block * InBlock * stride], table[((block + 1) * InBlock - 1) * stride]);

    [MethodImpl(Simd.Inline)]
    private static Vector<int> Lanes(int part) => Vector.Equals(Vector<int>.Indices >> 3, new Vector<int>(part));
}
