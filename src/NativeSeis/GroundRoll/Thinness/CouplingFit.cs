using System.Numerics;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// Turns noisy complex factors, one measured on each trace of a line, into the ones to apply. A reflection that crosses
/// the ground roll spoils a measurement, and there the neighbours are trusted. Differences that noise cannot explain
/// are the receivers' coupling, statics or polarity, and are kept.
/// </summary>
internal sealed class CouplingFit
{
    /// <summary>
    /// A reflection is coherent over several samples and traces, so it does this much more harm than white noise of its
    /// power.
    /// </summary>
    private const double Coherence = 25;

    private readonly Scratch<double> table = new();
    private readonly OffsetSmoother smoother = new();
    private int count;

    public Complex this[int trace] => new(table[trace], table[count + trace]);

    public void Begin(int traces) => table.Take(6 * (count = traces));

    public void Set(int trace, Complex factor, double variance)
    {
        table[trace] = factor.Real;
        table[count + trace] = factor.Imaginary;
        table[2 * count + trace] = variance + 1e-12;
    }

    /// <summary>
    /// Smooths the factors. Each is relative to its trace's level, and it is their products that vary smoothly.
    /// </summary>
    public void Solve(ReadOnlySpan<double> levels)
    {
        Span<double> re = table.Row(0, count);
        Span<double> im = table.Row(1, count);
        Span<double> variance = table.Row(2, count);
        Span<double> weights = table.Row(3, count);
        Span<double> links = table.Row(4, count);
        Span<double> steps = table.Row(5, count);
        weights.Fill(1);
        smoother.Factor(weights, 1);
        smoother.Solve(variance);
        for (var j = 0; j < count; j++)
        {
            var level = levels[j] / levels[0];
            re[j] *= level;
            im[j] *= level;
            variance[j] = Coherence * variance[j] * level * level;
            weights[j] = level * level;
        }

        for (var j = 0; j + 1 < count; j++)
        {
            links[j] = (re[j + 1] - re[j]) * (re[j + 1] - re[j]) + (im[j + 1] - im[j]) * (im[j + 1] - im[j]);
            steps[j] = links[j] / (weights[j] + weights[j + 1]);
        }

        var usual = Robust.Median(steps[..^1]) + 1e-12;
        for (var j = 0; j < count; j++)
        {
            links[j] =
                j + 1 == count
                    ? 0
                    : 1
                        / (
                            usual * (weights[j] + weights[j + 1])
                            + Math.Max(0, links[j] - variance[j] - variance[j + 1])
                        );
            weights[j] = 1 / variance[j];
        }

        smoother.Factor(weights, links, 1);
        smoother.Solve(re);
        smoother.Solve(im);
        for (var j = 0; j < count; j++)
        {
            re[j] = re[j] * levels[0] / levels[j];
            im[j] = im[j] * levels[0] / levels[j];
        }
    }
}
