using NativeSeis.Analysis;

namespace NativeSeis.GroundRoll;

/// <summary>What the analysis of a gather tells the separation of each of its lines.</summary>
/// <param name="Cone">Where the ground roll lies.</param>
/// <param name="Onset">When removal may begin on a trace.</param>
/// <param name="Moveout">The shallow reflections' moveout velocity, in m/s.</param>
/// <param name="Spectrum">The reflections' spectrum.</param>
/// <param name="Map">Where ground roll is usual.</param>
/// <param name="Strength">Above 1 removes more, and below 1 risks less.</param>
internal sealed record SeparationPlan(
    NoiseCone Cone,
    RemovalOnset Onset,
    double Moveout,
    ReflectionSpectrum Spectrum,
    NoiseMap Map,
    double Strength
)
{
    /// <summary>
    /// A stretch holds this share of the ground roll's longest usual wavelength, and at least a trace. Tuned.
    /// </summary>
    private const double WavelengthsInStretch = 0.1;

    /// <summary>The ground roll's longest usual wavelength, in metres.</summary>
    public double Wavelength => Math.Min(Cone.Front, Moveout) / Cone.Frequency;

    /// <summary>
    /// The unit of the lengths along a line, in traces. On a dense spread it follows the wavelength, since a few traces
    /// there cannot tell a wave from what persists. On a coarse one it is a trace.
    /// </summary>
    public double Stretch(LineSpectra line) => double.Hypot(1, WavelengthsInStretch * Wavelength / line.Spacing);
}
