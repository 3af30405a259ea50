using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// Checks a source's stated place. From the true one, first breaks are one rising function of distance on every side.
/// </summary>
internal static class SourceCheck
{
    private const int Nearest = 60;

    /// <summary>Where the breaks put the source, or null if the stated place fits them about as well.</summary>
    public static Position? Find(
        Geometry geometry,
        IReadOnlyList<(int Trace, double Time)> breaks,
        double spacing,
        double interval,
        double tolerance
    )
    {
        (Position Place, double Time)[] picks =
        [
            .. breaks
                .OrderBy(pick => pick.Time)
                .Take(Nearest)
                .Union(breaks.OrderBy(pick => geometry.Distance(pick.Trace)).Take(Nearest))
                .Select(pick => (geometry.Receivers[pick.Trace], pick.Time)),
        ];
        if (picks.Length < 12)
        {
            return null;
        }

        // One line cannot place a source across itself, so there the source moves only along it.
        var stated = geometry.Sources[breaks[0].Trace];
        var start = picks.MaxBy(pick => pick.Place.DistanceTo(picks[0].Place)).Place;
        var end = picks.MaxBy(pick => pick.Place.DistanceTo(start)).Place;
        var length = start.DistanceTo(end) + 1e-9;
        var east = (end.X - start.X) / length;
        var north = (end.Y - start.Y) / length;
        var areal = picks.Any(pick =>
            Math.Abs((pick.Place.X - start.X) * north - (pick.Place.Y - start.Y) * east) > 0.1 * length
        );
        Position Moved(double[] by) =>
            stated with
            {
                X = stated.X + by[0] * east - (areal ? by[1] : 0) * north,
                Y = stated.Y + by[0] * north + (areal ? by[1] : 0) * east,
            };
        double[] Toward(Position place) =>
            [
                (place.X - stated.X) * east + (place.Y - stated.Y) * north,
                (place.Y - stated.Y) * east - (place.X - stated.X) * north,
            ];

        var now = Scatter(picks, stated);
        var span = picks.Select(pick => pick.Time).Order().ToArray() is var times
            ? times[times.Length * 9 / 10] - times[times.Length / 10]
            : 0;
        if (now < interval + 0.02 * span)
        {
            return null;
        }

        var first = picks.Take(Nearest / 3).Select(pick => Toward(pick.Place)).MinBy(by => Scatter(picks, Moved(by)))!;
        var best = Simplex.Minimise(by => Scatter(picks, Moved(by)), first, [spacing, spacing], 0.02, 80);
        return best.Value < 0.45 * now && Moved(best.Point).DistanceTo(stated) > tolerance * spacing
            ? Moved(best.Point)
            : null;
    }

    /// <summary>
    /// The mean distance of the times from the closest curve that never falls, without the worst tenth.
    /// </summary>
    private static double Scatter((Position Place, double Time)[] picks, Position source)
    {
        double[] times = [.. picks.OrderBy(pick => pick.Place.DistanceTo(source)).Select(pick => pick.Time)];
        double Middle(int start, int end) => Robust.Median(times.AsSpan(start..end).ToArray());
        List<int> starts = [];
        for (var i = 0; i < times.Length; i++)
        {
            starts.Add(i);
            while (starts.Count > 1 && Middle(starts[^2], starts[^1]) > Middle(starts[^1], i + 1))
            {
                starts.RemoveAt(starts.Count - 1);
            }
        }

        return starts
                .Zip([.. starts.Skip(1), times.Length])
                .SelectMany(run =>
                    Middle(run.First, run.Second) is var level
                        ? times[run.First..run.Second].Select(time => Math.Abs(time - level))
                        : []
                )
                .Order()
                .Take(times.Length * 9 / 10)
                .Average() * 2;
    }
}
