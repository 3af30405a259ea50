using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// The Wiener inverse of the ghost, strip by strip along a cable. Each strip has its own depth, noise and angles, so a
/// wavenumber that two waves share gets Σ Sᵢ Gᵢ* / (Σ Sᵢ |Gᵢ|² + N). A strip is filtered within an aperture many times
/// its width, since a wide-angle wave's ghost comes from far along the cable.
/// </summary>
/// <remarks>The numbers that are not derived are tuned on modelled streamers.</remarks>
internal sealed class StripFilter(Workers workers)
{
    /// <summary>Strips are this far apart, in metres, and within these numbers of stations.</summary>
    private const double StripSpacing = 200;

    private const int FewestStations = 8,
        MostStations = 32;

    /// <summary>The aperture's length in strips, and the share of it that is tapered at each end.</summary>
    private const int ApertureStrips = 16;

    private const double ApertureEdge = 0.25;

    /// <summary>The ringing is sought where |G|² is under the first of these, and fades out by the second.</summary>
    private static readonly Bounds InNotch = new(0.25, 1);

    /// <summary>So it lies above this share of the first notch's frequency.</summary>
    private const double BelowNotch = 0.8;

    /// <summary>An evanescent wave's ghost has died away at exp(-this).</summary>
    private const float GhostDecay = 6;

    /// <summary>Strips whose wavenumbers are stretched alike, to this share, have the same waves.</summary>
    private const double SameStretch = 0.003;

    private readonly StripPriors priors = new(workers);
    private readonly Scratch<float> taper = new();
    private readonly Scratch<float> shortTaper = new();
    private readonly Scratch<double> depths = new();
    private readonly Scratch<Vector<float>> notches = new();
    private CableLine line = null!;
    private int hop;
    private int blocks;
    private int strongBlocks;
    private int firstNotchBlock;

    private int Aperture => taper.Length;

    private double BinWidth => Math.Tau / (Aperture * line.Step);

    private int Strips => (line.Count + hop - 2) / hop + 1;

    /// <summary>
    /// Deghosts a line. The engine's first field gets the upgoing wave, and its second that wave's part in the notches,
    /// in the strong blocks alone.
    /// </summary>
    public void Deghost(
        FkEngine engine,
        CableSpectra spectra,
        CableLine cable,
        ReadOnlySpan<double> traceDepths,
        Sea sea,
        Func<double, double> noise
    )
    {
        line = cable;
        blocks = spectra.Axis.Blocks;
        strongBlocks = spectra.StrongBlocks;
        var wanted = (int)Math.Clamp(Math.Round(StripSpacing / line.Step), FewestStations, MostStations);
        hop = (int)BitOperations.RoundUpToPowerOf2((uint)(wanted * 3 / 4));
        Shape(taper.Take(ApertureStrips * hop));
        Shape(shortTaper.Take(Aperture / 2));
        depths.Take(Strips);
        for (var strip = 0; strip < Strips; strip++)
        {
            depths[strip] = line.At(strip * hop, traceDepths);
        }

        var lowestNotch = sea.Velocity / (2 * TensorPrimitives.Max<double>(depths.Span));
        var groupsBelow = Math.Floor(BelowNotch * lowestNotch / (spectra.Axis.Step * FrequencyAxis.GroupBins));
        firstNotchBlock = (int)Math.Min(blocks, groupsBelow * FrequencyAxis.BlocksInGroup);
        notches.Take((long)Strips * strongBlocks * shortTaper.Length);
        priors.Measure(spectra, line, (depths, hop, shortTaper.Length), sea.Velocity, noise);
        workers.For(blocks, (worker, block) => DeghostBlock(worker, engine, spectra, block, sea));
    }

    /// <summary>
    /// Leaves in the engine's first field the part of some spectra that the last inverse could not restore. Half the
    /// aperture is enough for that.
    /// </summary>
    public void PassNotches(FkEngine engine, CableSpectra spectra) =>
        workers.For(spectra.Axis.Blocks, (worker, block) =>
        {
            engine.Slice(0, block).Clear();
            for (var strip = 0; strip < Strips && Rings(block); strip++)
            {
                var waves = ToWaves(worker, spectra, strip, block, shortTaper.Span);
                KeepNotches(waves, stride: 1, Notches(strip, block));
                Add(worker, waves, strip, engine.Slice(0, block));
            }
        });

    /// <summary>Whether a block is worth stilling.</summary>
    private bool Rings(int block) => block >= firstNotchBlock && block < strongBlocks;

    private static void Shape(Span<float> window)
    {
        for (var i = 0; i < window.Length; i++)
        {
            window[i] = (float)Taper.Level(i, window.Length, ApertureEdge);
        }
    }

    /// <summary>Leaves at the start of some waves the lost share of every so many.</summary>
    [MethodImpl(Simd.Hot)]
    private static void KeepNotches(Span<ComplexVector> waves, int stride, ReadOnlySpan<Vector<float>> lost)
    {
        for (var bin = 0; bin < lost.Length; bin++)
        {
            waves[bin] = waves[stride * bin] * lost[bin];
        }
    }

    private void DeghostBlock(Worker worker, FkEngine engine, CableSpectra spectra, int block, Sea sea)
    {
        var omega = spectra.Axis.Omega(block);
        var firstBin = block / FrequencyAxis.BlocksInGroup * FrequencyAxis.GroupBins;
        var middle = (firstBin + FrequencyAxis.GroupBins / 2) * spectra.Axis.Step;
        var top = (firstBin + FrequencyAxis.GroupBins - 1) * spectra.Axis.Step;
        var table = worker.Own<GhostTable>();
        var tabulated = double.NaN;

        // Half the aperture errs by about 25 dB, which a weak frequency can afford.
        var aperture = block < strongBlocks ? taper.Span : shortTaper.Span;
        engine.Slice(0, block).Clear();
        if (block < strongBlocks)
        {
            engine.Slice(1, block).Clear();
        }

        for (var strip = 0; strip < Strips; strip++)
        {
            var stretch = line.Stretch(strip * hop);
            if (!(Math.Abs(stretch - tabulated) < SameStretch))
            {
                Tabulate(table, omega, top, stretch, sea);
                tabulated = stretch;
            }

            var waves = ToWaves(worker, spectra, strip, block, aperture);
            Invert(
                waves,
                table,
                strip,
                omega,
                middle,
                sea.Stabilisation,
                lost: Rings(block) ? Notches(strip, block) : []
            );
            Add(worker, waves, strip, engine.Slice(0, block));
            if (Rings(block))
            {
                KeepNotches(waves, stride: 2, Notches(strip, block));
                Add(worker, waves[..shortTaper.Length], strip, engine.Slice(1, block));
            }
        }
    }

    /// <summary>
    /// The wave of each wavenumber from zero up, through its aliases, to where the ghost has died away at the top of
    /// the block's group, in Hz.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Tabulate(GhostTable table, ComplexVector omega, double top, double stretch, Sea sea)
    {
        var inWater = Math.Tau * top / sea.Velocity;
        var ghostless = double.Hypot(inWater, GhostDecay / (2 * TensorPrimitives.Min<double>(depths.Span)));
        var step = BinWidth * stretch;
        var waves = table.Waves((int)Math.Min(ghostless / step + 1, (AliasResolver.MostAliases + 1) * Aperture));
        for (var bin = 0; bin < waves.Length; bin++)
        {
            waves[bin] = sea.Wave(omega, (float)(bin * step));
        }
    }

    /// <summary>Filters one block's plane waves, and notes what share of every other one it cannot restore.</summary>
    [MethodImpl(Simd.Hot)]
    private void Invert(
        Span<ComplexVector> waves,
        GhostTable table,
        int strip,
        ComplexVector omega,
        double middleFrequency,
        double? stabilisation,
        Span<Vector<float>> lost
    )
    {
        // The noise is interpolated between the two bands around the middle of the block's group.
        var place = omega.Re * (float)(1 / (Math.Tau * priors.BandWidth)) - new Vector<float>(0.5f);
        var middle = middleFrequency / priors.BandWidth - 0.5;
        var lower = Math.Clamp((int)middle, 0, priors.Bands - 1);
        var upper = Math.Min(lower + 1, priors.Bands - 1);
        var past = Simd.Min(Simd.Max(place - new Vector<float>(lower), 0), 1);
        var lowerFloors = priors.Floors(strip, lower);
        var upperFloors = priors.Floors(strip, upper);
        var pairs = priors.Pairs(strip, middle - lower < 0.5f ? lower : upper);

        // Powers are measured at the short aperture's wavenumbers, which are every other one of the long one's.
        var doubled = waves.Length / Aperture;
        table.Fill(pairs, finer: 1 + doubled, BinWidth, (float)depths[strip]);
        var ghosts = table.Ghosts;
        var firsts = table.Firsts;
        var seconds = table.Seconds;
        var aliasShares = pairs.SecondShare.Floats();
        var perEdge = (float)(1 / (InNotch.Most - InNotch.Least));
        var notchEdge = new Vector<float>((float)InNotch.Most * perEdge);
        for (var bin = 0; bin < waves.Length; bin++)
        {
            var measured = bin >> doubled;
            var between = bin & doubled;
            var floor = stabilisation is { } given
                ? new((float)given)
                : Simd.Fma(past, new(upperFloors[measured] - lowerFloors[measured]), new(lowerFloors[measured]));
            ref readonly var first = ref ghosts[firsts[between * aliasShares.Length + measured]];
            ref readonly var alias = ref ghosts[seconds[between * aliasShares.Length + measured]];
            var aliasShare = new Vector<float>(aliasShares[measured]);
            var ghost = first.Response.Plus(alias.Response - first.Response, aliasShare);
            var power = Simd.Fma(alias.Power - first.Power, aliasShare, first.Power);
            var gain = Vector<float>.One / (power + floor + new Vector<float>(Simd.Tiny));
            waves[bin] = waves[bin].TimesConjugate(ghost) * gain;
            if (between == 0 && !lost.IsEmpty)
            {
                lost[measured] = (Vector<float>.One - ghost.Norm * gain) * Simd.Ramp(notchEdge - power * perEdge);
            }
        }
    }

    private Span<Vector<float>> Notches(int strip, int block) => notches.Row(block * Strips + strip, shortTaper.Length);

    /// <summary>The plane waves in an aperture, with their phases measured from the strip's centre.</summary>
    private Span<ComplexVector> ToWaves(
        Worker worker,
        CableSpectra spectra,
        int strip,
        int block,
        ReadOnlySpan<float> window
    )
    {
        var stations = worker.Own<Work>().Stations.Take(window.Length);
        var waves = worker.Own<Work>().Waves.Take(window.Length);
        var half = window.Length / 2;
        spectra.Window(block, strip * hop, window[half..], stations[..half]);
        spectra.Window(block, strip * hop - half, window[..half], stations[half..]);
        worker.Fft.Lanes(window.Length).Transform(stations, 1, waves, inverse: false);
        return waves;
    }

    /// <summary>
    /// Adds the waves at a strip's stations, under a triangle that reaches to the next strips' centres.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Add(Worker worker, ReadOnlySpan<ComplexVector> waves, int strip, Span<ComplexVector> result)
    {
        var stations = worker.Own<Work>().Stations.Take(waves.Length);
        worker.Fft.Lanes(waves.Length).Transform(waves, 1, stations, inverse: true);

        // The engine divides by the line's length, as if that had been transformed.
        var scale = (float)line.Count / (waves.Length * hop);
        var centre = strip * hop;
        for (var j = Math.Max(0, centre - hop + 1); j < Math.Min(result.Length, centre + hop); j++)
        {
            var weight = new Vector<float>(scale * (hop - Math.Abs(j - centre)));
            result[j] = result[j].Plus(stations[j < centre ? waves.Length + j - centre : j - centre], weight);
        }
    }

    private sealed class Work
    {
        public Scratch<ComplexVector> Stations { get; } = new();

        public Scratch<ComplexVector> Waves { get; } = new();
    }
}
