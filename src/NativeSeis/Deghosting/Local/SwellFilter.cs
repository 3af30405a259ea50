using System.Numerics;
using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// Takes swell noise off the traces that have it. Swell is far louder on a few channels than on those around them, is
/// slower than water, and reaches up from the lowest frequencies; what is not all three is left. The signal under it is
/// interpolated from the neighbours, and other traces are not touched.
/// </summary>
/// <remarks>The numbers that are not derived are tuned on modelled streamers.</remarks>
internal sealed class SwellFilter(Workers workers, Sampling time)
{
    /// <summary>In Hz: swell is sought up to the first, and must show between the other two.</summary>
    private const double Highest = 25,
        CoreStart = 1,
        CoreEnd = 4;

    /// <summary>Powers are smoothed over this many Hz each way.</summary>
    private const double Smoothing = 1.5;

    /// <summary>
    /// A channel is compared with this quantile of those within this many stations, so that most of them may be noisy
    /// too. The quantile is found at every few stations.
    /// </summary>
    private const double UsualQuantile = 0.3;

    private const int Around = 24,
        UsualEvery = 8;

    /// <summary>A channel is loud at this many times the usual power.</summary>
    private const float Loud = 4;

    /// <summary>Swell 40 dB under its trace does no harm, and is left.</summary>
    private const float Faint = 1e-4f;

    /// <summary>At least one part in this many of swell's power is slower than water.</summary>
    private const float SlowParts = 10;

    /// <summary>Waves pass up to the water's wavenumber, and fade over this share of it and some bins more.</summary>
    private const float FadeShare = 0.15f,
        FadeBins = 3;

    /// <summary>Stations of padding, which keep the line's two ends apart.</summary>
    private const int Padding = 64;

    /// <summary>Rounds of interpolation. Each carries the signal about a quarter of a wavelength into a gap.</summary>
    private const int Rounds = 8;

    /// <summary>
    /// The share of a trace that is tapered at each end to look for swell, and mirrored to remove it.
    /// </summary>
    private const double EdgeShare = 0.1;

    private readonly FrequencyAxis axis = FrequencyAxis.Pad(time, 1 + 2 * EdgeShare).UpTo(Highest);
    private readonly Scratch<ComplexVector> spectra = new();
    private readonly Scratch<Vector<float>> total = new();
    private readonly Scratch<Vector<float>> slow = new();
    private readonly Scratch<Vector<float>> kept = new();
    private readonly Scratch<float> taper = new();
    private readonly Scratch<bool> isNoisy = new();
    private readonly Scratch<bool> isRising = new();
    private readonly Scratch<float> nearby = new();

    /// <summary>Cleans a line in place, and returns the number of traces that had swell.</summary>
    public int Remove(CableLine line, Traces gather, double velocity)
    {
        if (axis.Step > CoreEnd / 2 || time.Nyquist < CoreEnd)
        {
            return 0;
        }

        Transform(line, gather, mirrored: false);
        MeasurePowers(line, velocity);
        var noisy = Judge(line, gather);
        if (noisy > 0)
        {
            Transform(line, gather, mirrored: true);
            workers.For(axis.Blocks, (worker, block) => IsolateSwell(worker, line, block, velocity));
            Subtract(line, gather);
        }

        return noisy;
    }

    /// <summary>
    /// A tapered trace shows no false swell where an event is cut off by the record's end. A mirrored one lets the
    /// swell be removed right up to that end.
    /// </summary>
    private void Transform(CableLine line, Traces gather, bool mirrored)
    {
        taper.Take(time.Count);
        for (var i = 0; i < time.Count; i++)
        {
            taper[i] = (float)Taper.Level(i, time.Count, EdgeShare);
        }

        var edge = (int)(EdgeShare * time.Count);
        spectra.Take((long)axis.Blocks * line.Count);
        workers.ForBatches(line.Count, (worker, first, count) =>
        {
            var transform = worker.Transform(axis.Padded);
            for (var slot = 0; slot < count; slot++)
            {
                var trace = line.Cells[first + slot] < 0 ? [] : gather[line.Cells[first + slot]];
                if (!mirrored || trace.IsEmpty)
                {
                    transform.Load(slot, trace, taper.Span);
                    continue;
                }

                transform.Load(slot, trace, 1);
                var row = transform.Row(slot);
                for (var i = 1; i < edge; i++)
                {
                    row[^i] = trace[i] * taper[edge - i];
                    row[time.Count - 1 + i] = trace[time.Count - 1 - i] * taper[edge - i];
                }
            }

            transform.Forward(count, spectra.Span[first..], axis.Blocks, 1, line.Count);
        });
    }

    /// <summary>
    /// Each station's whole power, and that of what is slower than water, with the frequencies in a row.
    /// </summary>
    private void MeasurePowers(CableLine line, double velocity)
    {
        var blocks = axis.Blocks;
        total.Take((long)line.Count * blocks);
        slow.Take(total.Length);
        workers.For(blocks, (worker, block) =>
        {
            var stations = spectra.Row(block, line.Count);
            var fast = Fast(worker, stations, line, block, velocity);
            for (var j = 0; j < stations.Length; j++)
            {
                total[j * blocks + block] = stations[j].Norm;
                slow[j * blocks + block] = (stations[j] - fast[j]).Norm;
            }
        });

        var reach = (int)Math.Round(Smoothing / axis.Step);
        workers.For(line.Count, (worker, j) =>
        {
            worker.Own<Envelope>().Smooth(total.Row(j, blocks).Floats(), reach);
            worker.Own<Envelope>().Smooth(slow.Row(j, blocks).Floats(), reach);
        });
    }

    /// <summary>
    /// Finds the share of each station and frequency to keep, and returns the number of noisy stations.
    /// </summary>
    private int Judge(CableLine line, Traces gather)
    {
        var width = axis.Blocks * ComplexVector.Count;
        var shares = kept.Take(total.Length).Floats();
        var slowPower = slow.Span.Floats();
        shares.Fill(1);
        isRising.Take(line.Count).Fill(true);
        for (var bin = 0; bin < width && isRising.Span.Contains(true); bin++)
        {
            float usual = 0;
            for (var j = 0; j < line.Count; j++)
            {
                usual = j % UsualEvery == 0 ? Usual(line, j + UsualEvery / 2, bin) : usual;
                var before = slowPower[Math.Max(j - 1, 0) * width + bin];
                var after = slowPower[Math.Min(j + 1, line.Count - 1) * width + bin];
                var slowNearby = (before + slowPower[j * width + bin] + after) / 3;
                var excess = Math.Min(total.Span.Floats()[j * width + bin], SlowParts * slowNearby) - Loud * usual;
                isRising[j] &= excess > 0 || bin * axis.Step < CoreEnd;
                shares[j * width + bin] = isRising[j] && excess > 0 ? usual / (usual + excess) : 1;
            }
        }

        var core = (int)Math.Ceiling(CoreStart / axis.Step)..(int)(CoreEnd / axis.Step + 1);
        isNoisy.Take(line.Count);
        for (var j = 0; j < line.Count; j++)
        {
            var row = shares.Slice(j * width, width);
            var fillsCore = line.Cells[j] >= 0 && 2 * row[core].Count(1f) < row[core].Length;
            isNoisy[j] =
                fillsCore && Energy(j, row) > Faint * TensorPrimitives.SumOfSquares<float>(gather[line.Cells[j]]);
            if (!isNoisy[j])
            {
                row.Fill(line.Cells[j] < 0 ? 0 : 1);
            }
        }

        return isNoisy.Span.Count(true);
    }

    /// <summary>The energy of what is not kept of a station.</summary>
    private float Energy(int station, ReadOnlySpan<float> shares)
    {
        ReadOnlySpan<float> power = total.Row(station, axis.Blocks).Floats();
        return (TensorPrimitives.Sum(power) - TensorPrimitives.Dot(power, shares)) * 2 / axis.Padded;
    }

    private float Usual(CableLine line, int centre, int bin)
    {
        var powers = nearby.Take(2 * Around + 1);
        var totals = total.Span.Floats();
        var width = axis.Blocks * ComplexVector.Count;
        var count = 0;
        for (var j = Math.Max(0, centre - Around); j <= Math.Min(line.Count - 1, centre + Around); j++)
        {
            if (line.Cells[j] >= 0)
            {
                powers[count++] = totals[j * width + bin];
            }
        }

        return Robust.QuantileOfPowers(powers[..count], UsualQuantile) + Simd.Tiny;
    }

    /// <summary>Replaces a block of the spectra with its swell.</summary>
    private void IsolateSwell(Worker worker, CableLine line, int block, double velocity)
    {
        var stations = spectra.Row(block, line.Count);
        var signal = worker.Own<Scratch<ComplexVector>>().Zeroed(line.Count);
        for (var round = 0; round <= Rounds; round++)
        {
            var guess = round == 0 ? signal : Fast(worker, signal, line, block, velocity);
            for (var j = 0; j < signal.Length; j++)
            {
                signal[j] = guess[j].Plus(stations[j] - guess[j], kept[j * axis.Blocks + block]);
            }
        }

        for (var j = 0; j < signal.Length; j++)
        {
            stations[j] -= signal[j];
        }
    }

    private void Subtract(CableLine line, Traces gather) => workers.ForBatches(line.Count, (worker, first, count) =>
        {
            if (!isNoisy.Span.Slice(first, count).Contains(true))
            {
                return;
            }

            var transform = worker.Transform(axis.Padded);
            transform.Inverse(count, spectra.Span[first..], axis.Blocks, 1, line.Count);
            for (var slot = 0; slot < count; slot++)
            {
                if (isNoisy[first + slot])
                {
                    var trace = gather[line.Cells[first + slot]];
                    TensorPrimitives.MultiplyAdd(transform.Row(slot)[..time.Count], -1f / axis.Padded, trace, trace);
                }
            }
        });

    /// <summary>The part of a block that is no slower than water. It is valid until the worker's next call.</summary>
    private Span<ComplexVector> Fast(
        Worker worker,
        ReadOnlySpan<ComplexVector> stations,
        CableLine line,
        int block,
        double velocity
    )
    {
        var x = FkAxis.Pad(line.Count, line.Step, Padding);
        var padded = worker.Own<Work>().Stations.Zeroed(x.Padded);
        var waves = worker.Own<Work>().Waves.Take(x.Padded);
        stations.CopyTo(padded);
        worker.Fft.Lanes(x.Padded).Transform(padded, 1, waves, inverse: false);
        var inWater = axis.Omega(block).Re * (float)(1 / velocity);
        var perFade = Vector<float>.One / (inWater * FadeShare + new Vector<float>(FadeBins * x.Wavenumber(1)));
        for (var bin = 0; bin < waves.Length; bin++)
        {
            var pastWater = (new Vector<float>(Math.Abs(x.Wavenumber(bin))) - inWater) * perFade;
            waves[bin] *= Simd.Ramp(Vector<float>.One - pastWater) * (1f / x.Padded);
        }

        worker.Fft.Lanes(x.Padded).Transform(waves, 1, padded, inverse: true);
        return padded[..line.Count];
    }

    private sealed class Work
    {
        public Scratch<ComplexVector> Stations { get; } = new();

        public Scratch<ComplexVector> Waves { get; } = new();
    }
}
