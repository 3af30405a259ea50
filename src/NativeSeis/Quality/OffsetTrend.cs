using NativeSeis.Kernels;

namespace NativeSeis.Quality;

/// <summary>
/// Compares a level with those of the traces at like distances, allowing for its decay with distance.
/// </summary>
internal static class OffsetTrend
{
    /// <summary>Enough that five bad channels in a row are outvoted.</summary>
    private const int Neighbours = 11;

    /// <summary>
    /// Within this share of the longest distance a trace is beside the source, where levels cease to rise. Tuned.
    /// </summary>
    public const double NearField = 0.02;

    /// <summary>Metres. It keeps the logarithm finite where all traces lie at the source.</summary>
    private const double LeastDistance = 1e-3;

    /// <summary>
    /// Two distances count as at least this far apart in their logarithm, so that equal ones give no wild slope.
    /// </summary>
    private const double LeastStep = 0.05;

    /// <summary>
    /// Each trace's level less a robust line, against the logarithm of distance, through its neighbours'.
    /// </summary>
    /// <param name="geometry">The positions.</param>
    /// <param name="order">The traces that have a level, the nearest first. The others get zero.</param>
    /// <param name="level">A trace's level, in dB.</param>
    public static double[] Deviations(Geometry geometry, int[] order, Func<int, double> level)
    {
        var deviations = new double[geometry.Count];
        var count = Math.Min(Neighbours, order.Length);
        if (count < 3)
        {
            return deviations;
        }

        var nearField = NearField * geometry.Distance(order[^1]);
        var x = Array.ConvertAll(order, trace => Math.Log(geometry.Distance(trace) + nearField + LeastDistance));
        double[] y = [.. order.Select(level)];
        Span<double> slopes = stackalloc double[count / 2];
        Span<double> predictions = stackalloc double[count];
        var half = (count + 1) / 2;
        for (var i = 0; i < order.Length; i++)
        {
            var first = Math.Clamp(i - count / 2, 0, order.Length - count);
            for (var j = first; j < first + slopes.Length; j++)
            {
                slopes[j - first] = (y[j + half] - y[j]) / Math.Max(LeastStep, x[j + half] - x[j]);
            }

            var decay = Math.Min(0, Robust.Median(slopes));
            for (var j = first; j < first + count; j++)
            {
                predictions[j - first] = y[j] - decay * (x[j] - x[i]);
            }

            deviations[order[i]] = y[i] - Robust.Median(predictions);
        }

        return deviations;
    }
}
