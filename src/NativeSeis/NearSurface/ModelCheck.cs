using NativeSeis.Kernels;
using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// Holds one shot's model to what that shot shows. It keeps only the layers that the picks resolve. Where its P waves
/// would contradict the first breaks, it gets the Vp that they give, and if need be a boundary more, as at a water
/// table that no S wave feels. If that does not help, it is refused.
/// </summary>
/// <param name="inversion">The shot's curves.</param>
/// <param name="breaks">
/// Its first breaks, in metres and seconds, by rising distance. With none, Vp stays as it is.
/// </param>
/// <param name="sourceDepth">In metres.</param>
/// <param name="period">The record's dominant period, in seconds.</param>
internal sealed class ModelCheck(
    CurveInversion inversion,
    IReadOnlyList<(double Distance, double Time)> breaks,
    double sourceDepth,
    double period
)
{
    /// <summary>
    /// A model agrees with the first breaks if their mean distance is within this share of a period, or of their mean
    /// time. That is how far picks of weak arrivals stray on modelled and field shots.
    /// </summary>
    private const double OfPeriod = 0.15,
        OfTime = 0.08;

    /// <summary>A correlated vibrator's first side lobe leads its arrival by up to this many periods.</summary>
    private const double SideLobe = 0.75;

    /// <summary>
    /// In those tolerances: the error of a pick, when Vp is fitted to them, and how far off the best Vp may leave a
    /// model.
    /// </summary>
    private const double PickError = 0.3,
        MostStrain = 1.5;

    /// <summary>The depths that are tried for a P wave's own boundary lie this ratio apart.</summary>
    private const double CutRatio = 1.25;

    /// <summary>
    /// First breaks are compared as far out as they tell of this share of the deepest boundary allowed.
    /// </summary>
    private const double OfDeepest = 0.6;

    /// <summary>The search for one factor on every Vs, which makes up for a change of the layers or their Vp.</summary>
    private static readonly ModelSearch Rescale = new(Step: 0.03, Tolerance: 0.05, MostCalls: 20);

    /// <summary>The layers to give; null if the first breaks contradict them.</summary>
    public Layer[]? Apply(Layer[] fitted)
    {
        var resolution = inversion.Resolution;
        var layers = resolution.Apply(fitted);
        var arrivals = new FirstArrivals(breaks, sourceDepth, layers[0].Vs, OfDeepest * resolution.Deepest);
        if (!arrivals.AreEnough || Strain(arrivals, layers) <= 1)
        {
            return layers.Length == fitted.Length ? layers : Refit(layers);
        }

        Layer[] WithVp(Layer[] given) => PWaveFit.Adjust(arrivals, given, PickError * Tolerance(arrivals));
        var best = WithVp(layers);
        if (Strain(arrivals, best) > 1)
        {
            best = Cuts(layers, resolution).Select(WithVp).Prepend(best).MinBy(cut => Strain(arrivals, cut))!;
        }

        return Strain(arrivals, best) <= MostStrain
            ? Refit(Array.ConvertAll(best, layer => layer with { Density = ModelPoint.DensityOf(layer.Vp) }))
            : null;
    }

    /// <summary>The layers with one more boundary, at each depth in turn that leaves none too thin.</summary>
    private static IEnumerable<Layer[]> Cuts(Layer[] layers, Resolution resolution)
    {
        var model = new EarthModel(layers);
        for (var depth = resolution.Thinnest; depth <= resolution.Deepest; depth *= CutRatio)
        {
            var i = model.LayerAt(depth);
            var upper = depth - model.Top(i);
            var lower = layers[i].Thickness - upper;
            if (upper >= resolution.ThinnestAt(model.Top(i)) && !(lower < resolution.ThinnestAt(depth)))
            {
                yield return
                [
                    .. layers[..i],
                    layers[i] with
                    {
                        Thickness = upper,
                    },
                    layers[i] with
                    {
                        Thickness = lower,
                    },
                    .. layers[(i + 1)..],
                ];
            }
        }
    }

    private double Tolerance(FirstArrivals arrivals) =>
        Math.Max(OfPeriod * period, OfTime * arrivals.Picks.Average(pick => pick.Time));

    /// <summary>How far some layers are from the first breaks, where 1 is as far as true ones may be.</summary>
    private double Strain(FirstArrivals arrivals, Layer[] layers)
    {
        // A trigger or a wavelet can delay the picks by any time, but only a side lobe can bring them earlier.
        var (delay, distance) = arrivals.Compare(layers);
        return Math.Max(distance, -delay - SideLobe * period) / Tolerance(arrivals);
    }

    private Layer[] Refit(Layer[] layers)
    {
        Layer[] Scaled(double[] logFactor) =>
            Array.ConvertAll(layers, layer =>
                layer with
                {
                    Vs = Math.Min(layer.Vs * Math.Exp(logFactor[0]), layer.Vp / Math.Sqrt(2)),
                }
            );
        var best = Simplex.Minimise(
            factor => inversion.Misfit(Scaled(factor)),
            [0],
            [Rescale.Step],
            Rescale.Tolerance,
            Rescale.MostCalls
        );
        return Scaled(best.Point);
    }
}
