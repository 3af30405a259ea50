namespace NativeSeis.NearSurface;

/// <summary>One point of a dispersion curve.</summary>
/// <param name="Frequency">In Hz.</param>
/// <param name="Velocity">The phase velocity, in m/s.</param>
/// <param name="Weight">The semblance there, from 0 to 1.</param>
public readonly record struct DispersionPick(double Frequency, double Velocity, double Weight);

/// <summary>
/// One unbroken ridge of a dispersion image, by rising frequency. Which mode it is, only a model can tell.
/// </summary>
/// <param name="Picks">Its points.</param>
public sealed record DispersionCurve(IReadOnlyList<DispersionPick> Picks)
{
    /// <summary>The sum of the picks' weights.</summary>
    public double Strength => Picks.Sum(pick => pick.Weight);
}
