using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// The ground under one receiver, in metres, seconds and m/s. Whatever the data do not support is NaN. The layer is all
/// that lies above the greatest step in Vs.
/// </summary>
/// <param name="Place">The receiver.</param>
public sealed record MapPoint(Position Place)
{
    /// <summary>The layer's thickness. It is NaN where the wavelengths cannot see its base.</summary>
    public double Thickness { get; init; } = double.NaN;

    /// <summary>The layer's Vs, as its thickness over its time; for a guided wave, v of the thinness law.</summary>
    public double Velocity { get; init; } = double.NaN;

    /// <summary>
    /// The thickness's, from 0 to 1. For Rayleigh waves it is 1 less four times the relative standard error.
    /// </summary>
    public double Confidence { get; init; }

    /// <summary>
    /// The vertical time of a P wave through the layer. It needs the layer's Vp from the first breaks.
    /// </summary>
    public double PTime { get; init; } = double.NaN;

    /// <summary>The vertical time of an S wave through the layer.</summary>
    public double STime { get; init; } = double.NaN;

    /// <summary>How deep the longest Rayleigh wave here can see a boundary.</summary>
    public double DepthSeen { get; init; } = double.NaN;

    /// <summary>The curve's distance from the model's, as a root mean square share of its velocities.</summary>
    public double Misfit { get; init; } = double.NaN;

    /// <summary>The fundamental mode's phase velocities, by rising frequency.</summary>
    public IReadOnlyList<LocalVelocity> Curve { get; init; } = [];

    /// <summary>
    /// Layers that explain the curve, or null. They serve to simulate the ground roll even where other layers would
    /// explain it as well, so only <see cref="Thickness"/> says that a boundary is really there.
    /// </summary>
    public EarthModel? Model { get; init; }
}

/// <summary>The near surface under a survey.</summary>
/// <param name="Receivers">A point for each receiver, in the order in which they were first seen.</param>
public sealed record NearSurfaceMap(IReadOnlyList<MapPoint> Receivers)
{
    /// <summary>Whether the map is of a guided wave, by the thinness law, and not of Rayleigh waves.</summary>
    public bool IsGuided { get; init; }

    /// <summary>Why the map is empty, or much of it is.</summary>
    public string? Warning { get; init; }

    /// <summary>The receivers' layers as one earth, to subtract or to model with; null if none has any.</summary>
    public LateralModel? ToModel()
    {
        var fitted = Receivers.Where(point => point.Model is not null).ToList();
        return fitted.Count == 0 ? null : new(fitted.Select(point => (point.Place, point.Model!)));
    }
}
