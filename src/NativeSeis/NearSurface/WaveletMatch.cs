using System.Numerics;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.NearSurface;

/// <summary>
/// One short filter that turns modelled traces into recorded ones: the recorded source over the modelled, in least
/// squares.
/// </summary>
internal sealed class WaveletMatch
{
    /// <summary>
    /// The filter is cut to this many periods either way, so that it cannot fit a path as well as a source.
    /// </summary>
    private const double Periods = 4;

    private const int NearCount = 12;

    /// <summary>A trace that is this much weaker than the loudest is weighted no further up.</summary>
    private const double Weakest = 1e-9;

    /// <summary>The water level: frequencies 60 dB under the modelled peak are not inverted.</summary>
    private const double WaterLevel = 1e-6;

    private const double Tiny = 1e-300;

    private readonly Fft fft;
    private readonly Complex32[] response;
    private readonly Complex32[] spectrum;
    private readonly float[] padded;

    /// <summary>Fits the filter. Each trace counts alike.</summary>
    public WaveletMatch(
        Fft fft,
        int samples,
        double interval,
        double frequency,
        ReadOnlySpan<float> modelled,
        ReadOnlySpan<float> recorded
    )
    {
        var reach = Periods / (frequency * interval);
        this.fft = fft;
        padded = new float[Fft.NextSize(samples + (int)(4 * reach))];
        response = new Complex32[padded.Length / 2 + 1];
        spectrum = new Complex32[padded.Length / 2 + 1];
        var cross = new Complex[spectrum.Length];
        var power = new double[spectrum.Length];
        var peak = (double)Simd.Peak(modelled) + Tiny;
        for (var start = 0; start < modelled.Length; start += samples)
        {
            var weight = Math.Pow(peak / (Simd.Peak(modelled.Slice(start, samples)) + Weakest * peak), 2);
            Transform(modelled.Slice(start, samples), response);
            Transform(recorded.Slice(start, samples), spectrum);
            for (var bin = 0; bin < spectrum.Length; bin++)
            {
                cross[bin] += weight * (Complex)spectrum[bin] * Complex.Conjugate(response[bin]);
                power[bin] += weight * Math.Pow(Complex.Abs(response[bin]), 2);
            }
        }

        var floor = WaterLevel * power.Max() + Tiny;
        fft.Inverse(
            [padded.Length],
            [.. cross.Select((value, bin) => (Complex32)(value / (power[bin] + floor)))],
            padded
        );
        for (var i = 0; i < padded.Length; i++)
        {
            // The two factors of the length undo this inverse transform and the one in Apply.
            var lag = Math.Min(i, padded.Length - i);
            padded[i] *= (float)(Simd.Ramp(2 - 2 * lag / reach) / padded.Length / padded.Length);
        }

        fft.Forward([padded.Length], padded, response);
    }

    /// <summary>
    /// The dozen nearest traces that lie a wavelength or more from the source, where the model's errors have not yet
    /// built up.
    /// </summary>
    public static int[] NearTraces(Geometry geometry, ReadOnlySpan<int> live, double wavelength) =>
        [
            .. live.ToArray()
                .OrderBy(trace => geometry.Distance(trace) < wavelength)
                .ThenBy(geometry.Distance)
                .Take(NearCount),
        ];

    /// <summary>Filters a trace, no longer than the fitted ones and their padding, in place.</summary>
    public void Apply(Span<float> trace)
    {
        Transform(trace, spectrum);
        for (var bin = 0; bin < spectrum.Length; bin++)
        {
            spectrum[bin] = (Complex32)((Complex)spectrum[bin] * response[bin]);
        }

        fft.Inverse([padded.Length], spectrum, padded);
        padded.AsSpan(0, trace.Length).CopyTo(trace);
    }

    private void Transform(ReadOnlySpan<float> trace, Span<Complex32> result)
    {
        Array.Clear(padded);
        trace.CopyTo(padded);
        fft.Forward([padded.Length], padded, result);
    }
}
