using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// The power of the plane waves on a stretch of cable, by band and wavenumber. An <see cref="AliasResolver"/> says
/// which waves they are.
/// </summary>
/// <remarks>The numbers that are not derived are tuned on modelled streamers with 6 to 25 m groups.</remarks>
internal sealed class LocalWaves
{
    /// <summary>Enough bands to draw the flanks of several notches.</summary>
    public const int MostBands = 36;

    /// <summary>Hann's window spreads a wave over this many of its own wavenumbers each way.</summary>
    public const double Smear = 2;

    /// <summary>
    /// Powers pooled over a band scatter little, so this share of the wavenumbers lies at about half of white noise's
    /// level.
    /// </summary>
    private const double QuietShare = 0.15,
        NoiseOverQuiet = 2;

    private readonly Scratch<float> weights = new();
    private readonly Scratch<ComplexVector> window = new();
    private readonly Scratch<Vector<float>> byWavenumber = new();
    private readonly Scratch<float> byFrequency = new();
    private readonly Scratch<float> power = new();
    private readonly Scratch<float> noise = new();
    private readonly AliasResolver aliases = new();
    private int frequencies;
    private double frequencyStep;

    public int Bands { get; private set; }

    /// <summary>Wavenumbers in a band.</summary>
    public int Bins { get; private set; }

    /// <summary>The distance between a wavenumber's aliases, in radians a metre.</summary>
    public double Period { get; private set; }

    /// <summary>How far the window spreads a wave each way, in radians a metre.</summary>
    public double Spread { get; private set; }

    /// <summary>A band's width, in Hz.</summary>
    public double BandWidth => frequencies * frequencyStep / Bands;

    /// <summary>The variance of the wavenumbers that the window mixes into one.</summary>
    public double WavenumberSpread => Spread * Spread / (3 * Smear * Smear);

    public static int BandsOf(CableSpectra spectra) => Math.Min(MostBands, spectra.Frequencies);

    /// <summary>The mean power at each wavenumber of a band, on the scale of one trace.</summary>
    public ReadOnlySpan<float> Power(int band) => power.Row(band, Bins);

    /// <summary>The noise's part of that.</summary>
    public float Noise(int band) => noise[band];

    public WavePairs Pairs(int band) => aliases.Pairs(band);

    /// <summary>
    /// How far the waves that a bin really holds lie from its wavenumber. On the flank of a strong wave, most of a
    /// bin's power has leaked from that wave.
    /// </summary>
    public double Pull(int band, int bin)
    {
        var row = Power(band);
        var ratio = (row[(bin + 1) % Bins] + noise[band]) / (row[(bin + Bins - 1) % Bins] + noise[band]);
        return Math.Clamp(WavenumberSpread * Math.Log(ratio) * Bins / (2 * Period), -Spread, Spread);
    }

    /// <summary>The frequencies that a band pools.</summary>
    public int Pooled(int band) => Edge(band + 1) - Edge(band);

    /// <summary>A band's mean frequency, in Hz.</summary>
    public double Frequency(int band) => frequencyStep * Math.Max(1, Edge(band) + Edge(band + 1) - 1) / 2;

    /// <summary>Measures a stretch of cable.</summary>
    /// <param name="worker">The calling thread's.</param>
    /// <param name="spectra">The line's spectra.</param>
    /// <param name="stretch">The stations, and the wavenumbers that they are padded to.</param>
    /// <param name="steadyNoise">The noise's power on one trace at a frequency in Hz, or more.</param>
    public void Measure(Worker worker, CableSpectra spectra, Stretch stretch, Func<double, double> steadyNoise)
    {
        frequencies = spectra.Frequencies;
        frequencyStep = spectra.Axis.Step;
        Bands = BandsOf(spectra);
        Bins = stretch.Bins;
        SumPowers(worker, spectra, stretch);
        noise.Take(Bands);
        for (var band = 0; band < Bands; band++)
        {
            var row = power.Row(band, Bins);
            TensorPrimitives.Multiply(row, 1f / Pooled(band), row);
            var quiet = NoiseOverQuiet * Robust.QuantileOfPowers(row, QuietShare);
            noise[band] = (float)Math.Min(steadyNoise(Frequency(band)), quiet) + Simd.Tiny;
        }
    }

    /// <summary>Decides which waves each wavenumber holds.</summary>
    /// <param name="line">The line that was measured.</param>
    /// <param name="stretch">Its stations that were.</param>
    /// <param name="velocity">The water's, in m/s.</param>
    public void Resolve(CableLine line, Stretch stretch, double velocity)
    {
        Period = Math.Tau / line.Step;
        Spread = Smear * Period / stretch.Length;
        var outward = line.Outward(stretch.First, stretch.First + stretch.Length - 1);
        aliases.Resolve(this, outward, velocity * line.Stretch(stretch.Centre));
    }

    private int Edge(int band) => (int)((long)band * frequencies / Bands);

    /// <summary>Sums each wavenumber's power over the frequencies of each band.</summary>
    [MethodImpl(Simd.Hot)]
    private void SumPowers(Worker worker, CableSpectra spectra, Stretch stretch)
    {
        var lanes = ComplexVector.Count;
        var taper = UnitHann(stretch.Length);
        var stations = window.Take(2L * Bins)[..Bins];
        var waves = window.Span[Bins..];
        var powers = byWavenumber.Take(Bins);
        var plan = worker.Fft.Lanes(Bins);
        byFrequency.Take((long)lanes * Bins);
        power.Zeroed((long)Bands * Bins);
        var band = 0;
        for (var block = 0; block < spectra.Axis.Blocks; block++)
        {
            spectra.Window(block, stretch.First, taper, stations);
            spectra.Prefetch(block + 1, stretch);
            plan.Transform(stations, 1, waves, inverse: false);
            for (var bin = 0; bin < waves.Length; bin++)
            {
                powers[bin] = waves[bin].Norm;
            }

            Shuffles.Transpose(powers.Floats(), lanes, byFrequency.Span, Bins, Bins, lanes);
            for (var lane = 0; lane < Math.Min(lanes, frequencies - block * lanes); lane++)
            {
                band += block * lanes + lane == Edge(band + 1) ? 1 : 0;
                TensorPrimitives.Add(power.Row(band, Bins), byFrequency.Row(lane, Bins), power.Row(band, Bins));
            }
        }
    }

    /// <summary>Hann's window with an energy of 1.</summary>
    private Span<float> UnitHann(int length)
    {
        if (weights.Length != length)
        {
            var taper = weights.Take(length);
            for (var i = 0; i < length; i++)
            {
                taper[i] = (float)Taper.Hann(i, length);
            }

            TensorPrimitives.Divide(taper, TensorPrimitives.Norm<float>(taper), taper);
        }

        return weights.Span;
    }
}

/// <summary>Neighbouring stations of a line. They may reach past its ends.</summary>
/// <param name="First">The first station.</param>
/// <param name="Length">How many there are.</param>
/// <param name="Bins">The length of their transform.</param>
internal readonly record struct Stretch(int First, int Length, int Bins)
{
    public double Centre => First + (Length - 1) / 2.0;
}
