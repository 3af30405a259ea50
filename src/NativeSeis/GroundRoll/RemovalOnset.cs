using NativeSeis.Analysis;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>When removal may begin on a trace: at the cone's front, and once the first break is over.</summary>
/// <param name="Cone">Where the ground roll lies.</param>
/// <param name="Refraction">The first breaks' line.</param>
/// <param name="DominantPeriod">The gather's, in seconds.</param>
/// <remarks>A first break's lead is the time from it to the ground roll's core.</remarks>
internal readonly record struct RemovalOnset(NoiseCone Cone, Refraction Refraction, double DominantPeriod)
{
    /// <summary>
    /// A first break is left whole for this many periods of the P waves, and for up to the second number where that is
    /// a small share of its lead. Tuned, with the breaks of modelled shots held to 20 dB.
    /// </summary>
    private const double UsualPeriodsKept = 2.7,
        MostPeriodsKept = 3.5,
        SmallShare = 0.1;

    /// <summary>
    /// Head waves are lower in frequency than reflections, so their period is at least this share of the dominant one.
    /// </summary>
    private const double LeastShareOfDominant = 0.6;

    /// <summary>
    /// A slow direct wave has no reverberations behind it, and gets this share of those periods. Tuned.
    /// </summary>
    private const double DirectShare = 0.6;

    /// <summary>Near the source the two overlap, and the break gets this share of its lead.</summary>
    private const double NearShare = 0.5;

    /// <summary>
    /// The lead, in periods of the ground roll, from which there is a first break to keep; and the lead that is asked
    /// of an arrival that may be a reflection. Tuned.
    /// </summary>
    private const double LeastLead = 0.5,
        LeastDoubtfulLead = 6;

    /// <summary>
    /// Removal starts this many periods of the ground roll ahead of the front, since a wave has a length. Tuned.
    /// </summary>
    private const double PeriodsAhead = 0.35;

    /// <summary>It fades in over this many periods of the P waves.</summary>
    private const double PeriodsOfFade = 0.6;

    public static RemovalOnset Of(Analyser analysis) => new(analysis.Cone, analysis.Refraction, analysis.Period);

    /// <summary>The time at which removal starts to fade in, in seconds.</summary>
    /// <param name="distance">The trace's distance from the source, in metres.</param>
    public double At(double distance)
    {
        var front = distance / Cone.Front - PeriodsAhead / Cone.Frequency;
        var firstBreak = Refraction.TimeAt(distance);
        var lead = distance / Cone.Core - firstBreak;
        var period = Math.Max(1 / Cone.ReflectionFrequency, LeastShareOfDominant * DominantPeriod);
        var wanted = Math.Clamp(SmallShare * lead, UsualPeriodsKept * period, MostPeriodsKept * period);
        var breakEnd = firstBreak + Math.Min(wanted * double.Lerp(DirectShare, 1, Refraction.Fast), NearShare * lead);

        var leastLead = double.Lerp(LeastDoubtfulLead, LeastLead, Refraction.First);
        var isClear = Simd.Ramp(lead * Cone.Frequency, leastLead - 1, leastLead + 1);
        return front + Refraction.Credit(Cone.Core) * isClear * Math.Max(0, breakEnd - front);
    }

    /// <summary>Silences a trace of noise before the onset, and fades it in.</summary>
    public void Mute(Sampling time, double distance, Span<float> noise) =>
        Taper.FadeIn(time, At(distance), PeriodsOfFade / Cone.ReflectionFrequency, noise);
}
