using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>
/// Carries a few traces at a time between time and frequency, with frequencies in the SIMD lanes. This is where the
/// library's convention is set: a spectrum is Σ d(t) exp(+iωt), so that waves go as exp(i(kx - ωt)).
/// </summary>
internal sealed unsafe class TraceTransform
{
    private readonly Scratch<float> rows = new();
    private readonly Scratch<ComplexVector> filtered = new();
    private readonly ITraceRoute route;
    private readonly int length;

    public TraceTransform(Fft fft, int length)
    {
        this.length = length;
        route = fft.Backend == FftBackend.Managed ? new LaneRoute(length) : new LibraryRoute(fft, length);
        rows.Zeroed((long)Batch * length);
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

    /// <summary>Filters the first slots in place, unscaled. Frequencies above the blocks are dropped.</summary>
    /// <param name="count">The slots.</param>
    /// <param name="blocks">The blocks of frequencies that are kept.</param>
    /// <param name="response">Gives a slot's gain at each of them, or nothing to leave it as it is.</param>
    public void Filter(int count, int blocks, Func<int, ReadOnlySpan<ComplexVector>> response)
    {
        Forward(count, filtered.Take((long)count * blocks), blocks, blocks, 1);
        for (var slot = 0; slot < count; slot++)
        {
            var spectrum = filtered.Row(slot, blocks);
            var gains = response(slot);
            for (var block = 0; block < gains.Length; block++)
            {
                spectrum[block] *= gains[block];
            }
        }

        Inverse(count, filtered.Span, blocks, blocks, 1);
    }

    /// <summary>
    /// Transforms the first slots, and puts block b of slot j at <c>spectra[j traceStride + b blockStride]</c>.
    /// </summary>
    public void Forward(int count, Span<ComplexVector> spectra, int blocks, int traceStride, int blockStride)
    {
        fixed (ComplexVector* first = spectra[..((count - 1) * traceStride + (blocks - 1) * blockStride + 1)])
        {
            route.Forward(rows.Span, count, new(first, blocks, traceStride, blockStride));
        }
    }

    /// <summary>
    /// The way back from spectra laid out as <see cref="Forward"/> leaves them. Higher frequencies are zero.
    /// </summary>
    public void Inverse(int count, ReadOnlySpan<ComplexVector> spectra, int blocks, int traceStride, int blockStride)
    {
        fixed (ComplexVector* first = spectra[..((count - 1) * traceStride + (blocks - 1) * blockStride + 1)])
        {
            var held = Math.Min(blocks, ComplexVector.Blocks(length / 2 + 1));
            route.Inverse(new(first, held, traceStride, blockStride), count, rows.Span);
        }
    }
}
