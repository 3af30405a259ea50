using System.Numerics;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Quality;

/// <summary>
/// Finds reversed channels. The coherence of two adjacent traces, band by band, is like that of the pairs around them, whatever the
/// dips and their aliasing. A reversed channel turns it over for the pair on each side.
/// </summary>
internal sealed class PolarityCheck(Sampling time)
{
    private const int BandBins = 8;
    private const int Reach = 4;
    private const int LongestRun = 3;

    private readonly FrequencyAxis axis = FrequencyAxis.Pad(time, 1);

    private int Bands => Math.Min(axis.Padded / 2 / BandBins, (int)(120 / axis.Step / BandBins) + 1);

    /// <summary>The reversed traces of one line.</summary>
    public List<int> Find(Worker worker, Geometry geometry, ReadOnlySpan<int> line, Traces gather, double spacing)
    {
        var pairs = Coherences(worker, line, gather);
        var steps = new double[line.Length - 1];
        for (var j = 0; j < steps.Length; j++)
        {
            // A pair that spans a gap has other phases, and is no evidence.
            var apart = geometry.Receivers[line[j]].DistanceTo(geometry.Receivers[line[j + 1]]);
            steps[j] = apart > 1.5 * spacing ? double.NaN : geometry.Distance(line[j + 1]) - geometry.Distance(line[j]);
        }

        var likeness = new double[steps.Length];
        for (var j = 0; j < steps.Length; j++)
        {
            likeness[j] = Likeness(pairs, steps, j, spacing);
        }

        bool Known(int j) => j >= 0 && j < likeness.Length && !double.IsNaN(likeness[j]);
        List<int> reversed = [];
        for (var j = 0; j < likeness.Length; j++)
        {
            if (!(likeness[j] < -0.15))
            {
                continue;
            }

            var close = Enumerable.Range(j + 1, LongestRun).FirstOrDefault(next => Known(next) && likeness[next] < -0.15 && likeness[next] + likeness[j] < (next == j + 1 ? -0.6 : -1.2), -1);
            if (close >= 0)
            {
                reversed.AddRange(line[(j + 1)..(close + 1)]);
                j = close;
            }
            else if (likeness[j] < -0.6 && Known(j - 1) != Known(j + 1))
            {
                reversed.Add(line[Known(j + 1) ? j : j + 1]);
            }
        }

        return reversed;
    }

    /// <summary>Near 1 for a pair like those around it, near -1 for its opposite, and NaN if they show too little.</summary>
    private double Likeness(ReadOnlySpan<Complex32> pairs, double[] steps, int j, double spacing)
    {
        double along = 0, norm = 0;
        for (var band = 0; band < Bands && !double.IsNaN(steps[j]); band++)
        {
            var (sum, count) = (Complex.Zero, 0);
            for (var other = Math.Max(0, j - Reach); other <= Math.Min(steps.Length - 1, j + Reach); other++)
            {
                // Across the source the dips are mirrored. The adjacent pairs share a trace with this one, and are left out.
                if (Math.Abs(other - j) > 1 && Math.Abs(Math.Abs(steps[other]) - Math.Abs(steps[j])) < 0.4 * spacing)
                {
                    var value = pairs[other * Bands + band];
                    (sum, count) = (sum + new Complex(value.Real, steps[other] * steps[j] < 0 ? -value.Imaginary : value.Imaginary), count + 1);
                }
            }

            var power = count < 2 ? 0 : (sum.Real * sum.Real + sum.Imaginary * sum.Imaginary) / (count * count);
            if (power > 0.5 / count)
            {
                (along, norm) = (along + (pairs[j * Bands + band].Real * sum.Real + pairs[j * Bands + band].Imaginary * sum.Imaginary) / count, norm + power);
            }
        }

        return norm > 1.2 ? along / norm : double.NaN;
    }

    private Span<Complex32> Coherences(Worker worker, ReadOnlySpan<int> line, Traces gather)
    {
        var (transform, blocks) = (worker.Transform(axis.Padded), Math.Max(1, ComplexVector.Blocks(Bands * BandBins)));
        var spectra = worker.Own<Scratch<ComplexVector>>().Take((long)line.Length * blocks);
        for (var first = 0; first < line.Length; first += TraceTransform.Batch)
        {
            var count = Math.Min(TraceTransform.Batch, line.Length - first);
            for (var slot = 0; slot < count; slot++)
            {
                transform.Load(slot, gather[line[first + slot]], 1);
            }

            transform.Forward(count, spectra[(first * blocks)..], blocks, blocks, 1);
        }

        var pairs = worker.Own<Scratch<Complex32>>().Take((long)(line.Length - 1) * Bands);
        for (var i = 0; i < pairs.Length; i++)
        {
            float real = 0, imaginary = 0, before = 1e-4f, after = 1e-4f;
            for (int j = i / Bands, bin = i % Bands * BandBins, end = bin + BandBins; bin < end; bin++)
            {
                Complex32 a = spectra[j * blocks + bin / ComplexVector.Count][bin % ComplexVector.Count], b = spectra[(j + 1) * blocks + bin / ComplexVector.Count][bin % ComplexVector.Count];
                (real, imaginary) = (real + a.Real * b.Real + a.Imaginary * b.Imaginary, imaginary + a.Real * b.Imaginary - a.Imaginary * b.Real);
                (before, after) = (before + a.Real * a.Real + a.Imaginary * a.Imaginary, after + b.Real * b.Real + b.Imaginary * b.Imaginary);
            }

            pairs[i] = new(real / MathF.Sqrt(before * after), imaginary / MathF.Sqrt(before * after));
        }

        return pairs;
    }
}
