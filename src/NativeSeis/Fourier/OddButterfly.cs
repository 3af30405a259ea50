using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>A small odd prime, as a type.</summary>
internal interface IPrime
{
    static abstract int Value { get; }
}

internal readonly struct Seven : IPrime
{
    public static int Value => 7;
}

internal readonly struct Eleven : IPrime
{
    public static int Value => 11;
}

internal readonly struct Thirteen : IPrime
{
    public static int Value => 13;
}

/// <summary>
/// The direct sum, for the primes that have no butterfly of their own. Inputs j and p - j share their cosines and
/// sines, and so do outputs k and p - k, which leaves a quarter of the products.
/// </summary>
internal readonly unsafe struct OddButterfly<TPrime> : IButterfly
    where TPrime : struct, IPrime
{
    /// <summary>exp(-2πi jk/p), for j and k from 1 to (p - 1)/2, with j fastest.</summary>
    private static readonly Complex32[] Roots =
    [
        .. from k in Enumerable.Range(1, Radix / 2)
        from j in Enumerable.Range(1, Radix / 2)
        select LanePlan.Root(j * k, Radix),
    ];

    public static int Radix => TPrime.Value;

    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    static void IButterfly.Apply<TIn, TOut, T>(ComplexVector* x, nint xs, ComplexVector* y, nint ys, Complex32* w)
    {
        var pairs = Radix / 2;
        var sums = stackalloc ComplexVector[pairs];
        var differences = stackalloc ComplexVector[pairs];
        var first = Access.Load<TIn, No>(x, w);
        var total = first;
        for (var j = 1; j <= pairs; j++)
        {
            var early = Access.Load<TIn, T>(x + j * xs, w + j - 1);
            var late = Access.Load<TIn, T>(x + (Radix - j) * xs, w + Radix - j - 1);
            sums[j - 1] = early + late;
            differences[j - 1] = early - late;
            total += early + late;
        }

        Access.Store<TOut>(y, total.Re, total.Im);
        var roots = Roots;
        for (var k = 1; k <= pairs; k++)
        {
            var even = first;
            ComplexVector odd = default;
            for (var j = 0; j < pairs; j++)
            {
                var root = roots[(k - 1) * pairs + j];
                even = even.Plus(sums[j], new Vector<float>(root.Real));
                odd = odd.Plus(differences[j], new Vector<float>(root.Imaginary));
            }

            Access.TurnedPair<TOut>(y + (Radix - k) * ys, y + k * ys, even, odd);
        }
    }
}
