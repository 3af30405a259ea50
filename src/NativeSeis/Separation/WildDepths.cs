namespace NativeSeis.Separation;

/// <summary>
/// Mends a lone wrong depth. Left in, it would turn a level array into a rugged one, and move every trace to a datum.
/// </summary>
internal static class WildDepths
{
    /// <summary>No ground rises to one station and falls again at this slope, which is 27°.</summary>
    private const double SteepestSpike = 0.5;

    /// <summary>The neighbours agree if they differ by under this share of the spike's height.</summary>
    private const double Agreement = 0.25;

    /// <summary>The geometry, with each wild receiver depth replaced by its neighbours'.</summary>
    public static Geometry Mend(Geometry geometry, TraceLevels levels, List<string> warnings)
    {
        Position[]? mended = null;
        for (var trace = 0; trace < geometry.Count; trace++)
        {
            if (levels[trace] == 0 || NeighbourDepths.Around(geometry, levels, trace) is not { } around)
            {
                continue;
            }

            var stated = geometry.Receivers[trace].Depth;
            var spike = Math.Max(stated - around.Greatest, around.Least - stated);
            if (spike <= SteepestSpike * around.Nearest || around.Greatest - around.Least >= Agreement * spike)
            {
                continue;
            }

            if (mended is null)
            {
                mended = [.. geometry.Receivers];
                warnings.Add(NeighbourDepths.Warning(trace, "receiver", stated, around.Median));
            }

            mended[trace] = mended[trace] with { Depth = around.Median };
        }

        return mended is null ? geometry : new(geometry.Sources, mended);
    }
}
