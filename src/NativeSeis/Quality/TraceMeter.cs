using System.Numerics;
using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Quality;

/// <summary>
/// What one trace shows by itself. Levels are in dB; the contrast is its loudest short window over its quietest.
/// </summary>
internal readonly record struct TraceMeasure(
    ChannelFault Fault,
    double Level,
    double Background,
    double Contrast,
    int? Hum = null
)
{
    /// <summary>The largest magnitude, as recorded.</summary>
    public float Peak { get; init; }
}

/// <summary>Measures traces one by one, and leaves a copy of each with no mean and a peak near 1.</summary>
internal sealed class TraceMeter(Sampling time, QualityOptions options)
{
    /// <summary>A trace's level is measured in this many windows, of a few periods each on a usual record.</summary>
    private const int Windows = 24;

    /// <summary>It keeps a silent window's level finite, at 200 dB under the peak.</summary>
    private const double LeastPower = 1e-20;

    /// <summary>
    /// A clipped trace is at its peak on this many samples or more; a sound one may be so twice by chance.
    /// </summary>
    private const int ClippedSamples = 4;

    /// <summary>A trace that starts with this many zeros has been muted.</summary>
    private const int MutedSamples = 8;

    /// <summary>The samples within this reach of a spike stay under this share of it. Tuned.</summary>
    private const int SpikeReach = 2;
    private const float SpikeShoulder = 0.35f;

    /// <summary>Hum is sought in a trace's second half, where the shot has died down.</summary>
    private readonly FrequencyAxis late = FrequencyAxis.Pad(new((time.Count + 1) / 2, time.Interval), 1);
    private readonly float[] taper =
    [
        .. Enumerable.Range(0, (time.Count + 1) / 2).Select(i => (float)Taper.Hann(i, (time.Count + 1) / 2)),
    ];

    public void Measure(Worker worker, Traces input, Traces scaled, int first, Span<TraceMeasure> measures)
    {
        var transform = worker.Transform(late.Padded);
        for (var slot = 0; slot < measures.Length; slot++)
        {
            measures[slot] = Measure(input[first + slot], scaled[first + slot]);
            transform.Load(slot, scaled[first + slot][^taper.Length..], taper);
        }

        var spectra = worker.Own<Scratch<ComplexVector>>().Take((long)measures.Length * late.Blocks);
        var power = worker.Own<Scratch<Vector<float>>>().Take(late.Blocks);
        transform.Forward(measures.Length, spectra, late.Blocks, late.Blocks, 1);
        for (var slot = 0; slot < measures.Length; slot++)
        {
            for (var block = 0; block < late.Blocks; block++)
            {
                power[block] = spectra[slot * late.Blocks + block].Norm;
            }

            if (
                measures[slot].Fault == ChannelFault.None
                && HumDetector.Find(late, power.Floats(), options.HumShare) is { } tone
            )
            {
                measures[slot] = measures[slot] with { Fault = ChannelFault.Hum, Hum = tone };
            }
        }
    }

    private TraceMeasure Measure(ReadOnlySpan<float> trace, Span<float> scaled)
    {
        var peak = Simd.Peak(trace);
        if (!float.IsNormal(peak) || !trace.ContainsAnyExcept(trace[0]))
        {
            scaled.Clear();
            return new(
                float.IsFinite(peak) ? ChannelFault.Dead : ChannelFault.NonFinite,
                double.NaN,
                double.NaN,
                double.NaN
            );
        }

        TensorPrimitives.Divide(trace, peak, scaled);
        TensorPrimitives.Subtract(scaled, TensorPrimitives.Average<float>(scaled), scaled);
        var rms = Math.Sqrt(TensorPrimitives.SumOfSquares<float>(scaled) / trace.Length);
        var count = Math.Min(Windows, trace.Length);
        var live = 0;

        // Muted windows say nothing of the background.
        Span<double> windows = stackalloc double[Windows];
        for (var i = 0; i < count; i++)
        {
            var range = (i * trace.Length / count)..((i + 1) * trace.Length / count);
            if (trace[range].ContainsAnyExcept(0f))
            {
                windows[live] = Decibels.OfPower(
                    TensorPrimitives.SumOfSquares<float>(scaled[range]) / scaled[range].Length + LeastPower
                );
                live++;
            }
        }

        windows[..live].Sort();
        var fault =
            IsClipped(trace, peak) ? ChannelFault.Clipped
            : HasSpike(scaled, (float)(options.SpikeRatio * rms)) ? ChannelFault.Spiky
            : ChannelFault.None;
        var isMuted = live < count || !trace[..Math.Min(MutedSamples, trace.Length)].ContainsAnyExcept(0f);
        return new(
            fault,
            Level: Decibels.OfAmplitude(rms * peak),
            Background: windows[live / 4] + Decibels.OfAmplitude(peak),
            Contrast: isMuted ? double.PositiveInfinity : windows[live - 1] - windows[0]
        )
        {
            Peak = peak,
        };
    }

    private static bool IsClipped(ReadOnlySpan<float> trace, float peak)
    {
        var atPeak = trace.Count(peak) + trace.Count(-peak);
        return atPeak >= ClippedSamples && (trace.IndexOf([peak, peak]) >= 0 || trace.IndexOf([-peak, -peak]) >= 0);
    }

    /// <summary>No wave that has passed an anti-alias filter rises and falls within one sample.</summary>
    private static bool HasSpike(ReadOnlySpan<float> trace, float least)
    {
        for (var i = 0; i < trace.Length; i++)
        {
            var size = Math.Abs(trace[i]);
            if (
                size > least
                && Simd.Peak(trace[Math.Max(0, i - SpikeReach)..i]) < SpikeShoulder * size
                && Simd.Peak(trace[(i + 1)..Math.Min(trace.Length, i + 1 + SpikeReach)]) < SpikeShoulder * size
            )
            {
                return true;
            }
        }

        return false;
    }
}
