using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>The straight line t = intercept + r / velocity along a gather's farther first arrivals.</summary>
/// <param name="Intercept">In seconds.</param>
/// <param name="Velocity">In m/s.</param>
/// <param name="MeanVelocity">
/// Distance over time in mid-spread, in m/s. It is well under the line's own velocity if a deep, fast refractor lies
/// under slow rock, and the shallow reflections are then that slow too.
/// </param>
/// <param name="Seen">From 0 to 1: how plainly the energy rises along the line.</param>
/// <param name="First">
/// From 0 to 1: how surely it is the first arrival near the source too, and so no reflection.
/// </param>
internal readonly record struct Refraction(
    double Intercept,
    double Velocity,
    double MeanVelocity,
    double Seen,
    double First
)
{
    /// <summary>Assumed where no P wave shows, in m/s: water-logged sediment.</summary>
    private const double UsualVelocity = 1800;

    /// <summary>
    /// A first arrival is surely a P wave above the second of these velocities, in m/s. Under the first it may as well
    /// be ground roll, whose P waves were too weak to see.
    /// </summary>
    private const double DoubtfulVelocity = 900,
        SureVelocity = 1300;

    /// <summary>
    /// A slow first arrival is a P wave all the same if it outruns the core of the ground roll by these ratios. P waves
    /// are about twice as fast as the Rayleigh waves of the same ground.
    /// </summary>
    private const double DoubtfulLead = 1.6,
        SureLead = 2.2;

    /// <summary>The P velocity lies this share of the way from the line's own to the mean. Tuned.</summary>
    private const double MeanShare = 0.75;

    public static Refraction None => new(0, UsualVelocity, UsualVelocity, 0, 0);

    /// <summary>The P velocity under the near surface, in m/s, as far as the first arrivals show it.</summary>
    public double PVelocity =>
        double.Lerp(
            UsualVelocity,
            Math.Clamp(double.Lerp(Velocity, MeanVelocity, MeanShare), Math.Min(Velocity, UsualVelocity), Velocity),
            Seen * Fast
        );

    /// <summary>
    /// From 0 for a slow arrival, such as a direct wave in soil, to 1 for one that can only be a P wave.
    /// </summary>
    public double Fast => Simd.Ramp(Velocity, DoubtfulVelocity, SureVelocity);

    public double TimeAt(double distance) => Intercept + distance / Velocity;

    /// <summary>
    /// From 0 to 1: how surely these are first breaks, given the velocity of the ground roll's core in m/s.
    /// </summary>
    public double Credit(double core) => Seen * Math.Max(Fast, Simd.Ramp(Velocity / core, DoubtfulLead, SureLead));
}
