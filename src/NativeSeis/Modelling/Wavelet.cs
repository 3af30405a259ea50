using System.Numerics;

namespace NativeSeis.Modelling;

/// <summary>A source's time function.</summary>
public sealed class Wavelet
{
    /// <summary>
    /// A Ricker wavelet's spectrum is 50 dB down at this many times its peak frequency, so it needs a Nyquist frequency
    /// that high.
    /// </summary>
    internal const double RickerReach = 3;

    /// <summary>The usual delay of a Ricker wavelet, in periods. Before that it is under 10⁻⁸ of its peak.</summary>
    internal const double RickerDelay = 1.5;

    /// <summary>At this many times its peak frequency the spectrum is 100 dB down.</summary>
    private const double RickerEnd = 4;

    /// <summary>
    /// The peak frequency, in Hz, of a modelled source unless the user gives one: typical of ground roll.
    /// </summary>
    internal const double UsualFrequency = 15;

    private readonly double delay;

    private Wavelet(double frequency, double delay)
    {
        PeakFrequency = frequency;
        this.delay = delay;
    }

    /// <summary>Where the spectrum is largest, in Hz.</summary>
    public double PeakFrequency { get; }

    /// <summary>Where the spectrum has died away, in Hz.</summary>
    public double HighestFrequency => RickerEnd * PeakFrequency;

    /// <summary>The value at a time, in seconds from the shot.</summary>
    public double this[double time]
    {
        get
        {
            var square = Math.Pow(Math.PI * PeakFrequency * (time - delay), 2);
            return (1 - 2 * square) * Math.Exp(-square);
        }
    }

    /// <summary>A Ricker wavelet of unit peak.</summary>
    /// <param name="frequency">The peak frequency, in Hz.</param>
    /// <param name="delay">
    /// The time of the peak, in seconds. The default, 1.5 periods, leaves nothing before the shot.
    /// </param>
    public static Wavelet Ricker(double frequency, double? delay = null)
    {
        Require.Positive(frequency, "The wavelet's frequency");
        var peak = delay ?? RickerDelay / frequency;
        Require.That(double.IsFinite(peak), $"The wavelet's delay must be finite, not {peak}.");
        return new(frequency, peak);
    }

    /// <summary>Refuses a time axis on which the wavelet would alias.</summary>
    internal void RequireSampledBy(Sampling time)
    {
        var longest = 0.5 / (RickerReach * PeakFrequency);
        Require.That(
            RickerReach * PeakFrequency <= time.Nyquist,
            $"A wavelet of {PeakFrequency} Hz needs a sample interval of at most {longest:G3} s, not {time.Interval}."
        );
    }

    /// <summary>∫ w(t) exp(iωt) dt, at a complex angular frequency.</summary>
    internal Complex Spectrum(Complex omega)
    {
        var square = omega * omega / Math.Pow(Math.Tau * PeakFrequency, 2);
        var scale = 2 / (Math.Sqrt(Math.PI) * PeakFrequency);
        return scale * square * Complex.Exp(Complex.ImaginaryOne * omega * delay - square);
    }
}
