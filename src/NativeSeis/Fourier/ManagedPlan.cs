using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;
using NativeSeis.Native;

namespace NativeSeis.Fourier;

/// <summary>
/// Managed transforms of row-major arrays. Rows, then columns, are carried into SIMD lanes a vector's width at a time.
/// A real row of even length is transformed as a complex one of half the length. The input is never changed.
/// </summary>
internal sealed unsafe class ManagedPlan : ITransformPlan
{
    /// <summary>Vectors of columns moved together, so that each visit to a row uses several cache lines.</summary>
    private const int ColumnGroup = 4;

    private readonly TransformKind kind;
    private readonly int[] shape;
    private readonly IManagedLanePlan[] axes;
    private readonly Complex32[] twiddles;
    private readonly int rows;
    private readonly int bins;
    private readonly bool packed;
    private readonly Scratch<ComplexVector> first = new();
    private readonly Scratch<ComplexVector> second = new();
    private readonly Scratch<Complex32> copy = new();

    public ManagedPlan(TransformKind kind, ReadOnlySpan<int> shape, int batch)
    {
        this.kind = kind;
        this.shape = shape.ToArray();
        var n = shape[^1];
        var real = kind is TransformKind.RealForward or TransformKind.RealInverse;
        packed = real && n % 2 == 0;
        bins = real ? n / 2 + 1 : n;
        rows = this.shape[..^1].Aggregate(batch, (product, length) => product * length);
        axes = [.. this.shape[..^1].Select(ChirpPlan.OrDirect), ChirpPlan.OrDirect(packed ? n / 2 : n)];
        twiddles = [.. Enumerable.Range(0, packed ? n / 4 + 1 : 0).Select(k => LanePlan.Root(k, n))];
        var longestColumn = this.shape[..^1].Append(0).Max();
        var room = Math.Max(n, ColumnGroup * (longestColumn + 1)) + 1;
        first.Zeroed(room);
        second.Zeroed(room);
    }

    private static int Width => ComplexVector.Count;

    public void Execute(float* input, float* output)
    {
        fixed (
            ComplexVector* a = first.Span,
                b = second.Span
        )
        fixed (
            Complex32* spare = copy.Take(kind == TransformKind.RealInverse && shape.Length > 1 ? (long)rows * bins : 0)
        )
        {
            if (spare is not null)
            {
                OuterAxes((Complex32*)input, spare, a, b);
                Rows((float*)spare, output, a, b);
            }
            else
            {
                Rows(input, output, a, b);
                OuterAxes((Complex32*)output, (Complex32*)output, a, b);
            }
        }
    }

    private void Rows(float* input, float* output, ComplexVector* a, ComplexVector* b)
    {
        var n = shape[^1];
        var from = kind == TransformKind.RealForward ? n : 2 * bins;
        var to = kind == TransformKind.RealInverse ? n : 2 * bins;
        for (nint row = 0; row < rows; row += Width)
        {
            var count = (int)Math.Min(Width, rows - row);
            Shuffles.Transpose(input + row * from, from, (float*)a, Width, count, from);
            switch (kind)
            {
                case TransformKind.RealForward when packed:
                    axes[^1].Transform(a, 1, b, inverse: false);

                    // Zero frequency holds the sums of the even and of the odd samples; Nyquist is their difference.
                    var sums = b[0];
                    b[0] = new(sums.Re + sums.Im, default);
                    b[n / 2] = new(sums.Re - sums.Im, default);
                    Untangle<No>(b, n / 2);
                    break;
                case TransformKind.RealInverse when packed:
                    a[0] = new(a->Re + a[n / 2].Re, a->Re - a[n / 2].Re);
                    Untangle<Yes>(a, n / 2);
                    axes[^1].Transform(a, 1, b, inverse: true);
                    break;
                case TransformKind.RealForward:
                    ForwardUnpacked(a, b, n);
                    break;
                case TransformKind.RealInverse:
                    InverseUnpacked(a, b, n);
                    break;
                default:
                    axes[^1].Transform(a, 1, b, kind == TransformKind.ComplexInverse);
                    break;
            }

            Shuffles.Transpose((float*)b, Width, output + row * to, to, to, count);
        }
    }

    /// <summary>
    /// Between the transform of the even and odd samples taken as one complex row, and the real row's spectrum.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Untangle<TInverse>(ComplexVector* z, int half)
        where TInverse : struct, IFlag
    {
        var scale = TInverse.IsSet ? 1 : 0.5f;
        var roots = twiddles;
        for (var k = 1; k < roots.Length; k++)
        {
            ComplexVector low = z[k];
            ComplexVector high = z[half - k];
            var even = new ComplexVector(low.Re + high.Re, low.Im - high.Im) * scale;
            var turn = new ComplexVector(
                new(roots[k].Imaginary * scale),
                new(roots[k].Real * (TInverse.IsSet ? scale : -scale))
            );
            var odd = new ComplexVector(low.Re - high.Re, low.Im + high.Im) * turn;
            z[k] = even + odd;
            z[half - k] = new(even.Re - odd.Re, odd.Im - even.Im);
        }
    }

    /// <summary>
    /// Real rows that cannot be packed are widened to complex ones, last sample first as they share memory.
    /// </summary>
    private void ForwardUnpacked(ComplexVector* a, ComplexVector* b, int n)
    {
        var samples = (Vector<float>*)a;
        for (var i = n - 1; i >= 0; i--)
        {
            a[i] = new(samples[i], default);
        }

        axes[^1].Transform(a, 1, b, inverse: false);
    }

    /// <summary>The way back mirrors the half spectrum, and keeps the real parts.</summary>
    private void InverseUnpacked(ComplexVector* a, ComplexVector* b, int n)
    {
        for (var i = bins; i < n; i++)
        {
            a[i] = a[n - i].Conjugate;
        }

        axes[^1].Transform(a, 1, b, inverse: true);
        var samples = (Vector<float>*)b;
        for (var i = 0; i < n; i++)
        {
            samples[i] = b[i].Re;
        }
    }

    private void OuterAxes(Complex32* input, Complex32* output, ComplexVector* a, ComplexVector* b)
    {
        var columns = bins;
        for (var axis = shape.Length - 2; axis >= 0; axis--)
        {
            for (nint start = 0; start < (nint)rows * bins; start += (nint)columns * shape[axis])
            {
                for (var column = 0; column < columns; column += ColumnGroup * Width)
                {
                    Columns(
                        axis,
                        input + start + column,
                        output + start + column,
                        columns,
                        Math.Min(ColumnGroup * Width, columns - column),
                        a,
                        b
                    );
                }
            }

            columns *= shape[axis];
            input = output;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Columns(
        int axis,
        Complex32* input,
        Complex32* output,
        nint stride,
        int count,
        ComplexVector* a,
        ComplexVector* b
    )
    {
        nint n = shape[axis];
        nint pitch = n + 1;
        nint whole = count / Width;
        nint rest = count % Width;
        ComplexVector partial = default;
        for (nint i = 0; i < n; i++)
        {
            var row = (ComplexVector*)(input + i * stride);
            for (nint group = 0; group < whole; group++)
            {
                a[group * pitch + i] = Shuffles.Split(row[group]);
            }

            if (rest > 0)
            {
                Unsafe.CopyBlock(&partial, row + whole, (uint)(rest * sizeof(Complex32)));
                a[whole * pitch + i] = Shuffles.Split(partial);
            }
        }

        for (nint group = 0; group * Width < count; group++)
        {
            axes[axis]
                .Transform(
                    a + group * pitch,
                    1,
                    b + group * pitch,
                    kind is TransformKind.RealInverse or TransformKind.ComplexInverse
                );
        }

        for (nint i = 0; i < n; i++)
        {
            var row = (ComplexVector*)(output + i * stride);
            for (nint group = 0; group < whole; group++)
            {
                row[group] = Shuffles.Join(b[group * pitch + i]);
            }

            if (rest > 0)
            {
                partial = Shuffles.Join(b[whole * pitch + i]);
                Unsafe.CopyBlock(row + whole, &partial, (uint)(rest * sizeof(Complex32)));
            }
        }
    }
}
