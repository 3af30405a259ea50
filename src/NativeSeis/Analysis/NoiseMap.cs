using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// How common ground roll is on each ray, over all sides and lines of a gather. It tells a cell what its own line
/// cannot: at a 3-D line's apex the cone is as flat as a reflection, but the other lines cross the same rays.
/// </summary>
internal sealed class NoiseMap
{
    /// <summary>Hints count by this share, and evidence by the rest. Tuned.</summary>
    private const double ShareOfHints = 0.5;

    /// <summary>
    /// Ground roll is rare under the first of these shares of the cells, and usual from the second. Tuned.
    /// </summary>
    private const double Rare = 0.15;
    private const double Usual = 0.45;

    private readonly double[] rarities = new double[ConeTally.Rays];
    private double pVelocity;

    /// <summary>Takes the map from a gather's tally, whose rays are measured against this velocity in m/s.</summary>
    public void Read(in ConeTally tally, double velocity)
    {
        pVelocity = velocity;
        for (var ray = 0; ray < rarities.Length; ray++)
        {
            double most = 0;
            for (var bin = 1; bin < LineSpectra.Bins; bin++)
            {
                most = Math.Max(most, double.Lerp(tally.Evidence(ray, bin), tally.Hints(ray, bin), ShareOfHints));
            }

            rarities[ray] = 1 - Simd.Ramp(most / (tally.Cells(ray) + 1), Rare, Usual);
        }
    }

    /// <summary>
    /// 1 if ground roll hardly shows anywhere in a span of time, and 0 if it is usual somewhere in it.
    /// </summary>
    /// <param name="distance">From the source, in metres.</param>
    /// <param name="start">In seconds.</param>
    /// <param name="end">In seconds. Near the source one frame spans many rays.</param>
    public double Rarity(double distance, double start, double end)
    {
        var first = Ray(start * pVelocity / distance);
        var last = Ray(end * pVelocity / distance);
        var least = double.MinNative(At(first), At(last));
        for (var ray = double.ConvertToIntegerNative<int>(Math.Ceiling(first)); ray < last; ray++)
        {
            least = double.MinNative(least, rarities[ray]);
        }

        return least;
    }

    private double Ray(double lateness) =>
        double.MinNative(ConeTally.Ray(double.MaxNative(1, lateness)), rarities.Length - 1);

    private double At(double ray)
    {
        var before = Math.Min(double.ConvertToIntegerNative<int>(ray), rarities.Length - 2);
        return double.Lerp(rarities[before], rarities[before + 1], ray - before);
    }
}
