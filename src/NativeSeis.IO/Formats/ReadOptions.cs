namespace NativeSeis.IO;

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

    /// <summary>The sample format of a SEG-Y or SU file.</summary>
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

    /// <summary>
    /// The options for a file that was written from the input: its layout is now plain, and its headers are as they
    /// were.
    /// </summary>
    internal ReadOptions ForRewritten() =>
        this with
        {
            Format = null,
            ByteOrder = null,
            SampleFormat = null,
            Samples = null,
            OnWarning = null,
        };

    internal ReadOptions Checked()
    {
        const int MostKeys = 3;
        static bool IsAbsentOrPositive(double? value) =>
            value is not { } given || (given > 0 && double.IsFinite(given));
        static void Demand(bool holds, string message)
        {
            if (!holds)
            {
                throw new ArgumentException(message);
            }
        }

        Demand(IsAbsentOrPositive(Interval), "The sample interval must be above zero.");
        Demand(
            IsAbsentOrPositive(CoordinateScale) && IsAbsentOrPositive(ElevationScale),
            "A scale must be above zero; a header's -100 is the factor 0.01."
        );
        Demand(
            Samples is null or (>= 1 and <= Limits.TraceSamples),
            $"The number of samples must lie between 1 and {Limits.TraceSamples}."
        );
        var (firstOffset, step) = Offsets ?? default;
        Demand(
            double.IsFinite((FirstTime ?? 0) + firstOffset + step),
            "The first time and the offsets must be finite."
        );
        Demand(GatherBy.Count <= MostKeys, "A gather is keyed by at most three fields.");
        if (Shard is { } shard)
        {
            var (index, count) = shard;
            Demand(index >= 0 && index < count, $"Shard {index} of {count} does not exist; shards count from 0.");
        }

        if (SampleFormat is { } format)
        {
            Demand(SampleCodec.IsSegyCode((int)format), $"{format} is no SEG-Y sample format.");
        }

        return this;
    }
}
