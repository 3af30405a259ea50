namespace NativeSeis.IO;

/// <summary>Source and receiver positions kept outside the seismic file, found by field record and channel.</summary>
public abstract class PositionTable
{
    private protected PositionTable(string name) => Name = name;

    /// <summary>The file that the table came from.</summary>
    public string Name { get; }

    /// <summary>Whether the table itself says that it is in feet.</summary>
    internal bool Feet { get; private protected init; }

    /// <summary>
    /// Reads a table with a row a trace and the columns <c>channel</c>, and either <c>sx, gx</c> or <c>offset</c>. It
    /// may also have <c>record, sy, gy, selev, sdepth</c>, and <c>gelev</c> or <c>gdepth</c>. Without <c>record</c> it
    /// serves every gather.
    /// </summary>
    /// <exception cref="SeismicFormatException">The table cannot be read; the message gives the line.</exception>
    public static PositionTable ReadCsv(string path) => new CsvPositions(path);

    /// <summary>
    /// Reads the source (S), receiver (R) and relation (X) records of SPS revision 0 or 2.1, from files in any order.
    /// </summary>
    /// <exception cref="SeismicFormatException">A record cannot be read; the message gives the line.</exception>
    public static PositionTable ReadSps(params IReadOnlyList<string> paths) => new SpsPositions(paths);

    internal abstract Placement? Find(int record, int channel);
}

internal sealed class CsvPositions : PositionTable
{
    private readonly Dictionary<(int Record, int Channel), Placement> rows = [];
    private readonly bool byRecord;

    public CsvPositions(string path)
        : base(path)
    {
        var table = new CsvTable(
            path,
            ["record", "fldr", "ffid", "shot", "fieldrecord"],
            ["channel", "tracf", "chan", "trace"],
            ["sx", "sourcex", "srcx"],
            ["sy", "sourcey", "srcy"],
            ["gx", "receiverx", "recx", "rx"],
            ["gy", "receivery", "recy", "ry"],
            ["offset"],
            ["selev", "sourceelevation"],
            ["sdepth", "sourcedepth"],
            ["gelev", "receiverelevation"],
            ["gdepth", "receiverdepth"]
        );
        byRecord = table.Has("record");
        Feet = table.Header.Any(heading =>
            heading.Split('(', '[') is [_, var unit]
            && unit.TrimEnd(')', ']').Trim().ToUpperInvariant() is "FT" or "FEET"
        );
        for (var row = 0; row < table.Count; row++)
        {
            double Y(string column) => table.Has("sy") || table.Has("gy") ? table.Number(row, column) : 0;
            var place =
                table.Has("offset") && !table.Has("gx")
                    ? new Placement(0, 0, table.Number(row, "offset"), 0)
                    : new(table.Number(row, "sx"), Y("sy"), table.Number(row, "gx"), Y("gy"));
            place = place with
            {
                SourceElevation = table.Optional(row, "selev"),
                SourceDepth = table.Optional(row, "sdepth"),
                ReceiverElevation = table.Optional(row, "gelev") ?? -table.Optional(row, "gdepth"),
            };
            var key = (byRecord ? table.Whole(row, "record") : 0, table.Whole(row, "channel"));
            if (!rows.TryAdd(key, place) && rows[key] != place)
            {
                throw table.FaultAt(
                    row,
                    $"channel {key.Item2} already has another position{(byRecord ? $" in record {key.Item1}" : "; add a column record")}"
                );
            }
        }

        if (rows.Count == 0)
        {
            throw new SeismicFormatException(path, "it has a header row but no positions");
        }
    }

    internal override Placement? Find(int record, int channel) =>
        rows.TryGetValue((byRecord ? record : 0, channel), out var place) ? place : null;
}
