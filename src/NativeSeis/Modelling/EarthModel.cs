namespace NativeSeis.Modelling;

/// <summary>Flat layers over a half-space, under a free surface at depth zero. Immutable.</summary>
public sealed class EarthModel
{
    /// <summary>The most layers that a model may have.</summary>
    public const int MaxLayers = 1000;

    /// <summary>
    /// With loss, velocity rises slowly with frequency; a layer's velocities are those at this frequency, in Hz.
    /// </summary>
    public const double ReferenceFrequency = 20;

    /// <summary>
    /// A depth within this many metres of a boundary lies on it, whatever rounding did to the sum of thicknesses.
    /// </summary>
    internal const double OnBoundary = 1e-9;

    /// <summary>Checks and keeps the layers, from the top down.</summary>
    public EarthModel(params IEnumerable<Layer> layers)
    {
        Layers = [.. layers.Take(MaxLayers + 1)];
        Require.That(Layers.Count is > 0 and <= MaxLayers, $"A model has 1 to {MaxLayers} layers.");
        for (var i = 0; i < Layers.Count; i++)
        {
            var layer = Layers[i];
            Require.That(layer.Fault() is null, $"Layer {i + 1}: {layer.Fault()}.");
            var isLast = i == Layers.Count - 1;
            Require.That(isLast || layer.Thickness is not null, $"Layer {i + 1} needs a thickness.");
            Require.That(!isLast || layer.Thickness is null, $"The last layer is a half-space and has no thickness.");
        }
    }

    /// <summary>The layers, from the top down.</summary>
    public IReadOnlyList<Layer> Layers { get; }

    /// <summary>The slowest body wave's velocity, in m/s.</summary>
    public double SlowestVelocity => Layers.Min(layer => layer.SlowestVelocity);

    /// <summary>The depth of a layer's top, in metres.</summary>
    public double Top(int layer) => Layers.Take(layer).Sum(above => above.Thickness ?? 0);

    /// <summary>The layer at a depth. A boundary belongs to the layer below it.</summary>
    public int LayerAt(double depth)
    {
        double bottom = 0;
        for (var layer = 0; layer < Layers.Count - 1; layer++)
        {
            bottom += Layers[layer].Thickness!.Value;
            if (!(depth >= bottom - OnBoundary))
            {
                return layer;
            }
        }

        return Layers.Count - 1;
    }
}
