namespace NativeSeis.Quality;

/// <summary>
/// Tells what the source does to the channels beside it from what is wrong with them. A charge overdrives the nearest
/// channels, and a vibrator's engine and harmonics ring on them; neither is a fault that anyone could mend.
/// </summary>
internal static class NearSourceFaults
{
    /// <summary>
    /// The channels beside the source are at most the nearest one in this many, and at least these few.
    /// </summary>
    private const int NearParts = 3,
        FewestNear = 4;

    /// <summary>
    /// A channel is clipped at the recorder's full scale if its peak is this share of the near channels' greatest, and
    /// another is nearly overdriven at the second share of that.
    /// </summary>
    private const double FullScale = 0.9,
        NearlyFull = 0.5;

    /// <summary>
    /// A channel within this share of the fourth nearest one's distance stands on the source, whose blow reaches it as
    /// a spike.
    /// </summary>
    private const double OnSource = 0.15;

    /// <summary>Clears the faults that are the source's doing, and returns how many there were.</summary>
    /// <param name="geometry">The positions.</param>
    /// <param name="order">The channels that have a level, the nearest first.</param>
    /// <param name="measures">What each shows by itself.</param>
    /// <param name="faults">Each one's fault.</param>
    public static int Excuse(Geometry geometry, int[] order, TraceMeasure[] measures, ChannelFault[] faults)
    {
        var near = order[..Math.Min(order.Length, Math.Max(FewestNear, order.Length / NearParts))];
        var far = order[near.Length..];
        var greatest = near.Where(trace => faults[trace] is ChannelFault.None or ChannelFault.Clipped)
            .Select(trace => measures[trace].Peak)
            .DefaultIfEmpty()
            .Max();

        bool IsOverdriven(int rank)
        {
            var peak = measures[near[rank]].Peak;
            var loudNearer = near[..rank].Count(trace => measures[trace].Peak >= NearlyFull * peak);
            return peak >= FullScale * greatest && 2 * loudNearer >= rank;
        }

        // What most channels out to this one share, and most far ones do not, comes from the source.
        bool IsShared(int rank, ChannelFault fault)
        {
            var within = near[..Math.Min(near.Length, Math.Max(FewestNear, rank + 1))];
            var sharing = within.Count(trace => faults[trace] == fault);
            return 2 * sharing > within.Length && 2 * far.Count(trace => faults[trace] == fault) < far.Length;
        }

        int[] excused =
        [
            .. near.Where(
                (trace, rank) =>
                    faults[trace] switch
                    {
                        ChannelFault.Clipped => IsOverdriven(rank),
                        ChannelFault.Hum or ChannelFault.Noisy => IsShared(rank, faults[trace]),
                        ChannelFault.Spiky => geometry.Distance(trace)
                            < OnSource * geometry.Distance(near[..Math.Min(near.Length, FewestNear)][^1]),
                        _ => false,
                    }
            ),
        ];
        Array.ForEach(excused, trace => faults[trace] = ChannelFault.None);
        return excused.Length;
    }
}
