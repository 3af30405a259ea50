using System.Numerics;
using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Modelling;

/// <summary>
/// Records over a flat-layered elastic earth, with or without water, by summing its exact plane-wave response over
/// wavenumber (Bouchon's discrete wavenumbers, at a complex frequency). Every wave is there, and any part of the field
/// can be had alone.
/// </summary>
/// <remarks>
/// The cost grows as the square of the frequency and of the record's length, and with the fastest velocity over the
/// slowest. Within a tenth of a wavelength or so of the source the sum is cut short, and the field is smoothed.
/// </remarks>
/// <example>
/// <code>
/// var earth = new EarthModel(new Layer(800, 320, 1700, Thickness: 16, Q: 40), new Layer(1800, 650, 2000));
/// using var modeller = new ExactModeller(time, earth, new Source(SourceKind.Force, Wavelet.Ricker(15)));
/// modeller.Record(Geometry.Line(96, 10, 10), [new Channel(Field.Vz)], samples);
/// </code>
/// </example>
public sealed class ExactModeller : IDisposable
{
    /// <summary>The most values in the table of Bessel functions or cosines.</summary>
    private const long LargestTable = 1 << 28;

    /// <summary>
    /// The record is padded by this factor and damped by exp(-8) over that, so late waves wrap in 70 dB down.
    /// </summary>
    private const double Padding = 1.6,
        Decay = 8;

    /// <summary>
    /// A record of fewer of the wavelet's periods is computed for this many. Steeper damping would magnify its onset.
    /// </summary>
    private const double FewestPeriods = 2;

    private readonly EarthModel model;
    private readonly Source source;
    private readonly FrequencyAxis axis;
    private readonly Workers workers;
    private readonly Sampling time;
    private readonly int lead;

    /// <summary>Prepares a model for a time axis.</summary>
    public ExactModeller(Sampling time, EarthModel model, Source source, ComputeOptions? compute = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(source);
        source.Wavelet.RequireSampledBy(time.Checked());

        // A record that starts late is computed from the shot, or its earlier waves would wrap into it.
        var samplesBefore = Math.Max(0, Math.Ceiling(time.First / time.Interval));
        Require.That(
            samplesBefore + time.Count <= Sampling.MaxCount,
            $"The record starts {time.First} s after the shot, which is too late to be modelled from it."
        );
        var fewestSamples = Math.Ceiling(FewestPeriods / (source.Wavelet.PeakFrequency * time.Interval));
        Require.That(
            fewestSamples <= Sampling.MaxCount,
            $"A wavelet of {source.Wavelet.PeakFrequency} Hz is too long for a sample interval of {time.Interval} s."
        );
        lead = (int)samplesBefore;
        this.time = time;
        this.model = model;
        this.source = source;
        workers = new(compute);
        var computed = Math.Max(time.Count + lead, (int)fewestSamples);
        axis = FrequencyAxis.Pad(new(computed, time.Interval, time[-lead]), Padding, Decay) with
        {
            HighestFrequency = source.Wavelet.HighestFrequency,
        };
    }

    /// <summary>Computes a gather. All its sources lie at one depth.</summary>
    /// <param name="geometry">
    /// The positions. A receiver on the seabed records pressure in the water and motion in the ground.
    /// </param>
    /// <param name="channels">What to record. A line source's offsets are their distances, signed as x is.</param>
    /// <param name="output">Receives a gather for each channel, one after another.</param>
    /// <param name="progress">Told the share done.</param>
    /// <param name="cancellation">Stops the work.</param>
    public void Record(
        Geometry geometry,
        IReadOnlyList<Channel> channels,
        Span<float> output,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(geometry);
        Require.Gather(output, geometry.Count * channels.Count, time);
        Require.That(geometry.Count > 0, $"There are no receivers.");
        var depth = geometry.Sources[0].Depth;
        Require.That(
            depth >= 0
                && geometry.Sources.ToArray().All(place => place.Depth == depth)
                && geometry.Receivers.ToArray().All(place => place.Depth >= 0),
            $"The sources must share one depth, and nothing may lie above the surface."
        );
        Require.That(
            channels.All(channel =>
                channel.Field < Field.Txx || (channel.Field, source.Spreading) == (Field.Txx, Spreading.Line)
            ),
            $"Only pressure, velocities, tractions and a line source's τxx are modelled."
        );
        workers.Begin(cancellation);

        var traces = geometry.Count * channels.Count;
        var sum = new WavenumberSum(model, source, geometry, channels, axis.Time, LargestTable);
        ToTime(Spectra(sum, traces, progress).Span, traces, output);
    }

    /// <summary>Frees the Fourier plans.</summary>
    public void Dispose() => workers.Dispose();

    /// <summary>Every trace's spectrum, trace after trace.</summary>
    private Scratch<ComplexVector> Spectra(WavenumberSum sum, int traces, IProgress<double>? progress)
    {
        var bins = (int)Math.Min(axis.Padded / 2, axis.HighestFrequency / axis.Step) + 1;
        var spectra = new Scratch<ComplexVector>();
        spectra.Zeroed((long)traces * axis.Blocks);
        var done = 0;
        workers.For(bins, (worker, item) =>
        {
            // The high frequencies take longest, so they go first. A frequency's cost is in proportion to it.
            var bin = bins - 1 - item;
            var omega = new Complex(Math.Tau * axis.Step * bin, axis.Damping);
            var values = worker.Own<Scratch<Complex>>().Take(traces);
            sum.Evaluate(worker, omega, values);
            var shift = Complex.Exp(-Complex.ImaginaryOne * omega * axis.Time.First);
            var strength = source.Wavelet.Spectrum(omega) * shift / time.Interval;
            for (var trace = 0; trace < traces; trace++)
            {
                ComplexVector.Set(spectra.Row(trace, axis.Blocks), bin, (Complex32)(values[trace] * strength));
            }

            var left = bins - Interlocked.Increment(ref done);
            progress?.Report(1 - Math.Pow((double)left / bins, 2));
        });
        return spectra;
    }

    private void ToTime(Span<ComplexVector> spectra, int traces, Span<float> output)
    {
        var undo = new float[axis.Time.Count];
        axis.Windows(damp: new float[undo.Length], undo, axis.Padded);
        var transform = workers.Main.Transform(axis.Padded);
        for (var first = 0; first < traces; first += TraceTransform.Batch)
        {
            var count = Math.Min(TraceTransform.Batch, traces - first);
            transform.Inverse(count, spectra[(first * axis.Blocks)..], axis.Blocks, axis.Blocks, 1);
            for (var slot = 0; slot < count; slot++)
            {
                var trace = output.Slice((first + slot) * time.Count, time.Count);
                TensorPrimitives.Multiply(
                    transform.Row(slot).Slice(lead, time.Count),
                    undo.AsSpan(lead, time.Count),
                    trace
                );
            }
        }
    }
}
