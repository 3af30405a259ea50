using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// A line's spectra over the band of its signal, carried past both ends and across gaps by prediction.
/// </summary>
/// <param name="workers">The threads.</param>
/// <param name="groupBins">The frequencies that are judged together in finding that band.</param>
internal sealed class CableSpectra(Workers workers, int groupBins = FrequencyAxis.GroupBins)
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
    private readonly Scratch<Vector<float>> energies = new();
    private readonly Scratch<Vector<float>> correlations = new();
    private int pitch;

    /// <summary>The axis, cut at the top of the band.</summary>
    public FrequencyAxis Axis { get; private set; }

    /// <summary>The frequencies in the band.</summary>
    public int Frequencies { get; private set; }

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
        var wanted = noise is null ? axis.Blocks * ComplexVector.Count : FindBand(engine, axis, line, noise);
        Frequencies = Math.Min(wanted, axis.Padded / 2);
        Axis = axis.UpTo((wanted - 0.5) * axis.Step);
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

    /// <summary>The frequencies up to the end of the signal, in whole groups.</summary>
    private int FindBand(FkEngine engine, FrequencyAxis axis, CableLine line, Func<double, double> noise)
    {
        var bins = (axis.Padded / 2 / groupBins + 1) * groupBins;
        energies.Zeroed(ComplexVector.Blocks(bins));
        correlations.Zeroed(energies.Length);
        workers.For(axis.Blocks, (_, block) => Measure(block, engine.Slice(0, block)));
        double Sum(Scratch<Vector<float>> values, int group) =>
            TensorPrimitives.Sum<float>(values.Span.Floats().Slice(group * groupBins, groupBins));
        double Power(int group) => (Sum(energies, group) + Simd.Tiny) / (line.Count * groupBins);

        var groups = bins / groupBins;
        var all = Enumerable.Range(0, groups);
        var strongest = all.Max(Power);
        StrongBlocks = ComplexVector.Blocks(
            groupBins * (1 + all.LastOrDefault(group => Power(group) > Weak * strongest))
        );
        var least = Math.Max(Alike, OverNoise / Math.Sqrt(line.Count));
        bool HoldsSignal(int group)
        {
            var isAlike = Sum(correlations, group) > least * Sum(energies, group);
            var standsOut = Power(group) > OverNoise * noise((group + 0.5) * groupBins * axis.Step) || isAlike;
            return standsOut && Power(group) > Negligible * strongest;
        }

        var last = all.Where(HoldsSignal).DefaultIfEmpty(groups - 1).MaxBy(group => group * Power(group));
        for (var group = last + 1; group < groups && group <= WidestGap * (last + 2); group++)
        {
            last = HoldsSignal(group) ? group : last;
        }

        return groupBins * ((int)(PastSignal * (last + 1)) + 1);
    }

    /// <summary>Each frequency's energy, and the size of the sum of its products between neighbours.</summary>
    [MethodImpl(Simd.Hot)]
    private void Measure(int block, ReadOnlySpan<ComplexVector> stations)
    {
        var energy = stations[0].Norm;
        ComplexVector product = default;
        for (var j = 1; j < stations.Length; j++)
        {
            energy += stations[j].Norm;
            product = product.PlusConjugate(stations[j], stations[j - 1]);
        }

        // Scaled meanwhile, the product's square stays within a float.
        var scaled = product * (Vector<float>.One / (energy + new Vector<float>(Simd.Tiny)));
        energies[block] = energy;
        correlations[block] = Vector.SquareRoot(scaled.Norm) * energy;
    }
}
