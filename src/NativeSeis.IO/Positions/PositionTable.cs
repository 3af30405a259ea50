namespace NativeSeis.IO;

/// <summary>Source and receiver positions kept outside the seismic file, found by field record and channel.</summary>
public abstract class PositionTable
{
    private protected PositionTable(string name) => Name = name;

    /// <summary>The file that the table came from.</summary>
    public string Name { get; }

    /// <summary>Whether the table itself says that its coordinates are longitude and latitude, in degrees.</summary>
    internal bool Degrees { get; private protected init; }

    /// <summary>The first source's coordinates, as written. Angles are projected about them.</summary>
    internal (double X, double Y) FirstSource { get; private protected init; }

    /// <summary>Whether some record number is used on several tapes.</summary>
    internal virtual bool RepeatsRecords => false;

    /// <summary>
    /// Reads a table with a row a trace and the columns <c>channel</c>, and either <c>sx, gx</c> or <c>offset</c>. It
    /// may also have <c>record, sy, gy, selev, sdepth</c>, and <c>gelev</c> or <c>gdepth</c>. Without <c>record</c> it
    /// serves every gather. A heading may name its column's unit, as <c>gelev (ft)</c> does.
    /// </summary>
    /// <exception cref="SeismicFormatException">The table cannot be read; the message gives the line.</exception>
    public static PositionTable ReadCsv(string path) => new CsvPositions(path);

    /// <summary>
    /// Reads the source (S), receiver (R) and relation (X) records of SPS revision 0 or 2.1, from files in any order.
    /// </summary>
    /// <exception cref="SeismicFormatException">A record cannot be read; the message gives the line.</exception>
    public static PositionTable ReadSps(params IReadOnlyList<string> paths) => new SpsPositions(paths);

    /// <summary>A trace's positions as written, or null if the table has none.</summary>
    internal abstract Placement? Find(TraceName trace);

    /// <summary>The metres in each field's unit, as the table states them.</summary>
    /// <exception cref="SeismicFormatException">It names a unit that is not known.</exception>
    internal abstract Placement Metres();

    /// <summary>Whether the surveyors struck out a trace's receiver.</summary>
    internal virtual bool IsKilled(TraceName trace) => false;

    /// <summary>What the table calls the receiver at a place; null if it has no names, or none there.</summary>
    internal virtual string? StationAt(Position receiver) => null;
}

/// <summary>What a table knows a trace by.</summary>
/// <param name="Record">Its field record number.</param>
/// <param name="Channel">Its channel.</param>
/// <param name="SourcePoint">Its source's point number, or zero.</param>
/// <param name="Use">Which use of that record number it is in the input, from 0.</param>
/// <param name="Uses">How often the input uses that number; zero if unknown.</param>
internal readonly record struct TraceName(int Record, int Channel, int SourcePoint, int Use, int Uses);
