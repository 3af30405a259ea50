using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>
/// The managed complex transform: mixed-radix decimation in time, with a separate transform in each SIMD lane, so that
/// no butterfly needs a shuffle. It recurses until a piece fits the first-level cache, and finishes that piece pass by
/// pass.
/// </summary>
internal sealed unsafe class LanePlan : ILanePlan, IManagedLanePlan
{
    private const int CachedBytes = 16 << 10;

    private readonly int length;

    /// <summary>From the whole transform down to the leaves, which have no twiddle factors.</summary>
    private readonly (int Radix, int Length, Complex32[] Twiddles)[] passes;

    /// <summary>The first pass whose pieces fit the cache.</summary>
    private readonly int cached;

    /// <summary>Where each leaf of such a piece starts in its input.</summary>
    private readonly int[] leaves = [0];

    public LanePlan(int length)
    {
        Require.That(
            Supports(length),
            $"A direct transform takes lengths made of primes up to 13, and {length} is not one.",
            nameof(length)
        );
        this.length = length;
        var radices = Radices(length);
        passes = new (int, int, Complex32[])[radices.Count];
        for (int pass = 0, n = length; pass < passes.Length; n /= radices[pass++])
        {
            var others = radices[pass] - 1;
            var twiddles = new Complex32[n / radices[pass] * others];
            for (var i = 0; i < twiddles.Length; i++)
            {
                twiddles[i] = Root((long)(i / others) * (i % others + 1), n);
            }

            passes[pass] = (radices[pass], n, twiddles);
            cached += n * sizeof(ComplexVector) > CachedBytes ? 1 : 0;
        }

        for (var pass = passes.Length - 2; pass >= cached; pass--)
        {
            var inner = leaves;
            var radix = radices[pass];
            leaves =
            [
                .. Enumerable
                    .Range(0, radix * inner.Length)
                    .Select(i => i / inner.Length + radix * inner[i % inner.Length]),
            ];
        }
    }

    public static bool Supports(int length) => IsMadeOf(length, [2, 3, 5, 7, 11, 13]);

    /// <summary>Whether a length has no other prime factors than these.</summary>
    public static bool IsMadeOf(int length, ReadOnlySpan<int> primes)
    {
        double product = 1;
        foreach (var prime in primes)
        {
            product *= Math.Round(Math.Pow(prime, Multiplicity(length, prime)));
        }

        return product == length;
    }

    /// <summary>exp(-2πi k/n).</summary>
    public static Complex32 Root(long k, int n)
    {
        var (sin, cos) = double.SinCosPi(2.0 * k / n);
        return new((float)cos, (float)-sin);
    }

    public void Transform(ReadOnlySpan<ComplexVector> input, int stride, Span<ComplexVector> output, bool inverse)
    {
        fixed (
            ComplexVector* x = input[..((length - 1) * stride + 1)],
                y = output[..length]
        )
        {
            Transform(x, stride, y, inverse);
        }
    }

    public void Transform(ComplexVector* x, nint stride, ComplexVector* y, bool inverse)
    {
        if (length == 1)
        {
            *y = *x;
        }
        else if (inverse)
        {
            Piece<Yes>(x, stride, y, 0);
        }
        else
        {
            Piece<No>(x, stride, y, 0);
        }
    }

    /// <summary>The radices from the outermost pass to the leaves.</summary>
    /// <remarks>
    /// Keep it this plain. With the factors taken in one nested loop, .NET 10's optimised code hung or gave wrong
    /// radices when AVX was off.
    /// </remarks>
    private static List<int> Radices(int length)
    {
        // With twiddle factors, radix 8 needs the 32 registers that come with 16 lanes. Without, it serves the leaves.
        var twos = Multiplicity(length, 2);
        var mostEights = Math.Min(twos / 3, ComplexVector.Count == 16 ? twos : 1);
        var eights = Math.Max(0, mostEights - (twos - 3 * mostEights) % 2);
        var fours = (twos - 3 * eights) / 2;
        List<int> radices = [];
        foreach (var prime in (int[])[3, 5, 7, 11, 13])
        {
            radices.AddRange(Enumerable.Repeat(prime, Multiplicity(length, prime)));
        }

        radices.AddRange(Enumerable.Repeat(4, fours));
        radices.AddRange(Enumerable.Repeat(8, eights));
        if (twos == 1)
        {
            radices.Add(2);
        }

        return radices;
    }

    /// <summary>How many times a prime divides a length.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Multiplicity(int length, int prime)
    {
        var times = 0;
        for (var rest = length; rest > 1 && rest % prime == 0; rest /= prime)
        {
            times++;
        }

        return times;
    }

    [MethodImpl(Simd.Hot)]
    private static void Leaves<TButterfly, TIn, TOut>(ComplexVector* x, nint stride, ComplexVector* y, int[] starts)
        where TButterfly : struct, IButterfly
        where TIn : struct, IFlag
        where TOut : struct, IFlag
    {
        var spread = stride * starts.Length;
        foreach (var start in starts)
        {
            TButterfly.Apply<TIn, TOut, No>(x + start * stride, spread, y, 1, null);
            y += TButterfly.Radix;
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Combine<TButterfly, TOut>(ComplexVector* y, nint total, nint part, Complex32* twiddles)
        where TButterfly : struct, IButterfly
        where TOut : struct, IFlag
    {
        for (var end = y + total; y < end; y += part * (TButterfly.Radix - 1))
        {
            var w = twiddles;
            for (var last = y + part; y < last; y++, w += TButterfly.Radix - 1)
            {
                TButterfly.Apply<No, TOut, Yes>(y, part, y, part, w);
            }
        }
    }

    private void Piece<TInverse>(ComplexVector* x, nint stride, ComplexVector* y, int level)
        where TInverse : struct, IFlag
    {
        var (radix, n, _) = passes[level];
        if (passes.Length == 1)
        {
            Leaves<TInverse, TInverse>(x, stride, y);
            return;
        }

        if (level < cached)
        {
            for (var part = 0; part < radix; part++)
            {
                Piece<TInverse>(x + part * stride, stride * radix, y + part * (n / radix), level + 1);
            }
        }
        else
        {
            Leaves<TInverse, No>(x, stride, y);
        }

        for (var pass = level < cached ? level : passes.Length - 2; pass >= level; pass--)
        {
            if (pass == 0)
            {
                Combine<TInverse>(y, n, pass);
            }
            else
            {
                Combine<No>(y, n, pass);
            }
        }
    }

    private void Leaves<TIn, TOut>(ComplexVector* x, nint stride, ComplexVector* y)
        where TIn : struct, IFlag
        where TOut : struct, IFlag
    {
        delegate* <ComplexVector*, nint, ComplexVector*, int[], void> run = passes[^1].Radix switch
        {
            2 => &Leaves<Radix2, TIn, TOut>,
            3 => &Leaves<Radix3, TIn, TOut>,
            4 => &Leaves<Radix4, TIn, TOut>,
            5 => &Leaves<Radix5, TIn, TOut>,
            7 => &Leaves<OddButterfly<Seven>, TIn, TOut>,
            8 => &Leaves<Radix8, TIn, TOut>,
            11 => &Leaves<OddButterfly<Eleven>, TIn, TOut>,
            _ => &Leaves<OddButterfly<Thirteen>, TIn, TOut>,
        };
        run(x, stride, y, leaves);
    }

    private void Combine<TOut>(ComplexVector* y, int total, int pass)
        where TOut : struct, IFlag
    {
        var (radix, n, twiddles) = passes[pass];
        delegate* <ComplexVector*, nint, nint, Complex32*, void> run = radix switch
        {
            3 => &Combine<Radix3, TOut>,
            4 => &Combine<Radix4, TOut>,
            5 => &Combine<Radix5, TOut>,
            7 => &Combine<OddButterfly<Seven>, TOut>,
            8 => &Combine<Radix8, TOut>,
            11 => &Combine<OddButterfly<Eleven>, TOut>,
            _ => &Combine<OddButterfly<Thirteen>, TOut>,
        };
        fixed (Complex32* w = twiddles)
        {
            run(y, total, n / radix, w);
        }
    }
}
