namespace NativeSeis;

/// <summary>The receivers of a whole survey, as places in plan.</summary>
internal static class Stations
{
    private const double DecimetresInMetre = 10;

    /// <summary>Positions that round to the same decimetre are one station.</summary>
    public static (long X, long Y) Key(Position place) =>
        ((long)Math.Round(place.X * DecimetresInMetre), (long)Math.Round(place.Y * DecimetresInMetre));

    /// <summary>
    /// Numbers the groups of places that lie within a distance of the group's first, in the places' order.
    /// </summary>
    public static int[] Group(IReadOnlyList<Position> places, double within)
    {
        // A group's first place is filed under its square of that size, and sought in the nine squares around.
        Dictionary<(long, long), List<(Position First, int Group)>> squares = [];
        var groups = new int[places.Count];
        var count = 0;
        foreach (var (i, place) in places.Index())
        {
            var column = (long)Math.Floor(place.X / within);
            var row = (long)Math.Floor(place.Y / within);
            var near =
                from square in Enumerable.Range(0, 9)
                from other in squares.GetValueOrDefault((column + square % 3 - 1, row + square / 3 - 1)) ?? []
                where other.First.DistanceTo(place) <= within
                select other.Group;
            groups[i] = near.FirstOrDefault(count);
            if (groups[i] == count)
            {
                squares.TryAdd((column, row), []);
                squares[(column, row)].Add((place, count));
                count++;
            }
        }

        return groups;
    }

    /// <summary>The indices of each place's nearest others, in rising order.</summary>
    /// <remarks>It searches outward along the longer axis until no nearer place can be found.</remarks>
    public static int[][] Nearest(IReadOnlyList<Position> places, int count)
    {
        if (places.Count == 0)
        {
            return [];
        }

        double Extent(Func<Position, double> coordinate) => places.Max(coordinate) - places.Min(coordinate);
        var alongX = Extent(r => r.X) >= Extent(r => r.Y);
        var points = places
            .Select((r, i) => (Along: alongX ? r.X : r.Y, Across: alongX ? r.Y : r.X, Index: i))
            .Order()
            .ToArray();

        // The farthest of the nearest so far is on top.
        var nearest = new PriorityQueue<int, double>(Comparer<double>.Create((a, b) => b.CompareTo(a)));
        double Reach() =>
            nearest.Count == count && nearest.TryPeek(out _, out var farthest) ? farthest : double.MaxValue;

        // Returns false if that point, and so every one beyond it, is out of reach.
        bool Consider(int i, int j)
        {
            if (j < 0 || j >= points.Length || Math.Abs(points[j].Along - points[i].Along) >= Reach())
            {
                return false;
            }

            var distance = double.Hypot(points[j].Along - points[i].Along, points[j].Across - points[i].Across);
            nearest.Enqueue(points[j].Index, distance);
            if (nearest.Count > count)
            {
                nearest.Dequeue();
            }

            return true;
        }

        var result = new int[points.Length][];
        for (var i = 0; i < points.Length; i++)
        {
            nearest.Clear();
            var isOpen = true;
            for (var step = 1; isOpen; step++)
            {
                var before = Consider(i, i - step);
                var after = Consider(i, i + step);
                isOpen = before || after;
            }

            result[points[i].Index] = [.. nearest.UnorderedItems.Select(item => item.Element).Order()];
        }

        return result;
    }
}
