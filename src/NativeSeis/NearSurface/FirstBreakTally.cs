namespace NativeSeis.NearSurface;

/// <summary>
/// A survey's first breaks, counted in cells of distance and time. It gives their median at each distance in fixed
/// memory, whatever the order of the shots.
/// </summary>
internal sealed class FirstBreakTally
{
    /// <summary>
    /// Cells of distance are 9 % wide, from 0.5 m to 8 km. Cells of time are 1.1 %, from 1 ms to 8 s.
    /// </summary>
    private const double LeastDistance = 0.5,
        LeastTime = 0.001;
    private const int DistancesInOctave = 8,
        TimesInOctave = 64,
        Distances = 14 * DistancesInOctave,
        Times = 13 * TimesInOctave;

    /// <summary>Distances are summed in whole millimetres.</summary>
    private const double Millimetre = 0.001;

    /// <summary>The count of each cell, and then the sum of the distances in each row of cells.</summary>
    public long[] Sums { get; } = new long[Distances * Times + Distances];

    public void Add(double distance, double time)
    {
        var row = Math.Floor(DistancesInOctave * Math.Log2(distance / LeastDistance));
        var column = Math.Floor(TimesInOctave * Math.Log2(time / LeastTime));
        if (row is >= 0 and < Distances && column is >= 0 and < Times)
        {
            Sums[(int)row * Times + (int)column]++;
            Sums[Distances * Times + (int)row] += (long)Math.Round(distance / Millimetre);
        }
    }

    /// <summary>The median time at each distance that has picks, in metres and seconds.</summary>
    public IEnumerable<(double Distance, double Time)> Medians()
    {
        for (var row = 0; row < Distances; row++)
        {
            var counts = new ArraySegment<long>(Sums, row * Times, Times);
            var total = counts.Sum();
            if (total > 0)
            {
                var distance = Millimetre * Sums[Distances * Times + row] / total;
                yield return (distance, LeastTime * Math.Pow(2, MedianColumn(counts, total) / TimesInOctave));
            }
        }
    }

    private static double MedianColumn(ArraySegment<long> counts, long total)
    {
        var left = total / 2.0;
        var column = 0;
        while (left > counts[column])
        {
            left -= counts[column];
            column++;
        }

        return column + left / counts[column];
    }
}
