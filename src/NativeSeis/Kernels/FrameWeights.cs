using System.Numerics;

namespace NativeSeis.Kernels;

/// <summary>One weight for each trace and frame of a <see cref="Panel"/>, which all its frequencies share.</summary>
internal sealed class FrameWeights
{
    private readonly Scratch<float> values = new();
    private readonly Scratch<float> smoothed = new();
    private readonly Scratch<Vector<float>> padded = new();
    private readonly OffsetSmoother smoother = new();
    private int traces;
    private int frames;

    /// <summary>Trace after trace.</summary>
    public Span<float> All => values.Span;

    /// <summary>Gives the weights a panel's shape, and arbitrary values.</summary>
    public void Like(Panel panel)
    {
        traces = panel.Traces;
        frames = panel.Frames;
        values.Take((long)traces * frames);
    }

    public Span<float> Row(int trace) => values.Row(trace, frames);

    /// <summary>A copy of <see cref="All"/> after <see cref="Panel.Smooth"/>. It holds until the next call.</summary>
    public ReadOnlySpan<float> Smoothed(double length)
    {
        var width = ComplexVector.Blocks(frames);
        padded.Zeroed((long)traces * width);
        for (var trace = 0; trace < traces; trace++)
        {
            Row(trace).CopyTo(padded.Row(trace, width).Floats());
        }

        smoother.FactorEven(traces, length);
        smoother.Solve(padded.Span, padded.Span);
        smoothed.Take(values.Length);
        for (var trace = 0; trace < traces; trace++)
        {
            padded.Row(trace, width).Floats()[..frames].CopyTo(smoothed.Row(trace, frames));
        }

        return smoothed.Span;
    }
}
