using System.Numerics;
using System.Runtime.CompilerServices;

namespace NativeSeis.Kernels;

/// <summary>
/// One real value for every trace of a line, frame and frequency, with frequency fastest and in the SIMD lanes.
/// Smoothing along the line is an exponential mean from both sides.
/// </summary>
internal sealed class Panel
{
    private readonly Scratch<Vector<float>> cells = new();
    private readonly Scratch<Vector<float>> spare = new();
    private int bins;

    public int Traces { get; private set; }

    /// <summary>Vectors in one trace's row.</summary>
    public int Width { get; private set; }

    public Span<Vector<float>> Cells => cells.Span;

    /// <summary>Gives the panel a shape, and arbitrary contents.</summary>
    public Span<Vector<float>> Shape(int traces, int frames, int frequencies)
    {
        (Traces, Width, bins) = (traces, frames * frequencies / Vector<float>.Count, frequencies);
        return cells.Take((long)traces * Width);
    }

    public Span<Vector<float>> Like(Panel other) =>
        Shape(other.Traces, other.Width * Vector<float>.Count / other.bins, other.bins);

    public Span<Vector<float>> Row(int trace) => cells.Row(trace, Width);

    /// <summary>Smooths along the line over about this many traces each way.</summary>
    public Panel Smooth(OffsetSmoother smoother, double length)
    {
        smoother.FactorEven(Traces, length);
        smoother.Solve(Cells, Cells);
        return this;
    }

    /// <summary>
    /// Mixes each cell with its neighbours in time and in frequency, each of which gets the given weight.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public Panel Blur(float inTime, float inFrequency)
    {
        var (lanes, length) = (Vector<float>.Count, Width * Vector<float>.Count);
        var padded = spare.Take(Width + 2 * bins / lanes).Floats();
        Vector<float> own = new(1 - 2 * (inTime + inFrequency)),
            time = new(inTime),
            frequency = new(inFrequency);
        for (var trace = 0; trace < Traces; trace++)
        {
            // The first and last frames are their own neighbours. A frame's top frequency meets the next one's zero,
            // where there is little.
            var row = Row(trace);
            row.Floats().CopyTo(padded[bins..]);
            padded.Slice(bins, bins).CopyTo(padded);
            padded.Slice(length, bins).CopyTo(padded[(length + bins)..]);
            ref var centre = ref padded[bins];
            for (var i = 0; i < row.Length; i++, centre = ref Unsafe.Add(ref centre, lanes))
            {
                var later =
                    Vector.LoadUnsafe(ref Unsafe.Add(ref centre, bins))
                    + Vector.LoadUnsafe(ref Unsafe.Subtract(ref centre, bins));
                var higher =
                    Vector.LoadUnsafe(ref Unsafe.Add(ref centre, 1))
                    + Vector.LoadUnsafe(ref Unsafe.Subtract(ref centre, 1));
                row[i] = Simd.Fma(time, later, Simd.Fma(frequency, higher, own * row[i]));
            }
        }

        return this;
    }

    /// <summary>
    /// Becomes the harmonic mean of another panel along the line: the level that persists, whatever bursts cross it.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public Panel Background(Panel power, OffsetSmoother smoother, double length)
    {
        System.Numerics.Tensors.TensorPrimitives.Reciprocal<float>(power.Cells.Floats(), Like(power).Floats());
        Smooth(smoother, length);
        System.Numerics.Tensors.TensorPrimitives.Reciprocal<float>(Cells.Floats(), Cells.Floats());
        return this;
    }

    /// <summary>Becomes the squared magnitude of a complex panel, plus a floor.</summary>
    [MethodImpl(Simd.Hot)]
    public Panel Power(ComplexPanel values, float floor)
    {
        var result = Like(values.Re);
        var from = values.Cells;
        for (var i = 0; i < result.Length; i++)
        {
            result[i] = from[i].Norm + new Vector<float>(floor);
        }

        return this;
    }
}

/// <summary>A complex <see cref="Panel"/>.</summary>
internal sealed class ComplexPanel
{
    public Panel Re { get; } = new();

    public Panel Im { get; } = new();

    public ComplexCells Cells => new(Re.Cells, Im.Cells);

    public ComplexCells Like(Panel other) => new(Re.Like(other), Im.Like(other));

    public ComplexPanel Blur(float inTime, float inFrequency)
    {
        Re.Blur(inTime, inFrequency);
        Im.Blur(inTime, inFrequency);
        return this;
    }

    public ComplexPanel Smooth(OffsetSmoother smoother, double length)
    {
        Re.Smooth(smoother, length);
        Im.Smooth(smoother, length);
        return this;
    }
}

/// <summary>The cells of a <see cref="ComplexPanel"/>.</summary>
internal readonly ref struct ComplexCells(Span<Vector<float>> re, Span<Vector<float>> im)
{
    private readonly Span<Vector<float>> re = re,
        im = im;

    public int Length => re.Length;

    public ComplexVector this[int i]
    {
        [MethodImpl(Simd.Inline)]
        get => new(re[i], im[i]);
        [MethodImpl(Simd.Inline)]
        set => (re[i], im[i]) = (value.Re, value.Im);
    }
}
