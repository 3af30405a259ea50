using System.Runtime.CompilerServices;
using NativeSeis.Kernels;
using NativeSeis.Native;

namespace NativeSeis.Fourier;

/// <summary>
/// Managed transforms of rows one by one, each spread over the SIMD lanes. It serves rows that are too few to fill the
/// lanes, or very long. The output may lie on the input.
/// </summary>
internal sealed unsafe class LoneRowPlan : ITransformPlan
{
    /// <summary>It leads on up to this share of the lanes' rows, and on fewer if they are short. Measured.</summary>
    private const double MostOfLanes = 0.7;
    private const int LengthForEachRow = 48;

    /// <summary>A vector's width of rows this long outgrows the last-level cache.</summary>
    private const int VeryLong = 1 << 18;

    private readonly TransformKind kind;
    private readonly int length;
    private readonly int batch;

    /// <summary>A real row of even length is transformed as a complex one of half the length.</summary>
    private readonly bool packed;
    private readonly ILonePlan plan;
    private readonly PlanarRow values;
    private readonly PlanarRow spectrum;
    private readonly PlanarRow twiddles;

    public LoneRowPlan(TransformKind kind, int length, int batch)
    {
        this.kind = kind;
        this.length = length;
        this.batch = batch;
        packed = kind.IsReal() && length % 2 == 0;
        var points = packed ? length / 2 : length;
        plan = LanePlan.Supports(points) ? new FoldedPlan(points) : new LoneChirpPlan(points);
        values = new(points + 1);
        spectrum = new(kind.IsReal() ? Bins : 0);
        twiddles = PlanarRow.Of(packed ? Bins : 0, k => LanePlan.Root(k, length));
    }

    private int Bins => length / 2 + 1;

    /// <summary>Whether this plan is faster than one with a row in each lane.</summary>
    public static bool Suits(int length, int batch) =>
        length >= VeryLong || (batch <= MostOfLanes * ComplexVector.Count && batch <= length / LengthForEachRow);

    public void Execute(float* input, float* output)
    {
        for (nint row = 0; row < batch; row++)
        {
            switch (kind)
            {
                case TransformKind.RealForward:
                    ForwardReal(input + row * length, output + row * 2 * Bins);
                    break;
                case TransformKind.RealInverse:
                    InverseReal(input + row * 2 * Bins, output + row * length);
                    break;
                default:
                    values.Read(input + row * 2 * length, length);
                    Transform();
                    values.Write(output + row * 2 * length, length);
                    break;
            }
        }
    }

    private void Transform()
    {
        var row = kind.IsInverse() ? values.Exchanged : values;
        plan.Transform(row, row);
    }

    private void ForwardReal(float* samples, float* bins)
    {
        if (packed)
        {
            values.Read(samples, length / 2);
            Transform();
            values.Set(length / 2, values.Get(0));
            Untangle<No>(values, spectrum);
            spectrum.Write(bins, Bins);
            return;
        }

        new Span<float>(samples, length).CopyTo(new(values.Re, length));
        new Span<float>(values.Im, length).Clear();
        Transform();
        values.Write(bins, Bins);
    }

    /// <summary>A real row has no imaginary part at zero frequency or at Nyquist.</summary>
    private void InverseReal(float* bins, float* samples)
    {
        spectrum.Read(bins, Bins);
        spectrum.Im[0] = 0;
        if (packed)
        {
            spectrum.Im[length / 2] = 0;
            Untangle<Yes>(spectrum, values);
            Transform();
            values.Write(samples, length / 2);
            return;
        }

        Mirror(spectrum, values);
        Transform();
        new Span<float>(values.Re, length).CopyTo(new(samples, length));
    }

    /// <summary>
    /// Between the transform of the even and odd samples taken as one complex row, and the real row's spectrum.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Untangle<TInverse>(PlanarRow from, PlanarRow to)
        where TInverse : struct, IFlag
    {
        var roots = twiddles;
        nint half = length / 2;
        for (nint k = 0; k <= half; k += ComplexVector.Count)
        {
            var low = from[k];
            var high = from.Backward(half - k).Conjugate;
            to[k] = TInverse.IsSet
                ? (low + high).PlusConjugate((low - high).TimesI, roots[k])
                : (low + high).Plus((high - low).TimesI, roots[k]) * 0.5f;
        }
    }

    /// <summary>The whole spectrum of a real row of odd length, from its first half.</summary>
    [MethodImpl(Simd.Hot)]
    private void Mirror(PlanarRow half, PlanarRow whole)
    {
        for (nint k = 0; k < Bins; k += ComplexVector.Count)
        {
            whole[k] = half[k];
        }

        for (nint k = Bins; k < length; k += ComplexVector.Count)
        {
            whole[k] = half.Backward(length - k).Conjugate;
        }
    }
}
