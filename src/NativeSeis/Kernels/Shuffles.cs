using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace NativeSeis.Kernels;

/// <summary>
/// Moves between memory order and lane order. <see cref="Vector{T}"/> has no shuffles, so this class and
/// <see cref="Tiles"/> are where each width has a path of its own.
/// </summary>
internal static unsafe class Shuffles
{
    private static int Width => Vector<float>.Count;

    /// <summary>Reads pairs (re, im) from two vectors' worth of memory into lanes.</summary>
    [MethodImpl(Simd.Inline)]
    public static ComplexVector Split(in ComplexVector pairs)
    {
        if (Width == 16 && Avx512F.IsSupported)
        {
            var evens = Vector512.Create(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
            return Pick(pairs, evens, evens + Vector512<int>.One);
        }

        if (Width == 8 && Avx2.IsSupported)
        {
            var low = Avx.Permute2x128(pairs.Re.AsVector256(), pairs.Im.AsVector256(), 0x20);
            var high = Avx.Permute2x128(pairs.Re.AsVector256(), pairs.Im.AsVector256(), 0x31);
            return new(Avx.Shuffle(low, high, 0x88).AsVector(), Avx.Shuffle(low, high, 0xDD).AsVector());
        }

        // Among four lanes, interleaving twice undoes it.
        return Width == 4 && Tiles.CanZip ? Join(Join(pairs)) : Transposed(pairs, Width, 2);
    }

    /// <summary>The inverse of <see cref="Split"/>: stored, the result is pairs (re, im).</summary>
    [MethodImpl(Simd.Inline)]
    public static ComplexVector Join(in ComplexVector lanes)
    {
        if (Width == 16 && Avx512F.IsSupported)
        {
            var firstHalves = Vector512.Create(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
            return Pick(lanes, firstHalves, firstHalves + Vector512.Create(8));
        }

        if (Width == 8 && Avx2.IsSupported)
        {
            var low = Avx.UnpackLow(lanes.Re.AsVector256(), lanes.Im.AsVector256());
            var high = Avx.UnpackHigh(lanes.Re.AsVector256(), lanes.Im.AsVector256());
            return new(Avx.Permute2x128(low, high, 0x20).AsVector(), Avx.Permute2x128(low, high, 0x31).AsVector());
        }

        if (Width == 4 && Tiles.CanZip)
        {
            var (low, high) = Tiles.Zip(lanes.Re.AsVector128(), lanes.Im.AsVector128());
            return new(low.AsVector(), high.AsVector());
        }

        return Transposed(lanes, 2, Width);
    }

    /// <summary>
    /// The vectors that start one and two floats either side of an aligned one. At 16 lanes each would straddle two
    /// cache lines, so they are cut from three whole vectors instead.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static (Vector<float> TwoBefore, Vector<float> Before, Vector<float> After, Vector<float> TwoAfter) Around(
        float* aligned
    )
    {
        if (Width != 16 || !Avx512F.IsSupported)
        {
            return (
                Vector.Load(aligned - 2),
                Vector.Load(aligned - 1),
                Vector.Load(aligned + 1),
                Vector.Load(aligned + 2)
            );
        }

        var previous = Vector512.Load((int*)aligned - Width);
        var own = Vector512.Load((int*)aligned);
        var next = Vector512.Load((int*)aligned + Width);
        return (
            Avx512F.AlignRight32(own, previous, 14).AsSingle().AsVector(),
            Avx512F.AlignRight32(own, previous, 15).AsSingle().AsVector(),
            Avx512F.AlignRight32(next, own, 1).AsSingle().AsVector(),
            Avx512F.AlignRight32(next, own, 2).AsSingle().AsVector()
        );
    }

    /// <summary>A short table's entry in each lane. The table fills whole vectors.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector<float> LookUp(ReadOnlySpan<float> table, Vector<int> places)
    {
        var lanes = places & new Vector<int>(Width - 1);
        var values = Vector<float>.Zero;
        for (var first = 0; first < table.Length; first += Width)
        {
            var isReached = Vector.GreaterThanOrEqual(places, new Vector<int>(first));
            values = Vector.ConditionalSelect(isReached, Permute(new(table[first..]), lanes), values);
        }

        return values;
    }

    /// <summary>The lanes in the opposite order.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector<float> Reverse(Vector<float> values) =>
        Permute(values, new Vector<int>(Width - 1) - Vector<int>.Indices);

    /// <summary>The largest lane, found by halving.</summary>
    [MethodImpl(Simd.Inline)]
    public static int Largest(Vector<int> lanes)
    {
        var eight =
            Width == 16 ? Vector256.Max(lanes.AsVector512().GetLower(), lanes.AsVector512().GetUpper())
            : Width == 8 ? lanes.AsVector256()
            : Vector256.Create(lanes.AsVector128());
        var four = Vector128.Max(eight.GetLower(), eight.GetUpper());
        var two = Vector128.Max(four, Vector128.Shuffle(four, Vector128.Create(2, 3, 0, 1)));
        return Math.Max(two[0], two[1]);
    }

    /// <inheritdoc cref="Transpose(float*, nint, float*, nint, int, int)"/>
    public static void Transpose(
        ReadOnlySpan<float> from,
        int fromStride,
        Span<float> to,
        int toStride,
        int rows,
        int columns
    )
    {
        fixed (
            float* source = from[..((rows - 1) * fromStride + columns)],
                target = to[..((columns - 1) * toStride + rows)]
        )
        {
            Transpose(source, fromStride, target, toStride, rows, columns);
        }
    }

    /// <summary>to[column, row] = from[row, column], with the distances between rows given in floats.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Transpose(float* from, nint fromStride, float* to, nint toStride, int rows, int columns)
    {
        var side = Math.Min(Width, Math.Min(rows, columns));
        if (side >= Tile16.Side && Avx512F.IsSupported)
        {
            Transpose<Tile16>(from, fromStride, to, toStride, rows, columns);
        }
        else if (side >= Tile8.Side && Avx.IsSupported)
        {
            Transpose<Tile8>(from, fromStride, to, toStride, rows, columns);
        }
        else if (side >= Tile4.Side && Tiles.CanZip)
        {
            Transpose<Tile4>(from, fromStride, to, toStride, rows, columns);
        }
        else
        {
            Transpose<Tile1>(from, fromStride, to, toStride, rows, columns);
        }
    }

    /// <summary>Transposes the real parts of a block of complex vectors, and the imaginary parts beside them.</summary>
    [MethodImpl(Simd.Inline)]
    public static void TransposeParts(
        ComplexVector* from,
        nint fromStride,
        ComplexVector* to,
        nint toStride,
        int rows,
        int columns
    )
    {
        Transpose((float*)from, fromStride, (float*)to, toStride, rows, columns);
        Transpose((float*)from + Width, fromStride, (float*)to + Width, toStride, rows, columns);
    }

    /// <summary>The last tile of each direction steps back to overlap its neighbour.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Transpose<TTile>(float* from, nint fromStride, float* to, nint toStride, int rows, int columns)
        where TTile : struct, ITile
    {
        for (var row = 0; row < rows; row += TTile.Side)
        {
            nint r = Math.Min(row, rows - TTile.Side);
            for (var column = 0; column < columns; column += TTile.Side)
            {
                nint c = Math.Min(column, columns - TTile.Side);
                TTile.Transpose(from + r * fromStride + c, fromStride, to + c * toStride + r, toStride);
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static Vector<float> Permute(Vector<float> values, Vector<int> lanes) =>
        Width == 16 ? Vector512.ShuffleNative(values.AsVector512(), lanes.AsVector512()).AsVector()
        : Width == 8 ? Vector256.ShuffleNative(values.AsVector256(), lanes.AsVector256()).AsVector()
        : Vector128.ShuffleNative(values.AsVector128(), lanes.AsVector128()).AsVector();

    /// <summary>Two choices of 16 among the 32 floats of a value.</summary>
    [MethodImpl(Simd.Inline)]
    private static ComplexVector Pick(in ComplexVector value, Vector512<int> first, Vector512<int> second) =>
        new(
            Avx512F.PermuteVar16x32x2(value.Re.AsVector512(), first, value.Im.AsVector512()).AsVector(),
            Avx512F.PermuteVar16x32x2(value.Re.AsVector512(), second, value.Im.AsVector512()).AsVector()
        );

    private static ComplexVector Transposed(ComplexVector value, int rows, int columns)
    {
        ComplexVector result;
        Transpose((float*)&value, columns, (float*)&result, rows, rows, columns);
        return result;
    }
}
