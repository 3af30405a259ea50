using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// A line's spectra over the band of its signal, carried past both ends and across gaps by prediction.
/// </summary>
internal sealed class CableSpectra(Workers workers)
{
    /// <summary>Stations over which the prediction past an end fades: as far as a ghost's echoes reach back.</summary>
    private const int Extension = 48;

    /// <summary>
    /// A frequency holds signal if it stands this far over the noise, or if neighbours are this alike.
    /// </summary>
    private const double OverNoise = 2,
        Alike = 0.3;

    /// <summary>A frequency 55 dB under the strongest holds none.</summary>
    private const double Negligible = 3e-6;

    /// <summary>One 27 dB under it is weak.</summary>
    private const double Weak = 2e-3;

    /// <summary>A notch is narrower than this ratio of frequencies; what lies past a wider gap is no signal.</summary>
    private const double WidestGap = 1.3;

    /// <summary>The band ends a tenth above the last signal, so as to hold a notch's upper flank.</summary>
    private const double PastSignal = 1.1;

    private readonly Scratch<ComplexVector> rows = new();
    private readonly Scratch<(double Power, double Likeness)> levels = new();
    private int pitch;

    /// <summary>The axis, cut at the top of the band.</summary>
    public FrequencyAxis Axis { get; private set; }

    /// <summary>The frequencies in the band.</summary>
    public int Frequencies => Math.Min(Axis.Blocks * ComplexVector.Count, Axis.Padded / 2);

    /// <summary>The blocks up to the last that holds a fair part of the signal.</summary>
    public int StrongBlocks { get; private set; }

    /// <summary>The grid on which an engine holds a line's spectra.</summary>
    public static FkGrid Grid(FrequencyAxis axis, CableLine line) =>
        new(axis, new(line.Count, line.Step, line.Count), FkAxis.None) { ExtendsTime = true };

    /// <summary>Copies the engine's first field.</summary>
    /// <param name="engine">Holds the line.</param>
    /// <param name="axis">The engine's frequencies.</param>
    /// <param name="line">The line.</param>
    /// <param name="noise">The noise's power on one trace at a frequency in Hz; null takes the whole axis.</param>
    public void Take(FkEngine engine, FrequencyAxis axis, CableLine line, Func<double, double>? noise)
    {
        Axis = noise is null ? axis : axis.UpTo(FindTop(engine, axis, line, noise));
        StrongBlocks = Math.Min(StrongBlocks, Axis.Blocks);
        pitch = line.Count + 2 * Extension;
        rows.Take((long)Axis.Blocks * pitch);
        workers.For(Axis.Blocks, (_, block) =>
        {
            var row = rows.Row(block, pitch);
            engine.Slice(0, block).CopyTo(row);
            Prediction.FillGaps(row[..line.Count], line.Cells);
            Prediction.Pad(row, line.Count, Extension);
        });
    }

    /// <summary>Asks the cache for some stations of a block, if there is such a block.</summary>
    public void Prefetch(int block, Stretch stretch)
    {
        if (block < rows.Length / pitch)
        {
            var first = Math.Clamp(stretch.First, 0, pitch);
            Simd.Prefetch(rows.Row(block, pitch)[first..Math.Clamp(stretch.First + stretch.Length, first, pitch)]);
        }
    }

    /// <summary>Fills a window with the stations from one on, times its weights, and zeros after them.</summary>
    [MethodImpl(Simd.Hot)]
    public void Window(int block, int first, ReadOnlySpan<float> weights, Span<ComplexVector> window)
    {
        ReadOnlySpan<ComplexVector> row = rows.Row(block, pitch);
        var from = Math.Clamp(-Extension - first, 0, weights.Length);
        var to = Math.Clamp(pitch - Extension - first, from, weights.Length);
        window[..from].Clear();
        window[to..].Clear();

        // What is predicted ahead of the first station lies at the row's end.
        var onLine = Math.Clamp(-first, from, to);
        if (from < onLine)
        {
            Weigh(row[(pitch + first + from)..], weights[from..onLine], window[from..]);
        }

        if (onLine < to)
        {
            Weigh(row[(first + onLine)..], weights[onLine..to], window[onLine..]);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void Weigh(
        ReadOnlySpan<ComplexVector> stations,
        ReadOnlySpan<float> weights,
        Span<ComplexVector> result
    )
    {
        stations = stations[..weights.Length];
        result = result[..weights.Length];
        for (var i = 0; i < weights.Length; i++)
        {
            result[i] = stations[i] * weights[i];
        }
    }

    private double FindTop(FkEngine engine, FrequencyAxis axis, CableLine line, Func<double, double> noise)
    {
        var together = FrequencyAxis.BlocksInGroup;
        var groups = (axis.Blocks + together - 1) / together;
        levels.Take(groups);
        workers.For(groups, (_, group) =>
            levels[group] = Level(engine, group * together, Math.Min(axis.Blocks, (group + 1) * together))
        );
        var all = Enumerable.Range(0, groups);
        var strongest = all.Max(group => levels[group].Power);
        StrongBlocks = together * (1 + all.LastOrDefault(group => levels[group].Power > Weak * strongest));
        var width = FrequencyAxis.GroupBins * axis.Step;
        var least = Math.Max(Alike, OverNoise / Math.Sqrt(line.Count));
        double Weighted(int group) => group * levels[group].Power;
        bool HoldsSignal(int group)
        {
            var (power, likeness) = levels[group];
            var standsOut = power > OverNoise * noise((group + 0.5) * width) || likeness > least;
            return standsOut && power > Negligible * strongest;
        }

        var last = all.Where(HoldsSignal).DefaultIfEmpty(groups - 1).MaxBy(Weighted);
        for (var group = last + 1; group < groups && group <= WidestGap * (last + 2); group++)
        {
            last = HoldsSignal(group) ? group : last;
        }

        return PastSignal * (last + 1) * width;
    }

    /// <summary>The mean power of a group's blocks, and the size of the correlation between neighbours.</summary>
    private static (double Power, double Likeness) Level(FkEngine engine, int firstBlock, int endBlock)
    {
        var energy = Simd.Tiny;
        for (var block = firstBlock; block < endBlock; block++)
        {
            energy += Simd.Energy(engine.Slice(0, block));
        }

        double likeness = 0;
        for (var block = firstBlock; block < endBlock; block++)
        {
            var stations = engine.Slice(0, block);
            ComplexVector product = default;
            for (var j = 1; j < stations.Length; j++)
            {
                product = product.PlusConjugate(stations[j], stations[j - 1]);
            }

            likeness += Vector.Sum(Vector.SquareRoot((product * (1 / energy)).Norm));
        }

        return (energy / (engine.Slice(0, firstBlock).Length * FrequencyAxis.GroupBins), likeness);
    }
}
