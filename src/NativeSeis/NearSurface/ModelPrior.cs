using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// What a model costs for being unlikely. Ground stiffens downward, Vp is about twice Vs, and Vp is what the first
/// breaks say; each only weakly. The weights were tuned on modelled shots.
/// </summary>
internal sealed class ModelPrior(IReadOnlyList<Refractor> refractors)
{
    /// <summary>The usual Vp/Vs - √2, which is a Vp of 2.2 Vs, and the weight of its squared logarithm.</summary>
    private const double UsualExcess = 0.8,
        ExcessWeight = 0.3;

    /// <summary>The weights of the squared logarithm of a fall in Vs, and in Vp, from one layer to the next.</summary>
    private const double VsFallWeight = 200,
        VpFallWeight = 20;

    /// <summary>The first breaks give a layer's Vp to about this share.</summary>
    private const double RefractorError = 0.2;

    /// <summary>The half-space is compared with the refractors this share of its depth below its top.</summary>
    private const double IntoHalfSpace = 0.3;

    public double Cost(Layer[] layers, double[] point)
    {
        double cost = 0;
        double top = 0;
        for (var i = 0; i < layers.Length; i++)
        {
            var layer = layers[i];
            cost +=
                ExcessWeight
                * Math.Pow(point[ModelPoint.PerLayer * i + ModelPoint.LogExcess] - Math.Log(UsualExcess), 2);
            if (i > 0)
            {
                cost +=
                    VsFallWeight * Fall(layers[i - 1].Vs, layer.Vs) + VpFallWeight * Fall(layers[i - 1].Vp, layer.Vp);
            }

            var middle = top + (layer.Thickness / 2 ?? IntoHalfSpace * top);
            if (Refractor.VelocityAt(refractors, middle) is { } seen)
            {
                cost += Math.Log(1 + Math.Pow(Math.Log(layer.Vp / seen) / RefractorError, 2));
            }

            top += layer.Thickness ?? 0;
        }

        return cost;
    }

    private static double Fall(double above, double below) => Math.Pow(Math.Min(0, Math.Log(below / above)), 2);
}
