namespace NativeSeis.Analysis;

/// <summary>What is known of a gather already. Each setting that is left unset is found from the data.</summary>
public sealed record AnalysisOptions
{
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
        Bounds.WaveVelocity.Check(Velocity, "The velocity");
        Bounds.WaveVelocity.Check(ConeVelocity, "The cone's velocity");
        Require.Positive(HighestFrequency, "The highest frequency");
        Bounds.WaveVelocity.Check(ReflectionVelocity, "The reflections' velocity");
        Bounds.Strength.Check(Sensitivity, "The sensitivity");
        return this;
    }
}
