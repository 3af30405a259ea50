using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Evens out the receivers' gains. A trace's energy changes smoothly along a line, and coupling does not; so a
/// receiver's gain is its level over a parabola through its neighbours' levels. A slow drift of the gains cannot be
/// told from the wave's own decay, and is left.
/// </summary>
/// <remarks>The numbers that are not derived are tuned on modelled lines with coupling errors of 2 to 10 %.</remarks>
internal sealed class ReceiverGains
{
    /// <summary>Gains that scatter by less than this are equal, as far as the levels can show.</summary>
    private const double LeastScatter = 0.005;

    /// <summary>The parabola spans the most of these stations each way that it fits.</summary>
    private static readonly int[] Reaches = [48, 32, 20, 12, 8, 5];

    /// <summary>It fits if it leaves no more than this many times the scatter.</summary>
    private const double Fits = 1.25;

    /// <summary>
    /// A level this many times the scatter from a parabola is a faulty channel's, and is left out of it.
    /// </summary>
    private const double Wild = 4;

    /// <summary>
    /// A fourth difference has 70 times the variance of its terms, and a median size of 0.6745 deviations.
    /// </summary>
    private static readonly double MedianFourthDifference = 0.6745 * Math.Sqrt(70);

    private readonly Scratch<double> levels = new();
    private readonly Scratch<double> sorted = new();
    private readonly Scratch<bool> isWild = new();

    /// <summary>
    /// Corrects one component of a line in place, and returns the scatter of its gains; zero if it had none.
    /// </summary>
    public double Correct(ReadOnlySpan<int> cells, Traces gather)
    {
        levels.Take(cells.Length);
        for (var j = 0; j < cells.Length; j++)
        {
            levels[j] = cells[j] < 0 ? double.NaN : LogLevel(gather[cells[j]]);
        }

        var scatter = Scatter();
        if (scatter < LeastScatter)
        {
            return 0;
        }

        MarkWild(scatter);
        for (var j = 0; j < cells.Length; j++)
        {
            if (double.IsFinite(levels[j]) && Trend(j, scatter) is { } trend)
            {
                TensorPrimitives.Multiply(gather[cells[j]], (float)Math.Exp(trend - levels[j]), gather[cells[j]]);
            }
        }

        return scatter;
    }

    /// <summary>The logarithm of a trace's RMS, less a constant; NaN for a silent one.</summary>
    private static double LogLevel(ReadOnlySpan<float> trace)
    {
        double sum = 0;
        foreach (double sample in trace)
        {
            sum += sample * sample;
        }

        return sum > 0 ? Math.Log(sum) / 2 : double.NaN;
    }

    /// <summary>The deviation of the levels about any cubic, from their fourth differences.</summary>
    private double Scatter()
    {
        var sizes = sorted.Take(levels.Length);
        var count = 0;
        for (var j = 2; j < levels.Length - 2; j++)
        {
            var difference = levels[j - 2] - 4 * levels[j - 1] + 6 * levels[j] - 4 * levels[j + 1] + levels[j + 2];
            if (double.IsFinite(difference))
            {
                sizes[count++] = Math.Abs(difference);
            }
        }

        return Robust.Median(sizes[..count]) / MedianFourthDifference;
    }

    /// <summary>
    /// Marks the levels that are far under both their neighbours': weak channels, but not the peak at the source.
    /// </summary>
    private void MarkWild(double scatter)
    {
        isWild.Zeroed(levels.Length);
        for (var j = 1; j < levels.Length - 1; j++)
        {
            isWild[j] = levels[j] < Math.Min(levels[j - 1], levels[j + 1]) - 2 * Wild * scatter;
        }
    }

    /// <summary>
    /// What a station's neighbours say its level is; null where they follow no parabola, as by the source.
    /// </summary>
    private double? Trend(int station, double scatter)
    {
        foreach (var reach in Reaches)
        {
            var (trend, left) = Parabola(station, reach);
            if (left <= Fits * scatter)
            {
                return trend;
            }
        }

        return null;
    }

    /// <summary>The least-squares parabola's value at a station, and the RMS of what it leaves.</summary>
    private (double Value, double Left) Parabola(int station, int reach)
    {
        const int Terms = 3;
        Span<double> normal = stackalloc double[Terms * Terms];
        Span<double> side = stackalloc double[Terms];
        Span<double> solution = stackalloc double[Terms];
        Span<double> powers = stackalloc double[Terms];
        normal.Clear();
        side.Clear();
        double squares = 0;
        for (var j = Math.Max(0, station - reach); j <= Math.Min(levels.Length - 1, station + reach); j++)
        {
            var level = levels[j] - levels[station];
            if (!double.IsFinite(level) || isWild[j])
            {
                continue;
            }

            powers[0] = 1;
            powers[1] = (double)(j - station) / reach;
            powers[2] = powers[1] * powers[1];
            squares += level * level;
            for (var row = 0; row < Terms; row++)
            {
                side[row] += powers[row] * level;
                for (var column = 0; column <= row; column++)
                {
                    normal[row * Terms + column] += powers[row] * powers[column];
                }
            }
        }

        var freedom = normal[0] - Terms;
        if (freedom < Terms)
        {
            return (0, double.MaxValue);
        }

        side.CopyTo(solution);
        Cholesky.Factor(normal, Terms);
        Cholesky.Solve(normal, solution);
        var left = Math.Max(0, squares - TensorPrimitives.Dot<double>(solution, side));
        return (levels[station] + solution[0], Math.Sqrt(left / freedom));
    }
}
