using NativeSeis.Analysis;

namespace NativeSeis.GroundRoll;

/// <summary>Settings of <see cref="AutoFilter"/>. Each that is left unset is found from the data.</summary>
public sealed record AutoOptions
{
    /// <summary>
    /// From 0.25 to 4. Above 1 removes more, and believes fainter ground roll; below 1 leaves more of whatever might be
    /// a reflection.
    /// </summary>
    public double Strength { get; init; } = 1;

    /// <summary>The strongest mode's velocity, in m/s.</summary>
    public double? Velocity { get; init; }

    /// <summary>
    /// The front of the noise cone, in m/s. Nothing changes more than a period ahead of distance over this.
    /// </summary>
    public double? ConeVelocity { get; init; }

    /// <summary>The top of the ground roll's band, in Hz.</summary>
    public double? HighestFrequency { get; init; }

    /// <summary>
    /// The moveout velocity of the shallow reflections, in m/s. Their true dips are measured from it.
    /// </summary>
    public double? ReflectionVelocity { get; init; }

    /// <summary>The most guided modes to subtract one by one, and the most modes to report.</summary>
    public int MostModes { get; init; } = 4;

    /// <summary>The settings that the analysis of a gather takes.</summary>
    internal AnalysisOptions ForAnalysis() =>
        new()
        {
            Velocity = Velocity,
            ConeVelocity = ConeVelocity,
            HighestFrequency = HighestFrequency,
            ReflectionVelocity = ReflectionVelocity,
            Sensitivity = Strength,
        };
}
