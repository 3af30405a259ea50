using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using FusedX86 = System.Runtime.Intrinsics.X86.Fma;

namespace NativeSeis.Kernels;

/// <summary>
/// Real arithmetic on <see cref="Vector{T}"/> that the framework lacks, or has only at double precision's cost.
/// </summary>
internal static class Simd
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>For hot loops: compiled at full speed on the first call, with its own inlining budget.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    /// <summary>Keeps a denominator off zero without reaching the subnormal floats, which are slow.</summary>
    public const float Tiny = 1e-30f;

    private const float Ln2 = 0.6931472f;
    private const float Log2E = 1.442695f;

    /// <summary>The layout of an IEEE single.</summary>
    private const int FractionBits = 23,
        ExponentBias = 127;

    /// <summary>a b + c.</summary>
    [MethodImpl(Inline)]
    public static Vector<float> Fma(Vector<float> a, Vector<float> b, Vector<float> c) =>
        Vector.MultiplyAddEstimate(a, b, c);

    /// <summary>c - a b.</summary>
    [MethodImpl(Inline)]
    public static Vector<float> Fnma(Vector<float> a, Vector<float> b, Vector<float> c) =>
        Vector<float>.Count == 16 && Avx512F.IsSupported
            ? Avx512F.FusedMultiplyAddNegated(a.AsVector512(), b.AsVector512(), c.AsVector512()).AsVector()
        : Vector<float>.Count == 8 && FusedX86.IsSupported
            ? FusedX86.MultiplyAddNegated(a.AsVector256(), b.AsVector256(), c.AsVector256()).AsVector()
        : Vector.MultiplyAddEstimate(-a, b, c);

    /// <summary>Asks for a value to be brought into the cache. An address outside any array does no harm.</summary>
    [MethodImpl(Inline)]
    public static unsafe void Prefetch(ComplexVector* value)
    {
        const int CacheLine = 64;
        if (!Sse.IsSupported)
        {
            return;
        }

        Sse.Prefetch0(value);
        if (sizeof(ComplexVector) > CacheLine)
        {
            Sse.Prefetch0((byte*)value + CacheLine);
        }
    }

    /// <summary>The same for a run of values.</summary>
    [MethodImpl(Hot)]
    public static unsafe void Prefetch(ReadOnlySpan<ComplexVector> values)
    {
        fixed (ComplexVector* first = values)
        {
            for (nint i = 0; i < values.Length; i++)
            {
                Prefetch(first + i);
            }
        }
    }

    [MethodImpl(Inline)]
    public static Vector<float> Max(Vector<float> a, float b) => Vector.MaxNative(a, new(b));

    [MethodImpl(Inline)]
    public static Vector<float> Min(Vector<float> a, float b) => Vector.MinNative(a, new(b));

    /// <summary>exp(x), to 5e-6, with x held within ±60.</summary>
    [MethodImpl(Inline)]
    public static Vector<float> Exp(Vector<float> x)
    {
        x = Min(Max(x, -60), 60);

        // Whole powers of two go into the float's exponent, and Taylor's series serves for the rest.
        var octaves = Vector.Round(x * Log2E);
        x = Fnma(octaves, new(Ln2), x);
        var series = Fma(Fma(Fma(x, new(1f / 720), new(1f / 120)), x, new(1f / 24)), x, new(1f / 6));
        series = Fma(Fma(Fma(series, x, new(0.5f)), x, Vector<float>.One), x, Vector<float>.One);
        return Vector.AsVectorSingle(
            Vector.AsVectorInt32(series) + (Vector.ConvertToInt32Native(octaves) << FractionBits)
        );
    }

    /// <summary>The natural logarithm of a positive number, to 0.005: enough for a geometric mean.</summary>
    [MethodImpl(Inline)]
    public static Vector<float> Log(Vector<float> x)
    {
        // A float's bits, read as an integer, are its logarithm joined by straight lines between powers of two. A
        // parabola of least largest error bends each line to the curve.
        const float Bend = 0.2402f;
        const int Octave = 1 << FractionBits;
        var bits = Vector.AsVectorInt32(x);
        var fraction = Vector.ConvertToSingle(bits & new Vector<int>(Octave - 1)) * (1f / Octave);
        var straight = Fma(Vector.ConvertToSingle(bits), new(Ln2 / Octave), new(-ExponentBias * Ln2));
        return Fma(fraction * (Vector<float>.One - fraction), new(Bend), straight);
    }

    /// <summary>The one taper: 0 below 0, 1 above 1, and the cubic with level ends between.</summary>
    [MethodImpl(Inline)]
    public static Vector<float> Ramp(Vector<float> x)
    {
        x = Min(Max(x, 0), 1);
        return x * x * Fnma(x, new(2), new(3));
    }

    /// <inheritdoc cref="Ramp(Vector{float})"/>
    [MethodImpl(Inline)]
    public static double Ramp(double x)
    {
        x = Math.Min(Math.Max(x, 0), 1);
        return x * x * (3 - 2 * x);
    }

    /// <summary>The same taper, rising between two values.</summary>
    [MethodImpl(Inline)]
    public static double Ramp(double x, double from, double to) => Ramp((x - from) / (to - from));

    /// <inheritdoc cref="Ramp(double, double, double)"/>
    [MethodImpl(Inline)]
    public static Vector<float> Ramp(Vector<float> x, Bounds between) =>
        Ramp((x - new Vector<float>((float)between.Least)) * (float)(1 / (between.Most - between.Least)));

    /// <summary>The indices that one block of lanes covers.</summary>
    [MethodImpl(Inline)]
    public static Vector<float> Indices(int block) =>
        Vector<float>.Indices + new Vector<float>(block * Vector<float>.Count);

    /// <summary>(value - origin) × scale, in one pass and without overflow between the two.</summary>
    [MethodImpl(Hot)]
    public static void ShiftAndScale(ReadOnlySpan<float> values, float origin, float scale, Span<float> result)
    {
        var from = MemoryMarshal.Cast<float, Vector<float>>(values);
        var to = MemoryMarshal.Cast<float, Vector<float>>(result[..values.Length]);
        var shift = origin * scale;
        for (var i = 0; i < from.Length; i++)
        {
            to[i] = from[i] * scale - new Vector<float>(shift);
        }

        for (var i = from.Length * Vector<float>.Count; i < values.Length; i++)
        {
            result[i] = values[i] * scale - shift;
        }
    }

    /// <summary>The largest magnitude; not finite if any sample is not.</summary>
    [MethodImpl(Hot)]
    public static float Peak(ReadOnlySpan<float> samples)
    {
        // Without their signs, floats are ordered as their bit patterns are, with infinity and NaN on top.
        var bits = MemoryMarshal.Cast<float, int>(samples);
        var vectors = MemoryMarshal.Cast<int, Vector<int>>(bits);
        var peaks = Vector<int>.Zero;
        foreach (var vector in vectors)
        {
            peaks = Vector.Max(peaks, vector & new Vector<int>(int.MaxValue));
        }

        var peak = Shuffles.Largest(peaks);
        foreach (var value in bits[(vectors.Length * Vector<int>.Count)..])
        {
            peak = Math.Max(peak, value & int.MaxValue);
        }

        return BitConverter.Int32BitsToSingle(peak);
    }

    /// <summary>
    /// Convolves each lane with taps that are mirrored about the first, and keeps only full overlaps. The output's
    /// length is a multiple of four.
    /// </summary>
    [MethodImpl(Hot)]
    public static unsafe void SymmetricFilter(
        ReadOnlySpan<float> taps,
        ReadOnlySpan<Vector<float>> input,
        Span<Vector<float>> output
    )
    {
        fixed (Vector<float>* from = input[..(output.Length + 2 * taps.Length - 2)])
        fixed (Vector<float>* to = output)
        {
            for (var i = 0; i + 4 <= output.Length; i += 4)
            {
                var centre = from + taps.Length - 1 + i;
                var tap = new Vector<float>(taps[0]);
                Vector<float> a = tap * centre[0];
                Vector<float> b = tap * centre[1];
                Vector<float> c = tap * centre[2];
                Vector<float> d = tap * centre[3];
                Vector<float>* before = centre;
                Vector<float>* after = centre;
                foreach (var weight in taps[1..])
                {
                    tap = new(weight);
                    before--;
                    after++;
                    a = Fma(tap, before[0] + after[0], a);
                    b = Fma(tap, before[1] + after[1], b);
                    c = Fma(tap, before[2] + after[2], c);
                    d = Fma(tap, before[3] + after[3], d);
                }

                to[i] = a;
                to[i + 1] = b;
                to[i + 2] = c;
                to[i + 3] = d;
            }
        }
    }

    /// <summary>The sum of the squared magnitudes.</summary>
    [MethodImpl(Hot)]
    public static float Energy(ReadOnlySpan<ComplexVector> values)
    {
        var sum = Vector<float>.Zero;
        foreach (ref readonly var value in values)
        {
            sum += value.Norm;
        }

        return Vector.Sum(sum);
    }

    public static Span<float> Floats(this Span<Vector<float>> vectors) =>
        MemoryMarshal.Cast<Vector<float>, float>(vectors);

    public static Span<float> Floats(this Span<ComplexVector> vectors) =>
        MemoryMarshal.Cast<ComplexVector, float>(vectors);
}
