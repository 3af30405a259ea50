using System.Globalization;

namespace NativeSeis.IO;

/// <summary>The point and relation records of SPS files, read by the columns of one revision.</summary>
internal sealed class SpsRecords
{
    /// <summary>Two records of one point may differ by this much, in the grid's unit, as rounding does.</summary>
    private const double SamePlace = 1;

    /// <param name="cards">Every line of the files.</param>
    /// <param name="modern">Revision 2.1 rather than 0.</param>
    public SpsRecords(IEnumerable<SpsCard> cards, bool modern)
    {
        Modern = modern;
        foreach (var card in cards)
        {
            if (card.Kind is 'S' or 'R')
            {
                ReadPoint(card);
            }
            else if (card.Kind == 'X')
            {
                ReadRelation(card);
            }
        }
    }

    public bool Modern { get; }

    public Dictionary<(char Kind, SpsStation Station), SpsPoint> Points { get; } = [];

    /// <summary>The points that have the code KL and no other record.</summary>
    public HashSet<(char Kind, SpsStation Station)> Killed { get; } = [];

    /// <summary>The relations of each record number, in the order written.</summary>
    public Dictionary<int, List<SpsRelation>> Relations { get; } = [];

    /// <summary>Whether some relation finds its source, as none does when read by the wrong columns.</summary>
    public bool Connects =>
        Relations.Values.SelectMany(list => list).Any(relation => Points.ContainsKey(('S', relation.Source)));

    private void ReadPoint(SpsCard card)
    {
        // A permanent marker is no station, and may have a name for a number.
        var code = (Modern ? card.Text(25, 26) : card.Text(27, 28)).ToUpperInvariant();
        if (code == "PM")
        {
            return;
        }

        var key = (card.Kind, Modern ? card.Station(2, 11, 21, 24) : card.Station(2, 17, 25, 26));
        var wasKilled = Killed.Contains(key);
        var isKilled = code == "KL";
        if (isKilled)
        {
            // A live record of the same point outranks this one.
            if (wasKilled || Points.ContainsKey(key))
            {
                return;
            }

            Killed.Add(key);
            var hasPosition = card.Optional(47, 55) is not (null or 0);
            if (!hasPosition)
            {
                return;
            }
        }

        var point = new SpsPoint(
            X: card.Number(47, 55),
            Y: card.Number(56, 65),
            Elevation: card.Optional(66, 71),
            Depth: Modern ? card.Optional(31, 34) : card.Optional(33, 36)
        );
        if (wasKilled)
        {
            Killed.Remove(key);
        }
        else if (Points.TryGetValue(key, out var earlier))
        {
            var apart = double.Hypot(point.X - earlier.X, point.Y - earlier.Y);
            point = point with { Conflict = apart > SamePlace ? card : earlier.Conflict };
        }

        Points[key] = point;
    }

    private void ReadRelation(SpsCard card)
    {
        var record = (int)card.Number(8, Modern ? 15 : 11);
        var increment = (int)Math.Max(1, (Modern ? card.Optional(49, 49) : card.Optional(47, 47)) ?? 1);
        var relation = new SpsRelation(
            Tape: card.Text(2, 7),
            Source: Modern ? card.Station(18, 27, 37, 38) : card.Station(14, 29, 37, 38),
            FirstChannel: (int)(Modern ? card.Number(39, 43) : card.Number(39, 42)),
            LastChannel: (int)(Modern ? card.Number(44, 48) : card.Number(43, 46)),
            increment,
            Receiver: Modern ? card.Station(50, 59, 69, 80) : card.Station(48, 63, 71, 80),
            LastPoint: Modern ? card.Number(70, 79) : card.Number(72, 79)
        );
        Relations.TryAdd(record, []);
        Relations[record].Add(relation);
    }
}

internal readonly record struct SpsStation(string Line, double Point, int Index)
{
    public override string ToString() => InvariantText.Of($"line {Line}, point {Point}, index {Index}");
}

/// <summary>A surveyed point, and the record that gave it a second position, if one did.</summary>
internal sealed record SpsPoint(double X, double Y, double? Elevation, double? Depth, SpsCard? Conflict = null);

/// <summary>A run of channels of one record, and the receivers that they were wired to.</summary>
internal sealed record SpsRelation(
    string Tape,
    SpsStation Source,
    int FirstChannel,
    int LastChannel,
    int Increment,
    SpsStation Receiver,
    double LastPoint
)
{
    public bool Holds(int channel) => channel >= FirstChannel && channel <= LastChannel;

    /// <summary>With a channel increment of n, n channels in a row are the components of one station.</summary>
    public SpsStation ReceiverOf(int channel)
    {
        var steps = (LastChannel - FirstChannel) / Increment;
        var along = steps == 0 ? 0 : (double)((channel - FirstChannel) / Increment) / steps;
        return Receiver with { Point = Math.Round(Receiver.Point + along * (LastPoint - Receiver.Point), 2) };
    }
}

/// <summary>One line of at least 80 columns, which are counted from 1.</summary>
internal sealed record SpsCard(string Path, int LineNumber, string Line)
{
    public const int Columns = 80;

    public char Kind => Line[0];

    public string Text(int first, int last) => Line[(first - 1)..last].Trim();

    public double? Optional(int first, int last)
    {
        var field = Text(first, last);
        return field.Length == 0 ? null
            : IsNumber(field, out var value) && Math.Abs(value) < int.MaxValue ? value
            : throw Fault($"columns {first} to {last} hold '{field}', which is no number");
    }

    public double Number(int first, int last) =>
        Optional(first, last) ?? throw Fault($"columns {first} to {last} are empty");

    public SpsStation Station(int first, int lineEnd, int pointEnd, int index)
    {
        var line = Text(first, lineEnd);
        return new(
            IsNumber(line, out var number) ? number.ToString(CultureInfo.InvariantCulture) : line,
            Math.Round(Number(lineEnd + 1, pointEnd), 2),
            (int)(Optional(index, index) ?? 1)
        );
    }

    public SeismicFormatException Fault(string cause) => new(Path, $"line {LineNumber}: {cause}");

    public static bool IsNumber(string text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
}
