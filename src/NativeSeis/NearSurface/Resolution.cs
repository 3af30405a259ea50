using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>The layers that one shot's picks can resolve, in metres.</summary>
/// <param name="Thinnest">A thinner layer cannot be told from a thicker one of another velocity.</param>
/// <param name="Deepest">No wave feels a deeper boundary.</param>
internal readonly record struct Resolution(double Thinnest, double Deepest)
{
    /// <summary>
    /// Those two as shares of the shortest and the longest wavelength. They are wider than a survey's limits, since the
    /// waveforms and the higher modes add to what the fundamental shows.
    /// </summary>
    private const double OfShortest = 0.25,
        OfLongest = 0.7;

    /// <summary>A buried layer must also be this share of its depth, since waves that reach it are long.</summary>
    private const double OfDepth = 0.2;

    public static Resolution Of(IEnumerable<DispersionCurve> curves)
    {
        var wavelengths = curves.SelectMany(curve => curve.Picks).Select(pick => pick.Velocity / pick.Frequency);
        return new(OfShortest * wavelengths.Min(), OfLongest * wavelengths.Max());
    }

    /// <summary>The least thickness of a layer whose top lies at a depth.</summary>
    public double ThinnestAt(double top) => Math.Max(Thinnest, OfDepth * top);

    /// <summary>The summed squares of the logarithms by which some layers pass these limits.</summary>
    public double Excess(Layer[] layers)
    {
        double excess = 0;
        double top = 0;
        foreach (var layer in layers.AsSpan(..^1))
        {
            excess += Math.Pow(Math.Max(0, Math.Log(ThinnestAt(top) / layer.Thickness!.Value)), 2);
            top += layer.Thickness!.Value;
            excess += Math.Pow(Math.Max(0, Math.Log(top / Deepest)), 2);
        }

        return excess;
    }

    /// <summary>
    /// Joins each layer that is too thin to the one below, and ends with the layer that reaches too deep.
    /// </summary>
    public Layer[] Apply(IEnumerable<Layer> layers)
    {
        List<Layer> kept = [];
        double top = 0;
        double carried = 0;
        foreach (var layer in layers)
        {
            var thickness = carried + layer.Thickness ?? double.PositiveInfinity;
            if (top + thickness > Deepest)
            {
                kept.Add(layer with { Thickness = null });
                break;
            }

            carried = thickness < ThinnestAt(top) ? thickness : 0;
            if (carried == 0)
            {
                kept.Add(layer with { Thickness = thickness });
                top += thickness;
            }
        }

        return [.. kept];
    }
}
