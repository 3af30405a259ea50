using NativeSeis.Kernels;

namespace NativeSeis.NearSurface;

/// <summary>
/// The line t = intercept + slowness × distance, in seconds and metres, and its summed distance from its points.
/// </summary>
internal readonly record struct TravelTimeSegment(double Slowness, double Intercept, double Misfit = 0);

/// <summary>Fits travel times with one, two or three straight segments, each faster than the last.</summary>
internal sealed class TravelTimeSegments
{
    /// <summary>A layer is at least this many times as fast as the one above. Picks cannot show less.</summary>
    public const double LeastContrast = 1.15;

    /// <summary>The picks are reduced to this many points, few enough to try every way to cut them.</summary>
    private const int MostPoints = 40;

    /// <summary>
    /// Another segment is added only if it leaves less than this share of the misfit. Tuned on modelled shots.
    /// </summary>
    private const double WorthASegment = 0.6;

    /// <summary>No rock is faster than 10 km/s.</summary>
    private const double LeastSlowness = 1e-4;

    /// <summary>Each segment costs this much misfit, in seconds, so that exact times get the fewest.</summary>
    private const double Rounding = 1e-9;

    private readonly (double Distance, double Time)[] points;
    private readonly Dictionary<(int Start, int End), TravelTimeSegment> fits = [];

    private TravelTimeSegments(IEnumerable<(double Distance, double Time)> picks)
    {
        // The points are dense near the source, and each is the pick of median velocity among its neighbours.
        var all = picks
            .Where(pick => double.IsFinite(pick.Distance + pick.Time))
            .OrderBy(pick => pick.Distance)
            .ToArray();
        var groups = all.Index()
            .GroupBy(pick => (int)(MostPoints * Math.Sqrt((double)pick.Index / all.Length)), pick => pick.Item);
        points =
        [
            .. groups.Select(group =>
                group.OrderBy(pick => pick.Time / Math.Max(pick.Distance, 1e-9)).ElementAt(group.Count() / 2)
            ),
        ];
    }

    /// <summary>The segments from the source outward; none if no rising line fits.</summary>
    public static List<TravelTimeSegment> Fit(IEnumerable<(double Distance, double Time)> picks) =>
        new TravelTimeSegments(picks).Best();

    private static bool SpeedsUp(TravelTimeSegment[] segments) =>
        segments[^1].Slowness > LeastSlowness
        && segments
            .Zip(segments.Skip(1), (above, below) =>
                above.Slowness > LeastContrast * below.Slowness && below.Intercept > above.Intercept
            )
            .All(faster => faster);

    private static double Misfit(TravelTimeSegment[] segments) => segments.Sum(segment => segment.Misfit + Rounding);

    private List<TravelTimeSegment> Best()
    {
        // A segment has at least two points.
        int[] places = [.. Enumerable.Range(2, Math.Max(0, points.Length - 3))];
        IEnumerable<int[]> noCut =
        [
            [],
        ];
        var oneCut = places.Select(place => new[] { place });
        var twoCuts = places.SelectMany(first =>
            places.Where(second => second > first + 1).Select(second => new[] { first, second })
        );

        TravelTimeSegment[]? best = null;
        foreach (var choices in new[] { noCut, oneCut, twoCuts })
        {
            var candidate = choices.Select(Cut).Where(SpeedsUp).MinBy(Misfit);
            if (candidate is not null && (best is null || Misfit(candidate) < WorthASegment * Misfit(best)))
            {
                best = candidate;
            }
        }

        return [.. best ?? []];
    }

    private TravelTimeSegment[] Cut(int[] cuts) => [.. cuts.Prepend(0).Zip(cuts.Append(points.Length), Segment)];

    /// <summary>Theil and Sen's line through some of the points: the median slope of all pairs.</summary>
    private TravelTimeSegment Segment(int start, int end)
    {
        if (fits.TryGetValue((start, end), out var known))
        {
            return known;
        }

        var part = points[start..end];
        var slopes =
            from a in part
            from b in part
            where b.Distance > a.Distance + 1e-6
            select (b.Time - a.Time) / (b.Distance - a.Distance);
        var slowness = Robust.Median([.. slopes]);
        var intercept = Robust.Median([.. part.Select(point => point.Time - slowness * point.Distance)]);
        var misfit = part.Sum(point => Math.Abs(point.Time - intercept - slowness * point.Distance));
        fits[(start, end)] = new(slowness, intercept, misfit);
        return fits[(start, end)];
    }
}
