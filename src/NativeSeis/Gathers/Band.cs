using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>The power spectrum of a gather, from a few of its traces, each counted alike.</summary>
internal sealed class Band
{
    /// <summary>A bias or a drift lies below this bin, and is no part of the band.</summary>
    private const int FirstBin = 2;

    /// <summary>Added to a trace's energy, so that a dead one counts for nothing.</summary>
    private const float Silence = 1e-20f;

    private readonly Scratch<System.Numerics.Vector<float>> power = new();
    private double step;
    private double total;

    /// <summary>The power-weighted mean frequency, in Hz.</summary>
    public double Mean { get; private set; }

    /// <summary>
    /// The power-weighted geometric mean frequency, in Hz. High frequencies move it less than the mean.
    /// </summary>
    public double GeometricMean { get; private set; }

    /// <summary>Measures at most so many of some traces, evenly spread among them.</summary>
    public Band Measure(Worker worker, FrequencyAxis axis, Traces gather, ReadOnlySpan<int> traces, int most = 16)
    {
        var transform = worker.Transform(axis.Padded);
        var blocks = axis.Blocks;
        var wanted = Math.Min(traces.Length, most);
        var spectra = worker.Own<Scratch<ComplexVector>>().Take((long)TraceTransform.Batch * blocks);
        var sum = power.Zeroed(blocks);
        for (var first = 0; first < wanted; first += TraceTransform.Batch)
        {
            var count = Math.Min(TraceTransform.Batch, wanted - first);
            for (var slot = 0; slot < count; slot++)
            {
                var trace = gather[traces[(int)((first + slot + 0.5) * traces.Length / wanted)]];
                var peak = Simd.Peak(trace);
                transform.Load(slot, trace, float.IsNormal(peak) ? 1 / peak : 0);
            }

            transform.Forward(count, spectra, blocks, blocks, 1);
            for (var slot = 0; slot < count; slot++)
            {
                var spectrum = spectra.Slice(slot * blocks, blocks);
                var scale = 1 / (Simd.Energy(spectrum) + Silence);
                for (var block = 0; block < blocks; block++)
                {
                    sum[block] += spectrum[block].Norm * scale;
                }
            }
        }

        var bins = sum.Floats();
        bins[..FirstBin].Clear();
        step = axis.Step;
        total = Simd.Tiny;
        double moment = 0;
        double logMoment = 0;
        for (var bin = FirstBin; bin < bins.Length; bin++)
        {
            total += bins[bin];
            moment += (double)bins[bin] * bin;
            logMoment += bins[bin] * Math.Log(bin);
        }

        GeometricMean = Math.Exp(logMoment / total) * step;
        Mean = Math.Max(1, moment / total) * step;
        return this;
    }

    /// <summary>The frequency below which a share of the power lies, in Hz.</summary>
    public double Quantile(double share)
    {
        var bins = power.Span.Floats();
        var bin = 1;
        double below = 0;
        while (bin + 1 < bins.Length && below < share * total)
        {
            bin++;
            below += bins[bin];
        }

        return bin * step;
    }
}
