using NativeSeis.Kernels;
using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>Finds the P velocities that make layers of known thickness fit some first breaks.</summary>
/// <remarks>
/// Straight segments alone would need many picks of the direct wave, and most spreads have one or two. The numbers here
/// were tuned on modelled surveys.
/// </remarks>
internal static class PWaveFit
{
    /// <summary>
    /// These are shares of the layers' period 4H/Vs: the error of a pick, the mean distance from the picks at which a
    /// survey's fit is refused, and the usual delay of a trigger or a wavelet.
    /// </summary>
    private const double PickError = 0.02,
        MostDistance = 0.05,
        UsualDelay = 0.25;

    /// <summary>No delay costs more than this, so that a long one, which is plainly there, bends no velocity.</summary>
    private const double AnyDelay = 0.5;

    /// <summary>
    /// How far the logarithm of Vp/Vs may stray under the usual, and over it. Weak arrivals are picked late, which
    /// makes a layer seem slow; and a low Vp moves a thickness far more than a high one does.
    /// </summary>
    private const double ErrorUnder = 0.1,
        ErrorOver = 0.35;

    /// <summary>The searches start from these ratios of Vp to Vs in the top layer: dry, usual and wet.</summary>
    private static readonly double[] Starts = [1.7, 2.5, 5];

    /// <summary>They end within 0.03 % in Vp, so that rounding cannot move a map by where they stop.</summary>
    private static readonly ModelSearch Search = new(Step: 0.15, Tolerance: 0.002, MostCalls: 300);

    /// <summary>
    /// Each layer's Vp under a survey; or nulls, if its first breaks are too few or fit no such layers.
    /// </summary>
    /// <param name="model">The survey's typical layers.</param>
    /// <param name="breaks">Distances in metres and times in seconds, by rising distance.</param>
    /// <param name="sourceDepth">In metres.</param>
    public static Layering OfSurvey(
        EarthModel model,
        IEnumerable<(double Distance, double Time)> breaks,
        double sourceDepth
    )
    {
        var layers = model.Layers;
        var depth = model.Top(layers.Count - 1);
        var arrivals = new FirstArrivals(breaks, sourceDepth, layers[0].Vs, depth);
        if (!arrivals.AreEnough)
        {
            return Layering.Of(layers.Count);
        }

        var period = 4 * depth / layers[0].Vs;
        double Cost(double[] logRatios)
        {
            var (delay, distance) = arrivals.Compare(WithVp(layers, logRatios));
            var ofPicks = arrivals.Picks.Count * distance / (PickError * period);
            return ofPicks + Math.Min(Math.Abs(delay) / (UsualDelay * period), AnyDelay) + logRatios.Sum(Unusual);
        }

        var best = Minimise(Cost, layers);
        var fits = arrivals.Compare(best).Distance <= MostDistance * period;
        return fits ? new([.. best.Select(layer => (double?)layer.Vp)]) : Layering.Of(layers.Count);
    }

    /// <summary>
    /// Layers that already have a Vp, with the least change of it that fits the picks, whose error is given in seconds.
    /// </summary>
    public static Layer[] Adjust(FirstArrivals arrivals, IReadOnlyList<Layer> layers, double pickError)
    {
        double Cost(double[] logRatios)
        {
            var (delay, distance) = arrivals.Compare(WithVp(layers, logRatios));
            var changes = layers.Select(
                (layer, i) => Math.Abs(logRatios[i] - Math.Log(layer.Vp / layer.Vs)) / ErrorOver
            );
            return (arrivals.Picks.Count * distance + Math.Max(0, -delay)) / pickError + changes.Sum();
        }

        return Minimise(Cost, layers);
    }

    private static Layer[] Minimise(Func<double[], double> cost, IReadOnlyList<Layer> layers)
    {
        double[] steps = [.. layers.Select(_ => Search.Step)];
        (double[] Point, double Value) From(double ratio)
        {
            double[] start = [.. layers.Select((_, i) => Math.Log(i == 0 ? ratio : Layering.UsualVpOverVs))];
            return Simplex.Minimise(cost, start, steps, Search.Tolerance, Search.MostCalls);
        }

        return WithVp(layers, Starts.Select(From).MinBy(found => found.Value).Point);
    }

    /// <summary>No layer's Vp is under that of the layer above.</summary>
    private static Layer[] WithVp(IReadOnlyList<Layer> layers, double[] logRatios)
    {
        var result = new Layer[layers.Count];
        for (var i = 0; i < result.Length; i++)
        {
            var own = layers[i].Vs * Layering.VpOverVs.Clamp(Math.Exp(logRatios[i]));
            result[i] = layers[i] with { Vp = i == 0 ? own : Math.Max(own, result[i - 1].Vp) };
        }

        return result;
    }

    private static double Unusual(double logRatio)
    {
        var excess = logRatio - Math.Log(Layering.UsualVpOverVs);
        return excess > 0 ? excess / ErrorOver : Math.Pow(excess / ErrorUnder, 2) / 2;
    }
}
