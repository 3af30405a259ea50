using NativeSeis.Kernels;
using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// Finds the P velocities that make layers of known thickness fit a survey's first breaks: the direct wave, or the
/// earliest head wave, after a delay that all picks share.
/// </summary>
/// <remarks>
/// Straight segments alone would need many picks of the direct wave, and most spreads have one or two. The numbers here
/// were tuned on modelled surveys.
/// </remarks>
/// <param name="breaks">Distances in metres and times in seconds, by rising distance.</param>
/// <param name="sourceDepth">In metres.</param>
internal sealed class PWaveFit(IReadOnlyList<(double Distance, double Time)> breaks, double sourceDepth)
{
    /// <summary>
    /// Beyond this many times the half-space's depth, first breaks have dived below it, or faded into later cycles. The
    /// nearest few count up to the second number.
    /// </summary>
    private const double Reach = 9,
        SparseReach = 36;
    private const int FewestPicks = 6;

    /// <summary>A pick that comes later than a wave of this many times the top Vs could is on the ground roll.</summary>
    /// <remarks>Picks scatter by the second number, as a share of their time.</remarks>
    private const double SlowestP = 1.25,
        Scatter = 0.05;

    /// <summary>
    /// These are shares of the top layer's period 4H/Vs: the error of a pick, the mean distance from the picks at which
    /// the fit is refused, and the usual delay of a trigger or a wavelet.
    /// </summary>
    private const double PickError = 0.02,
        MostDistance = 0.05,
        UsualDelay = 0.25;

    /// <summary>
    /// How far the logarithm of Vp/Vs may stray under the usual, and over it. Weak arrivals are picked late, which makes
    /// a layer seem slow; and a low Vp moves a thickness far more than a high one does.
    /// </summary>
    private const double ErrorUnder = 0.1,
        ErrorOver = 0.35;

    /// <summary>The searches start from these ratios of Vp to Vs in the top layer: dry, usual and wet.</summary>
    private static readonly double[] Starts = [1.7, 2.5, 5];
    private static readonly ModelSearch Search = new(Step: 0.15, Tolerance: 0.03, MostCalls: 120);

    /// <summary>Each layer's Vp; or nulls, if the first breaks are too few or fit no such layers.</summary>
    public Layering Fit(EarthModel model)
    {
        var layers = model.Layers;
        var picks = OfPWaves(layers[0].Vs, model.Top(layers.Count - 1));
        if (picks.Count < FewestPicks)
        {
            return Layering.Of(layers.Count);
        }

        var period = 4 * model.Top(layers.Count - 1) / layers[0].Vs;
        double Cost(double[] logRatios)
        {
            var (distance, delay) = Compare(picks, layers, Velocities(layers, logRatios));
            var unusual = logRatios.Sum(Unusual);
            return picks.Count * distance / (PickError * period) + Math.Abs(delay) / (UsualDelay * period) + unusual;
        }

        double[] steps = [.. layers.Select(_ => Search.Step)];
        (double[] Point, double Value) From(double ratio)
        {
            double[] start = [.. layers.Select((_, i) => Math.Log(i == 0 ? ratio : Layering.UsualVpOverVs))];
            return Simplex.Minimise(Cost, start, steps, Search.Tolerance, Search.MostCalls);
        }

        var best = Velocities(layers, Starts.Select(From).MinBy(found => found.Value).Point);
        var fits = Compare(picks, layers, best).Distance <= MostDistance * period;
        return fits ? new([.. best.Cast<double?>()]) : Layering.Of(layers.Count);
    }

    /// <summary>Each layer's Vp, and none under that of the layer above.</summary>
    private static double[] Velocities(IReadOnlyList<Layer> layers, double[] logRatios)
    {
        var velocities = new double[layers.Count];
        for (var i = 0; i < velocities.Length; i++)
        {
            var own = layers[i].Vs * Layering.VpOverVs.Clamp(Math.Exp(logRatios[i]));
            velocities[i] = i == 0 ? own : Math.Max(own, velocities[i - 1]);
        }

        return velocities;
    }

    private static double Unusual(double logRatio)
    {
        var excess = logRatio - Math.Log(Layering.UsualVpOverVs);
        return excess > 0 ? excess / ErrorOver : Math.Pow(excess / ErrorUnder, 2) / 2;
    }

    /// <summary>The near picks, less those that jump to a later arrival.</summary>
    private List<(double Distance, double Time)> OfPWaves(double topVs, double depth)
    {
        List<(double Distance, double Time)> kept = [];
        foreach (var (i, pick) in breaks.Index())
        {
            // The nearest trace of all is often picked early or late, so nothing is measured against it.
            var isLate =
                i > 1
                && pick.Time - kept[^1].Time
                    > (pick.Distance - kept[^1].Distance) / (SlowestP * topVs) + Scatter * kept[^1].Time;
            if (pick.Distance > depth * (kept.Count < FewestPicks ? SparseReach : Reach))
            {
                break;
            }

            if (!isLate)
            {
                kept.Add(pick);
            }
        }

        return kept;
    }

    /// <summary>The picks' mean distance from the model's times in seconds, once their median delay is taken out.</summary>
    private (double Distance, double Delay) Compare(
        List<(double Distance, double Time)> picks,
        IReadOnlyList<Layer> layers,
        double[] velocities
    )
    {
        double[] delays = [.. picks.Select(pick => pick.Time - FirstArrival(layers, velocities, pick.Distance))];
        var delay = Robust.Median(delays);
        return (delays.Average(each => Math.Abs(each - delay)), delay);
    }

    /// <summary>The source is taken to be in the top layer.</summary>
    private double FirstArrival(IReadOnlyList<Layer> layers, double[] velocities, double distance)
    {
        var depth = Math.Min(sourceDepth, layers[0].Thickness!.Value);
        var earliest = double.Hypot(distance, depth) / velocities[0];
        for (var refractor = 1; refractor < layers.Count; refractor++)
        {
            var time = distance / velocities[refractor];
            for (var i = 0; i < refractor; i++)
            {
                // The root is NaN under a faster layer, where no head wave runs.
                var path = 2 * layers[i].Thickness!.Value - (i == 0 ? depth : 0);
                time += path * Math.Sqrt(Math.Pow(velocities[i], -2) - Math.Pow(velocities[refractor], -2));
            }

            earliest = time < earliest ? time : earliest;
        }

        return earliest;
    }
}
