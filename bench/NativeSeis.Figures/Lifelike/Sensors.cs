using System.Numerics;
using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Modelling;

namespace NativeSeis.Figures;

/// <summary>What recording does to an exact wavefield.</summary>
internal static class Sensors
{
    /// <summary>Traces are padded to this many times their length, for the tails of resonances and bubbles.</summary>
    private const int Padding = 4;

    /// <summary>Traces filtered by a function of the Laplace variable.</summary>
    public static float[] Filtered(ReadOnlySpan<float> traces, Sampling time, Func<Complex, Complex> response)
    {
        using var fft = new Fft();
        var padded = new float[Padding * Fft.NextSize(time.Count)];
        var spectrum = new Complex32[padded.Length / 2 + 1];
        var step = Math.Tau / (padded.Length * time.Interval);
        Complex[] gains = [.. spectrum.Select((_, bin) => response(new(0, step * bin)) / padded.Length)];
        var result = new float[traces.Length];
        for (var first = 0; first < traces.Length; first += time.Count)
        {
            Array.Clear(padded);
            traces.Slice(first, time.Count).CopyTo(padded);
            fft.Forward([padded.Length], padded, spectrum);
            for (var bin = 0; bin < spectrum.Length; bin++)
            {
                spectrum[bin] = (Complex32)(new Complex(spectrum[bin].Real, spectrum[bin].Imaginary) * gains[bin]);
            }

            fft.Inverse([padded.Length], spectrum, padded);
            padded.AsSpan(0, time.Count).CopyTo(result.AsSpan(first));
        }

        return result;
    }

    /// <summary>The response of a moving coil with a resonance in Hz, and a share of critical damping.</summary>
    public static Complex Coil(Complex s, double resonance, double damping)
    {
        var omega = Math.Tau * resonance;
        return s * s / (s * s + 2 * damping * omega * s + omega * omega);
    }

    /// <summary>Gaussian noise of an RMS, whose spectrum falls by e at a frequency in Hz.</summary>
    public static float[] Noise(Random random, int traces, Sampling time, double rms, double corner)
    {
        float[] white = [.. Enumerable.Range(0, traces * time.Count).Select(_ => (float)random.Normal())];
        var noise = Filtered(white, time, s => Math.Exp(-Math.Pow(s.Imaginary / (Math.Tau * corner), 2)));
        TensorPrimitives.Multiply(noise, (float)(rms / Records.Rms(noise)), noise);
        return noise;
    }

    /// <summary>a + b times a factor.</summary>
    public static float[] Plus(this float[] a, float[] b, double factor = 1)
    {
        var sum = new float[a.Length];
        TensorPrimitives.MultiplyAdd(b, (float)factor, a, sum);
        return sum;
    }

    /// <summary>An air gun's pulse and its bubble's first two, which are weaker and lower in frequency.</summary>
    public static Complex Bubble(Complex s)
    {
        const double Period = 0.11;
        const double Corner = Math.Tau * 15;
        var pulse = Complex.Exp(-s * Period) * Math.Exp(-Math.Pow(s.Imaginary / Corner, 2));
        return 1 + 0.5 * pulse + 0.25 * pulse * Complex.Exp(-s * Period);
    }
}
