namespace NativeSeis.NearSurface;

/// <summary>
/// One frequency of one receiver's dispersion image: weighted sums over the shots that cross it. They are whole
/// numbers, so that they come out the same in any order, on any number of threads or shards.
/// </summary>
internal readonly ref struct ImageRow(ReadOnlySpan<int> sums)
{
    /// <summary>The places of the sums that follow the semblances, and the length of a row.</summary>
    public const int WeightAt = ImageAxes.Columns,
        DistanceAt = WeightAt + 1,
        CoreAt = WeightAt + 2,
        Length = WeightAt + 3;

    /// <summary>
    /// A shot of full weight adds this for a semblance of 1. Rounding then moves a peak by under 0.1 %.
    /// </summary>
    public const int Unit = 4096;

    /// <summary>
    /// A row takes no more shots from this weight, 260,000 whole ones, so that no sum can wrap round.
    /// </summary>
    public const int MostWeight = 1 << 30;

    /// <summary>Metres and m/s are summed as their logarithms over this, which keeps them under 1.</summary>
    private const double LogRange = 16;

    private readonly ReadOnlySpan<int> sums = sums;

    /// <summary>For each column, the semblance above that of chance, times <see cref="Weight"/>.</summary>
    public ReadOnlySpan<int> Semblances => sums[..ImageAxes.Columns];

    public int Weight => sums[WeightAt];

    /// <summary>How many shots of full weight the row is worth.</summary>
    public double Fold => (double)Weight / Unit;

    /// <summary>The shots' typical distance, in metres.</summary>
    public double Distance => Mean(DistanceAt);

    /// <summary>The typical velocity of the cores of their cones, in m/s.</summary>
    public double Core => Mean(CoreAt);

    /// <summary>What a distance or a velocity adds to its sum, for each unit of weight.</summary>
    public static double Term(double value) => Math.Min(Math.Log(1 + value) / LogRange, 1);

    private double Mean(int place) => Math.Exp(LogRange * sums[place] / Weight) - 1;
}
