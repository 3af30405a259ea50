using System.Numerics;
using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>The two plane waves that most likely make up one frequency and wavenumber.</summary>
/// <param name="First">The likelier one's wavenumber, in radians a metre. It may lie beyond Nyquist's.</param>
/// <param name="Second">That of its likeliest alias.</param>
/// <param name="SecondShare">The share of the power that is the alias's.</param>
internal readonly record struct WavePair(float First, float Second, float SecondShare);

/// <summary>
/// The power of the plane waves on a stretch of cable, by band and wavenumber, and which waves they are. Above the
/// aliasing frequency a wavenumber stands for several angles. No wave is slower than water, most run away from the
/// source, and an angle that is strong at one frequency is so at all; together these tell the angles apart.
/// </summary>
/// <remarks>The numbers that are not derived are tuned on modelled streamers with 6 to 25 m groups.</remarks>
internal sealed class LocalWaves
{
    /// <summary>Enough bands to draw the flanks of several notches.</summary>
    private const int MostBands = 36;

    /// <summary>Classes of the sine of the angle, on each side of the vertical.</summary>
    private const int Classes = 20;

    /// <summary>How likely a wave is that runs towards the source, and one that is slower than water.</summary>
    private const float Inward = 0.01f,
        Slow = 1e-6f;

    /// <summary>Over flat layers no wave runs inward at all. A dip of 3° gives this sine.</summary>
    private const double DipSine = 0.1;

    /// <summary>Hann's window spreads a wave over this many of its own wavenumbers each way.</summary>
    private const double Smear = 2;

    /// <summary>Rounds of sharing the power out among the angles, and measuring the angles again.</summary>
    private const int Rounds = 3;

    /// <summary>Angles are learnt only from bands this far over the noise.</summary>
    private const double ClearBand = 10;

    /// <summary>Aliases that are looked at on each side. Three serve 50 m groups up to 105 Hz.</summary>
    public const int MostAliases = 3;

    /// <summary>An alias with a smaller share is left out.</summary>
    private const float LeastShare = 0.005f;

    /// <summary>
    /// Powers pooled over a band scatter little, so this share of the wavenumbers lies at about half of white noise's
    /// level.
    /// </summary>
    private const double QuietShare = 0.15,
        NoiseOverQuiet = 2;

    private readonly Scratch<float> weights = new();
    private readonly Scratch<ComplexVector> window = new();
    private readonly Scratch<Vector<float>> byFrequency = new();
    private readonly Scratch<float> power = new();
    private readonly Scratch<float> noise = new();
    private readonly Scratch<double> sorted = new();
    private readonly Scratch<WavePair> pairs = new();
    private readonly float[] strengths = new float[2 * Classes + 1];
    private int frequencies;
    private double frequencyStep;
    private double period;
    private double smear;

    public int Bands { get; private set; }

    /// <summary>Wavenumbers in a band.</summary>
    public int Bins { get; private set; }

    /// <summary>A band's width, in Hz.</summary>
    public double BandWidth => frequencies * frequencyStep / Bands;

    /// <summary>The variance of the wavenumbers that the window mixes into one.</summary>
    public double WavenumberSpread => smear * smear / (3 * Smear * Smear);

    public static int BandsOf(CableSpectra spectra) => Math.Min(MostBands, spectra.Frequencies);

    /// <summary>The mean power at each wavenumber of a band, on the scale of one trace.</summary>
    public ReadOnlySpan<float> Power(int band) => power.Row(band, Bins);

    /// <summary>The noise's part of that.</summary>
    public float Noise(int band) => noise[band];

    public ReadOnlySpan<WavePair> Pairs(int band) => pairs.Row(band, Bins);

    /// <summary>
    /// How far the waves that a bin really holds lie from its wavenumber. On the flank of a strong wave, most of a
    /// bin's power has leaked from that wave.
    /// </summary>
    public double Pull(int band, int bin)
    {
        var row = Power(band);
        var ratio = (row[(bin + 1) % Bins] + noise[band]) / (row[(bin + Bins - 1) % Bins] + noise[band]);
        return Math.Clamp(WavenumberSpread * Math.Log(ratio) * Bins / (2 * period), -smear, smear);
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
        Transform(worker, spectra, stretch);

        var width = spectra.Axis.Blocks;
        power.Take((long)Bands * Bins);
        noise.Take(Bands);
        sorted.Take(Bins);
        for (var band = 0; band < Bands; band++)
        {
            var row = power.Row(band, Bins);
            var pooled = Edge(band)..Edge(band + 1);
            for (var bin = 0; bin < Bins; bin++)
            {
                row[bin] = TensorPrimitives.Average<float>(byFrequency.Row(bin, width).Floats()[pooled]);
            }

            TensorPrimitives.ConvertChecked<float, double>(row, sorted.Span);
            var quiet = NoiseOverQuiet * Robust.Quantile(sorted.Span, QuietShare);
            noise[band] = (float)Math.Min(steadyNoise(Frequency(band)), quiet) + Simd.Tiny;
        }
    }

    /// <summary>Decides which waves each wavenumber holds.</summary>
    /// <param name="line">The line that was measured.</param>
    /// <param name="stretch">Its stations that were.</param>
    /// <param name="velocity">The water's, in m/s.</param>
    public void Resolve(CableLine line, Stretch stretch, double velocity)
    {
        period = Math.Tau / line.Step;
        smear = Smear * period / stretch.Length;
        var outward = line.Outward(stretch.First, stretch.First + stretch.Length - 1);
        var alongLine = velocity * line.Stretch(stretch.Centre);
        pairs.Take((long)Bands * Bins);
        Array.Fill(strengths, 1);
        var lowestAliased = 0;
        for (var round = 0; round <= Rounds; round++)
        {
            // Bands under the lowest that has an alias are settled in the first round.
            var first = lowestAliased;
            lowestAliased = Bands;
            for (var band = Bands - 1; band >= first; band--)
            {
                lowestAliased = Share(band, Math.Tau * Frequency(band) / alongLine, outward) ? band : lowestAliased;
            }

            if (lowestAliased == Bands || round == Rounds)
            {
                return;
            }

            LearnAngles(alongLine);
        }
    }

    private static int Class(double wavenumber, double inWater) =>
        (int)(Classes * (1 + Math.Clamp(wavenumber / inWater, -1, 1)) + 0.5);

    private int Edge(int band) => (int)((long)band * frequencies / Bands);

    /// <summary>Fills a row of powers for each wavenumber, with the frequencies along it.</summary>
    private void Transform(Worker worker, CableSpectra spectra, Stretch stretch)
    {
        var taper = weights.Take(stretch.Length);
        for (var i = 0; i < taper.Length; i++)
        {
            taper[i] = (float)Taper.Hann(i, taper.Length);
        }

        TensorPrimitives.Divide(taper, TensorPrimitives.Norm<float>(taper), taper);
        var blocks = spectra.Axis.Blocks;
        var table = byFrequency.Take((long)Bins * blocks);
        var stations = window.Take(2L * Bins)[..Bins];
        var waves = window.Span[Bins..];
        var plan = worker.Fft.Lanes(Bins);
        for (var block = 0; block < blocks; block++)
        {
            spectra.Window(block, stretch.First, taper, stations);
            plan.Transform(stations, 1, waves, inverse: false);
            for (var bin = 0; bin < waves.Length; bin++)
            {
                table[bin * blocks + block] = waves[bin].Norm;
            }
        }
    }

    /// <summary>Finds a band's pairs, and says whether any alias has a share.</summary>
    private bool Share(int band, double inWater, int outward)
    {
        var row = pairs.Row(band, Bins);
        var fastest = inWater + 2 * smear;
        var aliases = (int)Math.Min(MostAliases, fastest / period + 0.5);
        var isAliased = false;
        for (var bin = 0; bin < row.Length; bin++)
        {
            // A wavenumber that no wave in the water can have stands for itself.
            var principal = period * (2 * bin > row.Length ? bin - row.Length : bin) / row.Length;
            (double Wavenumber, double Weight) first = (principal, Slow);
            var second = (Wavenumber: principal, Weight: 0.0);
            var hasAlias = period - Math.Abs(principal) < fastest;
            for (var alias = -aliases; hasAlias && alias <= aliases; alias++)
            {
                var wavenumber = principal + alias * period;
                var weight = Math.Abs(wavenumber) < fastest ? Likelihood(wavenumber, inWater, outward) : 0;
                if (weight > first.Weight)
                {
                    second = first;
                    first = (wavenumber, weight);
                }
                else if (weight > second.Weight)
                {
                    second = (wavenumber, weight);
                }
            }

            var share = (float)(second.Weight / (first.Weight + second.Weight));
            row[bin] = new((float)first.Wavenumber, (float)second.Wavenumber, share > LeastShare ? share : 0);
            isAliased |= share > LeastShare;
        }

        return isAliased;
    }

    private double Likelihood(double wavenumber, double inWater, int outward)
    {
        var travels = Simd.Ramp(2 - (Math.Abs(wavenumber) - inWater) / smear);
        var runsOutward = Simd.Ramp(2 + (outward * wavenumber + DipSine * inWater) / smear);
        return travels * Math.Max(Inward, runsOutward) * strengths[Class(wavenumber, inWater)];
    }

    /// <summary>Each angle's mean power, with every clear band scaled to a mean of 1.</summary>
    private void LearnAngles(double velocity)
    {
        Span<float> sums = stackalloc float[strengths.Length];
        Span<float> counts = stackalloc float[strengths.Length];
        sums.Fill(1);
        counts.Fill(1);
        for (var band = 0; band < Bands; band++)
        {
            var row = Power(band);
            var mean = TensorPrimitives.Average(row);
            var inWater = Math.Tau * Frequency(band) / velocity;
            var showsAngles = inWater > Smear * smear;
            if (!showsAngles || mean < ClearBand * noise[band])
            {
                continue;
            }

            for (var bin = 0; bin < row.Length; bin++)
            {
                var (first, second, share) = Pairs(band)[bin];
                Add(sums, counts, first, (1 - share) * row[bin] / mean);
                Add(sums, counts, second, share * row[bin] / mean);
            }

            void Add(Span<float> powers, Span<float> cells, float wavenumber, float value)
            {
                if (value > 0 && Math.Abs(wavenumber) < inWater + smear)
                {
                    powers[Class(wavenumber, inWater)] += value;
                    cells[Class(wavenumber, inWater)]++;
                }
            }
        }

        TensorPrimitives.Divide(sums, counts, strengths);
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
