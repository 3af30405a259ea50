using System.Numerics;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Quality;

/// <summary>
/// Finds reversed channels. The coherence of two adjacent traces, band by band and window by window, is like that of
/// the pairs around them, whatever the dips and their aliasing. A reversed channel turns it over for the pair on each
/// side.
/// </summary>
internal sealed class PolarityCheck(Sampling time)
{
    private const int BandBins = 6;
    private const int Reach = 5;
    private const int LongestRun = 3;

    /// <summary>
    /// Short windows keep the first arrivals, the reflections and the ground roll apart, and each is then more
    /// coherent.
    /// </summary>
    private readonly FrequencyAxis axis = FrequencyAxis.Pad(
        new(Math.Min(time.Count, Math.Max(64, (int)(0.6 / time.Interval))), time.Interval),
        1
    );

    private int Windows => Math.Max(1, 2 * time.Count / axis.Time.Count - 1);

    private int WindowBands => Math.Min(axis.Padded / 2 / BandBins, (int)(100 / axis.Step / BandBins) + 1);

    private int Bands => Windows * WindowBands;

    /// <summary>The reversed traces of one line.</summary>
    public List<int> Find(Worker worker, Geometry geometry, ReadOnlySpan<int> line, Traces gather, double spacing)
    {
        var pairs = worker.Own<Scratch<Complex32>>().Take((long)(line.Length - 1) * Bands);
        for (var window = 0; window < Windows; window++)
        {
            Coherences(worker, line, gather, window, pairs);
        }

        var steps = new double[line.Length - 1];
        for (var j = 0; j < steps.Length; j++)
        {
            // A pair that spans a gap has other phases, and is no evidence.
            var apart = geometry.Receivers[line[j]].DistanceTo(geometry.Receivers[line[j + 1]]);
            steps[j] = apart > 1.5 * spacing ? double.NaN : geometry.Distance(line[j + 1]) - geometry.Distance(line[j]);
        }

        // The plainest run is turned over first, which clears the evidence for those near it.
        var (likeness, reversed) = (new double[steps.Length], new bool[line.Length]);
        for (var (round, from, to) = (0, 0, steps.Length); round < line.Length / 4; round++)
        {
            for (var j = Math.Max(0, from); j < Math.Min(steps.Length, to); j++)
            {
                likeness[j] = Likeness(pairs, steps, j, spacing);
            }

            if (Plainest(likeness) is not var (first, last))
            {
                break;
            }

            foreach (var pair in new[] { first - 1, last }.Where(pair => pair >= 0 && pair < steps.Length))
            {
                var floats = System.Runtime.InteropServices.MemoryMarshal.Cast<Complex32, float>(
                    pairs.Slice(pair * Bands, Bands)
                );
                System.Numerics.Tensors.TensorPrimitives.Negate(floats, floats);
            }

            Array.ForEach([.. Enumerable.Range(first, last - first + 1)], trace => reversed[trace] = !reversed[trace]);
            (from, to) = (first - 1 - Reach, last + Reach + 1);
        }

        return [.. line.ToArray().Where((_, j) => reversed[j])];
    }

    /// <summary>
    /// The run of traces whose two ends most plainly oppose their neighbours. A longer run, or one with only one known
    /// end, needs more.
    /// </summary>
    private static (int First, int Last)? Plainest(double[] likeness)
    {
        double At(int pair) => pair >= 0 && pair < likeness.Length ? likeness[pair] : double.NaN;
        ((int, int)? Run, double Score) best = (null, -0.45);
        for (var first = 0; first <= likeness.Length; first++)
        {
            for (var last = first; last < first + LongestRun && last <= likeness.Length; last++)
            {
                var (before, after) = (At(first - 1), At(last));
                var score =
                    last == first && double.IsNaN(before) != double.IsNaN(after) ? 0.8 * double.MinNumber(before, after)
                    : Math.Max(before, after) < 0.1 ? before + after + (last > first ? 0.5 : 0)
                    : 0;
                best = score < best.Score ? ((first, last), score) : best;
            }
        }

        return best.Run;
    }

    /// <summary>
    /// Near 1 for a pair like those around it, near -1 for its opposite, and NaN if they show too little.
    /// </summary>
    private double Likeness(ReadOnlySpan<Complex32> pairs, double[] steps, int j, double spacing)
    {
        double along = 0,
            norm = 0;
        for (var band = 0; band < Bands && !double.IsNaN(steps[j]); band++)
        {
            var (sum, count) = (Complex.Zero, 0);
            for (var other = Math.Max(0, j - Reach); other <= Math.Min(steps.Length - 1, j + Reach); other++)
            {
                // Across the source the dips are mirrored. The adjacent pairs share a trace with this one, and are left
                // out.
                if (Math.Abs(other - j) > 1 && Math.Abs(Math.Abs(steps[other]) - Math.Abs(steps[j])) < 0.4 * spacing)
                {
                    var value = pairs[other * Bands + band];
                    (sum, count) = (
                        sum + new Complex(value.Real, steps[other] * steps[j] < 0 ? -value.Imaginary : value.Imaginary),
                        count + 1
                    );
                }
            }

            var power = count < 2 ? 0 : (sum.Real * sum.Real + sum.Imaginary * sum.Imaginary) / (count * count);
            if (power > 0.5 / count)
            {
                (along, norm) = (
                    along
                        + (pairs[j * Bands + band].Real * sum.Real + pairs[j * Bands + band].Imaginary * sum.Imaginary)
                            / count,
                    norm + power
                );
            }
        }

        return norm > 1.2 ? along / norm : double.NaN;
    }

    private void Coherences(Worker worker, ReadOnlySpan<int> line, Traces gather, int window, Span<Complex32> pairs)
    {
        var (transform, blocks) = (
            worker.Transform(axis.Padded),
            Math.Max(1, ComplexVector.Blocks(WindowBands * BandBins))
        );
        float[] taper =
        [
            .. Enumerable
                .Range(0, axis.Time.Count)
                .Select(i =>
                    window == 0 && 2 * i < axis.Time.Count ? 1 : MathF.Sin(MathF.PI * (i + 0.5f) / axis.Time.Count)
                ),
        ];
        var spectra = worker.Own<Scratch<ComplexVector>>().Take((long)line.Length * blocks);
        for (var first = 0; first < line.Length; first += TraceTransform.Batch)
        {
            var count = Math.Min(TraceTransform.Batch, line.Length - first);
            for (var slot = 0; slot < count; slot++)
            {
                transform.Load(
                    slot,
                    gather[line[first + slot]].Slice(window * axis.Time.Count / 2, axis.Time.Count),
                    taper
                );
            }

            transform.Forward(count, spectra[(first * blocks)..], blocks, blocks, 1);
        }

        for (var i = 0; i < (line.Length - 1) * WindowBands; i++)
        {
            float real = 0,
                imaginary = 0,
                before = 1e-4f,
                after = 1e-4f;
            for (int j = i / WindowBands, bin = i % WindowBands * BandBins, end = bin + BandBins; bin < end; bin++)
            {
                Complex32 a = spectra[j * blocks + bin / ComplexVector.Count][bin % ComplexVector.Count],
                    b = spectra[(j + 1) * blocks + bin / ComplexVector.Count][bin % ComplexVector.Count];
                (real, imaginary) = (
                    real + a.Real * b.Real + a.Imaginary * b.Imaginary,
                    imaginary + a.Real * b.Imaginary - a.Imaginary * b.Real
                );
                (before, after) = (
                    before + a.Real * a.Real + a.Imaginary * a.Imaginary,
                    after + b.Real * b.Real + b.Imaginary * b.Imaginary
                );
            }

            pairs[i / WindowBands * Bands + window * WindowBands + i % WindowBands] = new(
                real / MathF.Sqrt(before * after),
                imaginary / MathF.Sqrt(before * after)
            );
        }
    }
}
