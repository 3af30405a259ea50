using System.Numerics;
using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Modelling;

/// <summary>A reflection with hyperbolic moveout.</summary>
/// <param name="Time">Its time at zero offset, in seconds.</param>
/// <param name="Velocity">Its moveout velocity, in m/s.</param>
/// <param name="Amplitude">Its peak at zero offset.</param>
public readonly record struct Reflection(double Time, double Velocity, double Amplitude);

/// <summary>Simple events with known answers, for trying the methods. Each call adds its event to a gather.</summary>
public static class SyntheticShot
{
    /// <summary>
    /// A wavelet is drawn for this many periods on either side of its arrival, which leaves room for a delay.
    /// </summary>
    private const double WaveletPeriods = 8;

    /// <summary>The thickness is sampled at this many places along each ray.</summary>
    private const int RaySteps = 24;

    /// <summary>The guided wave's quality factor: lossy enough that it dies within the padded record.</summary>
    private const double Quality = 80;
    private const double Padding = 3;

    /// <summary>
    /// In metres: where the guided wave has its stated amplitude, and within which it grows no louder.
    /// </summary>
    private const double ReferenceDistance = 100,
        NearestDistance = 10;

    /// <summary>It fades in from this many times its cutoff frequency to twice that.</summary>
    private const double FadeStart = 1.2;

    /// <summary>Adds reflections that weaken in proportion to their travel time.</summary>
    public static void AddReflections(
        Sampling time,
        Geometry geometry,
        Wavelet wavelet,
        ReadOnlySpan<Reflection> reflections,
        Span<float> gather
    )
    {
        Require.Gather(gather, geometry.Count, time.Checked());
        foreach (var reflection in reflections)
        {
            Require.Positive(reflection.Time, "A reflection's time");
            Require.Positive(reflection.Velocity, "A reflection's velocity");
            for (var trace = 0; trace < geometry.Count; trace++)
            {
                var arrival = double.Hypot(reflection.Time, geometry.Distance(trace) / reflection.Velocity);
                var reach = WaveletPeriods / wavelet.PeakFrequency;
                for (var i = time.IndexAtOrAfter(arrival - reach); i < time.IndexAtOrAfter(arrival + reach); i++)
                {
                    gather[trace * time.Count + i] += (float)(
                        reflection.Amplitude * reflection.Time / arrival * wavelet[time[i] - arrival]
                    );
                }
            }
        }
    }

    /// <summary>
    /// Adds the fundamental guided mode of a layer, k = √(ω²/v² - (π/2H)²), carried along straight rays and spreading
    /// as 1/√r. It fades out towards its cutoff frequency, as a real one does by leaking into the base.
    /// </summary>
    /// <param name="time">The time axis.</param>
    /// <param name="geometry">The positions of the traces.</param>
    /// <param name="wavelet">The source's time function.</param>
    /// <param name="velocity">The layer's velocity v, in m/s.</param>
    /// <param name="thickness">The layer's thickness H at (x, y), all in metres.</param>
    /// <param name="amplitude">The wavelet's scale 100 m from the source.</param>
    /// <param name="gather">The samples to add to.</param>
    public static void AddGuidedWave(
        Sampling time,
        Geometry geometry,
        Wavelet wavelet,
        double velocity,
        Func<double, double, double> thickness,
        double amplitude,
        Span<float> gather
    )
    {
        Require.Gather(gather, geometry.Count, time.Checked());
        Bounds.WaveVelocity.Check(velocity, "The velocity");
        var axis = FrequencyAxis.Pad(time, Padding);
        using var fft = new Fft(new() { Backend = FftBackend.Managed });
        var spectrum = new Complex32[axis.Padded / 2 + 1];
        var trace = new float[axis.Padded];
        var thinness = new double[RaySteps];
        for (var j = 0; j < geometry.Count; j++)
        {
            var source = geometry.Sources[j];
            var offset = geometry.Offset(j);
            var distance = geometry.Distance(j);
            for (var step = 0; step < RaySteps; step++)
            {
                var depth = thickness(
                    source.X + offset.X * (step + 0.5) / RaySteps,
                    source.Y + offset.Y * (step + 0.5) / RaySteps
                );
                Require.Positive(depth, "The thickness");
                thinness[step] = Math.PI / (2 * depth);
            }

            for (var bin = 1; bin < Math.Min(spectrum.Length, wavelet.HighestFrequency / axis.Step); bin++)
            {
                var omega = Math.Tau * axis.Step * bin;
                var free = new Complex(1, 0.5 / Quality) * omega / velocity;
                Complex phase = -omega * time.First;
                foreach (var t in thinness)
                {
                    phase += Complex.Sqrt(free * free - t * t) * distance / RaySteps;
                }

                var spreading = Math.Sqrt(ReferenceDistance / Math.Max(distance, NearestDistance));
                var overCutoff = free.Real * thickness(source.X, source.Y) / (Math.PI / 2);
                var size = amplitude * axis.Step * spreading * Simd.Ramp((overCutoff - FadeStart) / FadeStart);
                var wave = size * wavelet.Spectrum(omega) * Complex.Exp(Complex.ImaginaryOne * phase);
                spectrum[bin] = (Complex32)Complex.Conjugate(wave);
            }

            fft.Inverse([axis.Padded], spectrum, trace);
            var row = gather.Slice(j * time.Count, time.Count);
            TensorPrimitives.Add(row, trace.AsSpan(0, time.Count), row);
        }
    }
}
