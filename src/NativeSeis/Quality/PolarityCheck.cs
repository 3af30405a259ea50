using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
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
    /// <summary>A shorter line has too few pairs to say what is usual.</summary>
    private const int ShortestLine = 6;

    /// <summary>A pair is compared with those up to this many away.</summary>
    private const int Reach = 5;

    /// <summary>The most channels in a row that are found reversed together.</summary>
    private const int LongestRun = 3;

    /// <summary>
    /// At most one channel in this many is turned over. If more seem to need it, the line is just incoherent.
    /// </summary>
    private const int ChannelsPerTurn = 4;

    /// <summary>
    /// In station intervals: a pair farther apart spans a gap, and steps in distance within the second are alike.
    /// </summary>
    private const double Gap = 1.5,
        LikeStep = 0.4;

    /// <summary>
    /// A run's score is the sum of its two ends' likeness, each of which must be under <see cref="Unlike"/>. It is
    /// reversed under this score. Tuned.
    /// </summary>
    private const double ReversedScore = -0.45,
        Unlike = 0.1;

    /// <summary>
    /// What is added to a longer run's score, and the factor on the score of a channel with one known end. Tuned.
    /// </summary>
    private const double RunPenalty = 0.5,
        OneEndWeight = 0.8;

    /// <summary>
    /// A cell counts if the squared mean of n pairs passes this over n, which chance gives. A likeness needs this much
    /// of such power in all. Tuned.
    /// </summary>
    private const double ChancePower = 0.5,
        LeastPower = 1.2;

    private readonly PairCoherence coherence = new(time);

    /// <summary>The reversed traces of one line.</summary>
    public List<int> Find(Worker worker, Geometry geometry, ReadOnlySpan<int> line, Traces gather, double spacing)
    {
        if (line.Length < ShortestLine)
        {
            return [];
        }

        var pairs = coherence.Measure(worker, line, gather);
        var steps = Steps(geometry, line, spacing);
        var likeness = new double[steps.Length];
        Renew(likeness, pairs, steps, spacing, 0, steps.Length);

        // The plainest run is turned over first, which clears the evidence for those near it.
        var reversed = new bool[line.Length];
        for (var turn = 0; turn < line.Length / ChannelsPerTurn && Plainest(likeness) is var (first, last); turn++)
        {
            Negate(pairs, first - 1);
            Negate(pairs, last);
            for (var j = first; j <= last; j++)
            {
                reversed[j] = !reversed[j];
            }

            Renew(likeness, pairs, steps, spacing, first - 1 - Reach, last + 1 + Reach);
        }

        return [.. line.ToArray().Where((_, j) => reversed[j])];
    }

    /// <summary>
    /// Each pair's step in distance from the source. One that spans a gap has other phases, and gets NaN.
    /// </summary>
    private static double[] Steps(Geometry geometry, ReadOnlySpan<int> line, double spacing)
    {
        var steps = new double[line.Length - 1];
        for (var j = 0; j < steps.Length; j++)
        {
            var apart = geometry.Receivers[line[j]].DistanceTo(geometry.Receivers[line[j + 1]]);
            steps[j] = apart > Gap * spacing ? double.NaN : geometry.Distance(line[j + 1]) - geometry.Distance(line[j]);
        }

        return steps;
    }

    /// <summary>The run of traces whose two ends most plainly oppose their neighbours, if any does.</summary>
    private static (int First, int Last)? Plainest(double[] likeness)
    {
        double At(int pair) => pair >= 0 && pair < likeness.Length ? likeness[pair] : double.NaN;
        (int, int)? plainest = null;
        var least = ReversedScore;
        for (var first = 0; first <= likeness.Length; first++)
        {
            for (var last = first; last < first + LongestRun && last <= likeness.Length; last++)
            {
                var score = Score(At(first - 1), At(last), isSingle: last == first);
                if (score < least)
                {
                    least = score;
                    plainest = (first, last);
                }
            }
        }

        return plainest;
    }

    private static double Score(double before, double after, bool isSingle)
    {
        if (isSingle && double.IsNaN(before) != double.IsNaN(after))
        {
            return OneEndWeight * double.MinNumber(before, after);
        }

        var penalty = isSingle ? 0 : RunPenalty;
        return Math.Max(before, after) < Unlike ? before + after + penalty : 0;
    }

    private void Negate(Span<Complex32> pairs, int pair)
    {
        if (pair >= 0 && pair * coherence.Cells < pairs.Length)
        {
            var floats = MemoryMarshal.Cast<Complex32, float>(pairs.Slice(pair * coherence.Cells, coherence.Cells));
            TensorPrimitives.Negate(floats, floats);
        }
    }

    private void Renew(
        double[] likeness,
        ReadOnlySpan<Complex32> pairs,
        double[] steps,
        double spacing,
        int first,
        int end
    )
    {
        for (var pair = Math.Max(0, first); pair < Math.Min(steps.Length, end); pair++)
        {
            likeness[pair] = Likeness(pairs, steps, pair, spacing);
        }
    }

    /// <summary>
    /// Near 1 for a pair like those around it, near -1 for its opposite, and NaN if they show too little.
    /// </summary>
    private double Likeness(ReadOnlySpan<Complex32> pairs, double[] steps, int pair, double spacing)
    {
        // The adjacent pairs share a trace with this one, and are left out.
        Span<int> peers = stackalloc int[2 * Reach];
        var count = 0;
        for (var other = Math.Max(0, pair - Reach); other <= Math.Min(steps.Length - 1, pair + Reach); other++)
        {
            if (
                Math.Abs(other - pair) > 1
                && Math.Abs(Math.Abs(steps[other]) - Math.Abs(steps[pair])) < LikeStep * spacing
            )
            {
                peers[count] = other;
                count++;
            }
        }

        if (count < 2)
        {
            return double.NaN;
        }

        double agreement = 0;
        double total = 0;
        for (var cell = 0; cell < coherence.Cells; cell++)
        {
            var sum = Complex.Zero;
            foreach (var other in peers[..count])
            {
                // Across the source the dips are mirrored.
                Complex value = pairs[other * coherence.Cells + cell];
                sum += steps[other] * steps[pair] < 0 ? Complex.Conjugate(value) : value;
            }

            var mean = sum / count;
            var power = mean.Real * mean.Real + mean.Imaginary * mean.Imaginary;
            if (power > ChancePower / count)
            {
                var own = pairs[pair * coherence.Cells + cell];
                agreement += own.Real * mean.Real + own.Imaginary * mean.Imaginary;
                total += power;
            }
        }

        return total > LeastPower ? agreement / total : double.NaN;
    }
}
