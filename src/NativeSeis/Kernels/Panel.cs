using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace NativeSeis.Kernels;

/// <summary>The weight that a cell's neighbour on either side gets in a local mean, along each axis.</summary>
internal readonly record struct Neighbourhood(float AlongLine, float InTime, float InFrequency);

/// <summary>
/// One real value for every trace of a line, frame of time and frequency. Frequency is fastest and fills the SIMD
/// lanes.
/// </summary>
internal sealed class Panel
{
    private readonly Scratch<Vector<float>> cells = new();
    private readonly Scratch<Vector<float>> spare = new();
    private readonly OffsetSmoother smoother = new();

    public int Traces { get; private set; }

    public int Frames { get; private set; }

    /// <summary>Vectors in one frame.</summary>
    public int Blocks { get; private set; }

    /// <summary>Vectors in one trace's row.</summary>
    public int Width => Frames * Blocks;

    public Span<Vector<float>> Cells => cells.Span;

    /// <summary>Gives the panel a shape, and arbitrary contents.</summary>
    public Span<Vector<float>> Shape(int traces, int frames, int blocks)
    {
        _ = checked(frames * blocks);
        Traces = traces;
        Frames = frames;
        Blocks = blocks;
        return cells.Take((long)traces * Width);
    }

    /// <summary>Gives the panel the shape of another, and arbitrary contents.</summary>
    public Span<Vector<float>> Like(Panel other) => Shape(other.Traces, other.Frames, other.Blocks);

    public Span<Vector<float>> Row(int trace) => cells.Row(trace, Width);

    /// <summary>Takes an exponential mean along the line, over about this many traces each way.</summary>
    public Panel Smooth(double length)
    {
        smoother.FactorEven(Traces, length);
        smoother.Solve(Cells, Cells);
        return this;
    }

    /// <summary>
    /// Mixes each cell with its nearest neighbours. Unlike <see cref="Smooth"/> it has no tail, so a loud cell cannot
    /// swamp distant ones. A cell on an edge is its own neighbour.
    /// </summary>
    public Panel Blur(Neighbourhood weights)
    {
        if (weights.AlongLine > 0)
        {
            BlurAlongLine(weights.AlongLine);
        }

        if (weights.InFrequency > 0)
        {
            BlurWithinTraces(weights.InTime, weights.InFrequency);
        }
        else
        {
            BlurInTime(weights.InTime);
        }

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

    /// <summary>Becomes its own weighted mean along the line. The spare panel is overwritten.</summary>
    public Panel Mean(Panel weights, double length, Panel spare)
    {
        TensorPrimitives.Multiply(Cells.Floats(), weights.Cells.Floats(), Cells.Floats());
        weights.Cells.CopyTo(spare.Like(weights));
        TensorPrimitives.Divide(Smooth(length).Cells.Floats(), spare.Smooth(length).Cells.Floats(), Cells.Floats());
        return this;
    }

    /// <summary>
    /// Becomes the weighted harmonic mean of some powers along the line: the level that persists, whatever bursts cross
    /// it. The powers may be this panel. The spare panel is overwritten.
    /// </summary>
    public Panel Persisting(Panel power, Panel weights, double length, Panel spare)
    {
        TensorPrimitives.Divide(weights.Cells.Floats(), power.Cells.Floats(), Like(power).Floats());
        weights.Cells.CopyTo(spare.Like(weights));
        TensorPrimitives.Divide(spare.Smooth(length).Cells.Floats(), Smooth(length).Cells.Floats(), Cells.Floats());
        return this;
    }

    [MethodImpl(Simd.Hot)]
    private void BlurAlongLine(float weight)
    {
        var side = new Vector<float>(weight);
        var own = new Vector<float>(1 - 2 * weight);
        var before = spare.Take(Width);
        Row(0).CopyTo(before);
        for (var trace = 0; trace < Traces; trace++)
        {
            var row = Row(trace);
            var after = Row(Math.Min(trace + 1, Traces - 1));
            for (var i = 0; i < row.Length; i++)
            {
                var centre = row[i];
                row[i] = Simd.Fma(side, before[i] + after[i], own * centre);
                before[i] = centre;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void BlurInTime(float weight)
    {
        var side = new Vector<float>(weight);
        var own = new Vector<float>(1 - 2 * weight);
        var blocks = Blocks;
        for (var trace = 0; trace < Traces; trace++)
        {
            var row = Row(trace);
            for (var block = 0; block < blocks; block++)
            {
                var earlier = row[block];
                var centre = earlier;
                for (var i = block; i < row.Length; i += blocks)
                {
                    var later = i + blocks < row.Length ? row[i + blocks] : centre;
                    row[i] = Simd.Fma(side, earlier + later, own * centre);
                    earlier = centre;
                    centre = later;
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void BlurWithinTraces(float inTime, float inFrequency)
    {
        var lanes = Vector<float>.Count;
        var blocks = Blocks;
        var bins = blocks * lanes;
        var padded = spare.Take(Width + 2 * Blocks).Floats();
        var time = new Vector<float>(inTime);
        var frequency = new Vector<float>(inFrequency);
        var own = new Vector<float>(1 - 2 * (inTime + inFrequency));
        var lowestLane = Vector.Equals(Vector<float>.Indices, Vector<float>.Zero);
        var highestLane = Vector.Equals(Vector<float>.Indices, new Vector<float>(lanes - 1));
        for (var trace = 0; trace < Traces; trace++)
        {
            var row = Row(trace);
            row.Floats().CopyTo(padded[bins..]);
            row.Floats()[..bins].CopyTo(padded);
            row.Floats()[^bins..].CopyTo(padded[^bins..]);
            for (int i = 0, block = 0; i < row.Length; i++, block = block + 1 == blocks ? 0 : block + 1)
            {
                ref var earlierFrame = ref padded[i * lanes];
                var earlier = Vector.LoadUnsafe(ref earlierFrame);
                var later = Vector.LoadUnsafe(ref earlierFrame, (nuint)(2 * bins));
                var lower = Vector.LoadUnsafe(ref earlierFrame, (nuint)(bins - 1));
                var higher = Vector.LoadUnsafe(ref earlierFrame, (nuint)(bins + 1));
                if (block == 0)
                {
                    lower = Vector.ConditionalSelect(lowestLane, row[i], lower);
                }

                if (block == blocks - 1)
                {
                    higher = Vector.ConditionalSelect(highestLane, row[i], higher);
                }

                row[i] = Simd.Fma(time, earlier + later, Simd.Fma(frequency, lower + higher, own * row[i]));
            }
        }
    }
}
