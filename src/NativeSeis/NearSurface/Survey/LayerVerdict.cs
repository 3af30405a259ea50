using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>Turns a fitted profile into a point of the map, with only what its curve supports.</summary>
internal static class LayerVerdict
{
    /// <summary>
    /// A boundary shows down to this share of the longest wavelength. There it has raised the phase velocity by a third
    /// of its step; at a half, by too little to tell a deep large step from a shallow small one.
    /// </summary>
    private const double DepthOfWavelength = 0.42;

    /// <summary>
    /// Under this share of the shortest wavelength, a layer's thickness and its Vs cannot be told apart.
    /// </summary>
    private const double ThinnestOfWavelength = 0.3;

    /// <summary>A boundary is a step in Vs of at least this ratio.</summary>
    private const double LeastStep = 1.25;

    /// <summary>
    /// The relative error of a thickness at which the confidence is nil, and from which none is given.
    /// </summary>
    private const double UselessError = 0.25,
        MostError = 0.2;

    /// <summary>
    /// However good the curve, an error of a fifth in Vp or density moves a thickness by about this share.
    /// </summary>
    private const double LeastError = 0.03;

    /// <summary>
    /// And layers that miss their curve are off by about this many times the misfit, on modelled surveys.
    /// </summary>
    private const double ErrorOfMisfit = 2;

    /// <summary>
    /// Layers that miss a curve by the first of these shares give no thickness. They still give a mean Vs up to the
    /// second, as under a stiff crust, where the curve rises a little with frequency.
    /// </summary>
    private const double MostMisfit = 0.06,
        MostMisfitForVs = 0.12;

    /// <summary>
    /// A step counts this many times the one above it, since statics need the base of all the slow ground.
    /// </summary>
    private const double DeeperFirst = 1.3;

    /// <summary>How many layers lie above the greatest step in Vs.</summary>
    public static int Base(EarthModel model) =>
        Enumerable
            .Range(1, model.Layers.Count - 1)
            .MaxBy(i => Math.Pow(DeeperFirst, i) * Math.Log(model.Layers[i].Vs / model.Layers[i - 1].Vs));

    /// <summary>Whether a point has a curve that was fitted too poorly to give a thickness.</summary>
    public static bool IsUnexplained(MapPoint point) => point.Curve.Count > 0 && !(point.Misfit <= MostMisfit);

    /// <summary>The point of a receiver, whose layer is the top <paramref name="count"/> of its profile.</summary>
    public static MapPoint Judge(Position place, ProfileFit fit, Layering layering, int count)
    {
        var layers = fit.Layers;
        var point = new MapPoint(place)
        {
            Curve = fit.Curve,
            Misfit = fit.Misfit,
            DepthSeen = DepthOfWavelength * fit.Curve.Max(pick => pick.Wavelength),
        };
        if (!(fit.Misfit <= MostMisfitForVs))
        {
            return point;
        }

        var above = layers[..count];
        var thickness = above.Sum(layer => layer.Thickness!.Value);
        var sTime = above.Sum(layer => layer.Thickness!.Value / layer.Vs);
        var error = double.Hypot(
            double.Hypot(LeastError, ErrorOfMisfit * fit.Misfit),
            fit.Error(DepthWeights(above, layering))
        );
        var isThick =
            fit.Curve.LevelsOff() && thickness >= ThinnestOfWavelength * fit.Curve.Min(pick => pick.Wavelength);
        var isStep = layers[count].Vs / layers[count - 1].Vs >= LeastStep && fit.Curve.IsDispersive();
        var fits = fit.Misfit <= MostMisfit;
        point = point with
        {
            Model = new(layers),
            Velocity = !fit.Curve.IsDispersive() || (isThick && fits) ? thickness / sTime : double.NaN,
        };
        if (!fits || !isStep || !isThick || thickness > point.DepthSeen || !(error <= MostError))
        {
            return point;
        }

        var hasVp = layering.Vp.Take(count).All(vp => vp is not null);
        return point with
        {
            Thickness = thickness,
            Confidence = 1 - error / UselessError,
            PTime = hasVp ? above.Sum(layer => layer.Thickness!.Value / layer.Vp) : double.NaN,
            STime = sTime,
        };
    }

    /// <summary>The same for a guided wave. The law is acoustic, so its velocity is a P wave's.</summary>
    public static MapPoint Judge(MapPoint point, GuidedLaw law) =>
        law.Misfit <= MostMisfit
            ? point with
            {
                Thickness = law.Thickness,
                Velocity = law.Velocity,
                Confidence = 1 - law.Misfit / MostMisfit,
                PTime = law.Thickness / law.Velocity,
                Misfit = law.Misfit,
            }
            : point;

    /// <summary>How the logarithm of a depth changes with each number of a profile.</summary>
    private static double[] DepthWeights(Layer[] above, Layering layering)
    {
        var weights = new double[layering.Unknowns];
        var depth = above.Sum(layer => layer.Thickness!.Value);
        foreach (var (i, layer) in above.Index())
        {
            weights[layering.Count + i] = layer.Thickness!.Value / depth;
        }

        return weights;
    }
}
