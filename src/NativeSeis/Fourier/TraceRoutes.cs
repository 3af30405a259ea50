using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;
using NativeSeis.Native;

namespace NativeSeis.Fourier;

/// <summary>Pinned spectra with frequencies in the lanes. The strides count blocks.</summary>
internal readonly unsafe struct SpectrumBlocks(ComplexVector* first, int count, nint traceStride, nint blockStride)
{
    /// <summary>The blocks of one trace.</summary>
    public int Count => count;

    /// <summary>The floats from one trace to the next.</summary>
    public nint TracePitch => traceStride * 2 * ComplexVector.Count;

    public ComplexVector* this[nint trace, nint block] => first + trace * traceStride + block * blockStride;
}

/// <summary>
/// How a <see cref="TraceTransform"/> gets from its rows, of which some are in use, to spectra and back.
/// </summary>
internal interface ITraceRoute
{
    void Forward(Span<float> rows, int count, SpectrumBlocks spectra);

    void Inverse(SpectrumBlocks spectra, int count, Span<float> rows);
}

/// <summary>
/// The managed route. Its transforms have a trace in each lane, so one transposition makes a block of frequencies, and
/// the blocks that nobody wants are never moved.
/// </summary>
internal sealed unsafe class LaneRoute(int length) : ITraceRoute
{
    private readonly RowTransform forward = new(TransformKind.RealForward, length);
    private readonly RowTransform inverse = new(TransformKind.RealInverse, length);
    private readonly int bins = length / 2 + 1;

    private static int Width => ComplexVector.Count;

    [MethodImpl(Simd.Hot)]
    public void Forward(Span<float> rows, int count, SpectrumBlocks spectra)
    {
        var byFrequency = (ComplexVector*)forward.Result;
        var held = Math.Min(spectra.Count, ComplexVector.Blocks(bins));
        fixed (float* samples = rows)
        {
            for (var first = 0; first < count; first += Width)
            {
                var traces = Math.Min(Width, count - first);
                Shuffles.Transpose(samples + (nint)first * length, length, forward.Given, Width, traces, length);
                forward.TransformLanes();
                new Span<ComplexVector>(byFrequency + bins, Width).Clear();
                for (var block = 0; block < held; block++)
                {
                    var from = byFrequency + block * Width;
                    Conjugate(from);
                    Shuffles.TransposeParts(from, 2 * Width, spectra[first, block], spectra.TracePitch, Width, traces);
                }
            }
        }

        for (var trace = 0; trace < count; trace++)
        {
            for (var block = held; block < spectra.Count; block++)
            {
                *spectra[trace, block] = default;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Inverse(SpectrumBlocks spectra, int count, Span<float> rows)
    {
        var byFrequency = (ComplexVector*)inverse.Given;
        var filled = Math.Min(bins, spectra.Count * Width);
        fixed (float* samples = rows)
        {
            for (var first = 0; first < count; first += Width)
            {
                var traces = Math.Min(Width, count - first);
                var firstCleared = traces < Width ? 0 : filled;
                new Span<ComplexVector>(byFrequency + firstCleared, bins - firstCleared).Clear();
                for (var block = 0; block < spectra.Count; block++)
                {
                    var to = byFrequency + block * Width;
                    Shuffles.TransposeParts(spectra[first, block], spectra.TracePitch, to, 2 * Width, traces, Width);
                    Conjugate(to);
                }

                inverse.TransformLanes();
                Shuffles.Transpose(inverse.Result, Width, samples + (nint)first * length, length, length, traces);
            }
        }
    }

    /// <summary>Conjugates one block's frequencies.</summary>
    [MethodImpl(Simd.Inline)]
    private static void Conjugate(ComplexVector* block)
    {
        var parts = (Vector<float>*)block;
        for (nint bin = 0; bin < Width; bin++)
        {
            parts[2 * bin + 1] = -parts[2 * bin + 1];
        }
    }
}

/// <summary>The route through FFTW or MKL, whose spectra are pairs (re, im), trace after trace.</summary>
internal sealed unsafe class LibraryRoute : ITraceRoute
{
    private readonly Scratch<float> bins = new();
    private readonly ITransformPlan forward;
    private readonly ITransformPlan inverse;
    private readonly int length;

    public LibraryRoute(Fft fft, int length)
    {
        this.length = length;
        forward = fft.Plan(TransformKind.RealForward, [length], TraceTransform.Batch);
        inverse = fft.Plan(TransformKind.RealInverse, [length], TraceTransform.Batch);
        bins.Zeroed((long)TraceTransform.Batch * (length + 2) + 2 * ComplexVector.Count);
    }

    [MethodImpl(Simd.Hot)]
    public void Forward(Span<float> rows, int count, SpectrumBlocks spectra)
    {
        rows[(count * length)..].Clear();
        fixed (float* from = rows)
        fixed (float* to = bins.Span)
        {
            forward.Execute(from, to);

            // Lanes past the Nyquist frequency read the next row, and are masked.
            var inside = Math.Min(spectra.Count, (length / 2 + 1) / ComplexVector.Count);
            var mask = Vector.AsVectorSingle(
                Vector.LessThanOrEqual(Simd.Indices(inside), new Vector<float>(length / 2))
            );
            for (nint trace = 0; trace < count; trace++)
            {
                var row = (ComplexVector*)(to + trace * (length + 2));
                for (var block = 0; block < inside; block++)
                {
                    *spectra[trace, block] = Shuffles.Split(row[block]).Conjugate;
                }

                for (var block = inside; block < spectra.Count; block++)
                {
                    var last = block == inside ? Shuffles.Split(row[block]) : default;
                    *spectra[trace, block] = new(last.Re & mask, -last.Im & mask);
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Inverse(SpectrumBlocks spectra, int count, Span<float> rows)
    {
        fixed (float* from = bins.Span)
        fixed (float* to = rows)
        {
            var filled = Math.Min(2 * spectra.Count * ComplexVector.Count, length + 2);
            for (nint trace = 0; trace < count; trace++)
            {
                var row = from + trace * (length + 2);
                for (var block = 0; block < spectra.Count; block++)
                {
                    ((ComplexVector*)row)[block] = Shuffles.Join(spectra[trace, block]->Conjugate);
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
