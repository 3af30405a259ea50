using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.NearSurface;

/// <summary>One point of a dispersion curve.</summary>
/// <param name="Frequency">In Hz.</param>
/// <param name="Velocity">The phase velocity, in m/s.</param>
/// <param name="Weight">The semblance there, from 0 to 1.</param>
public readonly record struct DispersionPick(double Frequency, double Velocity, double Weight);

/// <summary>
/// One unbroken ridge of a dispersion image, by rising frequency. Which mode it is, only a model can tell.
/// </summary>
/// <param name="Picks">Its points.</param>
public sealed record DispersionCurve(IReadOnlyList<DispersionPick> Picks)
{
    /// <summary>The sum of the picks' weights.</summary>
    public double Strength => Picks.Sum(pick => pick.Weight);
}

/// <summary>
/// The phase-shift image of a gather, over frequency and radial wavenumber, and its ridges. Each side of the nearest
/// lines is imaged alone, and the images are averaged. An aliased ridge repeats every 2π/Δr; the true one is the
/// slowest whose phase is no slower than its energy.
/// </summary>
internal sealed class DispersionPicker
{
    private const int Wavenumbers = 768;
    private const int SideTraces = 48;
    private const int MostSides = 4;

    private readonly Scratch<ComplexVector> spectra = new();
    private readonly Scratch<ComplexVector> steering = new();
    private readonly Scratch<Vector<float>> image = new();
    private readonly Band band = new();
    private int[] bins = [];
    private double step;
    private double span;

    /// <summary>The frequencies of the image's rows, in Hz.</summary>
    public double[] Frequencies { get; private set; } = [];

    /// <summary>The semblance in a row at a phase velocity.</summary>
    public float At(int row, double velocity) =>
        Math.Tau * Frequencies[row] / velocity / step is < Wavenumbers - 1 and var k
            ? float.Lerp(Row(row)[(int)k], Row(row)[(int)k + 1], (float)(k - (int)k))
            : 0;

    public List<DispersionCurve> Pick(
        Worker worker,
        FrequencyAxis axis,
        Geometry geometry,
        ReceiverLines lines,
        Traces gather,
        TraceLevels levels,
        double fastest,
        double highest,
        int rows
    )
    {
        var sides = Sides(geometry, lines);
        if (sides.Count == 0)
        {
            Frequencies = [];
            return [];
        }

        band.Measure(worker, axis, gather, sides[0]);
        var (low, high) = (
            (int)(band.Quantile(0.001) / axis.Step),
            (int)(Math.Min(highest, Math.Min(1.3 * band.Quantile(0.9), band.Quantile(0.999))) / axis.Step)
        );
        var stride = Math.Max(1, (high - low) / rows + 1);
        bins =
        [
            .. Enumerable
                .Range(0, Math.Max(1, (high - low) / stride + 1))
                .Select(i => Math.Min(low + i * stride, axis.Padded / 2)),
        ];
        Frequencies = Array.ConvertAll(bins, bin => bin * axis.Step);
        span = sides.Max(side => geometry.Distance(side[^1]) - geometry.Distance(side[0]));
        step = Math.PI / (2 * span);
        image.Zeroed((long)bins.Length * Wavenumbers / ComplexVector.Count);
        foreach (var side in sides)
        {
            Stack(worker, axis, geometry, side, gather, levels, 1f / sides.Count);
        }

        // Body waves bias a wave whose length is over half the distance to the spread's middle.
        var longest = Math.Min(
            0.8 * span,
            sides.Average(side => geometry.Distance(side[0]) + geometry.Distance(side[^1])) / 4
        );
        return Unalias(Ridges(fastest, longest, 2.5f / sides.Max(side => side.Length)), Math.Tau / lines.Spacing);
    }

    /// <summary>
    /// Runs of traces that lead away from the source, the nearest first, without the part of a 3-D line that runs along
    /// the wavefronts.
    /// </summary>
    private static List<int[]> Sides(Geometry geometry, ReceiverLines lines)
    {
        List<int[]> sides = [];
        for (var line = 0; line < lines.Count; line++)
        {
            var traces = lines[line];
            var apex = 0;
            for (var j = 1; j < traces.Length; j++)
            {
                apex = geometry.Distance(traces[j]) < geometry.Distance(traces[apex]) ? j : apex;
            }

            foreach (var direction in (ReadOnlySpan<int>)[1, -1])
            {
                var first = apex;
                while (
                    first + direction >= 0
                    && first + direction < traces.Length
                    && geometry.Distance(traces[first + direction]) - geometry.Distance(traces[first])
                        < 0.5 * lines.Spacing
                )
                {
                    first += direction;
                }

                var count = Math.Min(SideTraces, direction > 0 ? traces.Length - first : first + 1);
                if (
                    count >= 6
                    && (sides.Count < MostSides || geometry.Distance(traces[first]) < geometry.Distance(sides[^1][0]))
                )
                {
                    sides.Add([
                        .. traces
                            .Slice(direction > 0 ? first : first + 1 - count, count)
                            .ToArray()
                            .OrderBy(geometry.Distance),
                    ]);
                    sides.Sort((a, b) => geometry.Distance(a[0]).CompareTo(geometry.Distance(b[0])));
                    sides.RemoveRange(Math.Min(sides.Count, MostSides), Math.Max(0, sides.Count - MostSides));
                }
            }
        }

        return sides.FindAll(side =>
            2 * side.Length > sides.Max(other => other.Length)
            && geometry.Distance(side[^1]) > geometry.Distance(side[0])
        );
    }

    private Span<float> Row(int row) => image.Span.Floats().Slice(row * Wavenumbers, Wavenumbers);

    [MethodImpl(Simd.Hot)]
    private void Stack(
        Worker worker,
        FrequencyAxis axis,
        Geometry geometry,
        int[] side,
        Traces gather,
        TraceLevels levels,
        float share
    )
    {
        var (transform, blocks, lanes, width) = (
            worker.Transform(axis.Padded),
            bins[^1] / ComplexVector.Count + 1,
            ComplexVector.Count,
            Wavenumbers / ComplexVector.Count
        );
        spectra.Take((long)side.Length * blocks);
        var phasors = steering.Take((long)side.Length * width);
        for (var first = 0; first < side.Length; first += TraceTransform.Batch)
        {
            var count = Math.Min(TraceTransform.Batch, side.Length - first);
            for (var j = first; j < first + count; j++)
            {
                transform.Load(j - first, gather[side[j]], 1 / levels[side[j]]);
                var turns = (float)((geometry.Distance(side[0]) - geometry.Distance(side[j])) * step / Math.Tau);
                for (var block = 0; block < width; block++)
                {
                    phasors[block * side.Length + j] = ComplexVector.Phasor(Simd.Indices(block) * turns);
                }
            }

            transform.Forward(count, spectra.Span[(first * blocks)..], blocks, blocks, 1);
        }

        Span<Complex32> values = stackalloc Complex32[side.Length];
        for (var row = 0; row < bins.Length; row++)
        {
            for (var j = 0; j < side.Length; j++)
            {
                var value = spectra[j * blocks + bins[row] / lanes][bins[row] % lanes];
                var scale =
                    1
                    / (side.Length * MathF.Sqrt(value.Real * value.Real + value.Imaginary * value.Imaginary + 1e-20f));
                values[j] = new(value.Real * scale, value.Imaginary * scale);
            }

            var sums = image.Row(row, width);
            for (var block = 0; block < width; block += 2)
            {
                ComplexVector a = default,
                    b = default;
                var pair = phasors.Slice(block * side.Length, 2 * side.Length);
                for (var j = 0; j < values.Length; j++)
                {
                    ComplexVector value = values[j];
                    (a, b) = (a.Plus(pair[j], value), b.Plus(pair[side.Length + j], value));
                }

                (sums[block], sums[block + 1]) = (sums[block] + a.Norm * share, sums[block + 1] + b.Norm * share);
            }
        }
    }

    /// <summary>Links each row's peaks to the ridges that lead to them, the strongest ridge first.</summary>
    private List<List<DispersionPick>> Ridges(double fastest, double longest, float chance)
    {
        List<List<DispersionPick>> open = [],
            closed = [];
        List<DispersionPick> peaks = [];
        for (var row = 0; row < bins.Length; row++)
        {
            var (frequency, before) = (Frequencies[row], Frequencies[Math.Max(0, row - 2)]);
            var values = Row(row);
            var least = Math.Max(chance, 0.2f * System.Numerics.Tensors.TensorPrimitives.Max<float>(values));
            peaks.Clear();
            for (
                var k = (int)Math.Ceiling(Math.Tau * Math.Max(1 / longest, frequency / fastest) / step);
                k + 1 < Math.Min(Wavenumbers, Math.Tau * frequency / 40 / step);
                k++
            )
            {
                if (values[k] > least && values[k] > values[k - 1] && values[k] >= values[k + 1])
                {
                    peaks.Add(
                        new(
                            frequency,
                            Math.Tau
                                * frequency
                                / (
                                    step
                                    * (
                                        k
                                        + (values[k + 1] - values[k - 1])
                                            / (2 * (2 * values[k] - values[k - 1] - values[k + 1]))
                                    )
                                ),
                            values[k]
                        )
                    );
                }
            }

            open.Sort((a, b) => (b.Count * b[^1].Weight).CompareTo(a.Count * a[^1].Weight));
            foreach (var ridge in open)
            {
                var (last, earlier) = (ridge[^1], ridge[Math.Max(0, ridge.Count - 5)]);
                var advance =
                    (frequency - last.Frequency)
                    * (
                        ridge.Count > 2
                            ? (K(last) - K(earlier)) / (last.Frequency - earlier.Frequency)
                            : 1.4 * Math.Tau / last.Velocity
                    );
                var (best, nearest) = (-1, 2 / span + (ridge.Count > 2 ? 0.35 : 0.6) * Math.Abs(advance));
                for (var i = 0; i < peaks.Count; i++)
                {
                    (best, nearest) =
                        Math.Abs(K(peaks[i]) - K(last) - advance) is var miss && miss < nearest
                            ? (i, miss)
                            : (best, nearest);
                }

                if (best >= 0)
                {
                    ridge.Add(peaks[best]);
                    peaks.RemoveAt(best);
                }
            }

            closed.AddRange(open.Where(ridge => ridge[^1].Frequency <= before && ridge.Count > 5));
            open.RemoveAll(ridge => ridge[^1].Frequency <= before);
            open.AddRange(peaks.Select(peak => new List<DispersionPick> { peak }));
        }

        return
        [
            .. closed.Concat(open).Where(ridge => ridge.Count > 5 && ridge[^1].Frequency > 1.12 * ridge[0].Frequency),
        ];
    }

    private List<DispersionCurve> Unalias(List<List<DispersionPick>> ridges, double period)
    {
        // Phase over group velocity, from the ridge's ends. It is 1 or more for a surface wave in ground that stiffens
        // downward.
        static double Ratio(List<DispersionPick> ridge) =>
            (K(ridge[^1]) - K(ridge[0]))
            / (ridge[^1].Frequency - ridge[0].Frequency)
            * (ridge[^1].Frequency + ridge[0].Frequency)
            / (K(ridge[^1]) + K(ridge[0]));
        bool Twins(List<DispersionPick> faster, List<DispersionPick> slower) =>
            2
                * faster.Count(pick =>
                    slower.Exists(other =>
                        other.Frequency == pick.Frequency
                        && (K(other) - K(pick)) / period is > 0.5 and var turns
                        && Math.Abs(turns - Math.Round(turns)) * period < 3 / span
                    )
                )
            > faster.Count;

        // Sound in air makes a ridge too: level, and at high frequencies.
        var possible = ridges.FindAll(ridge =>
            Ratio(ridge) is > 0.88 and < 3.2
            && !ridge.TrueForAll(pick => pick is { Frequency: > 40, Velocity: > 325 and < 355 })
        );
        var strongest = possible.Select(ridge => ridge.Sum(pick => pick.Weight)).DefaultIfEmpty().Max();
        return
        [
            .. possible
                .Where(ridge =>
                    ridge.Sum(pick => pick.Weight) > 0.12 * strongest && !possible.Exists(other => Twins(ridge, other))
                )
                .Select(ridge => new DispersionCurve(ridge))
                .OrderBy(curve => curve.Picks.Min(pick => pick.Velocity)),
        ];
    }

    private static double K(DispersionPick pick) => Math.Tau * pick.Frequency / pick.Velocity;
}
