using System.Numerics;

namespace NativeSeis.Modelling;

/// <summary>A source's time function.</summary>
public sealed class Wavelet
{
    private readonly Func<double, double> shape;
    private readonly Func<Complex, Complex> spectrum;

    private Wavelet(
        Func<double, double> shape,
        Func<Complex, Complex> spectrum,
        double peakFrequency,
        double highestFrequency
    ) =>
        (this.shape, this.spectrum, PeakFrequency, HighestFrequency) = (
            shape,
            spectrum,
            peakFrequency,
            highestFrequency
        );

    /// <summary>Where the spectrum is largest, in Hz.</summary>
    public double PeakFrequency { get; }

    /// <summary>Where the spectrum has died away, in Hz.</summary>
    public double HighestFrequency { get; }

    /// <summary>The value at a time, in seconds from the shot.</summary>
    public double this[double time] => shape(time);

    /// <summary>A Ricker wavelet of unit peak.</summary>
    /// <param name="frequency">The peak frequency, in Hz.</param>
    /// <param name="delay">
    /// The time of the peak, in seconds. The default, 1.5 periods, leaves nothing before the shot.
    /// </param>
    public static Wavelet Ricker(double frequency, double? delay = null)
    {
        Require.Positive(frequency, "The wavelet's frequency");
        var peak = delay ?? 1.5 / frequency;
        Require.That(double.IsFinite(peak), $"The wavelet's delay must be finite, not {peak}.");
        return new(
            time =>
                Math.Pow(Math.PI * frequency * (time - peak), 2) is var square
                    ? (1 - 2 * square) * Math.Exp(-square)
                    : 0,
            omega =>
                omega * omega / Math.Pow(Math.Tau * frequency, 2) is var square
                    ? 2
                        / (Math.Sqrt(Math.PI) * frequency)
                        * square
                        * Complex.Exp(Complex.ImaginaryOne * omega * peak - square)
                    : 0,
            frequency,
            4 * frequency
        );
    }

    /// <summary>Refuses a time axis on which the wavelet would alias.</summary>
    internal void RequireSampledBy(Sampling time) =>
        Require.That(
            0.75 * HighestFrequency <= time.Nyquist,
            $"A wavelet of {PeakFrequency} Hz needs a sample interval of at most {0.5 / (0.75 * HighestFrequency):G3} s, not {time.Interval}."
        );

    /// <summary>∫ w(t) exp(iωt) dt, at a complex angular frequency.</summary>
    internal Complex Spectrum(Complex omega) => spectrum(omega);
}
