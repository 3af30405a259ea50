using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// Measures a gather's signal and noise in frequency and wavenumber, and is the Wiener inverse of a level cable's
/// ghost.
/// </summary>
/// <remarks>
/// No wave is slower than water, so what lies beyond that is noise, swell noise included. The signal is the rest over
/// |G|², both smoothed across the notches. A rough sea, a wrong depth or aliasing fills a notch in; what fills it is
/// counted as noise too. The numbers are tuned with those of <see cref="GhostMeter"/>.
/// </remarks>
internal sealed class GhostWiener : IFkOperator
{
    /// <summary>
    /// Powers are smoothed over this share of the notch frequency each way: across a notch, not from one to the next.
    /// </summary>
    private const double SmoothedBand = 0.08;

    /// <summary>And over this many wavenumbers each way.</summary>
    private const int Reach = 4;

    /// <summary>Where no signal shows, it is taken to be this share of the noise.</summary>
    private const float LeastSignal = 0.02f;

    /// <summary>A direct wave is half believed when this share of the power runs along the cable.</summary>
    private const double DirectWaveShare = 0.002;

    /// <summary>With a direct wave, cosines under the first are stopped, and those over the second pass.</summary>
    private const float StoppedCosine = 0.1f,
        PassedCosine = 0.35f;

    private readonly GhostMeter meter = new();
    private readonly Scratch<float> signal = new();
    private readonly Scratch<float> ghostPower = new();
    private readonly Scratch<(double Excess, double Weight)> notches = new();
    private readonly Scratch<float> fill = new();
    private float directWave;
    private int bins;

    /// <summary>The cable that was last measured.</summary>
    public Cable Cable { get; private set; } = null!;

    private int OctetCount => meter.Noise.Length;

    /// <summary>The noise's power in one bin of the transform.</summary>
    public Vector<float> Noise(int block) => Octets.Spread(meter.Noise, block);

    /// <summary>The upgoing wave's power in one bin.</summary>
    [MethodImpl(Simd.Inline)]
    public Vector<float> Signal(int block, int bin) => Octets.Spread(signal.Span[bin..], block, stride: bins);

    /// <summary>Its sum over the bins.</summary>
    public Vector<float> TotalSignal(int block)
    {
        float Total(int part) => TensorPrimitives.Sum<float>(signal.Row(block * Octets.InBlock + part, bins));
        return Octets.Spread(Total(0), Total(Octets.InBlock - 1));
    }

    /// <summary>Measures the engine's first field.</summary>
    public void Measure(Workers workers, FkEngine engine, FkGrid grid, Cable cable)
    {
        Cable = cable;
        bins = grid.Bins;
        meter.Measure(workers, engine, grid, cable);
        MeasureSignal(workers, grid);
        MeasureFill();
        directWave = MeasureDirectWave();
    }

    /// <summary>
    /// The share of each plane wave that is let through. The direct wave runs along the cable, where the ghost is zero
    /// and its inverse would ring; so if it is there, it is kept out.
    /// </summary>
    public Vector<float> Pass(ComplexVector omega, ComplexVector vertical)
    {
        var aboveStop = Cable.Cosine(omega, vertical) - new Vector<float>(StoppedCosine);
        var stopped = Vector<float>.One - Simd.Ramp(aboveStop * (1 / (PassedCosine - StoppedCosine)));
        return Vector<float>.One - stopped * directWave;
    }

    /// <summary>
    /// What the model's own error adds to the noise, relative to the signal. It grows with the ghost's phase up to the
    /// first notch.
    /// </summary>
    public Vector<float> ModelError(int block, ComplexVector vertical)
    {
        var turns = Simd.Min(vertical.Re * (float)(Cable.Depth / Math.PI), 1);
        return turns * turns * Octets.Spread(fill.Span, block);
    }

    [MethodImpl(Simd.Hot)]
    public void Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
    {
        var omega = grid.Frequency.Omega(block);
        var noise = Noise(block);
        for (var bin = 0; bin < fields.Length; bin++)
        {
            var vertical = Cable.Vertical(omega, grid.SquaredWavenumber(bin));
            var ghost = Cable.GhostAt(vertical, Cable.Depth);
            var floor = Cable.Options.Stabilisation is { } given
                ? new((float)given)
                : ModelError(block, vertical) + noise / Signal(block, bin);
            fields[bin] = fields[bin].TimesConjugate(ghost) * (Pass(omega, vertical) / (ghost.Norm + floor));
        }
    }

    private void MeasureSignal(Workers workers, FkGrid grid)
    {
        var octetWidth = grid.Frequency.Step * Octets.Bins;
        var smoothed = SmoothedBand * Cable.Options.WaterVelocity / (2 * Cable.Depth);
        var reach = (int)Math.Round(smoothed / octetWidth + 0.5);
        Smooth(workers, grid, reach, signal, cell => cell.Power);
        Smooth(workers, grid, reach, ghostPower, cell => cell.Ghost);
        for (var octet = 0; octet < OctetCount; octet++)
        {
            var power = signal.Row(octet, bins);
            var ghost = ghostPower.Row(octet, bins);
            var noise = meter.Noise[octet];
            for (var bin = 0; bin < bins; bin++)
            {
                power[bin] = Math.Max(power[bin] - noise, LeastSignal * noise) / ghost[bin];
            }
        }
    }

    /// <summary>
    /// How much more the notches hold than signal and noise explain, in each octet and its two neighbours.
    /// </summary>
    private void MeasureFill()
    {
        notches.Take(OctetCount);
        for (var octet = 0; octet < OctetCount; octet++)
        {
            var row = meter[octet];
            var power = signal.Row(octet, bins);
            var noise = meter.Noise[octet];
            double excess = 0;
            double weight = Simd.Tiny;
            for (var bin = 0; bin < bins; bin++)
            {
                excess += row[bin].NotchPower - row[bin].Notches * noise - row[bin].NotchGhost * power[bin];
                weight += row[bin].Notches * (power[bin] + noise);
            }

            notches[octet] = (excess, weight);
        }

        fill.Take(OctetCount);
        for (var octet = 0; octet < OctetCount; octet++)
        {
            double excess = 0;
            double weight = 0;
            foreach (var near in notches.Span[Math.Max(0, octet - 1)..Math.Min(OctetCount, octet + 2)])
            {
                excess += near.Excess;
                weight += near.Weight;
            }

            fill[octet] = (float)Math.Max(0, excess / weight);
        }
    }

    /// <summary>From 0 to 1, how sure it is that the gather holds a direct wave.</summary>
    private float MeasureDirectWave()
    {
        double grazing = 0;
        double total = Simd.Tiny;
        for (var octet = 0; octet < OctetCount; octet++)
        {
            var noise = meter.Noise[octet];
            foreach (ref readonly var cell in meter[octet])
            {
                grazing += Math.Max(0, cell.Grazing - noise);
                total += Math.Max(0, cell.Power - noise);
            }
        }

        return (float)Simd.Ramp(grazing / total / DirectWaveShare - 0.5);
    }

    /// <summary>A box mean over octets of frequency, and then over wavenumbers.</summary>
    private void Smooth(Workers workers, FkGrid grid, int reach, Scratch<float> result, Func<GhostCell, float> value)
    {
        result.Take((long)OctetCount * bins);
        workers.For(OctetCount, (worker, octet) =>
        {
            var row = result.Row(octet, bins);
            var first = Math.Max(0, octet - reach);
            var last = Math.Min(OctetCount - 1, octet + reach);
            row.Clear();
            for (var other = first; other <= last; other++)
            {
                var source = meter[other];
                for (var bin = 0; bin < row.Length; bin++)
                {
                    row[bin] += value(source[bin]) / (last - first + 1);
                }
            }

            WavenumberMean.Smooth(grid, row, Reach, worker.Own<Scratch<float>>().Take(bins));
        });
    }
}
