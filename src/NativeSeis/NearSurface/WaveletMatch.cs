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
    private readonly Fft fft;
    private readonly Complex32[] response;
    private readonly Complex32[] spectrum;
    private readonly float[] padded;

    /// <summary>Fits the filter, which is cut to four periods either way. Each trace counts alike.</summary>
    public WaveletMatch(
        Fft fft,
        int samples,
        double interval,
        double frequency,
        ReadOnlySpan<float> modelled,
        ReadOnlySpan<float> recorded
    )
    {
        var reach = 4 / (frequency * interval);
        this.fft = fft;
        padded = new float[Fft.NextSize(samples + (int)(4 * reach))];
        response = new Complex32[padded.Length / 2 + 1];
        spectrum = new Complex32[padded.Length / 2 + 1];
        var cross = new Complex[spectrum.Length];
        var power = new double[spectrum.Length];
        var peak = (double)Simd.Peak(modelled) + 1e-300;
        for (var start = 0; start < modelled.Length; start += samples)
        {
            var weight = Math.Pow(peak / (Simd.Peak(modelled.Slice(start, samples)) + 1e-9 * peak), 2);
            Transform(modelled.Slice(start, samples), response);
            Transform(recorded.Slice(start, samples), spectrum);
            for (var bin = 0; bin < spectrum.Length; bin++)
            {
                cross[bin] += weight * (Complex)spectrum[bin] * Complex.Conjugate(response[bin]);
                power[bin] += weight * Math.Pow(Complex.Abs(response[bin]), 2);
            }
        }

        var floor = 1e-6 * power.Max() + 1e-300;
        fft.Inverse(
            [padded.Length],
            [.. cross.Select((value, bin) => (Complex32)(value / (power[bin] + floor)))],
            padded
        );
        for (var i = 0; i < padded.Length; i++)
        {
            padded[i] *= (float)(
                Simd.Ramp(2 - 2 * Math.Min(i, padded.Length - i) / reach) / padded.Length / padded.Length
            );
        }

        fft.Forward([padded.Length], padded, response);
    }

    /// <summary>
    /// The dozen nearest traces that lie a wavelength or more from the source, where the model's errors have not yet
    /// built up.
    /// </summary>
    public static int[] NearTraces(Geometry geometry, ReadOnlySpan<int> live, double wavelength) =>
        [.. live.ToArray().OrderBy(trace => geometry.Distance(trace) < wavelength).ThenBy(geometry.Distance).Take(12)];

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
