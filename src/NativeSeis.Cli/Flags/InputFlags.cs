using System.CommandLine;
using System.Globalization;
using NativeSeis.IO;

namespace NativeSeis.Cli;

/// <summary>
/// The options that say how to read a file. Every command takes them, and <c>info --help</c> lists them all.
/// </summary>
internal sealed class InputFlags
{
    public const string Hint = "'nativeseis info --help' lists more options, for files with wrong or missing headers.";

    private readonly Option<double[]?> offsets = Flag.Numbers(
        "--offsets",
        "FIRST:STEP",
        "Offsets in metres, for a file that has no positions."
    );
    private readonly Option<string?> positions = Flag.Text(
        "--positions",
        "FILE.csv",
        "Positions from a table: record, channel, sx, sy, gx, gy."
    );
    private readonly Option<string?> sps = Flag.Text("--sps", "S,R,X", "Positions from SPS files, parted by commas.");
    private readonly Option<GeometrySource?> geometry = Flag.Choice<GeometrySource>(
        "--geometry",
        "Where positions come from; 'given' is --offsets."
    );
    private readonly Option<IReadOnlyList<HeaderField>> gatherBy = Flag.Parsed(
        "--gather-by",
        "KEY,...",
        "Header fields that make a gather, such as cdp or gx,gy or 189:4. The file need not be sorted.",
        HeaderField.ParseList
    );
    private readonly Option<IReadOnlyDictionary<HeaderField, HeaderField>> headerMap = Flag.Parsed(
        "--header",
        "KEY=BYTE,...",
        "Reads a field from other bytes, such as gx=181,gy=185 or fldr=197:2.",
        HeaderField.ParseMap
    );
    private readonly Option<double?> interval = Flag.Number("--dt", "SECONDS", "The sample interval.");
    private readonly Option<double?> firstTime = Flag.Number(
        "--t0",
        "SECONDS",
        "The time of the first sample.",
        Bounds.Any
    );
    private readonly Option<int?> samples = Flag.Whole(
        "--samples",
        "The samples in each SEG-Y trace.",
        new(1, Limits.TraceSamples)
    );
    private readonly Option<LengthUnit?> units = Flag.Choice<LengthUnit>(
        "--units",
        "The unit of lengths, whatever the headers or a table say."
    );
    private readonly Option<double?> coordinateScale = Flag.Number(
        "--coordinate-scale",
        "FACTOR",
        "Multiplies the headers' coordinates, in place of their scalar."
    );
    private readonly Option<double?> elevationScale = Flag.Number(
        "--elevation-scale",
        "FACTOR",
        "Multiplies the headers' elevations and depths, in place of their scalar."
    );
    private readonly Option<CoordinateUnit?> coordinateUnit = Flag.Choice<CoordinateUnit>(
        "--coordinate-unit",
        "What the coordinates measure."
    );
    private readonly Option<SeismicFormat?> format = Flag.Choice<SeismicFormat>("--input-format", "The kind of file.");
    private readonly Option<ByteOrder?> byteOrder = Flag.Choice<ByteOrder>(
        "--input-byte-order",
        "The input's byte order."
    );
    private readonly Option<SampleFormat?> sampleFormat = Flag.Choice<SampleFormat>(
        "--input-sample-format",
        "The format of SEG-Y or SU samples."
    );
    private readonly Option<bool> salvage = Flag.Switch(
        "--salvage",
        "Keeps what is whole in a damaged file, and lists what was lost."
    );
    private readonly Option<(int, int)?> shard = Flag.Parsed<(int, int)?>(
        "--shard",
        "I/N",
        "Works on part I of N, counted from 0.",
        Share
    );

    public InputFlags(bool listAll = false)
    {
        sampleFormat.HelpName = "ibm|ieee|int16|...";
        foreach (var option in All.Skip(1))
        {
            option.Hidden = !listAll;
        }
    }

    public IEnumerable<Option> All =>
        [
            offsets,
            positions,
            sps,
            geometry,
            gatherBy,
            headerMap,
            interval,
            firstTime,
            samples,
            units,
            coordinateScale,
            elevationScale,
            coordinateUnit,
            format,
            byteOrder,
            sampleFormat,
            salvage,
            shard,
        ];

    /// <summary>Whether the command line says where the traces were, so that the headers alone no longer do.</summary>
    public bool GivesPositions(Job job) =>
        new Option[] { offsets, positions, sps, geometry, coordinateScale }.Any(job.Has);

    public ReadOptions Read(Job job)
    {
        if (job.Has(positions) && job.Has(sps))
        {
            throw new UsageException("Give --positions or --sps, not both.");
        }

        if (job.Get(shard) is var (index, count))
        {
            job.BeShard(index, count);
        }

        return new()
        {
            Format = job.Get(format),
            ByteOrder = job.Get(byteOrder),
            SampleFormat = job.Get(sampleFormat),
            Samples = job.Get(samples),
            Interval = job.Get(interval),
            FirstTime = job.Get(firstTime),
            Units = job.Get(units),
            CoordinateUnit = job.Get(coordinateUnit),
            CoordinateScale = job.Get(coordinateScale),
            ElevationScale = job.Get(elevationScale),
            Geometry = job.Get(geometry),
            Offsets = job.Get(offsets) is [var first, var step] ? (first, step) : null,
            Positions =
                job.Get(positions) is { } table ? PositionTable.ReadCsv(job.Reads(table))
                : job.Get(sps) is { } files ? PositionTable.ReadSps([.. files.Split(',').Select(job.Reads)])
                : null,
            GatherBy = job.Get(gatherBy) ?? [],
            HeaderMap = job.Get(headerMap) ?? new Dictionary<HeaderField, HeaderField>(),
            Salvage = job.Get(salvage),
            Shard = job.Get(shard),
            OnWarning = warning => job.Terminal.Warn(warning),
        };
    }

    private static (int, int)? Share(string text)
    {
        var numbers = Array.ConvertAll(text.Split('/'), part => int.Parse(part, CultureInfo.InvariantCulture));
        return numbers is [var index, var count] && index >= 0 && index < count
            ? (index, count)
            : throw new FormatException();
    }
}
