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
);

/// <summary>Measures traces one by one, and leaves a copy of each with no mean and a peak near 1.</summary>
internal sealed class TraceMeter(Sampling time, QualityOptions options)
{
    private const int Windows = 24;

    private static readonly int[] Tones = [50, 60, 100, 120, 150, 180];

    private readonly FrequencyAxis late = FrequencyAxis.Pad(new((time.Count + 1) / 2, time.Interval), 1);
    private readonly float[] taper =
    [
        .. Enumerable
            .Range(0, (time.Count + 1) / 2)
            .Select(i => (float)Math.Pow(Math.Sin(Math.PI * (i + 0.5) / ((time.Count + 1) / 2)), 2)),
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
        var power = worker.Own<Scratch<System.Numerics.Vector<float>>>().Take(late.Blocks);
        transform.Forward(measures.Length, spectra, late.Blocks, late.Blocks, 1);
        for (var slot = 0; slot < measures.Length; slot++)
        {
            for (var block = 0; block < late.Blocks; block++)
            {
                power[block] = spectra[slot * late.Blocks + block].Norm;
            }

            if (measures[slot].Fault == ChannelFault.None && Hum(power.Floats()) is { } tone)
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
        var (rms, count, live) = (
            Math.Sqrt(TensorPrimitives.SumOfSquares<float>(scaled) / trace.Length),
            Math.Min(Windows, trace.Length),
            0
        );

        // Muted windows say nothing of the background.
        Span<double> windows = stackalloc double[Windows];
        for (var i = 0; i < count; i++)
        {
            var range = (i * trace.Length / count)..((i + 1) * trace.Length / count);
            windows[live] =
                10 * Math.Log10(TensorPrimitives.SumOfSquares<float>(scaled[range]) / scaled[range].Length + 1e-20);
            live += trace[range].ContainsAnyExcept(0f) ? 1 : 0;
        }

        windows[..live].Sort();
        var fault =
            trace.Count(peak) + trace.Count(-peak) >= 4 && HasFlatPeak(trace, peak) ? ChannelFault.Clipped
            : HasSpike(scaled, (float)(options.SpikeRatio * rms)) ? ChannelFault.Spiky
            : ChannelFault.None;
        var muted = live < count || !trace[..Math.Min(8, trace.Length)].ContainsAnyExcept(0f);
        return new(
            fault,
            20 * Math.Log10(rms * peak + 1e-300),
            windows[live / 4] + 20 * Math.Log10(peak),
            muted ? double.PositiveInfinity : windows[live - 1] - windows[0]
        );
    }

    private static bool HasFlatPeak(ReadOnlySpan<float> trace, float peak) =>
        trace.IndexOf([peak, peak]) >= 0 || trace.IndexOf([-peak, -peak]) >= 0;

    /// <summary>No wave that has passed an anti-alias filter rises and falls within one sample.</summary>
    private static bool HasSpike(ReadOnlySpan<float> trace, float least)
    {
        for (var i = 0; i < trace.Length; i++)
        {
            var size = Math.Abs(trace[i]);
            if (
                size > least
                && Simd.Peak(trace[Math.Max(0, i - 2)..i]) < 0.35f * size
                && Simd.Peak(trace[(i + 1)..Math.Min(trace.Length, i + 3)]) < 0.35f * size
            )
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// The mains tone that holds its share of the power, and stands 13 dB above the spectrum on either side.
    /// </summary>
    private int? Hum(ReadOnlySpan<float> power)
    {
        var total = TensorPrimitives.Sum(power);
        Span<double> around = stackalloc double[16];
        foreach (var tone in Tones)
        {
            var bin = (int)Math.Round(tone / late.Step);
            if (
                bin < 11
                || bin + 11 > late.Padded / 2
                || TensorPrimitives.Sum(power.Slice(bin - 1, 3)) is var line
                    && line < Math.Max(options.HumShare * total, 1e-9 * taper.Length * taper.Length)
            )
            {
                continue;
            }

            for (var i = 0; i < 8; i++)
            {
                (around[i], around[8 + i]) = (power[bin - 3 - i], power[bin + 3 + i]);
            }

            if (line / 3 > 20 * Math.Max(Robust.Median(around[..8]), Robust.Median(around[8..])))
            {
                return tone;
            }
        }

        return null;
    }
}
