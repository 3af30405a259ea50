using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Analysis;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>A trace's static less that of the one before, in radians a bin, as it is summed over frames.</summary>
internal record struct StaticStep(double Numerator, double Denominator);

/// <summary>
/// Measures how much later the reflections come on each trace than on the one before, from the cells that ground roll
/// leaves clear. The delay has two parts: a dip, which changes slowly along the line and with time, and the receiver's
/// static, which is the same at all times. Taking both out makes the reflections smooth enough to follow under the
/// noise.
/// </summary>
internal sealed class Statics
{
    /// <summary>The length along the line over which a cell must look like a reflection, in traces. Tuned.</summary>
    private const double CoherentLength = 1.5;

    /// <summary>The length along the line over which a dip is averaged, in traces. Tuned.</summary>
    private const double DipLength = 9;

    /// <summary>A cell counts little from this many times the persisting power. Tuned.</summary>
    private const float Loud = 4;

    /// <summary>
    /// Delays are drawn to zero as if by cells that show none, with this sum of weight times bin squared. Tuned.
    /// </summary>
    private const double DipDamping = 50;
    private const double StaticDamping = 20;

    /// <summary>The frames and frequencies that a correlation is measured over. Tuned.</summary>
    private static readonly Neighbourhood Around = new(AlongLine: 0, InTime: 0.12f, InFrequency: 0.1f);

    /// <summary>
    /// For each trace and frame, in radians a bin: first the step from the trace before, then their sum.
    /// </summary>
    private readonly Scratch<double> delays = new();

    /// <summary>The numerator and the denominator of each step: first of the dip, then of the static.</summary>
    private readonly FrameWeights slopes = new();
    private readonly FrameWeights support = new();

    /// <summary>Measures the dips of a line, and what each frame says of the statics.</summary>
    /// <param name="line">The spectra.</param>
    /// <param name="panels">Their local power, and that which persists along the line.</param>
    public void Measure(LineSpectra line, LinePanels panels)
    {
        panels.Coherence.Measure(line, line.Data, panels.Power, CoherentLength, Around);
        FitDips(line, panels, trust: panels.Spare);
        SmoothDips();
        FitStatics(line, panels.Power, trust: panels.Spare);
    }

    /// <summary>Adds what some of the frames say of a trace's static to a sum.</summary>
    public void Sum(int trace, Range frames, ref StaticStep sum)
    {
        var numerators = slopes.Row(trace)[frames];
        var denominators = support.Row(trace)[frames];
        for (var frame = 0; frame < numerators.Length; frame++)
        {
            sum.Numerator += numerators[frame];
            sum.Denominator += denominators[frame];
        }
    }

    /// <summary>Adds a trace's static to its dips, and the trace before's delays. Traces are taken in order.</summary>
    public void Add(int trace, StaticStep sum)
    {
        var frames = slopes.Row(trace).Length;
        var own = delays.Row(trace, frames);
        var earlier = delays.Row(trace - 1, frames);
        var step = sum.Numerator / (sum.Denominator + StaticDamping);
        for (var frame = 0; frame < frames; frame++)
        {
            own[frame] += step + earlier[frame];
        }
    }

    /// <summary>Takes the delays out of a panel.</summary>
    public void Flatten(ComplexPanel panel) => Shift(panel, -1);

    /// <summary>Puts them back.</summary>
    public void Restore(ComplexPanel panel) => Shift(panel, 1);

    /// <summary>
    /// Each frame's least-squares slope of phase against frequency, as a numerator and a denominator.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void FitDips(LineSpectra line, LinePanels panels, Panel trust)
    {
        var correlations = panels.Coherence.Cells;
        var steps = line.ReflectionStep;
        var powers = panels.Power.Cells;
        var usual = panels.Persisting.Cells;
        var recorded = line.Recorded;
        var weights = trust.Like(panels.Power);
        slopes.Like(trust);
        support.Like(trust);
        for (int trace = 0, i = 0; trace < line.Traces; trace++)
        {
            var numerators = slopes.Row(trace);
            var denominators = support.Row(trace);
            for (var frame = 0; frame < line.Held.Count; frame++)
            {
                var phases = Vector<float>.Zero;
                var total = Vector<float>.Zero;
                for (var block = 0; block < LineSpectra.Blocks; block++, i++)
                {
                    var phase = correlations[i].Phase;

                    // A phase counts in full up to half of the step allowed, and not at all from one and a half.
                    const float LastStep = 1.5f;
                    var gentle = Simd.Ramp(new Vector<float>(LastStep) - Vector.Abs(phase) / steps[i]);
                    var clear = usual[i] / (usual[i] + powers[i] * (1 / Loud));
                    var bin = Simd.Indices(block);
                    weights[i] = correlations[i].Norm * gentle * clear * clear * recorded[i];
                    phases += weights[i] * bin * phase;
                    total += weights[i] * bin * bin;
                }

                numerators[frame] = Vector.Sum(phases);
                denominators[frame] = Vector.Sum(total);
            }
        }
    }

    private void SmoothDips()
    {
        var numerators = slopes.Smoothed(DipLength);
        var denominators = support.Smoothed(DipLength);
        var dips = delays.Take(numerators.Length);
        for (var i = 0; i < dips.Length; i++)
        {
            dips[i] = numerators[i] / (denominators[i] + DipDamping);
        }
    }

    /// <summary>The same slope for what the dips leave between each trace and the one before.</summary>
    [MethodImpl(Simd.Hot)]
    private void FitStatics(LineSpectra line, Panel power, Panel trust)
    {
        var data = line.Data.Cells;
        var powers = power.Cells;
        var weights = trust.Cells;
        var traces = line.Traces;
        for (int trace = 1, i = power.Width; trace < traces; trace++)
        {
            var own = delays.Row(trace, line.Held.Count);
            var numerators = slopes.Row(trace);
            var denominators = support.Row(trace);
            for (var frame = 0; frame < own.Length; frame++)
            {
                var phases = Vector<float>.Zero;
                var total = Vector<float>.Zero;
                var dipTurns = (float)(own[frame] * (1 / Math.Tau));
                for (var block = 0; block < LineSpectra.Blocks; block++, i++)
                {
                    var bin = Simd.Indices(block);
                    var before = i - power.Width;
                    var balance = weights[i] / (Vector.SquareRoot(powers[i]) * Vector.SquareRoot(powers[before]));
                    var left = (data[i].TimesConjugate(data[before]) * balance).TimesConjugate(
                        ComplexVector.Phasor(bin * dipTurns)
                    );
                    phases += left.Im * bin;
                    total += Vector.SquareRoot(left.Norm) * bin * bin;
                }

                numerators[frame] = Vector.Sum(phases);
                denominators[frame] = Vector.Sum(total);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Shift(ComplexPanel panel, int sign)
    {
        var cells = panel.Cells;
        var turnsPerRadian = sign / Math.Tau;
        var i = 0;
        foreach (var delay in delays.Span)
        {
            var turns = (float)(delay * turnsPerRadian);
            for (var block = 0; block < LineSpectra.Blocks; block++, i++)
            {
                cells[i] *= ComplexVector.Phasor(Simd.Indices(block) * turns);
            }
        }
    }
}
