namespace NativeSeis.Analysis;

/// <summary>What is known of a gather already. Each setting that is left unset is found from the data.</summary>
public sealed record AnalysisOptions
{
    /// <summary>No velocity may be under this, in m/s. It is slower than any mud, and above a figure in km/s.</summary>
    public const double LeastVelocity = 10;

    /// <summary>The strongest mode's velocity, in m/s. The cone is widened to hold it.</summary>
    public double? Velocity { get; init; }

    /// <summary>
    /// The front of the noise cone, in m/s. Giving it, or a mode's velocity, says that there is ground roll.
    /// </summary>
    public double? ConeVelocity { get; init; }

    /// <summary>The top of the ground roll's band, in Hz.</summary>
    public double? HighestFrequency { get; init; }

    /// <summary>
    /// The moveout velocity of the shallow reflections, in m/s. The default is the first breaks' velocity.
    /// </summary>
    public double? ReflectionVelocity { get; init; }

    /// <summary>From 0.25 to 4. Above 1, fainter ground roll is believed; below 1, only plainer.</summary>
    public double Sensitivity { get; init; } = 1;

    internal static AnalysisOptions None { get; } = new();

    internal AnalysisOptions Checked()
    {
        Require.Within(Velocity ?? LeastVelocity, LeastVelocity, 1e12, "The velocity");
        Require.Within(ConeVelocity ?? LeastVelocity, LeastVelocity, 1e12, "The cone's velocity");
        Require.Positive(HighestFrequency, "The highest frequency");
        Require.Within(ReflectionVelocity ?? LeastVelocity, LeastVelocity, 1e12, "The reflections' velocity");
        Require.Within(Sensitivity, 0.25, 4, "The sensitivity");
        return this;
    }
}
