using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>
/// The spectrum of a gather's steady noise, from its quietest moments at each frequency. White noise of variance σ² has
/// the power σ² at every frequency.
/// </summary>
/// <remarks>A record with no quiet moment, such as a gained one, gives too high a level.</remarks>
internal sealed class NoiseSpectrum
{
    /// <summary>Frames in a trace. An eighth of a record fits ahead of the first breaks at the far offsets.</summary>
    private const int FramesPerTrace = 8;

    /// <summary>The fewest samples in a frame, and the most.</summary>
    private const int ShortestFrame = 16,
        LongestFrame = 256;

    /// <summary>This many frames fix the quantile below to a fifth.</summary>
    private const int WantedFrames = 256;

    /// <summary>The share of the frames that are taken to hold noise alone.</summary>
    private const double QuietShare = 0.1;

    /// <summary>Noise 70 dB under a gather does no harm.</summary>
    private const double Negligible = 1e-7;

    private readonly Scratch<float> window = new();
    private readonly Scratch<ComplexVector> spectra = new();
    private readonly Scratch<double> levels = new();
    private readonly Scratch<double> power = new();
    private double step;

    /// <summary>The power at a frequency in Hz.</summary>
    public double this[double frequency]
    {
        get
        {
            var place = Math.Clamp(frequency / step, 0, power.Length - 1);
            var below = Math.Min((int)place, power.Length - 2);
            return double.Lerp(power[below], power[below + 1], place - below);
        }
    }

    /// <summary>The noise's variance.</summary>
    public double Variance => TensorPrimitives.Average<double>(power.Span);

    /// <summary>
    /// Measures some traces, of which a negative number is none. The scale only keeps the sums within a float.
    /// </summary>
    public void Measure(Worker worker, Sampling time, Traces gather, ReadOnlySpan<int> traces, float scale = 1)
    {
        var length = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)(time.Count / FramesPerTrace));
        length = Math.Clamp(length, ShortestFrame, LongestFrame);
        var bins = length / 2 + 1;
        var blocks = ComplexVector.Blocks(bins);
        step = 1 / (length * time.Interval);
        var frames = TransformFrames(worker.Transform(length), gather, traces, length, scale);

        // The power of Gaussian noise is exponential, which puts a quantile q at -ln(1 - q) of its mean.
        var quantileOverMean = -Math.Log(1 - QuietShare);
        var windowEnergy = Enumerable.Range(0, length).Sum(i => Math.Pow(window[i], 2));
        power.Take(bins);
        levels.Take(frames);
        for (var bin = 0; bin < bins; bin++)
        {
            for (var frame = 0; frame < frames; frame++)
            {
                var value = ComplexVector.Get(spectra.Row(frame, blocks), bin);
                levels[frame] = (double)value.Real * value.Real + (double)value.Imaginary * value.Imaginary;
            }

            power[bin] = Robust.Quantile(levels.Span, QuietShare) / (quantileOverMean * windowEnergy);
        }

        // The first and last bins are real, and have another distribution.
        power[0] = power[1];
        power[bins - 1] = power[bins - 2];
    }

    /// <summary>Measures some traces, and says whether their noise is loud enough to do harm.</summary>
    public bool Matters(Worker worker, Sampling time, Traces gather, ReadOnlySpan<int> traces)
    {
        var scale = 1 / (Simd.Peak(gather.All) + Simd.Tiny);
        Measure(worker, time, gather, traces, scale);
        var scaled = worker.Own<Scratch<float>>().Take(time.Count);
        double energy = 0;
        foreach (var trace in traces)
        {
            TensorPrimitives.Multiply(gather[trace], scale, scaled);
            energy += TensorPrimitives.SumOfSquares<float>(scaled);
        }

        return Variance * scale * scale > Negligible * energy / ((double)traces.Length * time.Count);
    }

    /// <summary>Transforms frames from traces spread over the gather, and returns how many there are.</summary>
    private int TransformFrames(
        TraceTransform transform,
        Traces gather,
        ReadOnlySpan<int> traces,
        int length,
        float scale
    )
    {
        window.Take(length);
        for (var i = 0; i < length; i++)
        {
            window[i] = scale * (float)Taper.Hann(i, length);
        }

        var blocks = ComplexVector.Blocks(length / 2 + 1);
        var perTrace = Math.Max(1, gather[0].Length / length);
        var wanted = Math.Min(traces.Length, Math.Max(FramesPerTrace, WantedFrames / perTrace));
        spectra.Take((long)wanted * perTrace * blocks);
        var frames = 0;
        for (var i = 0; i < wanted; i++)
        {
            var trace = traces[(int)((i + 0.5) * traces.Length / wanted)];

            // A mute is no measure of the noise.
            var samples = trace < 0 ? [] : gather[trace].TrimStart(0f);
            while (samples.Length >= length)
            {
                var count = Math.Min(TraceTransform.Batch, samples.Length / length);
                for (var slot = 0; slot < count; slot++)
                {
                    transform.Load(slot, samples.Slice(slot * length, length), window.Span);
                }

                transform.Forward(count, spectra.Span[(frames * blocks)..], blocks, blocks, 1);
                frames += count;
                samples = samples[(count * length)..];
            }
        }

        return frames;
    }
}
