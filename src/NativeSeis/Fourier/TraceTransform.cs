using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;
using NativeSeis.Native;

namespace NativeSeis.Fourier;

/// <summary>
/// Carries a few traces at a time between time and frequency, with frequencies in the SIMD lanes. This is where the
/// library's convention is set: a spectrum is Σ d(t) exp(+iωt), so that waves go as exp(i(kx - ωt)).
/// </summary>
internal sealed unsafe class TraceTransform
{
    private readonly Scratch<float> rows = new();
    private readonly Scratch<float> bins = new();
    private readonly ITransformPlan forward;
    private readonly ITransformPlan inverse;
    private readonly int length;

    public TraceTransform(Fft fft, int length)
    {
        this.length = length;
        forward = fft.Plan(TransformKind.RealForward, [length], Batch);
        inverse = fft.Plan(TransformKind.RealInverse, [length], Batch);
        rows.Zeroed((long)Batch * length);
        bins.Zeroed((long)Batch * (length + 2) + 2 * ComplexVector.Count);
    }

    /// <summary>
    /// How many traces are transformed together: enough to fill the lanes, and to amortise a native call.
    /// </summary>
    public static int Batch => Math.Max(8, ComplexVector.Count);

    /// <summary>How many batches hold this many traces.</summary>
    public static int Batches(int traces) => (traces + Batch - 1) / Batch;

    /// <summary>
    /// One padded trace: the input of <see cref="Forward"/> and the unscaled output of <see cref="Inverse"/>.
    /// </summary>
    public Span<float> Row(int slot) => rows.Row(slot, length);

    /// <summary>
    /// Scales and pads a trace into a slot. A scale of zero clears the slot, whatever the trace holds.
    /// </summary>
    public void Load(int slot, ReadOnlySpan<float> trace, float scale)
    {
        var row = Row(slot);
        if (scale == 0)
        {
            row.Clear();
            return;
        }

        TensorPrimitives.Multiply(trace, scale, row);
        row[trace.Length..].Clear();
    }

    /// <summary>Weights and pads a trace into a slot.</summary>
    public void Load(int slot, ReadOnlySpan<float> trace, ReadOnlySpan<float> weights)
    {
        TensorPrimitives.Multiply(trace, weights[..trace.Length], Row(slot));
        Row(slot)[trace.Length..].Clear();
    }

    /// <summary>
    /// Transforms the first slots, and puts block b of slot j at <c>spectra[j traceStride + b blockStride]</c>.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Forward(int count, Span<ComplexVector> spectra, int blocks, int traceStride, int blockStride)
    {
        rows.Span[(count * length)..].Clear();
        fixed (
            float* from = rows.Span,
                to = bins.Span
        )
        fixed (ComplexVector* target = spectra[..((count - 1) * traceStride + (blocks - 1) * blockStride + 1)])
        {
            forward.Execute(from, to);

            // Lanes past the Nyquist frequency read the next row, and are masked.
            var inside = Math.Min(blocks, (length / 2 + 1) / ComplexVector.Count);
            var mask = Vector.AsVectorSingle(
                Vector.LessThanOrEqual(Simd.Indices(inside), new Vector<float>(length / 2))
            );
            for (nint slot = 0; slot < count; slot++)
            {
                var row = (ComplexVector*)(to + slot * (length + 2));
                var place = target + slot * traceStride;
                for (var block = 0; block < inside; block++, place += blockStride)
                {
                    *place = Shuffles.Split(row[block]).Conjugate;
                }

                for (var block = inside; block < blocks; block++, place += blockStride)
                {
                    var last = block == inside ? Shuffles.Split(row[block]) : default;
                    *place = new(last.Re & mask, -last.Im & mask);
                }
            }
        }
    }

    /// <summary>
    /// The way back from spectra laid out as <see cref="Forward"/> leaves them. Higher frequencies are zero.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Inverse(int count, ReadOnlySpan<ComplexVector> spectra, int blocks, int traceStride, int blockStride)
    {
        fixed (
            float* from = bins.Span,
                to = rows.Span
        )
        fixed (ComplexVector* source = spectra[..((count - 1) * traceStride + (blocks - 1) * blockStride + 1)])
        {
            blocks = Math.Min(blocks, ComplexVector.Blocks(length / 2 + 1));
            var filled = Math.Min(2 * blocks * ComplexVector.Count, length + 2);
            for (nint slot = 0; slot < count; slot++)
            {
                var row = from + slot * (length + 2);
                var place = source + slot * traceStride;
                for (var block = 0; block < blocks; block++, place += blockStride)
                {
                    ((ComplexVector*)row)[block] = Shuffles.Join(place->Conjugate);
                }

                new Span<float>(row + filled, length + 2 - filled).Clear();

                // A real trace has no imaginary part at zero frequency or at Nyquist.
                row[1] = 0;
                row[length + 1] = 0;
            }

            bins.Span[(count * (length + 2))..].Clear();
            inverse.Execute(from, to);
        }
    }
}
