using System.Globalization;

namespace NativeSeis.IO;

/// <summary>Shell Processing Support files: fixed columns, whose places differ between revisions 0 and 2.1.</summary>
internal sealed class SpsPositions : PositionTable
{
    private readonly Dictionary<
        (char Kind, Station Station),
        (double X, double Y, double? Elevation, double? Depth)
    > points = [];
    private readonly Dictionary<int, List<Relation>> relations = [];

    public SpsPositions(IReadOnlyList<string> paths)
        : base(string.Join(", ", paths))
    {
        var files = paths.Select(path => (Path: path, Lines: TextFile.Read(path).Split('\n'))).ToList();
        var stated = files
            .SelectMany(file => file.Lines)
            .FirstOrDefault(line => line.StartsWith("H00", StringComparison.Ordinal));

        // Without a header, revision 0 shows by its left-justified line names, which leave columns 9 to 11 of a point
        // empty.
        var first = files
            .SelectMany(file => file.Lines)
            .FirstOrDefault(line => line.Length > 25 && line[0] is 'S' or 'R');
        var modern = stated?.Contains("2.1", StringComparison.Ordinal) ?? first?.AsSpan(8, 3).Trim().Length > 0;
        Feet = files
            .SelectMany(file => file.Lines)
            .Any(line =>
                line.StartsWith("H20 ", StringComparison.Ordinal)
                && (
                    line.Contains("FEET", StringComparison.OrdinalIgnoreCase)
                    || line.Contains("FOOT", StringComparison.OrdinalIgnoreCase)
                )
            );
        foreach (var (path, lines) in files)
        {
            for (var number = 0; number < lines.Length; number++)
            {
                Read(new(path, number + 1, lines[number].PadRight(80)), modern);
            }
        }

        var missing =
            relations.Count == 0 ? "relation (X)"
            : !points.Keys.Any(key => key.Kind == 'S') ? "source (S)"
            : !points.Keys.Any(key => key.Kind == 'R') ? "receiver (R)"
            : null;
        if (missing is not null)
        {
            throw new SeismicFormatException(Name, $"there are no {missing} records; SPS needs all three of its files");
        }
    }

    internal override Placement? Find(int record, int channel)
    {
        foreach (var relation in relations.GetValueOrDefault(record) ?? [])
        {
            if (channel >= relation.FirstChannel && channel <= relation.LastChannel)
            {
                // With a channel increment of n, n channels in a row are the components of one station.
                var steps = (relation.LastChannel - relation.FirstChannel) / relation.Increment;
                var along = steps == 0 ? 0 : (double)((channel - relation.FirstChannel) / relation.Increment) / steps;
                var station = relation.Receiver with
                {
                    Point = Math.Round(
                        relation.Receiver.Point + along * (relation.LastPoint - relation.Receiver.Point),
                        2
                    ),
                };
                var (source, receiver) = (Point('S', relation.Source, record), Point('R', station, record));
                return new(
                    source.X,
                    source.Y,
                    receiver.X,
                    receiver.Y,
                    source.Elevation,
                    source.Depth,
                    receiver.Elevation - (receiver.Depth ?? 0)
                );
            }
        }

        return null;
    }

    private (double X, double Y, double? Elevation, double? Depth) Point(char kind, Station station, int record) =>
        points.TryGetValue((kind, station), out var point)
            ? point
            : throw new SeismicFormatException(
                Name,
                FormattableString.Invariant(
                    $"record {record} uses line {station.Line}, point {station.Point}, index {station.Index}, which has no {kind} record"
                )
            );

    private void Read(Card card, bool modern)
    {
        if (card.Text[0] is 'S' or 'R')
        {
            var station = modern ? card.Station(2, 11, 21, 24) : card.Station(2, 17, 25, 26);
            points[(card.Text[0], station)] = (
                card.Number(47, 55),
                card.Number(56, 65),
                card.Optional(66, 71),
                modern ? card.Optional(31, 34) : card.Optional(33, 36)
            );
        }
        else if (card.Text[0] == 'X')
        {
            var record = (int)card.Number(8, modern ? 15 : 11);
            var increment = (int)Math.Max(1, (modern ? card.Optional(49, 49) : card.Optional(47, 47)) ?? 1);
            relations.TryAdd(record, []);
            relations[record]
                .Add(
                    modern
                        ? new(
                            card.Station(18, 27, 37, 38),
                            (int)card.Number(39, 43),
                            (int)card.Number(44, 48),
                            increment,
                            card.Station(50, 59, 69, 80),
                            card.Number(70, 79)
                        )
                        : new(
                            card.Station(14, 29, 37, 38),
                            (int)card.Number(39, 42),
                            (int)card.Number(43, 46),
                            increment,
                            card.Station(48, 63, 71, 80),
                            card.Number(72, 79)
                        )
                );
        }
    }

    private readonly record struct Station(string Line, double Point, int Index);

    private sealed record Relation(
        Station Source,
        int FirstChannel,
        int LastChannel,
        int Increment,
        Station Receiver,
        double LastPoint
    );

    /// <summary>One line, read by columns counted from 1.</summary>
    private readonly record struct Card(string Path, int LineNumber, string Text)
    {
        public double? Optional(int first, int last) =>
            Text[(first - 1)..last].Trim() is { Length: > 0 } field
                ? double.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
                && Math.Abs(value) < 2e9
                    ? value
                    : throw Fault(first, last, $"hold '{field}', which is no number")
                : null;

        public double Number(int first, int last) => Optional(first, last) ?? throw Fault(first, last, "are empty");

        public Station Station(int first, int lineEnd, int pointEnd, int index)
        {
            var line = Text[(first - 1)..lineEnd].Trim();
            line = double.TryParse(line, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                ? number.ToString(CultureInfo.InvariantCulture)
                : line;
            return new(line, Math.Round(Number(lineEnd + 1, pointEnd), 2), (int)(Optional(index, index) ?? 1));
        }

        private SeismicFormatException Fault(int first, int last, string cause) =>
            new(Path, $"line {LineNumber}: columns {first} to {last} {cause}");
    }
}
