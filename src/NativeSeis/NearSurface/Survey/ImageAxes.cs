namespace NativeSeis.NearSurface;

/// <summary>
/// The frequencies and phase velocities of every local dispersion image. They are the same for all surveys, so that the
/// images of any shots and shards can be added, and even in the logarithm, so that they serve any scale.
/// </summary>
internal static class ImageAxes
{
    /// <summary>
    /// Rows are 9 % apart, from 2 to 166 Hz. Ground roll outside that is not recorded, or is too short for any spread.
    /// </summary>
    public const int Rows = 52;
    private const double LowestFrequency = 2,
        RowsInOctave = 8;

    /// <summary>
    /// Columns are 3.3 % apart, from 50 to 3100 m/s: peat to granite. The narrowest peak, of a wave as short as the
    /// distance between stations, is still five columns wide.
    /// </summary>
    public const int Columns = 128;
    private const double LeastVelocity = 50,
        Octaves = 6;

    /// <summary>The step between columns, in the logarithm of velocity.</summary>
    public static readonly double ColumnStep = Octaves * Math.Log(2) / Columns;

    /// <summary>In Hz.</summary>
    public static double Frequency(int row) => LowestFrequency * Math.Pow(2, row / RowsInOctave);

    /// <summary>In m/s.</summary>
    public static double Velocity(double column) => LeastVelocity * Math.Exp(column * ColumnStep);

    /// <summary>Where a frequency lies among the rows, or beyond them.</summary>
    public static double Row(double frequency) => RowsInOctave * Math.Log2(frequency / LowestFrequency);

    /// <summary>The first row at or above a frequency; or the number of rows.</summary>
    public static int RowAbove(double frequency) => (int)Math.Clamp(Math.Ceiling(Row(frequency)), 0, Rows);

    /// <summary>The column nearest a velocity.</summary>
    public static int Column(double velocity) =>
        (int)Math.Clamp(Math.Round(Math.Log(velocity / LeastVelocity) / ColumnStep), 0, Columns - 1);
}
