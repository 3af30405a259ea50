using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Quality;

/// <summary>The complex coherence of each pair of adjacent traces, in cells of time and frequency.</summary>
internal sealed class PairCoherence
{
    /// <summary>
    /// A window's length in seconds, and its least in samples. Short ones keep the first arrivals, the reflections and
    /// the ground roll apart, and each is then more coherent. Tuned.
    /// </summary>
    private const double WindowLength = 0.6;
    private const int ShortestWindow = 64;

    /// <summary>The bins of one band, which make it 10 Hz wide.</summary>
    private const int BandBins = 6;

    /// <summary>In Hz. Above it, adjacent land traces have little in common.</summary>
    private const double HighestFrequency = 100;

    /// <summary>
    /// Added to each band's power, in a trace whose peak is 1, so that a silent band shows no coherence.
    /// </summary>
    private const float Silence = 1e-4f;

    private readonly FrequencyAxis axis;
    private readonly int windows;
    private readonly int bands;

    public PairCoherence(Sampling time)
    {
        var length = Math.Min(time.Count, Math.Max(ShortestWindow, (int)(WindowLength / time.Interval)));
        axis = FrequencyAxis.Pad(new(length, time.Interval), 1);
        windows = Math.Max(1, 2 * time.Count / length - 1);
        bands = Math.Min(axis.Padded / 2 / BandBins, (int)(HighestFrequency / axis.Step / BandBins) + 1);
    }

    /// <summary>The values of one pair.</summary>
    public int Cells => windows * bands;

    /// <summary>Pair after pair, in the worker's memory.</summary>
    public Span<Complex32> Measure(Worker worker, ReadOnlySpan<int> line, Traces gather)
    {
        var pairs = worker.Own<Scratch<Complex32>>().Take((long)(line.Length - 1) * Cells);
        var blocks = Math.Max(1, ComplexVector.Blocks(bands * BandBins));
        var spectra = worker.Own<Scratch<ComplexVector>>().Take((long)line.Length * blocks);
        for (var window = 0; window < windows; window++)
        {
            Transform(worker, line, gather, window, spectra);
            for (var pair = 0; pair < line.Length - 1; pair++)
            {
                var before = spectra.Slice(pair * blocks, blocks);
                var after = spectra.Slice((pair + 1) * blocks, blocks);
                for (var band = 0; band < bands; band++)
                {
                    pairs[pair * Cells + window * bands + band] = InBand(before, after, band);
                }
            }
        }

        return pairs;
    }

    private static Complex32 InBand(ReadOnlySpan<ComplexVector> before, ReadOnlySpan<ComplexVector> after, int band)
    {
        float real = 0;
        float imaginary = 0;
        var powerBefore = Silence;
        var powerAfter = Silence;
        for (var bin = band * BandBins; bin < (band + 1) * BandBins; bin++)
        {
            var (block, lane) = Math.DivRem(bin, ComplexVector.Count);
            var a = before[block][lane];
            var b = after[block][lane];
            real += a.Real * b.Real + a.Imaginary * b.Imaginary;
            imaginary += a.Real * b.Imaginary - a.Imaginary * b.Real;
            powerBefore += a.Real * a.Real + a.Imaginary * a.Imaginary;
            powerAfter += b.Real * b.Real + b.Imaginary * b.Imaginary;
        }

        var size = MathF.Sqrt(powerBefore * powerAfter);
        return new(real / size, imaginary / size);
    }

    /// <summary>
    /// Windows overlap by half. The first is not tapered at its start, where the near traces' arrivals are.
    /// </summary>
    private void Transform(
        Worker worker,
        ReadOnlySpan<int> line,
        Traces gather,
        int window,
        Span<ComplexVector> spectra
    )
    {
        var length = axis.Time.Count;
        var blocks = spectra.Length / line.Length;
        float Weight(int i) => window == 0 && 2 * i < length ? 1 : MathF.Sin(MathF.PI * (i + 0.5f) / length);
        float[] taper = [.. Enumerable.Range(0, length).Select(Weight)];
        var transform = worker.Transform(axis.Padded);
        for (var first = 0; first < line.Length; first += TraceTransform.Batch)
        {
            var count = Math.Min(TraceTransform.Batch, line.Length - first);
            for (var slot = 0; slot < count; slot++)
            {
                transform.Load(slot, gather[line[first + slot]].Slice(window * length / 2, length), taper);
            }

            transform.Forward(count, spectra[(first * blocks)..], blocks, blocks, 1);
        }
    }
}
