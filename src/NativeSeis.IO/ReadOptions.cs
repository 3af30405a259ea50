namespace NativeSeis.IO;

/// <summary>The unit of the lengths in headers and tables.</summary>
public enum LengthUnit
{
    /// <summary>Metres.</summary>
    Metres,

    /// <summary>International feet.</summary>
    Feet,
}

/// <summary>What coordinates measure. The values are those of trace header bytes 89-90.</summary>
public enum CoordinateUnit
{
    /// <summary>Metres or feet.</summary>
    Length = 1,

    /// <summary>Longitude and latitude in seconds of arc.</summary>
    ArcSeconds = 2,

    /// <summary>Longitude and latitude in decimal degrees.</summary>
    Degrees = 3,

    /// <summary>Longitude and latitude packed as DDDMMSS.</summary>
    Dms = 4,
}

/// <summary>Where positions come from.</summary>
public enum GeometrySource
{
    /// <summary>The source and receiver coordinates in the headers.</summary>
    Coordinates,

    /// <summary>The offsets in the headers.</summary>
    Offsets,

    /// <summary><see cref="ReadOptions.Offsets"/>.</summary>
    Given,

    /// <summary><see cref="ReadOptions.Positions"/>.</summary>
    Table,
}

/// <summary>Settings of <see cref="SeismicReader"/>. Each that is left unset is found from the file.</summary>
public sealed record ReadOptions
{
    /// <summary>The kind of file.</summary>
    public SeismicFormat? Format { get; init; }

    /// <summary>The byte order of a SEG-Y or SU file.</summary>
    public ByteOrder? ByteOrder { get; init; }

    /// <summary>The sample format of a SEG-Y file.</summary>
    public SampleFormat? SampleFormat { get; init; }

    /// <summary>The samples in each trace of a SEG-Y file.</summary>
    public int? Samples { get; init; }

    /// <summary>The sample interval, in seconds.</summary>
    public double? Interval { get; init; }

    /// <summary>The time of the first sample, in seconds from the shot.</summary>
    public double? FirstTime { get; init; }

    /// <summary>The unit of lengths, whatever the headers or a table say.</summary>
    public LengthUnit? Units { get; init; }

    /// <summary>What the coordinates measure.</summary>
    public CoordinateUnit? CoordinateUnit { get; init; }

    /// <summary>The factor on the headers' coordinates, in place of their scalar.</summary>
    public double? CoordinateScale { get; init; }

    /// <summary>The factor on the headers' elevations and depths, in place of their scalar.</summary>
    public double? ElevationScale { get; init; }

    /// <summary>
    /// Where positions come from. The default is a table, else the coordinates, else the offsets, else
    /// <see cref="Offsets"/>.
    /// </summary>
    public GeometrySource? Geometry { get; init; }

    /// <summary>The offset of each gather's first seismic channel and the step to the next, in metres.</summary>
    public (double First, double Step)? Offsets { get; init; }

    /// <summary>Positions from a CSV table or SPS files.</summary>
    public PositionTable? Positions { get; init; }

    /// <summary>
    /// One to three fields that the traces of a gather share, wherever in the input they lie. By default a gather is a
    /// run of traces of one shot.
    /// </summary>
    public IReadOnlyList<HeaderField> GatherBy { get; init; } = [];

    /// <summary>Standard fields, each with the place where this file keeps it instead.</summary>
    public IReadOnlyDictionary<HeaderField, HeaderField> HeaderMap { get; init; } =
        new Dictionary<HeaderField, HeaderField>();

    /// <summary>
    /// Keeps the whole gathers of a damaged file, and the whole traces before a cut, with a warning for each loss,
    /// instead of refusing it.
    /// </summary>
    public bool Salvage { get; init; }

    /// <summary>Reads only one of several runs of whole gathers, counted from 0.</summary>
    public (int Index, int Count)? Shard { get; init; }

    /// <summary>
    /// Called with each warning as it arises. <see cref="SeismicReader.Warnings"/> collects them too.
    /// </summary>
    public Action<string>? OnWarning { get; init; }
}
