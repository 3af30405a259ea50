using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;
using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// A shot's wavelet: the filter that best turns a model's near traces into the recorded ones, applied to the wavelet
/// that they were modelled with.
/// </summary>
internal sealed class SourceEstimate(Workers workers, Sampling time, Geometry geometry, Traces gather, int[] live)
{
    /// <summary>The nearest traces, on which the band is measured.</summary>
    private const int BandTraces = 32;

    /// <summary>
    /// The wavelet's length in periods, and how many of them come before the shot, as a recorder's filters may put
    /// them.
    /// </summary>
    private const double Periods = 8,
        PeriodsBefore = 2;

    /// <summary>
    /// The traces are modelled until a wave of this share of the slowest velocity has passed them all.
    /// </summary>
    private const double SlowestGroup = 0.5;

    /// <summary>The wavelet, with a peak of 1.</summary>
    public (Sampling Time, IReadOnlyList<float> Samples) Find(EarthModel model, SourceKind kind, double depth)
    {
        int[] nearest = [.. live.OrderBy(geometry.Distance).Take(BandTraces)];
        var band = new Band().Measure(workers.Main, FrequencyAxis.ForAnalysis(time), gather, nearest);
        var frequency = Math.Min(band.Mean, time.Nyquist / Wavelet.RickerReach);
        var ricker = Wavelet.Ricker(frequency);

        var near = WaveletMatch.NearTraces(geometry, live, model.SlowestVelocity / frequency);
        var end = near.Max(geometry.Distance) / (SlowestGroup * model.SlowestVelocity) + Periods / frequency;
        var span = new Sampling(Math.Max(1, time.IndexAtOrAfter(end)), time.Interval, time.First);
        float[] recorded = [.. near.SelectMany(trace => gather[trace][..span.Count].ToArray())];
        var modelled = Model(span, model, new(kind, ricker), depth, near);
        var match = new WaveletMatch(workers.Main.Fft, span.Count, time.Interval, frequency, modelled, recorded);

        var axis = new Sampling(
            (int)(Periods / (frequency * time.Interval)) + 1,
            time.Interval,
            -PeriodsBefore / frequency
        );
        float[] samples = [.. Enumerable.Range(0, axis.Count).Select(i => (float)ricker[axis[i]])];
        match.Apply(samples);
        TensorPrimitives.Divide(samples, Simd.Peak(samples) + Simd.Tiny, samples);
        return (axis, samples);
    }

    private float[] Model(Sampling span, EarthModel model, Source source, double depth, int[] traces)
    {
        var compute = new ComputeOptions
        {
            Threads = workers.Count,
            Fft = new() { Backend = FftBackend.Managed },
        };
        var spread = new Geometry(
            new Position(0, 0, depth),
            [.. traces.Select(trace => new Position(geometry.Distance(trace)))]
        );
        var record = new float[traces.Length * span.Count];
        using var modeller = new ExactModeller(span, model, source, compute);
        modeller.Record(spread, [new(Field.Vz)], record, null, workers.Cancellation);
        return record;
    }
}
