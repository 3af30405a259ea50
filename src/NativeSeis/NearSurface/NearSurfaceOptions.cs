namespace NativeSeis.NearSurface;

/// <summary>Settings of <see cref="NearSurfaceEstimator"/>.</summary>
public sealed record NearSurfaceOptions
{
    /// <summary>
    /// The number of layers, the half-space included, from 2 to 8. The default is the best of 2, 3 and 4 for a shot,
    /// and of 2 and 3 for a survey. A shot's model loses those that it cannot resolve, and may gain a P wave's
    /// boundary.
    /// </summary>
    public int? Layers { get; init; }

    /// <summary>
    /// The source's depth below the ground, in metres. The default is the geometry's, below the nearest receiver. A
    /// buried source is taken for an explosion.
    /// </summary>
    public double? SourceDepth { get; init; }

    /// <summary>
    /// Depths in metres and vertical times in seconds. If there are any, P velocities come from them and not from the
    /// first breaks.
    /// </summary>
    public IReadOnlyList<(double Depth, double Time)> Uphole { get; init; } = [];
}
