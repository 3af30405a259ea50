using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>
/// The running RMS of traces, which an automatic gain control divides by. A trace takes each SIMD lane.
/// </summary>
internal sealed class AutomaticGain
{
    /// <summary>
    /// A level is at least this share of the trace's peak, so that silence is not amplified without bound.
    /// </summary>
    private const float LeastLevel = 1e-5f;

    /// <summary>Far under that level's power. It keeps the mean's tails out of the subnormal floats.</summary>
    private const float LeastPower = 1e-20f;

    private readonly Scratch<Vector<float>> powers = new();
    private readonly OffsetSmoother smoother = new();
    private (int Samples, double Length) factored;

    /// <summary>Fills a level for each sample: the root of an exponential mean of the power.</summary>
    /// <param name="traces">The samples, trace after trace.</param>
    /// <param name="peaks">Each trace's largest magnitude. The levels of one that has zero are arbitrary.</param>
    /// <param name="length">The mean's reach each way, in samples.</param>
    /// <param name="levels">The result.</param>
    [MethodImpl(Simd.Hot)]
    public void Measure(ReadOnlySpan<float> traces, ReadOnlySpan<float> peaks, double length, Span<float> levels)
    {
        var lanes = Vector<float>.Count;
        var samples = traces.Length / peaks.Length;
        if (factored != (samples, length))
        {
            smoother.FactorEven(samples, length);
            factored = (samples, length);
        }

        var means = powers.Take(samples);
        Span<float> own = stackalloc float[lanes];
        for (var first = 0; first < peaks.Length; first += lanes)
        {
            var count = Math.Min(lanes, peaks.Length - first);
            own.Clear();
            peaks.Slice(first, count).CopyTo(own);
            var peak = new Vector<float>(own);
            var isLive = Vector.AsVectorSingle(Vector.GreaterThan(peak, Vector<float>.Zero));
            Shuffles.Transpose(traces[(first * samples)..], samples, means.Floats(), lanes, count, samples);
            foreach (ref var mean in means)
            {
                var sample = (mean / peak) & isLive;
                mean = Simd.Fma(sample, sample, new(LeastPower));
            }

            smoother.Solve(means, means);
            foreach (ref var mean in means)
            {
                mean = (Vector.SquareRoot(mean) + new Vector<float>(LeastLevel)) * peak;
            }

            Shuffles.Transpose(means.Floats(), lanes, levels[(first * samples)..], samples, samples, count);
        }
    }
}
