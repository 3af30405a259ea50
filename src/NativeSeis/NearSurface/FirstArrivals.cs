using NativeSeis.Kernels;
using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>The near first breaks that are P waves, and how well some layers explain them.</summary>
/// <remarks>The numbers here were tuned on modelled surveys.</remarks>
internal sealed class FirstArrivals
{
    /// <summary>Fewer picks cannot tell a layer's velocity from the delay that all of them share.</summary>
    private const int FewestPicks = 6;

    /// <summary>
    /// Beyond this many times the depth of interest, first breaks have dived below it, or faded into later cycles. The
    /// nearest few count up to the second number.
    /// </summary>
    private const double Reach = 9,
        SparseReach = 36;

    /// <summary>
    /// A pick is on the ground roll if it comes later than a wave of this many times the top Vs could bring it from
    /// the picks before. Picks scatter by the second number, as a share of their time.
    /// </summary>
    private const double SlowestP = 1.25,
        Scatter = 0.05;

    /// <summary>No pick counts as farther off than this share of them are, since some are wild.</summary>
    private const double Tame = 0.8;

    private readonly List<(double Distance, double Time)> picks = [];
    private readonly double sourceDepth;

    /// <param name="breaks">Distances in metres and times in seconds, by rising distance.</param>
    /// <param name="sourceDepth">In metres. The source is taken to be in the top layer.</param>
    /// <param name="topVs">In m/s.</param>
    /// <param name="depth">How deep the layers go, in metres.</param>
    public FirstArrivals(
        IEnumerable<(double Distance, double Time)> breaks,
        double sourceDepth,
        double topVs,
        double depth
    )
    {
        this.sourceDepth = sourceDepth;
        foreach (var pick in breaks)
        {
            if (pick.Distance > depth * (AreEnough ? Reach : SparseReach))
            {
                break;
            }

            // It must be late after two picks, since one may be far too early.
            bool IsLateAfter((double Distance, double Time) last) =>
                pick.Time > (1 + Scatter) * last.Time + (pick.Distance - last.Distance) / (SlowestP * topVs);
            if (picks is not [.., var before, var last] || !IsLateAfter(before) || !IsLateAfter(last))
            {
                picks.Add(pick);
            }
        }
    }

    public IReadOnlyList<(double Distance, double Time)> Picks => picks;

    public bool AreEnough => picks.Count >= FewestPicks;

    /// <summary>
    /// The picks' median delay after some layers' arrivals, and their mean distance from that, in seconds.
    /// </summary>
    public (double Delay, double Distance) Compare(IReadOnlyList<Layer> layers)
    {
        double[] delays = [.. picks.Select(pick => pick.Time - TimeAt(layers, pick.Distance))];

        // No delay outlasts the nearest picks. The later of two counts, since one may be far too early.
        var delay = Math.Min(Robust.Median(delays), Math.Max(picks[0].Time, picks[1].Time));
        var distances = Array.ConvertAll(delays, each => Math.Abs(each - delay));
        var farthest = Robust.Quantile(distances, Tame);
        return (delay, distances.Average(distance => Math.Min(distance, farthest)));
    }

    /// <summary>The direct wave's time, or the earliest head wave's.</summary>
    private double TimeAt(IReadOnlyList<Layer> layers, double distance)
    {
        var depth = Math.Min(sourceDepth, layers[0].Thickness ?? sourceDepth);
        var earliest = double.Hypot(distance, depth) / layers[0].Vp;
        for (var refractor = 1; refractor < layers.Count; refractor++)
        {
            var slowness = 1 / layers[refractor].Vp;
            var time = distance * slowness;
            for (var i = 0; i < refractor; i++)
            {
                // The root is NaN under a faster layer, where no head wave runs.
                var path = 2 * layers[i].Thickness!.Value - (i == 0 ? depth : 0);
                time += path * Math.Sqrt(1 / (layers[i].Vp * layers[i].Vp) - slowness * slowness);
            }

            earliest = time < earliest ? time : earliest;
        }

        return earliest;
    }
}
