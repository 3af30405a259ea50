using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Takes out of a geophone what the hydrophone does not share. A wave in the water gives ρc vz no more than its
/// pressure, and two that interfere not much more over an octave; what is far louder is the geophone's own noise, or
/// shear waves that rock the node.
/// </summary>
/// <remarks>The numbers that are not derived are tuned on modelled nodes.</remarks>
internal sealed class GeophoneNoise(Workers workers, Sampling time)
{
    /// <summary>ρc vz may have this many times the pressure's power.</summary>
    private const float MostOverPressure = 3;

    /// <summary>The bands are octaves, centred from this many under the mean frequency to this many over.</summary>
    private const int OctavesUnder = 2,
        OctavesOver = 1;

    /// <summary>Powers are smoothed over this many of a band's periods each way.</summary>
    private const double Smoothing = 3;

    /// <summary>Spectra are averaged over this many traces, and this share of the mean frequency each way.</summary>
    private const int MeasuredTraces = 64;

    private const double SpectrumSmoothing = 0.05;

    private readonly TraceFilter filter = new(workers);
    private readonly NoiseSpectrum noise = new();
    private readonly Envelope envelope = new();
    private readonly Scratch<float> bands = new();
    private readonly Scratch<System.Numerics.Vector<float>> spectrum = new();

    /// <summary>Whether a geophone has any steady noise to speak of.</summary>
    public bool IsNoisy(Traces geophone, int[] traces) => noise.Matters(workers.Main, time, geophone, traces);

    /// <summary>
    /// Mutes the frequencies at which correcting a geophone would make its steady noise louder than the pressure.
    /// </summary>
    /// <param name="pressure">The hydrophone.</param>
    /// <param name="traces">Its live traces.</param>
    /// <param name="geophones">The uncorrected vertical, and then any horizontals.</param>
    /// <param name="pascals">The pressure that goes with a unit of the vertical, at a frequency in Hz.</param>
    /// <param name="frequency">The record's mean, in Hz.</param>
    public void LimitBand(
        Traces pressure,
        int[] traces,
        Traces[] geophones,
        Func<double, double> pascals,
        double frequency
    )
    {
        var axis = FrequencyAxis.ForFilter(time);
        var scale = 1 / (Simd.Peak(pressure.All) + Simd.Tiny);
        MeasureSpectrum(axis, pressure, traces, scale, frequency);
        noise.Measure(workers.Main, time, geophones[0], traces, 1 / (Simd.Peak(geophones[0].All) + Simd.Tiny));
        filter.Design(time, hertz =>
        {
            var signal = spectrum.Span.Floats()[(int)Math.Round(hertz / axis.Step)] + Simd.Tiny;
            return signal / (signal + noise[hertz] * Math.Pow(pascals(hertz) * scale, 2));
        });
        Array.ForEach(geophones, geophone => filter.Apply(geophone, geophone));
    }

    /// <summary>Turns the corrected vertical down wherever, in an octave, it far outweighs the pressure.</summary>
    /// <param name="pressure">The hydrophone.</param>
    /// <param name="vertical">The geophone.</param>
    /// <param name="pascals">The pressure that goes with a unit of it, at a frequency in Hz.</param>
    /// <param name="frequency">The record's mean, in Hz.</param>
    public void Gate(Traces pressure, Traces vertical, Func<double, double> pascals, double frequency)
    {
        var parts = Traces.In(bands, 3 * pressure.Count, time.Count).Split(3);
        var heard = parts[0];
        var felt = parts[1];
        var unshared = parts[2];
        var scale = 1 / (Simd.Peak(pressure.All) + Simd.Tiny);
        unshared.All.Clear();
        for (var octave = -OctavesUnder; octave <= OctavesOver; octave++)
        {
            var centre = Math.ScaleB(frequency, octave);
            double Place(double hertz) => Math.Clamp(Math.Log2(hertz / frequency), -OctavesUnder, OctavesOver);
            filter.Design(time, hertz => Simd.Ramp(1 - Math.Abs(Place(hertz) - octave)));
            filter.Apply(pressure, heard);
            filter.Apply(vertical, felt);
            var reach = Envelope.Reach(time, Smoothing / centre);
            var toPressure = (float)(scale * pascals(centre));
            workers.For(pressure.Count, (worker, trace) =>
            {
                var allowed = heard[trace];
                var power = worker.Own<Scratch<float>>().Take(time.Count);
                TensorPrimitives.Multiply(allowed, scale * MathF.Sqrt(MostOverPressure), allowed);
                TensorPrimitives.Multiply(felt[trace], toPressure, power);
                worker.Own<Envelope>().Power(allowed, reach, allowed);
                worker.Own<Envelope>().Power(power, reach, power);
                TensorPrimitives.Divide(allowed, power, allowed);
                TensorPrimitives.Subtract(1, allowed, allowed);
                TensorPrimitives.Max(allowed, 0, allowed);
                TensorPrimitives.MultiplyAdd(felt[trace], allowed, unshared[trace], unshared[trace]);
            });
        }

        TensorPrimitives.Subtract(vertical.All, unshared.All, vertical.All);
    }

    /// <summary>The mean power of a sample at each frequency.</summary>
    private void MeasureSpectrum(FrequencyAxis axis, Traces gather, int[] traces, float scale, double frequency)
    {
        var transform = workers.Main.Transform(axis.Padded);
        var bins = workers.Main.Own<Scratch<ComplexVector>>().Take(axis.Blocks);
        var count = Math.Min(MeasuredTraces, traces.Length);
        var sum = spectrum.Zeroed(axis.Blocks);
        for (var i = 0; i < count; i++)
        {
            transform.Load(0, gather[traces[(int)((i + 0.5) * traces.Length / count)]], scale);
            transform.Forward(1, bins, axis.Blocks, axis.Blocks, 1);
            for (var block = 0; block < sum.Length; block++)
            {
                sum[block] += bins[block].Norm / ((float)count * time.Count);
            }
        }

        envelope.Smooth(sum.Floats(), (int)(SpectrumSmoothing * frequency / axis.Step));
    }
}
