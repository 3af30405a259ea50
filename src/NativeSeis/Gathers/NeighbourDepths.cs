namespace NativeSeis;

/// <summary>The depths of the live receivers on either side of a trace's, in metres, to judge its own by.</summary>
/// <param name="Least">The least.</param>
/// <param name="Median">The middle one.</param>
/// <param name="Greatest">The greatest.</param>
/// <param name="Nearest">The distance in plan to the nearest of them.</param>
internal readonly record struct NeighbourDepths(double Least, double Median, double Greatest, double Nearest)
{
    /// <summary>A depth is compared within a run of this many traces.</summary>
    private const int Run = 5;

    /// <summary>Null where too few of them are live to outvote it.</summary>
    public static NeighbourDepths? Around(Geometry geometry, TraceLevels levels, int trace)
    {
        var places = geometry.Receivers;
        if (places.Length < Run)
        {
            return null;
        }

        var first = Math.Clamp(trace - Run / 2, 0, places.Length - Run);
        Span<double> depths = stackalloc double[Run];
        var count = 0;
        var nearest = double.PositiveInfinity;
        for (var other = first; other < first + Run; other++)
        {
            if (other != trace && levels[other] > 0)
            {
                depths[count] = places[other].Depth;
                count++;
                nearest = Math.Min(nearest, places[other].DistanceTo(places[trace]));
            }
        }

        depths[..count].Sort();
        return count > Run / 2 ? new(depths[0], depths[count / 2], depths[count - 1], nearest) : null;
    }

    public static string Warning(int trace, string side, double stated, double used) =>
        Invariant.Text(
            $"trace {trace + 1} states a {side} depth of {stated:0.##} m, and its neighbours' {used:0.##} m is used"
        );
}
