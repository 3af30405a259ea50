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

    /// <summary>Keeps the variance of an exact fit off zero.</summary>
    private const double LeastVariance = 1e-12;

    private readonly Scratch<double> real = new();
    private readonly Scratch<double> imaginary = new();
    private readonly Scratch<double> variances = new();
    private readonly Scratch<double> squaredLevels = new();
    private readonly Scratch<double> relativeSteps = new();
    private readonly Scratch<double> weights = new();
    private readonly Scratch<double> links = new();
    private readonly OffsetSmoother smoother = new();

    public Complex this[int trace] => new(real[trace], imaginary[trace]);

    public void Begin(int traces)
    {
        real.Take(traces);
        imaginary.Take(traces);
        variances.Take(traces);
    }

    public void Set(int trace, Complex factor, double variance)
    {
        real[trace] = factor.Real;
        imaginary[trace] = factor.Imaginary;
        variances[trace] = variance + LeastVariance;
    }

    /// <summary>
    /// Smooths the factors. Each is relative to its trace's level, and it is their products that vary smoothly.
    /// </summary>
    public void Solve(ReadOnlySpan<double> levels)
    {
        var count = levels.Length;
        smoother.FactorEven(count, length: 1);
        smoother.Solve(variances.Span);
        squaredLevels.Take(count);
        weights.Take(count);
        for (var j = 0; j < count; j++)
        {
            var level = levels[j] / levels[0];
            real[j] *= level;
            imaginary[j] *= level;
            variances[j] = Coherence * variances[j] * level * level;
            squaredLevels[j] = level * level;
            weights[j] = 1 / variances[j];
        }

        WeighLinks(count);
        smoother.Factor(weights.Span, links.Span, stiffness: 1);
        smoother.Solve(real.Span);
        smoother.Solve(imaginary.Span);
        for (var j = 0; j < count; j++)
        {
            real[j] = real[j] * levels[0] / levels[j];
            imaginary[j] = imaginary[j] * levels[0] / levels[j];
        }
    }

    /// <summary>
    /// A link is as loose as the line's usual step, and looser by whatever of its own step noise cannot explain.
    /// </summary>
    private void WeighLinks(int count)
    {
        relativeSteps.Take(count - 1);
        for (var j = 0; j + 1 < count; j++)
        {
            relativeSteps[j] = SquaredStep(j) / (squaredLevels[j] + squaredLevels[j + 1]);
        }

        var usual = Robust.Median(relativeSteps.Span) + LeastVariance;
        links.Zeroed(count);
        for (var j = 0; j + 1 < count; j++)
        {
            var unexplained = Math.Max(0, SquaredStep(j) - variances[j] - variances[j + 1]);
            links[j] = 1 / (usual * (squaredLevels[j] + squaredLevels[j + 1]) + unexplained);
        }
    }

    private double SquaredStep(int link)
    {
        var step = this[link + 1] - this[link];
        return step.Real * step.Real + step.Imaginary * step.Imaginary;
    }
}
