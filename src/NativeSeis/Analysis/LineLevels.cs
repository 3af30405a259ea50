using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// Measures each trace's level against its line. Coupling and gain scale every cell of a trace, while ground roll fills
/// only some, so the level is a harmonic mean over the cells, in which the quiet ones decide.
/// </summary>
internal sealed class LineLevels
{
    /// <summary>
    /// A cell counts as no quieter than this share of what is usual, so that one empty cell cannot decide.
    /// </summary>
    private const float Quietest = 0.01f;

    /// <summary>
    /// Frames under this share of the mean power, after a gain of t², hold only ambient noise or rounding.
    /// </summary>
    private const float EmptyFrame = 0.01f;

    /// <summary>
    /// A rise is shared if most of this many neighbours have it. One or two loud stations then keep their level.
    /// </summary>
    private const int SharedBy = 5;

    /// <summary>
    /// A level falls to no less than this share of its first guess. A noise-free model has none to speak of.
    /// </summary>
    private const double LeastFactor = 0.1;

    /// <summary>The cells that make a local power. Tuned.</summary>
    private static readonly Neighbourhood Around = new(AlongLine: 0, InTime: 0.15f, InFrequency: 0.15f);

    private readonly Scratch<Vector<float>> usual = new();
    private readonly Scratch<Vector<float>> weights = new();
    private readonly Scratch<double> logLevels = new();
    private readonly Scratch<double> rises = new();
    private readonly Scratch<double> work = new();

    /// <summary>Finds the levels of a line, and divides its spectra by them.</summary>
    /// <param name="line">The spectra.</param>
    /// <param name="levels">On entry, what each trace has been divided by already. On return, its whole level.</param>
    /// <param name="power">Is overwritten.</param>
    public void Balance(LineSpectra line, Span<double> levels, Panel power)
    {
        power.Power(line.Data, LineSpectra.Floor, Around);
        var gains = logLevels.Zeroed(line.Traces);
        FindUsual(line, power, first: true);
        Compare(line, power, quietest: 0);
        FindUsual(line, power, first: false);
        var usualAmplitude = Compare(line, power, Quietest);

        RemoveSharedRises(levels);
        for (var j = 0; j < gains.Length; j++)
        {
            var factor = Math.Max(usualAmplitude * Math.Exp(gains[j]), LeastFactor);
            line.Scale(j, (float)(1 / factor));
            levels[j] *= factor;
        }
    }

    /// <summary>
    /// Near the source ground roll fills whole traces. So a rise in level that several neighbours share is put down to
    /// it, and only what a station has above them is its own.
    /// </summary>
    private void RemoveSharedRises(ReadOnlySpan<double> firstGuesses)
    {
        var gains = logLevels.Span;
        var rise = rises.Take(gains.Length);
        for (var j = 0; j < rise.Length; j++)
        {
            rise[j] = gains[j] + Math.Log(firstGuesses[j]);
        }

        rise.CopyTo(work.Take(rise.Length));
        TensorPrimitives.Subtract(rise, Robust.Median(work.Span), rise);
        Span<double> around = stackalloc double[SharedBy];
        for (var j = 0; j < rise.Length; j++)
        {
            // The window shrinks at a line's end, where the source may be.
            var reach = Math.Min(SharedBy / 2, Math.Min(j, rise.Length - 1 - j));
            var neighbours = around[..(2 * reach + 1)];
            rise.Slice(j - reach, neighbours.Length).CopyTo(neighbours);
            gains[j] -= Math.Max(0, Math.Min(rise[j], Robust.Median(neighbours)));
        }
    }

    /// <summary>
    /// Each frame and frequency's usual power along the line: at first its geometric mean, then its harmonic one.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void FindUsual(LineSpectra line, Panel power, bool first)
    {
        var sums = usual.Zeroed(power.Width);
        var counts = weights.Zeroed(power.Width);
        for (var j = 0; j < line.Traces; j++)
        {
            var powers = power.Row(j);
            var recorded = line.RecordedOn(j);
            var gain = new Vector<float>((float)Math.Exp(2 * logLevels[j]));
            for (var i = 0; i < sums.Length; i++)
            {
                sums[i] += recorded[i] * (first ? Simd.Log(powers[i]) : gain / powers[i]);
                counts[i] += recorded[i];
            }
        }

        for (var i = 0; i < sums.Length; i++)
        {
            sums[i] = first ? Simd.Exp(sums[i] / counts[i]) : counts[i] / sums[i];
        }

        Weigh(line);
    }

    /// <summary>
    /// Frames count alike unless empty. Within one, the strong and the high frequencies count most: the reflections'.
    /// </summary>
    private void Weigh(LineSpectra line)
    {
        var frames = line.Frames;
        var cells = weights.Span.Floats();
        var powers = usual.Span.Floats();
        var strengths = work.Zeroed(frames.Count);
        double meanStrength = 0;
        for (var frame = 0; frame < frames.Count; frame++)
        {
            var row = cells.Slice(frame * LineSpectra.Bins, LineSpectra.Bins);
            var recorded = row[0] / line.Traces;
            float sum = 0;
            for (var bin = 0; bin < row.Length; bin++)
            {
                row[bin] = bin * MathF.Sqrt(powers[frame * LineSpectra.Bins + bin]);
                sum += row[bin];
            }

            TensorPrimitives.Divide(row, sum, row);
            strengths[frame] = recorded * Math.Pow(sum * (frame + 1.0), 2);
            meanStrength += Math.Sqrt(strengths[frame]) / frames.Count;
        }

        for (var i = 0; i < cells.Length; i++)
        {
            var strength = strengths[i / LineSpectra.Bins];
            cells[i] *= (float)(strength / (strength + EmptyFrame * meanStrength * meanStrength)) + 1e-9f;
        }
    }

    /// <summary>Sets each trace's level against the usual powers, and returns their typical amplitude.</summary>
    [MethodImpl(Simd.Hot)]
    private double Compare(LineSpectra line, Panel power, float quietest)
    {
        var usuals = usual.Span;
        var counts = weights.Span;
        for (var j = 0; j < line.Traces; j++)
        {
            var powers = power.Row(j);
            var recorded = line.RecordedOn(j);
            var least = new Vector<float>(quietest * (float)Math.Exp(2 * logLevels[j]));
            var total = Vector<float>.Zero;
            var quietness = Vector<float>.Zero;
            for (var i = 0; i < usuals.Length; i++)
            {
                var weight = counts[i] * recorded[i];
                total += weight;
                quietness += weight / Vector.SquareRoot(powers[i] / usuals[i] + least);
            }

            logLevels[j] = Math.Log(Vector.Sum(total) / Vector.Sum(quietness));
        }

        var sum = Vector<float>.Zero;
        var logs = Vector<float>.Zero;
        for (var i = 0; i < usuals.Length; i++)
        {
            sum += counts[i];
            logs += counts[i] * Simd.Log(usuals[i]);
        }

        return Math.Exp(Vector.Sum(logs) / Vector.Sum(sum) / 2);
    }
}
