using System.Numerics;

namespace NativeSeis.Modelling;

/// <summary>A flat, isotropic layer.</summary>
/// <param name="Vp">The P velocity, in m/s.</param>
/// <param name="Vs">The S velocity, in m/s; zero for a fluid.</param>
/// <param name="Density">In kg/m³.</param>
/// <param name="Thickness">In metres; null for the half-space at the bottom.</param>
/// <param name="Q">The quality factor of both waves; null for no loss.</param>
public sealed record Layer(double Vp, double Vs, double Density, double? Thickness = null, double? Q = null)
{
    /// <summary>What is impossible about the layer, or null.</summary>
    internal string? Fault() =>
        Vp is not (>= 20 and <= 20_000) ? Invariant.Text($"vp must lie between 20 and 20000 m/s, not {Vp}")
        : !(Vs == 0 || (Vs >= 10 && Vs < Vp * Math.Sqrt(0.75)))
            ? Invariant.Text($"vs must be zero for a fluid, or from 10 m/s to below 0.866 vp, not {Vs}")
        : Density is not (>= 100 and <= 25_000)
            ? Invariant.Text($"density must lie between 100 and 25000 kg/m³, not {Density}")
        : Q is not (null or (>= 2 and <= 1e9)) ? Invariant.Text($"q must be at least 2, not {Q}")
        : Thickness is not (null or (>= 1e-3 and <= 1e6))
            ? Invariant.Text($"thickness must lie between 0.001 and 1000000 m, not {Thickness}")
        : null;

    /// <summary>
    /// What both velocities are multiplied by at a complex frequency: Kjartansson's causal law of constant Q.
    /// </summary>
    internal Complex Dispersion(Complex omega) =>
        Q is { } q && Math.Atan(1 / q) / Math.PI is var power
            ? Math.Cos(Math.PI * power / 2)
                * Complex.Pow(-Complex.ImaginaryOne * omega / (Math.Tau * EarthModel.ReferenceFrequency), power)
            : 1;
}

/// <summary>Flat layers over a half-space, under a free surface at depth zero. Immutable.</summary>
public sealed class EarthModel
{
    /// <summary>The most layers that a model may have.</summary>
    public const int MaxLayers = 1000;

    /// <summary>
    /// With loss, velocity rises slowly with frequency; a layer's velocities are those at this frequency, in Hz.
    /// </summary>
    public const double ReferenceFrequency = 20;

    /// <summary>Checks and keeps the layers, from the top down.</summary>
    public EarthModel(params IEnumerable<Layer> layers)
    {
        Layers = [.. layers.Take(MaxLayers + 1)];
        Require.That(Layers.Count is > 0 and <= MaxLayers, $"A model has 1 to {MaxLayers} layers.");
        for (var i = 0; i < Layers.Count; i++)
        {
            var layer = Layers[i];
            Require.That(layer.Fault() is null, $"Layer {i + 1}: {layer.Fault()}.");
            Require.That(
                layer.Thickness is null == (i == Layers.Count - 1),
                $"{(layer.Thickness is null ? $"Layer {i + 1} needs a thickness" : "The last layer is a half-space and has no thickness")}."
            );
        }
    }

    /// <summary>The layers, from the top down.</summary>
    public IReadOnlyList<Layer> Layers { get; }

    /// <summary>The slowest body wave's velocity, in m/s.</summary>
    public double SlowestVelocity => Layers.Min(layer => layer.Vs > 0 ? layer.Vs : layer.Vp);

    /// <summary>The depth of a layer's top, in metres.</summary>
    public double Top(int layer) => Layers.Take(layer).Sum(above => above.Thickness ?? 0);

    /// <summary>The layer at a depth. A boundary belongs to the layer below it.</summary>
    public int LayerAt(double depth)
    {
        var layer = 0;
        for (double bottom = 0; Layers[layer].Thickness is { } thickness && depth >= (bottom += thickness) - 1e-9; )
        {
            layer++;
        }

        return layer;
    }
}

/// <summary>What a source does.</summary>
public enum SourceKind
{
    /// <summary>A downward force. The wavelet is in newtons.</summary>
    Force,

    /// <summary>An explosion or an air gun. The wavelet is its moment, in N m.</summary>
    Explosion,
}

/// <summary>The shape of a source, which decides how its waves spread.</summary>
public enum Spreading
{
    /// <summary>A point, as in the field.</summary>
    Point,

    /// <summary>A line along y, as in a 2-D world. Strengths are per metre of it.</summary>
    Line,
}

/// <summary>A source. Its place is in the geometry.</summary>
/// <param name="Kind">What it does.</param>
/// <param name="Wavelet">Its time function.</param>
/// <param name="Spreading">Its shape.</param>
public sealed record Source(SourceKind Kind, Wavelet Wavelet, Spreading Spreading = Spreading.Point);
