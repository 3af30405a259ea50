namespace NativeSeis.IO;

/// <summary>Positions from Shell Processing Support files. A fault in a record counts once a trace needs it.</summary>
internal sealed class SpsPositions : PositionTable
{
    /// <summary>A header's value starts after this column.</summary>
    private const int HeaderLabel = 32;

    /// <summary>Metres. A larger number on the H201 card is no factor.</summary>
    private const double LongestUnit = 1e4;

    private readonly SpsRecords records;
    private readonly SpsCard? unitName;
    private readonly SpsCard? unitFactor;
    private ILookup<(double X, double Y), SpsStation>? receivers;

    public SpsPositions(IReadOnlyList<string> paths)
        : base(string.Join(", ", paths))
    {
        List<SpsCard> cards = [.. paths.SelectMany(Cards)];
        foreach (var (kind, name) in new[] { ('X', "relation (X)"), ('S', "source (S)"), ('R', "receiver (R)") })
        {
            if (!cards.Exists(card => card.Kind == kind))
            {
                throw new SeismicFormatException(
                    Name,
                    $"there are no {name} records; SPS needs all three of its files"
                );
            }
        }

        records = ReadEitherRevision(cards);
        unitName = cards.Find(card => card.Text(1, 4) is "H20" or "H200");
        unitFactor = cards.Find(card => card.Text(1, 4) == "H201");
        var first = records.Points.FirstOrDefault(point => point.Key.Kind == 'S').Value;
        FirstSource = (first?.X ?? 0, first?.Y ?? 0);
        RepeatsRecords = records.Relations.Values.Any(list => list.Exists(other => other.Source != list[0].Source));
    }

    internal override bool RepeatsRecords { get; }

    internal override Placement? Find(TraceName trace)
    {
        if (RelationOf(trace) is not { } relation)
        {
            return null;
        }

        var source = Point('S', relation.Source, trace.Record);
        var receiver = Point('R', relation.ReceiverOf(trace.Channel), trace.Record);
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

    internal override bool IsKilled(TraceName trace) =>
        records.Killed.Count > 0
        && RelationOf(trace) is { } relation
        && records.Killed.Contains(('R', relation.ReceiverOf(trace.Channel)));

    internal override string? StationAt(Position receiver)
    {
        static (double, double) Decimetres(double x, double y) => (Math.Round(10 * x), Math.Round(10 * y));
        var grid = GridMetres();
        receivers ??= records
            .Points.Where(point => point.Key.Kind == 'R')
            .ToLookup(point => Decimetres(point.Value.X * grid, point.Value.Y * grid), point => point.Key.Station);
        return receivers[Decimetres(receiver.X, receiver.Y)]
            .Select(station => InvariantText.Of($"line {station.Line} station {station.Point}"))
            .FirstOrDefault();
    }

    /// <summary>In revision 0 heights are in metres, whatever the grid is in.</summary>
    internal override Placement Metres()
    {
        var grid = GridMetres();
        var height = records.Modern ? grid : 1;
        return new(grid, grid, grid, grid, height, height, height);
    }

    private static IEnumerable<SpsCard> Cards(string path) =>
        TextFile.Read(path).Split('\n').Select((line, i) => new SpsCard(path, i + 1, line.PadRight(SpsCard.Columns)));

    /// <summary>
    /// Headers are often missing or copied from another survey, so the revision is the one whose columns make sense.
    /// </summary>
    private static SpsRecords ReadEitherRevision(List<SpsCard> cards)
    {
        // Revision 0 starts a point's code in column 27, where 2.1 has a number or nothing.
        var point = cards.Find(card => card.Kind is 'S' or 'R')!;
        var modernFirst = !point.Text(27, 27).Any(char.IsLetter);
        SeismicFormatException? firstFault = null;
        SpsRecords? readable = null;
        foreach (var modern in new[] { modernFirst, !modernFirst })
        {
            try
            {
                var records = new SpsRecords(cards, modern);
                if (records.Connects)
                {
                    return records;
                }

                readable ??= firstFault is null ? records : null;
            }
            catch (SeismicFormatException fault)
            {
                firstFault ??= fault;
            }
        }

        return readable ?? throw firstFault!;
    }

    /// <summary>A header's value starts in column 33, but hand-edited ones stray.</summary>
    private static string[] Words(SpsCard? header) =>
        header?.Line[4..].Split([' ', ';', ':', '(', ')'], StringSplitOptions.RemoveEmptyEntries) ?? [];

    private double GridMetres()
    {
        var words = Words(unitName);

        // The longest name wins, so that "US survey feet" is not taken for "feet".
        var named = Enumerable
            .Range(0, words.Length)
            .Select(first => UnitNames.Metres(string.Concat(words[first..])))
            .Concat(words.Where(word => word.Length > 3).Select(UnitNames.Metres))
            .FirstOrDefault(metres => metres is not null);
        var number = Words(unitFactor).LastOrDefault("").Replace(',', '.');
        if (SpsCard.IsNumber(number, out var factor) && factor is > 0 and < LongestUnit)
        {
            const double Agreement = 1e-3;
            return Math.Abs(factor / (named ?? factor) - 1) < Agreement
                ? factor
                : throw unitFactor!.Fault(
                    $"the factor to metres, {number}, contradicts H20; {ReadSetting.Units} overrides both"
                );
        }

        var stated = unitName?.Line[HeaderLabel..].Trim(' ', ';') ?? "";
        if (named is null && stated.ToUpperInvariant() is not ("" or "N/A" or "NA"))
        {
            throw unitName!.Fault($"the grid's unit '{stated}' is not known; give H201, or {ReadSetting.Units}");
        }

        return named ?? 1;
    }

    private SpsRelation? RelationOf(TraceName trace)
    {
        var all = records.Relations.GetValueOrDefault(trace.Record) ?? [];
        var fitting = all.FindAll(relation => relation.Holds(trace.Channel));
        if (!AreAmbiguous(fitting, trace.Channel))
        {
            return fitting.FirstOrDefault();
        }

        // The header's source point decides if it can. Otherwise a number's nth use is the one on its nth tape.
        List<string> tapes = [.. all.Select(relation => relation.Tape).Distinct()];
        var chosen = fitting.FindAll(relation => relation.Source.Point == trace.SourcePoint);
        if ((chosen.Count == 0 || AreAmbiguous(chosen, trace.Channel)) && tapes.Count == trace.Uses)
        {
            chosen = fitting.FindAll(relation => relation.Tape == tapes[trace.Use]);
        }

        if (chosen.Count > 0 && !AreAmbiguous(chosen, trace.Channel))
        {
            return chosen[0];
        }

        var remedy =
            tapes.Count > 1
                ? $"on tapes {string.Join(" and ", tapes)}; give all those tapes in order, or only this one's relations"
                : "that disagree; remove the wrong one";
        throw new SeismicFormatException(
            Name,
            $"record {trace.Record}, channel {trace.Channel} has {fitting.Count} relations {remedy}"
        );
    }

    private static bool AreAmbiguous(List<SpsRelation> relations, int channel) =>
        relations.Exists(other =>
            other.Source != relations[0].Source || other.ReceiverOf(channel) != relations[0].ReceiverOf(channel)
        );

    private SpsPoint Point(char kind, SpsStation station, int record)
    {
        if (!records.Points.TryGetValue((kind, station), out var point))
        {
            var lack = records.Killed.Contains((kind, station)) ? "is killed" : $"has no {kind} record";
            throw new SeismicFormatException(Name, $"record {record} uses {station}, which {lack}");
        }

        return point.Conflict is { } card
            ? throw card.Fault($"{station} already has another position; remove one, or give it another index")
            : point;
    }
}
