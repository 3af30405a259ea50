using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>
/// A short forward transform of strided inputs, each but the first times a twiddle factor if there are any.
/// </summary>
internal unsafe interface IButterfly
{
    static abstract int Radix { get; }

    static abstract void Apply<TIn, TOut, TTwiddled>(ComplexVector* x, nint xs, ComplexVector* y, nint ys, Complex32* w)
        where TIn : struct, IFlag
        where TOut : struct, IFlag
        where TTwiddled : struct, IFlag;
}

/// <summary>
/// Loads and stores of the butterflies. The inverse transform is the forward one with real and imaginary parts
/// exchanged, so the first pass may exchange them as it loads (<c>TIn</c>), and the last as it stores (<c>TOut</c>).
/// </summary>
internal static unsafe class Access
{
    [MethodImpl(Simd.Inline)]
    public static ComplexVector Load<TIn, TTwiddled>(ComplexVector* x, Complex32* w)
        where TIn : struct, IFlag
        where TTwiddled : struct, IFlag =>
        TTwiddled.IsSet ? new ComplexVector(x->Re, x->Im) * new ComplexVector(new(((float*)w)[0]), new(((float*)w)[1]))
        : TIn.IsSet ? new(x->Im, x->Re)
        : new(x->Re, x->Im);

    [MethodImpl(Simd.Inline)]
    public static void Store<TOut>(ComplexVector* y, Vector<float> re, Vector<float> im)
        where TOut : struct, IFlag
    {
        ((Vector<float>*)y)[TOut.IsSet ? 1 : 0] = re;
        ((Vector<float>*)y)[TOut.IsSet ? 0 : 1] = im;
    }

    /// <summary>Stores a + b and a - b.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Pair<TOut>(ComplexVector* sum, ComplexVector* difference, ComplexVector a, ComplexVector b)
        where TOut : struct, IFlag
    {
        Store<TOut>(sum, a.Re + b.Re, a.Im + b.Im);
        Store<TOut>(difference, a.Re - b.Re, a.Im - b.Im);
    }

    /// <summary>Stores a - ib and a + ib.</summary>
    [MethodImpl(Simd.Inline)]
    public static void TurnedPair<TOut>(ComplexVector* minus, ComplexVector* plus, ComplexVector a, ComplexVector b)
        where TOut : struct, IFlag
    {
        Store<TOut>(minus, a.Re + b.Im, a.Im - b.Re);
        Store<TOut>(plus, a.Re - b.Im, a.Im + b.Re);
    }
}

internal readonly unsafe struct Radix2 : IButterfly
{
    public static int Radix => 2;

    [MethodImpl(Simd.Inline)]
    static void IButterfly.Apply<TIn, TOut, T>(ComplexVector* x, nint xs, ComplexVector* y, nint ys, Complex32* w) =>
        Access.Pair<TOut>(y, y + ys, Access.Load<TIn, No>(x, w), Access.Load<TIn, T>(x + xs, w));
}

internal readonly unsafe struct Radix3 : IButterfly
{
    public static int Radix => 3;

    [MethodImpl(Simd.Inline)]
    static void IButterfly.Apply<TIn, TOut, T>(ComplexVector* x, nint xs, ComplexVector* y, nint ys, Complex32* w)
    {
        ComplexVector a = Access.Load<TIn, No>(x, w);
        ComplexVector b = Access.Load<TIn, T>(x + xs, w);
        ComplexVector c = Access.Load<TIn, T>(x + 2 * xs, w + 1);
        var sum = b + c;
        Access.Store<TOut>(y, a.Re + sum.Re, a.Im + sum.Im);
        Access.TurnedPair<TOut>(y + ys, y + 2 * ys, a.Plus(sum, new Vector<float>(-0.5f)), (b - c) * 0.8660254f);
    }
}

internal readonly unsafe struct Radix4 : IButterfly
{
    public static int Radix => 4;

    [MethodImpl(Simd.Inline)]
    static void IButterfly.Apply<TIn, TOut, T>(ComplexVector* x, nint xs, ComplexVector* y, nint ys, Complex32* w)
    {
        ComplexVector a = Access.Load<TIn, No>(x, w);
        ComplexVector b = Access.Load<TIn, T>(x + xs, w);
        ComplexVector c = Access.Load<TIn, T>(x + 2 * xs, w + 1);
        ComplexVector d = Access.Load<TIn, T>(x + 3 * xs, w + 2);
        Access.Pair<TOut>(y, y + 2 * ys, a + c, b + d);
        Access.TurnedPair<TOut>(y + ys, y + 3 * ys, a - c, b - d);
    }
}

internal readonly unsafe struct Radix5 : IButterfly
{
    public static int Radix => 5;

    [MethodImpl(Simd.Inline)]
    static void IButterfly.Apply<TIn, TOut, T>(ComplexVector* x, nint xs, ComplexVector* y, nint ys, Complex32* w)
    {
        Vector<float> cos1 = new(0.309017f);
        Vector<float> cos2 = new(-0.809017f);
        Vector<float> sin1 = new(0.95105654f);
        Vector<float> sin2 = new(0.58778524f);
        ComplexVector b = Access.Load<TIn, T>(x + xs, w);
        ComplexVector e = Access.Load<TIn, T>(x + 4 * xs, w + 3);
        ComplexVector outerSum = b + e;
        ComplexVector outerDifference = b - e;
        ComplexVector c = Access.Load<TIn, T>(x + 2 * xs, w + 1);
        ComplexVector d = Access.Load<TIn, T>(x + 3 * xs, w + 2);
        ComplexVector innerSum = c + d;
        ComplexVector innerDifference = c - d;
        ComplexVector a = Access.Load<TIn, No>(x, w);
        Access.Store<TOut>(y, a.Re + outerSum.Re + innerSum.Re, a.Im + outerSum.Im + innerSum.Im);
        Access.TurnedPair<TOut>(
            y + ys,
            y + 4 * ys,
            a.Plus(outerSum, cos1).Plus(innerSum, cos2),
            (outerDifference * sin1).Plus(innerDifference, sin2)
        );
        Access.TurnedPair<TOut>(
            y + 2 * ys,
            y + 3 * ys,
            a.Plus(outerSum, cos2).Plus(innerSum, cos1),
            (outerDifference * sin2).Plus(innerDifference, -sin1)
        );
    }
}

internal readonly unsafe struct Radix8 : IButterfly
{
    public static int Radix => 8;

    [MethodImpl(Simd.Inline)]
    static void IButterfly.Apply<TIn, TOut, T>(ComplexVector* x, nint xs, ComplexVector* y, nint ys, Complex32* w)
    {
        ComplexVector a = Access.Load<TIn, No>(x, w);
        ComplexVector b = Access.Load<TIn, T>(x + 4 * xs, w + 3);
        ComplexVector sum0 = a + b;
        ComplexVector difference0 = a - b;
        a = Access.Load<TIn, T>(x + 2 * xs, w + 1);
        b = Access.Load<TIn, T>(x + 6 * xs, w + 5);
        ComplexVector sum2 = a + b;
        ComplexVector difference2 = a - b;
        a = Access.Load<TIn, T>(x + xs, w);
        b = Access.Load<TIn, T>(x + 5 * xs, w + 4);
        ComplexVector sum1 = a + b;
        ComplexVector difference1 = a - b;
        a = Access.Load<TIn, T>(x + 3 * xs, w + 2);
        b = Access.Load<TIn, T>(x + 7 * xs, w + 6);
        ComplexVector sum3 = a + b;
        ComplexVector difference3 = a - b;
        Access.Pair<TOut>(y, y + 4 * ys, sum0 + sum2, sum1 + sum3);
        Access.TurnedPair<TOut>(y + 2 * ys, y + 6 * ys, sum0 - sum2, sum1 - sum3);

        Vector<float> root = new(0.70710677f);
        Vector<float> minusRoot = new(-0.70710677f);
        a = difference1 - difference3;
        b = difference1 + difference3;
        Access.TurnedPair<TOut>(y + ys, y + 7 * ys, difference0.Plus(a, root), difference2.Plus(b, root));
        Access.TurnedPair<TOut>(y + 5 * ys, y + 3 * ys, difference0.Plus(a, minusRoot), difference2.Plus(b, minusRoot));
    }
}
