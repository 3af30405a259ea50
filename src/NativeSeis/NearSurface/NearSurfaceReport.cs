using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>The near surface under one shot, and the measurements behind it.</summary>
public sealed record NearSurfaceReport
{
    /// <summary>
    /// Picks hold to about 3 %, so a model that misses them by this much is poor. So is one that leaves most of the
    /// waveforms.
    /// </summary>
    private const double PoorMisfit = 0.05,
        PoorWaveformMisfit = 0.6;

    /// <summary>
    /// The layers, or null if the gather shows no surface wave, or none that agrees with its first breaks.
    /// </summary>
    public EarthModel? Model { get; init; }

    /// <summary>
    /// The picks' relative distance from the model's modes, as a root mean square in which none counts over 0.1.
    /// </summary>
    public double Misfit { get; init; } = double.NaN;

    /// <summary>
    /// The share of the near traces' energy that the model's waves leave. Above a half, the model explains little.
    /// </summary>
    public double WaveformMisfit { get; init; } = double.NaN;

    /// <summary>Each trace's first arrival, in seconds; NaN where none was picked.</summary>
    public IReadOnlyList<double> FirstBreaks { get; init; } = [];

    /// <summary>The layers that the first breaks, or the uphole times, give on their own.</summary>
    public IReadOnlyList<Refractor> Refractors { get; init; } = [];

    /// <summary>The ridges picked on the dispersion image, the slowest first.</summary>
    public IReadOnlyList<DispersionCurve> Curves { get; init; } = [];

    /// <summary>
    /// The dispersion image's frequencies in Hz, its phase velocities in m/s, and its semblance, frequency after
    /// frequency.
    /// </summary>
    public (Sampling Frequencies, Sampling Velocities, IReadOnlyList<float> Values)? Image { get; init; }

    /// <summary>The source's time function as the record and the model imply it, with a peak of 1.</summary>
    public (Sampling Time, IReadOnlyList<float> Samples)? Wavelet { get; init; }

    /// <summary>Whether layers were fitted, and refused for the first breaks' sake.</summary>
    internal bool IsContradicted { get; init; }

    /// <summary>Why there is no model, or why it is doubtful.</summary>
    public string? Warning
    {
        get
        {
            if (Model is null)
            {
                return IsContradicted
                    ? "its first breaks contradict the layers that fit its ground roll, so it gives no model"
                    : "it shows no surface wave, and gives no model";
            }

            var misfits = Invariant.Text(
                $"the picks to {100 * Misfit:F1} %, and {100 * WaveformMisfit:F0} % of the waveforms are left"
            );
            var isPoor = Misfit > PoorMisfit || WaveformMisfit > PoorWaveformMisfit;
            return isPoor ? $"flat layers fit it poorly ({misfits}), so trust the picks more than the model" : null;
        }
    }
}
