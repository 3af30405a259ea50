using System.Numerics;
using System.Runtime.CompilerServices;

namespace NativeSeis.Kernels;

/// <summary>
/// One real value for every trace of a line, frame of time and frequency. Frequency is fastest and fills the SIMD
/// lanes.
/// </summary>
/// <remarks>
/// A long line's panel outgrows the second-level cache, so steps that follow each other share a pass.
/// </remarks>
internal sealed class Panel
{
    private readonly Scratch<Vector<float>> cells = new();

    /// <summary>What a pass keeps of the row that it came from.</summary>
    private readonly Scratch<Vector<float>> carried = new();
    private readonly OffsetSmoother smoother = new();
    private readonly RowBlur blur = new();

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
        for (var trace = 0; trace < Traces; trace++)
        {
            BlurRow(trace, weights);
        }

        return this;
    }

    /// <summary>One trace of <see cref="Blur"/>. They are taken in order, each once the next row is filled.</summary>
    [MethodImpl(Simd.Hot)]
    public void BlurRow(int trace, Neighbourhood weights)
    {
        var row = Row(trace);
        if (trace == 0)
        {
            blur.Begin(this);
            row.CopyTo(carried.Take(Width));
        }

        var mixed = blur.Input[..row.Length];
        if (weights.AlongLine > 0)
        {
            var side = new Vector<float>(weights.AlongLine);
            var own = new Vector<float>(1 - 2 * weights.AlongLine);
            var before = carried.Span[..row.Length];
            var after = Row(Math.Min(trace + 1, Traces - 1))[..row.Length];
            for (var i = 0; i < row.Length; i++)
            {
                mixed[i] = Simd.Fma(side, before[i] + after[i], own * row[i]);
                before[i] = row[i];
            }
        }
        else
        {
            for (var i = 0; i < row.Length; i++)
            {
                mixed[i] = row[i];
            }
        }

        blur.Apply(weights, row);
    }

    /// <summary>Becomes the squared magnitude of a complex panel plus a floor, blurred if weights are given.</summary>
    [MethodImpl(Simd.Hot)]
    public Panel Power(ComplexPanel values, float floor, Neighbourhood? around = null)
    {
        Like(values.Re);
        for (var trace = 0; trace <= Traces; trace++)
        {
            if (trace < Traces)
            {
                var row = Row(trace);
                var from = values.Row(trace);
                for (var i = 0; i < row.Length; i++)
                {
                    row[i] = from[i].Norm + new Vector<float>(floor);
                }
            }

            if (trace > 0 && around is { } weights)
            {
                BlurRow(trace - 1, weights);
            }
        }

        return this;
    }

    /// <summary>Becomes the weighted mean of some powers along the line, blurred. They may be this panel.</summary>
    /// <param name="power">The cells.</param>
    /// <param name="weights">One for each trace and frame.</param>
    /// <param name="length">The mean's length, in traces.</param>
    /// <param name="around">The blur in time and frequency.</param>
    public void Mean(Panel power, FrameWeights weights, double length, Neighbourhood around)
    {
        SweepForward<No>(power, weights, length);
        SweepBack<No>(weights.Smoothed(length), around);
    }

    /// <summary>
    /// Becomes the weighted harmonic mean of some powers along the line: the level that persists, whatever bursts cross
    /// it. The powers may be this panel.
    /// </summary>
    public void Persisting(Panel power, FrameWeights weights, double length)
    {
        SweepForward<Yes>(power, weights, length);
        SweepBack<Yes>(weights.Smoothed(length), default);
    }

    /// <summary>The first half of <see cref="Smooth"/>, of the weighted powers or of their inverses.</summary>
    [MethodImpl(Simd.Hot)]
    private void SweepForward<THarmonic>(Panel power, FrameWeights weights, double length)
        where THarmonic : struct, IFlag
    {
        Like(power);
        smoother.FactorEven(Traces, length);
        var sums = carried.Zeroed(Width);
        var blocks = Blocks;
        for (var trace = 0; trace < Traces; trace++)
        {
            var (own, previous, _) = smoother[trace];
            var powers = power.Row(trace);
            var row = Row(trace);
            var frames = weights.Row(trace);
            for (int frame = 0, i = 0; frame < frames.Length; frame++)
            {
                var weight = own * frames[frame];
                for (var block = 0; block < blocks; block++, i++)
                {
                    var sum = Simd.Fma(previous, sums[i], THarmonic.IsSet ? weight / powers[i] : weight * powers[i]);
                    sums[i] = sum;
                    row[i] = sum;
                }
            }
        }
    }

    /// <summary>The second half, and the division by the smoothed weights.</summary>
    [MethodImpl(Simd.Hot)]
    private void SweepBack<THarmonic>(ReadOnlySpan<float> totals, Neighbourhood around)
        where THarmonic : struct, IFlag
    {
        var sums = carried.Zeroed(Width);
        var unblurred = blur.Begin(this);
        var blocks = Blocks;
        for (var trace = Traces - 1; trace >= 0; trace--)
        {
            var next = smoother[trace].Next;
            var row = Row(trace);
            var means = THarmonic.IsSet ? row : unblurred;
            var frames = totals.Slice(trace * Frames, Frames);
            for (int frame = 0, i = 0; frame < frames.Length; frame++)
            {
                var total = new Vector<float>(frames[frame]);
                for (var block = 0; block < blocks; block++, i++)
                {
                    var sum = Simd.Fma(next, sums[i], row[i]);
                    sums[i] = sum;
                    means[i] = THarmonic.IsSet ? total / sum : sum / total;
                }
            }

            if (!THarmonic.IsSet)
            {
                blur.Apply(around, row);
            }
        }
    }
}
