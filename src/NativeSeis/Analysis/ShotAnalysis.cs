using NativeSeis.NearSurface;

namespace NativeSeis.Analysis;

/// <summary>What a first look at a shot gather shows.</summary>
public sealed record ShotAnalysis
{
    /// <summary>What each trace shows, in the gather's order.</summary>
    public IReadOnlyList<TraceAnalysis> Traces { get; init; } = [];

    /// <summary>The record's dominant frequency, in Hz.</summary>
    public double DominantFrequency { get; init; }

    /// <summary>The apparent velocity of the farther first breaks, in m/s; null if they do not show.</summary>
    public double? FirstBreakVelocity { get; init; }

    /// <summary>Where the ground roll lies; null if the gather shows none.</summary>
    public GroundRollCone? Cone { get; init; }

    /// <summary>
    /// The modes, the strongest first, with their aliases unwrapped. Ground roll that is scattered, or crosses only a
    /// few stations, has a cone and no modes.
    /// </summary>
    public IReadOnlyList<SurfaceMode> Modes { get; init; } = [];

    /// <summary>Why the gather could not be searched for ground roll, if so.</summary>
    public string? Warning { get; init; }
}

/// <summary>What one trace shows.</summary>
/// <param name="FirstBreak">The first arrival's time, in seconds; NaN where none stands out.</param>
/// <param name="Level">
/// The amplitude of its quieter parts over that of the gather's median trace. Zero for a dead or corrupt trace, and NaN
/// where its line is too short to tell.
/// </param>
/// <param name="Bias">Its constant offset, in the data's units.</param>
public readonly record struct TraceAnalysis(double FirstBreak, double Level, double Bias);

/// <summary>Where ground roll lies in time and frequency. Velocities are distance over time, in m/s.</summary>
/// <param name="Front">The cone's front.</param>
/// <param name="Core">Where most of the ground roll lies.</param>
/// <param name="Back">The slowest part of the direct ground roll. Scattered waves come later still.</param>
/// <param name="MeanFrequency">Its mean frequency, in Hz.</param>
/// <param name="HighestFrequency">The top of its band, in Hz.</param>
/// <param name="Confidence">
/// Up to 1 for plain ground roll. The default filter removes this share of what it finds.
/// </param>
public sealed record GroundRollCone(
    double Front,
    double Core,
    double Back,
    double MeanFrequency,
    double HighestFrequency,
    double Confidence
);

/// <summary>One mode of a surface wave.</summary>
/// <param name="Velocity">Its phase velocity where it is strongest, in m/s.</param>
/// <param name="Curve">Its phase velocity at each frequency.</param>
public sealed record SurfaceMode(double Velocity, DispersionCurve Curve);
