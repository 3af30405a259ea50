using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>The running RMS of a trace, which an automatic gain control divides by.</summary>
internal sealed class AutomaticGain
{
    /// <summary>
    /// A level is at least this share of the trace's peak, so that silence is not amplified without bound.
    /// </summary>
    private const float LeastLevel = 1e-5f;

    private readonly Scratch<double> powers = new();
    private readonly OffsetSmoother smoother = new();

    /// <summary>Fills a level for each sample: the root of an exponential mean of the power.</summary>
    /// <param name="trace">The samples.</param>
    /// <param name="peak">Their largest magnitude.</param>
    /// <param name="length">The mean's reach each way, in samples.</param>
    /// <param name="levels">The result.</param>
    public void Measure(ReadOnlySpan<float> trace, float peak, double length, Span<float> levels)
    {
        var means = powers.Take(trace.Length);
        for (var i = 0; i < means.Length; i++)
        {
            double sample = trace[i] / peak;
            means[i] = sample * sample;
        }

        smoother.FactorEven(means.Length, length);
        smoother.Solve(means);
        for (var i = 0; i < means.Length; i++)
        {
            levels[i] = (float)Math.Sqrt(means[i]) + LeastLevel;
        }

        TensorPrimitives.Multiply(levels, peak, levels);
    }
}
