namespace NativeSeis.Analysis;

/// <summary>
/// Where a gather's ground roll lies. Velocities are distance over time, in m/s; frequencies are in Hz.
/// </summary>
/// <param name="Confidence">From 0, for no ground roll, to 1 for plain ground roll.</param>
/// <param name="Front">The cone's front.</param>
/// <param name="Core">Where most of the ground roll lies.</param>
/// <param name="Back">The slowest part of the direct ground roll. Scattered waves come later still.</param>
/// <param name="Frequency">The ground roll's mean frequency.</param>
/// <param name="BandTop">The top of its band.</param>
/// <param name="ReflectionFrequency">The mean frequency of what lies clear of it: the P waves'.</param>
internal readonly record struct NoiseCone(
    double Confidence,
    double Front,
    double Core,
    double Back,
    double Frequency,
    double BandTop,
    double ReflectionFrequency
)
{
    /// <summary>From this confidence a finding is more likely true than not.</summary>
    public const double Likely = 0.5;

    /// <summary>Under this confidence, enough of the ground roll stays to be worth a warning.</summary>
    public const double Plain = 0.9;

    /// <summary>Whether ground roll is more likely there than not. Only then are its modes sought.</summary>
    public bool IsLikely => Confidence >= Likely;
}
