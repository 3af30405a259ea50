using NativeSeis.Analysis;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>How well a gather's strongest mode obeys the thinness law.</summary>
/// <param name="Mode">The mode.</param>
/// <param name="Misfit">The share of its energy that the law fails to explain, on the median trace.</param>
/// <param name="Lag">
/// The periods by which its lower frequencies trail its upper ones, at the median distance. A first break obeys the law
/// too, with no lag.
/// </param>
internal sealed record GuidedFit(GroundRollMode Mode, double Misfit, double Lag)
{
    /// <summary>
    /// From the second of these velocities, in m/s, a wave is no Rayleigh wave of a weathered layer: it may be in
    /// water.
    /// </summary>
    private const double RayleighVelocity = 1200,
        WaterVelocity = 1400;

    /// <summary>
    /// The law describes a wave whose misfit is under the first of these, and not one over the second.
    /// </summary>
    private const double GoodMisfit = 0.15,
        PoorMisfit = 0.25;

    /// <summary>
    /// On land, Rayleigh waves and the first breaks' reverberations imitate the law in part of their band: of 60
    /// modelled raw shots the best had a misfit of 0.03. So there a wave must fit this many times better to count as
    /// guided.
    /// </summary>
    private const double StricterOnLand = 20;

    /// <summary>A first break lags by under the first of these; a guided mode, by over the second.</summary>
    private const double LeastLag = 0.3,
        PlainLag = 0.6;

    public bool IsFastAsWater => Mode.Velocity > WaterVelocity;

    /// <summary>Whether the wave obeys the law well enough to give the thickness of an equivalent layer.</summary>
    public bool GivesThickness => Obeys(Misfit) >= 0.5;

    /// <summary>From 0 to 1: how surely this is a truly dispersive guided mode.</summary>
    /// <param name="cone">The gather's ground roll, which shows that it is from land.</param>
    public double Guided(NoiseCone cone)
    {
        var inWater =
            Simd.Ramp(Mode.Velocity, RayleighVelocity, WaterVelocity)
            * (1 - Simd.Ramp(cone.Confidence, NoiseCone.Likely, 1));
        return Obeys(Misfit * double.Lerp(StricterOnLand, 1, inWater));
    }

    /// <summary>The same, asking for the cone only if the answer depends on it.</summary>
    public double Guided(Func<NoiseCone> findCone)
    {
        var onLand = Guided(new NoiseCone { Confidence = 1 });
        var withNoGroundRoll = Guided(new NoiseCone { Confidence = 0 });
        return onLand == withNoGroundRoll ? onLand : Guided(findCone());
    }

    private double Obeys(double misfit) =>
        (1 - Simd.Ramp(misfit, GoodMisfit, PoorMisfit)) * Simd.Ramp(Lag, LeastLag, PlainLag);
}
