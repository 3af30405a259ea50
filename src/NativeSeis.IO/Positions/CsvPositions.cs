namespace NativeSeis.IO;

/// <summary>Positions from a table with a row a trace.</summary>
internal sealed class CsvPositions : PositionTable
{
    private static readonly string[] Plan = ["sx", "sy", "gx", "gy"];
    private static readonly string[] Heights = ["selev", "sdepth", "gelev", "gdepth"];

    private readonly Dictionary<(int Record, int Channel), Placement> rows = [];
    private readonly bool byRecord;
    private readonly Placement metres;

    /// <summary>It is thrown on use, since the reader's own unit may override it.</summary>
    private SeismicFormatException? unknownUnit;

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
        if (table.Count == 0)
        {
            throw new SeismicFormatException(path, "it has a header row but no positions");
        }

        byRecord = table.Has("record");
        var byOffset = table.Has("offset") && !table.Has("gx");
        var byDepth = !table.Has("gelev");
        Degrees = !byOffset && Plan.Any(column => UnitNames.IsDegrees(table.Unit(column) ?? ""));
        metres = new(
            Factor(table, "sx", Plan),
            Factor(table, "sy", Plan),
            byOffset ? Factor(table, "offset", []) : Factor(table, "gx", Plan),
            Factor(table, "gy", Plan),
            Factor(table, "selev", Heights),
            Factor(table, "sdepth", Heights),
            Factor(table, byDepth ? "gdepth" : "gelev", Heights)
        );
        var depthOverElevation = Factor(table, "gdepth", Heights) / metres.ReceiverElevation;
        for (var row = 0; row < table.Count; row++)
        {
            double Y(string column) => table.Has("sy") || table.Has("gy") ? table.Number(row, column) : 0;
            var place = byOffset
                ? new Placement(0, 0, table.Number(row, "offset"), 0)
                : new(table.Number(row, "sx"), Y("sy"), table.Number(row, "gx"), Y("gy"));
            place = place with
            {
                SourceElevation = table.Optional(row, "selev"),
                SourceDepth = table.Optional(row, "sdepth"),
                ReceiverElevation = table.Optional(row, "gelev") ?? -table.Optional(row, "gdepth") * depthOverElevation,
            };
            FirstSource = row == 0 ? (place.SourceX, place.SourceY) : FirstSource;
            Add(table, row, place);
        }
    }

    internal override Placement? Find(TraceName trace) =>
        rows.TryGetValue((byRecord ? trace.Record : 0, trace.Channel), out var place) ? place : null;

    internal override Placement Metres() => unknownUnit is null ? metres : throw unknownUnit;

    private void Add(CsvTable table, int row, Placement place)
    {
        var record = byRecord ? table.Whole(row, "record") : 0;
        var channel = table.Whole(row, "channel");
        if (!rows.TryAdd((record, channel), place) && rows[(record, channel)] != place)
        {
            var remedy = byRecord ? $" in record {record}" : "; add a column record";
            throw table.FaultAt(row, $"channel {channel} already has another position{remedy}");
        }
    }

    /// <summary>The metres in a column's unit. One that names none has that of the others of its kind.</summary>
    private double Factor(CsvTable table, string column, string[] kind)
    {
        var named = kind.Prepend(column).FirstOrDefault(other => table.Unit(other) is not null);
        if (named is null || (Degrees && kind == Plan))
        {
            return 1;
        }

        var factor = UnitNames.Metres(table.Unit(named)!);
        if (factor is null)
        {
            unknownUnit ??= table.UnknownUnit(named);
        }

        return factor ?? 1;
    }
}
