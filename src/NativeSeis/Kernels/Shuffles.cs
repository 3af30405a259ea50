using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace NativeSeis.Kernels;

/// <summary>
/// Moves between memory order and lane order. <see cref="Vector{T}"/> has no shuffles, so AVX2 has its own path.
/// </summary>
internal static unsafe class Shuffles
{
    private static int Width => Vector<float>.Count;

    /// <summary>Reads pairs (re, im) from two vectors' worth of memory into lanes.</summary>
    [MethodImpl(Simd.Inline)]
    public static ComplexVector Split(in ComplexVector pairs)
    {
        if (Width == 8 && Avx2.IsSupported)
        {
            var low = Avx.Permute2x128(pairs.Re.AsVector256(), pairs.Im.AsVector256(), 0x20);
            var high = Avx.Permute2x128(pairs.Re.AsVector256(), pairs.Im.AsVector256(), 0x31);
            return new(Avx.Shuffle(low, high, 0x88).AsVector(), Avx.Shuffle(low, high, 0xDD).AsVector());
        }

        return Transposed(pairs, Width, 2);
    }

    /// <summary>The inverse of <see cref="Split"/>: stored, the result is pairs (re, im).</summary>
    [MethodImpl(Simd.Inline)]
    public static ComplexVector Join(in ComplexVector lanes)
    {
        if (Width == 8 && Avx2.IsSupported)
        {
            var low = Avx.UnpackLow(lanes.Re.AsVector256(), lanes.Im.AsVector256());
            var high = Avx.UnpackHigh(lanes.Re.AsVector256(), lanes.Im.AsVector256());
            return new(Avx.Permute2x128(low, high, 0x20).AsVector(), Avx.Permute2x128(low, high, 0x31).AsVector());
        }

        return Transposed(lanes, 2, Width);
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
        if (Avx.IsSupported && rows >= 8 && columns >= 8)
        {
            // The last tile of each direction steps back to overlap its neighbour.
            for (var row = 0; row < rows; row += 8)
            {
                for (var column = 0; column < columns; column += 8)
                {
                    nint r = Math.Min(row, rows - 8);
                    nint c = Math.Min(column, columns - 8);
                    HalfTile(from + r * fromStride + c, fromStride, to + c * toStride + r, toStride);
                    HalfTile(from + r * fromStride + c + 4, fromStride, to + (c + 4) * toStride + r, toStride);
                }
            }

            return;
        }

        for (nint row = 0; row < rows; row++)
        {
            for (nint column = 0; column < columns; column++)
            {
                to[column * toStride + row] = from[row * fromStride + column];
            }
        }
    }

    /// <summary>Transposes 8 rows of 4.</summary>
    [MethodImpl(Simd.Inline)]
    private static void HalfTile(float* from, nint fromStride, float* to, nint toStride)
    {
        var lower = from + 4 * fromStride;
        var a = Vector256.Create(Vector128.Load(from), Vector128.Load(lower));
        var b = Vector256.Create(Vector128.Load(from + fromStride), Vector128.Load(lower + fromStride));
        var c = Vector256.Create(Vector128.Load(from + 2 * fromStride), Vector128.Load(lower + 2 * fromStride));
        var d = Vector256.Create(Vector128.Load(from + 3 * fromStride), Vector128.Load(lower + 3 * fromStride));
        Vector256<float> abLow = Avx.UnpackLow(a, b);
        Vector256<float> cdLow = Avx.UnpackLow(c, d);
        Vector256<float> abHigh = Avx.UnpackHigh(a, b);
        Vector256<float> cdHigh = Avx.UnpackHigh(c, d);
        Avx.Shuffle(abLow, cdLow, 0x44).Store(to);
        Avx.Shuffle(abLow, cdLow, 0xEE).Store(to + toStride);
        Avx.Shuffle(abHigh, cdHigh, 0x44).Store(to + 2 * toStride);
        Avx.Shuffle(abHigh, cdHigh, 0xEE).Store(to + 3 * toStride);
    }

    private static ComplexVector Transposed(ComplexVector value, int rows, int columns)
    {
        ComplexVector result;
        Transpose((float*)&value, columns, (float*)&result, rows, rows, columns);
        return result;
    }
}
