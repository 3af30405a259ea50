using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// Checks a source's stated place. From the true one, first breaks are one rising function of distance on every side.
/// </summary>
/// <remarks>The numbers here are tuned on modelled shots with moved sources, and checked on field records.</remarks>
internal static class SourceCheck
{
    /// <summary>
    /// This many of the earliest breaks are used, and as many of the nearest. With under the second, none are.
    /// </summary>
    private const int Nearest = 60,
        FewestPicks = 12;

    /// <summary>The search starts from the best of this many of the earliest receivers.</summary>
    private const int Starts = 20;

    /// <summary>Receivers lie over an area if one is this share of the spread's length off its axis.</summary>
    private const double AreaWidth = 0.1;

    /// <summary>Statics explain a scatter of one sample and this share of the picks' span of time.</summary>
    private const double UsualScatter = 0.02;

    /// <summary>Another place is named only if it leaves under this share of the scatter.</summary>
    private const double MuchBetter = 0.45;

    /// <summary>One pick in this many, at either extreme, is taken to be wrong.</summary>
    private const int PicksForEachWild = 10;

    /// <summary>The search stops at this share of its first steps, or after this many trials.</summary>
    private const double SearchSize = 0.02;

    private const int SearchTrials = 80;

    /// <summary>Where the breaks put the source, or null if the stated place fits them about as well.</summary>
    /// <param name="geometry">The positions as stated.</param>
    /// <param name="breaks">The picks, in seconds.</param>
    /// <param name="spacing">The metres between stations.</param>
    /// <param name="interval">The sample interval.</param>
    /// <param name="tolerance">The least move that is worth naming, in stations.</param>
    public static Position? Find(
        Geometry geometry,
        IReadOnlyList<(int Trace, double Time)> breaks,
        double spacing,
        double interval,
        double tolerance
    )
    {
        var earliest = breaks.OrderBy(pick => pick.Time).Take(Nearest);
        var nearest = breaks.OrderBy(pick => geometry.Distance(pick.Trace)).Take(Nearest);
        Pick[] picks = [.. earliest.Union(nearest).Select(pick => new Pick(geometry.Receivers[pick.Trace], pick.Time))];
        if (picks.Length < FewestPicks)
        {
            return null;
        }

        var stated = geometry.Sources[breaks[0].Trace];
        var statedScatter = Scatter(picks, stated);
        if (statedScatter < interval + UsualScatter * TimeSpanned(picks))
        {
            return null;
        }

        var frame = Frame.Of(picks, stated);
        double ScatterAt(double[] move) => Scatter(picks, frame.Moved(move));
        var start = picks.Take(Starts).Select(pick => frame.Toward(pick.Place)).MinBy(ScatterAt)!;
        var best = Simplex.Minimise(ScatterAt, start, [spacing, spacing], SearchSize, SearchTrials);
        var found = frame.Moved(best.Point);
        return best.Value < MuchBetter * statedScatter && found.DistanceTo(stated) > tolerance * spacing ? found : null;
    }

    /// <summary>How many of the picks are believed.</summary>
    private static int Believed(int picks) => picks * (PicksForEachWild - 1) / PicksForEachWild;

    private static double TimeSpanned(Pick[] picks)
    {
        double[] times = [.. picks.Select(pick => pick.Time).Order()];
        return times[Believed(times.Length)] - times[times.Length / PicksForEachWild];
    }

    /// <summary>Twice the mean distance of the believed times from the closest curve that never falls.</summary>
    private static double Scatter(Pick[] picks, Position source)
    {
        double[] times = [.. picks.OrderBy(pick => pick.Place.DistanceTo(source)).Select(pick => pick.Time)];
        double Level(int start, int end) => Robust.Median(times.AsSpan(start..end).ToArray());

        // The curve is level over runs of picks. A run that lies above the next is pooled with it.
        List<int> starts = [];
        for (var i = 0; i < times.Length; i++)
        {
            starts.Add(i);
            while (starts.Count > 1 && Level(starts[^2], starts[^1]) > Level(starts[^1], i + 1))
            {
                starts.RemoveAt(starts.Count - 1);
            }
        }

        starts.Add(times.Length);
        List<double> distances = [];
        foreach (var (start, end) in starts.Zip(starts.Skip(1)))
        {
            var level = Level(start, end);
            distances.AddRange(times[start..end].Select(time => Math.Abs(time - level)));
        }

        return 2 * distances.Order().Take(Believed(times.Length)).Average();
    }

    private readonly record struct Pick(Position Place, double Time);

    /// <summary>
    /// Moves of the source from its stated place, along and across the spread. One line cannot place a source across
    /// itself, so there the second is ignored.
    /// </summary>
    private sealed record Frame(Position Stated, double East, double North, bool IsArea)
    {
        public static Frame Of(Pick[] picks, Position stated)
        {
            var start = picks.MaxBy(pick => pick.Place.DistanceTo(picks[0].Place)).Place;
            var end = picks.MaxBy(pick => pick.Place.DistanceTo(start)).Place;
            var length = start.DistanceTo(end) + Simd.Tiny;
            var east = (end.X - start.X) / length;
            var north = (end.Y - start.Y) / length;
            var width = picks.Max(pick => Math.Abs((pick.Place.X - start.X) * north - (pick.Place.Y - start.Y) * east));
            return new(stated, east, north, width > AreaWidth * length);
        }

        public Position Moved(double[] move)
        {
            var along = move[0];
            var across = IsArea ? move[1] : 0;
            return Stated with
            {
                X = Stated.X + along * East - across * North,
                Y = Stated.Y + along * North + across * East,
            };
        }

        public double[] Toward(Position place)
        {
            var x = place.X - Stated.X;
            var y = place.Y - Stated.Y;
            return [x * East + y * North, y * East - x * North];
        }
    }
}
