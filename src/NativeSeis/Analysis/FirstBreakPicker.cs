using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// Picks the first breaks of a line at the first clear <see cref="EnergyRise"/>. A pick that its neighbours contradict
/// is made again near theirs. Only where they too show nothing does the gather's refraction say where to look, so the
/// picks of a good record do not depend on the source's position, and can check it.
/// </summary>
internal sealed class FirstBreakPicker
{
    /// <summary>The rise in energy that ambient noise seldom makes by itself.</summary>
    private const double ClearRise = 8;

    /// <summary>The rise that is an arrival, whatever follows.</summary>
    private const double SureRise = 50;

    /// <summary>The rise that is enough where an arrival is expected.</summary>
    private const double ExpectedRise = 1.5;

    /// <summary>
    /// The first rise that reaches this share of the greatest, in decibels, is the first break. Tuned.
    /// </summary>
    private const double ShareOfGreatest = 0.55;

    /// <summary>A sharp onset is the same arrival if it lies within this many periods of a pick.</summary>
    private const double OnsetWithin = 0.75;

    /// <summary>The traces on each side that a pick is checked against.</summary>
    private const int Neighbours = 4;

    private readonly EnergyRise rise = new();
    private readonly Scratch<float> rises = new();
    private readonly Scratch<double> picks = new();

    /// <summary>Sets the first break of each trace of a line.</summary>
    /// <param name="shot">The gather.</param>
    /// <param name="line">The line's traces, in order.</param>
    /// <param name="period">The gather's dominant period, in seconds.</param>
    /// <param name="refraction">The gather's refraction.</param>
    public void Pick(in MeasuredShot shot, ReadOnlySpan<int> line, double period, Refraction refraction)
    {
        var padding = shot.Padding(line);
        var recorded = new Sampling(shot.Time.Count - padding, shot.Time.Interval, shot.Time[padding]);
        rise.Design(shot.Time, period, padding);
        rises.Take((long)line.Length * rise.Steps.Count);
        picks.Take(line.Length);
        for (var j = 0; j < line.Length; j++)
        {
            rise.Measure(shot.Samples[line[j]], shot.Facts[line[j]], Rises(j));
            picks[j] = FirstRise(Rises(j));
        }

        for (var j = 0; j < line.Length; j++)
        {
            var (expected, tolerance) = ExpectFromNeighbours(j, period);
            if (double.IsNaN(expected) && refraction.Seen > 0)
            {
                expected = refraction.TimeAt(shot.Geometry.Distance(line[j]));
            }

            var agrees = Math.Abs(picks[j] - expected) <= tolerance;
            var pick = agrees ? picks[j] : GreatestRise(Rises(j), expected, tolerance);

            // A sharp onset can be timed to a sample. It comes a little before the energy's rise.
            var onset = Onset.Pick(recorded, shot.Samples[line[j]][padding..]);
            shot.Facts[line[j]].FirstBreak = Math.Abs(onset - pick) <= OnsetWithin * period ? onset : pick;
        }
    }

    private Span<float> Rises(int trace) => rises.Row(trace, rise.Steps.Count);

    private double FirstRise(ReadOnlySpan<float> ratios)
    {
        var enough = Math.Clamp(Math.Pow(TensorPrimitives.Max(ratios), ShareOfGreatest), ClearRise, SureRise);
        for (var step = 0; step < ratios.Length; step++)
        {
            if (ratios[step] >= enough)
            {
                // The ratio starts to climb as soon as the arrival enters the period ahead, and peaks at its onset.
                var climb = ratios.Slice(step, Math.Min(rise.Period + 1, ratios.Length - step));
                return rise.Steps[step + TensorPrimitives.IndexOfMax(climb)];
            }
        }

        return double.NaN;
    }

    private double GreatestRise(ReadOnlySpan<float> ratios, double expected, double tolerance)
    {
        if (double.IsNaN(expected))
        {
            return double.NaN;
        }

        var from = rise.Steps.IndexAtOrAfter(expected - tolerance);
        var near = ratios[from..rise.Steps.IndexAtOrAfter(expected + tolerance)];
        var best = TensorPrimitives.IndexOfMax(near);
        return best >= 0 && near[best] >= ExpectedRise ? rise.Steps[from + best] : double.NaN;
    }

    /// <summary>
    /// The time on a robust straight line through the picks around a trace; NaN if they are few or scattered.
    /// </summary>
    private (double Time, double Tolerance) ExpectFromNeighbours(int trace, double period)
    {
        Span<double> work = stackalloc double[2 * Neighbours + 1];
        var first = Math.Clamp(trace - Neighbours, 0, Math.Max(0, picks.Length - work.Length));
        var around = picks.Span.Slice(first, Math.Min(work.Length, picks.Length));
        var count = 0;
        for (var j = 1; j < around.Length; j++)
        {
            if (double.IsFinite(around[j] - around[j - 1]))
            {
                work[count++] = around[j] - around[j - 1];
            }
        }

        if (count < Math.Min(Neighbours + 1, around.Length - 1))
        {
            return (double.NaN, period / 2);
        }

        var slopes = work[..count];
        var slope = Robust.Median(slopes);
        TensorPrimitives.Subtract(slopes, slope, slopes);
        TensorPrimitives.Abs(slopes, slopes);

        // At the source the slope turns over, and there the line misses by a few times the slopes' scatter.
        // That is taken a little above the median, as tuned on modelled raw shots.
        const double ScatterQuantile = 0.6;
        var scatter = Robust.Quantile(slopes, ScatterQuantile);
        count = 0;
        for (var j = 0; j < around.Length; j++)
        {
            if (double.IsFinite(around[j]))
            {
                work[count++] = around[j] + slope * (trace - first - j);
            }
        }

        return scatter > 3 * period
            ? (double.NaN, period / 2)
            : (Robust.Median(work[..count]), period / 2 + 3 * scatter);
    }
}
