using System.Numerics;
using NativeSeis.Fourier;

namespace NativeSeis;

/// <summary>Amplitude spectra, for pictures and quality control.</summary>
public static class Spectrum
{
    /// <summary>The mean of this many is steady to a quarter of a decibel.</summary>
    private const int MostTraces = 256;

    /// <summary>The least power shown, beside the squared peak: 140 dB down, where a float's rounding lies.</summary>
    private const double Floor = 1e-14;

    /// <summary>Keeps the logarithm of a dead gather finite.</summary>
    private const double Silence = 1e-300;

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
        var used = Math.Min(traces, MostTraces);
        var bins = length / 2 + 1;
        var padded = new float[used * length];
        var spectra = new Complex32[used * bins];
        var peak = 0f;
        for (var i = 0; i < used; i++)
        {
            var trace = gather.Slice((int)((long)i * traces / used) * time.Count, time.Count);
            var level = Kernels.Simd.Peak(trace);
            if (float.IsFinite(level))
            {
                trace.CopyTo(padded.AsSpan(i * length));
                peak = Math.Max(peak, level);
            }
        }

        fft.Forward([length], padded, spectra);
        var power = new double[bins];
        for (var i = 0; i < spectra.Length; i++)
        {
            Complex value = spectra[i];
            power[i % bins] += (value.Real * value.Real + value.Imaginary * value.Imaginary) / used;
        }

        var duration = length * time.Interval;
        var group = Math.Clamp((int)(resolution * duration), 1, bins);
        (double, double) Point(double[] band, int index)
        {
            var middle = index * group + (band.Length - 1) / 2.0;
            var mean = band.Average() + Floor * peak * peak + Silence;
            return (middle / duration, 10 * Math.Log10(mean) + 20 * Math.Log10(time.Interval));
        }

        return [.. power.Chunk(group).Select(Point)];
    }
}
