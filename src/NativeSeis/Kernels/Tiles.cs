using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace NativeSeis.Kernels;

/// <summary>A square of floats that is transposed in registers. The distances between rows are in floats.</summary>
internal unsafe interface ITile
{
    static abstract int Side { get; }

    static abstract void Transpose(float* from, nint fromStride, float* to, nint toStride);
}

/// <summary>The one shuffle of four lanes that the tiles need, on x64 and on ARM.</summary>
internal static class Tiles
{
    public static bool CanZip => Sse.IsSupported || AdvSimd.Arm64.IsSupported;

    /// <summary>(a₀ b₀ a₁ b₁) and (a₂ b₂ a₃ b₃).</summary>
    [MethodImpl(Simd.Inline)]
    public static (Vector128<float> Low, Vector128<float> High) Zip(Vector128<float> a, Vector128<float> b) =>
        Sse.IsSupported
            ? (Sse.UnpackLow(a, b), Sse.UnpackHigh(a, b))
            : (AdvSimd.Arm64.ZipLow(a, b), AdvSimd.Arm64.ZipHigh(a, b));
}

internal readonly unsafe struct Tile1 : ITile
{
    public static int Side => 1;

    [MethodImpl(Simd.Inline)]
    public static void Transpose(float* from, nint fromStride, float* to, nint toStride) => *to = *from;
}

internal readonly unsafe struct Tile4 : ITile
{
    public static int Side => 4;

    [MethodImpl(Simd.Inline)]
    public static void Transpose(float* from, nint fromStride, float* to, nint toStride)
    {
        var even = Tiles.Zip(Vector128.Load(from), Vector128.Load(from + 2 * fromStride));
        var odd = Tiles.Zip(Vector128.Load(from + fromStride), Vector128.Load(from + 3 * fromStride));
        var (first, second) = Tiles.Zip(even.Low, odd.Low);
        var (third, fourth) = Tiles.Zip(even.High, odd.High);
        first.Store(to);
        second.Store(to + toStride);
        third.Store(to + 2 * toStride);
        fourth.Store(to + 3 * toStride);
    }
}

internal readonly unsafe struct Tile8 : ITile
{
    public static int Side => 8;

    [MethodImpl(Simd.Inline)]
    public static void Transpose(float* from, nint fromStride, float* to, nint toStride)
    {
        FourColumns(from, fromStride, to, toStride);
        FourColumns(from + 4, fromStride, to + 4 * toStride, toStride);
    }

    [MethodImpl(Simd.Inline)]
    private static void FourColumns(float* from, nint fromStride, float* to, nint toStride)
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
}

/// <summary>Each row is one load, so that rows which share a cache set cannot drive each other out halfway.</summary>
internal readonly unsafe struct Tile16 : ITile
{
    public static int Side => 16;

    [MethodImpl(Simd.Inline)]
    public static void Transpose(float* from, nint fromStride, float* to, nint toStride)
    {
        WithinQuarters(from, fromStride, out var a0, out var a1, out var a2, out var a3);
        WithinQuarters(from + 4 * fromStride, fromStride, out var b0, out var b1, out var b2, out var b3);
        WithinQuarters(from + 8 * fromStride, fromStride, out var c0, out var c1, out var c2, out var c3);
        WithinQuarters(from + 12 * fromStride, fromStride, out var d0, out var d1, out var d2, out var d3);
        AmongQuarters(a0, b0, c0, d0, to, 4 * toStride);
        AmongQuarters(a1, b1, c1, d1, to + toStride, 4 * toStride);
        AmongQuarters(a2, b2, c2, d2, to + 2 * toStride, 4 * toStride);
        AmongQuarters(a3, b3, c3, d3, to + 3 * toStride, 4 * toStride);
    }

    /// <summary>Transposes each of the four squares that four rows hold.</summary>
    [MethodImpl(Simd.Inline)]
    private static void WithinQuarters(
        float* from,
        nint stride,
        out Vector512<float> first,
        out Vector512<float> second,
        out Vector512<float> third,
        out Vector512<float> fourth
    )
    {
        var a = Vector512.Load(from);
        var b = Vector512.Load(from + stride);
        var c = Vector512.Load(from + 2 * stride);
        var d = Vector512.Load(from + 3 * stride);
        var abLow = Avx512F.UnpackLow(a, b);
        var cdLow = Avx512F.UnpackLow(c, d);
        var abHigh = Avx512F.UnpackHigh(a, b);
        var cdHigh = Avx512F.UnpackHigh(c, d);
        first = Avx512F.Shuffle(abLow, cdLow, 0x44);
        second = Avx512F.Shuffle(abLow, cdLow, 0xEE);
        third = Avx512F.Shuffle(abHigh, cdHigh, 0x44);
        fourth = Avx512F.Shuffle(abHigh, cdHigh, 0xEE);
    }

    /// <summary>Transposes four vectors with their quarters as the elements, and stores them.</summary>
    [MethodImpl(Simd.Inline)]
    private static void AmongQuarters(
        Vector512<float> a,
        Vector512<float> b,
        Vector512<float> c,
        Vector512<float> d,
        float* to,
        nint stride
    )
    {
        var abLow = Avx512F.Shuffle4x128(a, b, 0x44);
        var cdLow = Avx512F.Shuffle4x128(c, d, 0x44);
        var abHigh = Avx512F.Shuffle4x128(a, b, 0xEE);
        var cdHigh = Avx512F.Shuffle4x128(c, d, 0xEE);
        Avx512F.Shuffle4x128(abLow, cdLow, 0x88).Store(to);
        Avx512F.Shuffle4x128(abLow, cdLow, 0xDD).Store(to + stride);
        Avx512F.Shuffle4x128(abHigh, cdHigh, 0x88).Store(to + 2 * stride);
        Avx512F.Shuffle4x128(abHigh, cdHigh, 0xDD).Store(to + 3 * stride);
    }
}
