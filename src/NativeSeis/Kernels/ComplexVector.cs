using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;

namespace NativeSeis.Kernels;

/// <summary>One complex number in each SIMD lane, with the real and imaginary parts in separate registers.</summary>
internal readonly struct ComplexVector(Vector<float> re, Vector<float> im)
{
    public readonly Vector<float> Re = re;
    public readonly Vector<float> Im = im;

    public static int Count
    {
        [MethodImpl(Simd.Inline)]
        get => Vector<float>.Count;
    }

    public static ComplexVector One
    {
        [MethodImpl(Simd.Inline)]
        get => new(Vector<float>.One, default);
    }

    /// <summary>The squared magnitude.</summary>
    public Vector<float> Norm
    {
        [MethodImpl(Simd.Inline)]
        get => Simd.Fma(Re, Re, Im * Im);
    }

    /// <summary>The angle, to 0.005 radians.</summary>
    public Vector<float> Phase
    {
        [MethodImpl(Simd.Inline)]
        get
        {
            Vector<float> x = Vector.Abs(Re);
            Vector<float> y = Vector.Abs(Im);
            Vector<float> ratio = Vector.MinNative(x, y) / Simd.Max(Vector.MaxNative(x, y), Simd.Tiny);
            var angle = ratio / Simd.Fma(ratio * 0.28f, ratio, Vector<float>.One);
            angle = Vector.ConditionalSelect(Vector.GreaterThan(y, x), new Vector<float>(MathF.PI / 2) - angle, angle);
            return Vector.CopySign(
                Vector.ConditionalSelect(
                    Vector.LessThan(Re, Vector<float>.Zero),
                    new Vector<float>(MathF.PI) - angle,
                    angle
                ),
                Im
            );
        }
    }

    public ComplexVector Conjugate
    {
        [MethodImpl(Simd.Inline)]
        get => new(Re, -Im);
    }

    public ComplexVector TimesI
    {
        [MethodImpl(Simd.Inline)]
        get => new(-Im, Re);
    }

    public Complex32 this[int lane] => new(Re[lane], Im[lane]);

    [MethodImpl(Simd.Inline)]
    public static implicit operator ComplexVector(Complex32 a) => new(new(a.Real), new(a.Imaginary));

    [MethodImpl(Simd.Inline)]
    public static implicit operator ComplexVector(float a) => new(new(a), default);

    [MethodImpl(Simd.Inline)]
    public static ComplexVector operator +(ComplexVector a, ComplexVector b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(Simd.Inline)]
    public static ComplexVector operator -(ComplexVector a, ComplexVector b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(Simd.Inline)]
    public static ComplexVector operator -(ComplexVector a) => new(-a.Re, -a.Im);

    [MethodImpl(Simd.Inline)]
    public static ComplexVector operator *(ComplexVector a, ComplexVector b) =>
        new(Simd.Fnma(a.Im, b.Im, a.Re * b.Re), Simd.Fma(a.Im, b.Re, a.Re * b.Im));

    [MethodImpl(Simd.Inline)]
    public static ComplexVector operator *(ComplexVector a, Vector<float> b) => new(a.Re * b, a.Im * b);

    [MethodImpl(Simd.Inline)]
    public static ComplexVector operator *(ComplexVector a, float b) => a * new Vector<float>(b);

    [MethodImpl(Simd.Inline)]
    public static ComplexVector operator /(ComplexVector a, ComplexVector b) => a * b.Reciprocal();

    /// <summary>How many vectors hold this many numbers.</summary>
    public static int Blocks(int count) => (count + Count - 1) / Count;

    /// <summary>One value of a row of blocks.</summary>
    [MethodImpl(Simd.Inline)]
    public static Complex32 Get(Span<ComplexVector> row, int index)
    {
        var (block, lane) = Math.DivRem(index, Count);
        var floats = row.Slice(block, 1).Floats();
        return new(floats[lane], floats[Count + lane]);
    }

    /// <summary>Sets one value of a row of blocks.</summary>
    public static void Set(Span<ComplexVector> row, int index, Complex32 value)
    {
        var (block, lane) = Math.DivRem(index, Count);
        var floats = row.Slice(block, 1).Floats();
        floats[lane] = value.Real;
        floats[Count + lane] = value.Imaginary;
    }

    /// <summary>exp(2πi turns), to 3e-7.</summary>
    [MethodImpl(Simd.Inline)]
    public static ComplexVector Phasor(Vector<float> turns)
    {
        // Take out whole half turns, which only flip the sign; Taylor series serve on the quarter turn either side of
        // zero.
        var halves = Vector.Round(turns + turns);
        var sign = Vector.AsVectorSingle(Vector.ConvertToInt32Native(halves) << 31);
        var x = Simd.Fnma(halves, new(0.5f), turns) * MathF.Tau;
        var square = x * x;
        var sin = Simd.Fma(square, new(-1f / 39916800), new(1f / 362880));
        var cos = Simd.Fma(square, new(1f / 479001600), new(-1f / 3628800));
        sin = Simd.Fma(Simd.Fma(sin, square, new(-1f / 5040)), square, new(1f / 120));
        cos = Simd.Fma(Simd.Fma(cos, square, new(1f / 40320)), square, new(-1f / 720));
        sin = Simd.Fma(Simd.Fma(sin, square, new(-1f / 6)) * square, x, x);
        cos = Simd.Fma(Simd.Fma(Simd.Fma(cos, square, new(1f / 24)), square, new(-0.5f)), square, Vector<float>.One);
        return new(cos ^ sign, sin ^ sign);
    }

    /// <summary>exp(iz).</summary>
    [MethodImpl(Simd.Inline)]
    public static ComplexVector ExpI(ComplexVector z) => Phasor(z.Re * (1 / MathF.Tau)) * Simd.Exp(-z.Im);

    /// <summary>
    /// exp(i kz distance), what a wave gains on its way. An evanescent wave's decay stops at exp(-mostDecay), so that
    /// products of such factors stay out of the subnormal floats.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static ComplexVector Travel(ComplexVector kz, float distance, float mostDecay) =>
        ExpI(new(kz.Re * distance, Simd.Min(kz.Im * distance, mostDecay)));

    /// <summary>This times the conjugate of another.</summary>
    [MethodImpl(Simd.Inline)]
    public ComplexVector TimesConjugate(ComplexVector b) =>
        new(Simd.Fma(Im, b.Im, Re * b.Re), Simd.Fnma(Re, b.Im, Im * b.Re));

    /// <summary>This plus a b.</summary>
    [MethodImpl(Simd.Inline)]
    public ComplexVector Plus(ComplexVector a, ComplexVector b) =>
        new(Simd.Fnma(a.Im, b.Im, Simd.Fma(a.Re, b.Re, Re)), Simd.Fma(a.Im, b.Re, Simd.Fma(a.Re, b.Im, Im)));

    /// <summary>This plus a b.</summary>
    [MethodImpl(Simd.Inline)]
    public ComplexVector Plus(ComplexVector a, Vector<float> b) => new(Simd.Fma(a.Re, b, Re), Simd.Fma(a.Im, b, Im));

    /// <summary>This plus a times the conjugate of b.</summary>
    [MethodImpl(Simd.Inline)]
    public ComplexVector PlusConjugate(ComplexVector a, ComplexVector b) =>
        new(Simd.Fma(a.Im, b.Im, Simd.Fma(a.Re, b.Re, Re)), Simd.Fnma(a.Re, b.Im, Simd.Fma(a.Im, b.Re, Im)));

    /// <summary>1/z, and zero for zero.</summary>
    [MethodImpl(Simd.Inline)]
    public ComplexVector Reciprocal() => Conjugate * (Vector<float>.One / (Norm + new Vector<float>(Simd.Tiny)));

    /// <summary>The square root with Im ≥ 0: the branch of a vertical wavenumber.</summary>
    [MethodImpl(Simd.Inline)]
    public ComplexVector UpperRoot()
    {
        var large = Vector.SquareRoot((Vector.SquareRoot(Norm) + Vector.Abs(Re)) * 0.5f + new Vector<float>(Simd.Tiny));
        var small = Vector.Abs(Im) / (large + large);
        var positive = Vector.GreaterThanOrEqual(Re, Vector<float>.Zero);
        var real = Vector.ConditionalSelect(positive, large, small);
        return new(
            Vector.ConditionalSelect(Vector.LessThan(Im, Vector<float>.Zero), -real, real),
            Vector.ConditionalSelect(positive, small, large)
        );
    }

    /// <summary>The sum over the lanes.</summary>
    [MethodImpl(Simd.Inline)]
    public Complex32 Sum() => new(Vector.Sum(Re), Vector.Sum(Im));
}
