using System.Numerics;
using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// What each strip of a cable holds, by band and wavenumber: which waves, and how much noise beside them.
/// </summary>
/// <remarks>The numbers that are not derived are tuned on modelled streamers.</remarks>
internal sealed class StripPriors(Workers workers)
{
    /// <summary>
    /// The most that noise adds to |G|². A weak event under the noise is then left for the stack, and not muted.
    /// </summary>
    public const float MostNoise = 4;

    /// <summary>The strips over which powers are measured.</summary>
    private const int MeasuredStrips = 6;

    /// <summary>
    /// What a notch is taken to be filled with, when the signal's power is worked back from the record's.
    /// </summary>
    private const float LeastGhost = 0.05f;

    /// <summary>Near the horizontal, kz changes too fast to say how much a band blurs it.</summary>
    private const float LeastCosine = 0.3f;

    private readonly Scratch<Vector<float>> pairs = new();
    private readonly Scratch<float> floors = new();
    private int bins;

    public int Bands { get; private set; }

    /// <summary>In Hz.</summary>
    public double BandWidth { get; private set; }

    public WavePairs Pairs(int strip, int band) => new(pairs.Row(strip * Bands + band, WavePairs.Size(bins)));

    /// <summary>The noise's power over the upgoing wave's.</summary>
    public ReadOnlySpan<float> Floors(int strip, int band) => floors.Row(strip * Bands + band, bins);

    /// <summary>Measures every strip.</summary>
    /// <param name="spectra">The cable's spectra.</param>
    /// <param name="line">The cable.</param>
    /// <param name="strips">Each one's depth, the stations from one to the next, and the wavenumbers wanted.</param>
    /// <param name="velocity">The water's, in m/s.</param>
    /// <param name="noise">The noise's power on one trace at a frequency in Hz.</param>
    public void Measure(
        CableSpectra spectra,
        CableLine line,
        (Scratch<double> Depths, int Hop, int Bins) strips,
        double velocity,
        Func<double, double> noise
    )
    {
        bins = strips.Bins;
        Bands = LocalWaves.BandsOf(spectra);
        BandWidth = spectra.Frequencies * spectra.Axis.Step / Bands;
        pairs.Take((long)strips.Depths.Length * Bands * WavePairs.Size(bins));
        floors.Take((long)strips.Depths.Length * Bands * bins);
        workers.For(strips.Depths.Length, (worker, strip) =>
        {
            var local = worker.Own<LocalWaves>();
            var centre = strip * strips.Hop;
            var stretch = new Stretch(centre - MeasuredStrips * strips.Hop / 2, MeasuredStrips * strips.Hop, bins);
            local.Measure(worker, spectra, stretch, noise);
            local.Resolve(line, stretch, velocity);
            for (var band = 0; band < Bands; band++)
            {
                local.Pairs(band).CopyTo(Pairs(strip, band));
            }

            var own = floors.Row(strip, Bands * bins);
            NoiseOverSignal(local, strips.Depths[strip], (float)line.Stretch(centre), velocity, own);
        });
    }

    /// <summary>
    /// N/S in each band and wavenumber. S is the record's power over the ghost's, both smoothed over five bands.
    /// </summary>
    private static void NoiseOverSignal(
        LocalWaves local,
        double depth,
        float stretch,
        double velocity,
        Span<float> floors
    )
    {
        ReadOnlySpan<float> weights = [1 / 9f, 2 / 9f, 3 / 9f, 2 / 9f, 1 / 9f];
        const double SpreadInBands = 4 / 3.0;
        floors.Clear();
        var delay = (float)(2 * depth);
        var blur = (float)(SpreadInBands * Math.Pow(Math.Tau * local.BandWidth * delay / velocity, 2) / 2);
        for (var band = 0; band < local.Bands; band++)
        {
            var row = floors.Slice(band * local.Bins, local.Bins);
            for (var i = 0; i < weights.Length; i++)
            {
                var other = Math.Clamp(band + i - weights.Length / 2, 0, local.Bands - 1);
                TensorPrimitives.MultiplyAdd(local.Power(other), weights[i], row, row);
            }

            var inWater = (float)(Math.Tau * local.Frequency(band) / velocity);
            var noise = new Vector<float>(local.Noise(band));
            var wavenumbers = local.Pairs(band).First;
            for (var block = 0; block < wavenumbers.Length; block++)
            {
                var bin = block * Vector<float>.Count;
                var sine = wavenumbers[block] * (stretch / inWater);
                var squaredCosine = Simd.Max(Vector<float>.One - sine * sine, 0);
                var turns = Vector.SquareRoot(squaredCosine) * (inWater * delay / MathF.Tau);
                var sharpness = Simd.Exp(new Vector<float>(-blur) / Simd.Max(squaredCosine, LeastCosine * LeastCosine));
                var ghost = new Vector<float>(2 + LeastGhost) - ComplexVector.Phasor(turns).Re * sharpness * 2;
                var signal = Simd.Max(new Vector<float>(row[bin..]) - noise, Simd.Tiny);
                Simd.Min(noise * ghost / signal, MostNoise).CopyTo(row[bin..]);
            }
        }
    }
}
