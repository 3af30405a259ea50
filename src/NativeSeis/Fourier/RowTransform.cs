using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;
using NativeSeis.Native;

namespace NativeSeis.Fourier;

/// <summary>
/// Managed transforms along the rows of a matrix, which are carried into the SIMD lanes a vector's width at a time. A
/// real row of even length is transformed as a complex one of half the length. It serves one thread.
/// </summary>
internal sealed unsafe class RowTransform
{
    /// <summary>
    /// Rows that lie a multiple of this many floats apart, or nearly, share the sets of the first-level cache.
    /// </summary>
    private const int CacheWay = 1024;

    /// <summary>Such rows are written this many floats at a time. Measured.</summary>
    private const int RunLength = 128;

    private readonly TransformKind kind;
    private readonly int length;
    private readonly bool packed;
    private readonly IManagedLanePlan plan;
    private readonly Complex32[] twiddles;
    private readonly Scratch<ComplexVector> given = new();
    private readonly Scratch<ComplexVector> result = new();
    private readonly Scratch<float> runs = new();

    public RowTransform(TransformKind kind, int length)
    {
        this.kind = kind;
        this.length = length;
        packed = kind.IsReal() && length % 2 == 0;
        plan = ChirpPlan.OrDirect(packed ? length / 2 : length);
        twiddles = [.. Enumerable.Range(0, packed ? length / 4 + 1 : 0).Select(k => LanePlan.Root(k, length))];
        given.Zeroed((packed ? length / 2 : length) + 1 + Width);
        result.Zeroed(given.Length);
    }

    /// <summary>
    /// The input of <see cref="TransformLanes"/>, with a row in each lane: vectors of real samples, or complex values.
    /// A vector's width of values past the end may be written.
    /// </summary>
    public float* Given => (float*)Unsafe.AsPointer(ref given[0]);

    /// <summary>Its output, laid out likewise. As many values past the end may be read.</summary>
    public float* Result => (float*)Unsafe.AsPointer(ref result[0]);

    private static int Width => ComplexVector.Count;

    /// <summary>Transforms rows. The output may lie on the input, row for row.</summary>
    /// <param name="input">The rows.</param>
    /// <param name="output">Their transforms.</param>
    /// <param name="lastBins">Where each real row's last bin lies, which may be apart from its others.</param>
    /// <param name="rows">How many there are.</param>
    public void Run(Strided input, Strided output, Strided lastBins, int rows)
    {
        var floats = kind.IsReal() ? length : 2 * length;
        var beforeLastBin = length / 2 * 2;
        var read = kind == TransformKind.RealInverse ? beforeLastBin : floats;
        var written = kind == TransformKind.RealForward ? beforeLastBin : floats;
        for (var row = 0; row < rows; row += Width)
        {
            var count = Math.Min(Width, rows - row);
            Shuffles.Transpose(input[row], input.Pitch, Given, Width, count, read);
            if (kind == TransformKind.RealInverse)
            {
                Shuffles.Transpose(lastBins[row], lastBins.Pitch, Given + read * Width, Width, count, 2);
            }

            TransformLanes();
            WriteRows(output.From(row), count, written);
            if (kind == TransformKind.RealForward)
            {
                Shuffles.Transpose(Result + written * Width, Width, lastBins[row], lastBins.Pitch, 2, count);
            }
        }
    }

    /// <summary>Transforms <see cref="Given"/> into <see cref="Result"/>, and may spoil it.</summary>
    public void TransformLanes()
    {
        var a = (ComplexVector*)Given;
        var b = (ComplexVector*)Result;
        var half = length / 2;
        switch (kind)
        {
            case TransformKind.RealForward when packed:
                plan.Transform(a, 1, b, inverse: false);

                // Zero frequency holds the sums of the even and of the odd samples; Nyquist is their difference.
                var sums = b[0];
                b[0] = new(sums.Re + sums.Im, default);
                b[half] = new(sums.Re - sums.Im, default);
                Untangle<No>(b, half);
                break;
            case TransformKind.RealInverse when packed:
                a[0] = new(a->Re + a[half].Re, a->Re - a[half].Re);
                Untangle<Yes>(a, half);
                plan.Transform(a, 1, b, inverse: true);
                break;
            case TransformKind.RealForward:
                ForwardUnpacked(a, b);
                break;
            case TransformKind.RealInverse:
                InverseUnpacked(a, b);
                break;
            default:
                plan.Transform(a, 1, b, kind.IsInverse());
                break;
        }
    }

    /// <summary>
    /// Turns <see cref="Result"/> into rows. Sixteen rows in one cache set would drive each other out half written, so
    /// they are turned into a buffer, and copied from there one by one.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void WriteRows(Strided output, int count, int floats)
    {
        var shareSets = count >= Tile16.Side && output.Pitch % CacheWay < Width;
        var done = 0;
        fixed (float* buffer = runs.Take(Width * RunLength))
        {
            for (; shareSets && done + RunLength <= floats; done += RunLength)
            {
                Shuffles.Transpose(Result + (nint)done * Width, Width, buffer, RunLength, RunLength, count);
                for (var row = 0; row < count; row++)
                {
                    var from = buffer + row * RunLength;
                    var to = output[row] + done;
                    for (nint i = 0; i < RunLength; i += Width)
                    {
                        Vector.Load(from + i).Store(to + i);
                    }
                }
            }
        }

        Shuffles.Transpose(Result + (nint)done * Width, Width, output[0] + done, output.Pitch, floats - done, count);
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
    private void ForwardUnpacked(ComplexVector* a, ComplexVector* b)
    {
        var samples = (Vector<float>*)a;
        for (var i = length - 1; i >= 0; i--)
        {
            a[i] = new(samples[i], default);
        }

        plan.Transform(a, 1, b, inverse: false);
    }

    /// <summary>The way back mirrors the half spectrum, and keeps the real parts.</summary>
    private void InverseUnpacked(ComplexVector* a, ComplexVector* b)
    {
        for (var i = length / 2 + 1; i < length; i++)
        {
            a[i] = a[length - i].Conjugate;
        }

        plan.Transform(a, 1, b, inverse: true);
        var samples = (Vector<float>*)b;
        for (var i = 0; i < length; i++)
        {
            samples[i] = b[i].Re;
        }
    }
}
