using NativeSeis.Fourier;

namespace NativeSeis;

/// <summary>Amplitude spectra, for pictures and quality control.</summary>
public static class Spectrum
{
    /// <summary>
    /// The root mean square of the traces' Fourier transforms, in dB, from zero to the Nyquist frequency. Traces that
    /// are not finite are left out.
    /// </summary>
    /// <param name="time">The time axis.</param>
    /// <param name="gather">The samples, trace after trace. At most 256 traces, evenly spread, are used.</param>
    /// <param name="resolution">Powers are averaged over this many hertz.</param>
    public static (double Frequency, double Decibels)[] Mean(
        Sampling time,
        ReadOnlySpan<float> gather,
        double resolution = 1
    )
    {
        Require.Gather(gather, gather.Length / time.Checked().Count, time);
        using var fft = new Fft(new() { Backend = FftBackend.Managed });
        var length = Fft.NextSize(time.Count);
        var traces = gather.Length / time.Count;
        var used = Math.Min(traces, 256);
        var bins = length / 2 + 1;
        var padded = new float[used * length];
        var spectra = new Complex32[used * bins];
        var peak = 0f;
        for (var i = 0; i < used; i++)
        {
            var trace = gather.Slice((int)((long)i * traces / used) * time.Count, time.Count);
            if (Kernels.Simd.Peak(trace) is var level && float.IsFinite(level))
            {
                trace.CopyTo(padded.AsSpan(i * length));
                peak = Math.Max(peak, level);
            }
        }

        fft.Forward([length], padded, spectra);
        var power = new double[bins];
        var group = Math.Clamp((int)(resolution * length * time.Interval), 1, bins);
        for (var i = 0; i < spectra.Length; i++)
        {
            power[i % bins] +=
                ((double)spectra[i].Real * spectra[i].Real + (double)spectra[i].Imaginary * spectra[i].Imaginary)
                / used;
        }

        return
        [
            .. power
                .Chunk(group)
                .Select(
                    (band, i) =>
                        (
                            (i * group + (band.Length - 1) / 2.0) / (length * time.Interval),
                            10 * Math.Log10(band.Average() + 1e-14 * peak * peak + 1e-300)
                                + 20 * Math.Log10(time.Interval)
                        )
                ),
        ];
    }
}
