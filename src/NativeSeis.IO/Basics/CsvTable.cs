using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace NativeSeis.IO;

/// <summary>
/// A table of numbers, as people and spreadsheets save one: any usual separator, decimal mark, letter case, title and
/// blank rows.
/// </summary>
internal sealed partial class CsvTable
{
    /// <summary>A title and notes may fill this many lines above the header row.</summary>
    private const int LongestTitle = 100;

    /// <summary>No length or time is this large; a spreadsheet's filler for a missing value may be.</summary>
    private const double GreatestNumber = 1e12;

    private const string Separators = "\t;,| ";

    private readonly string path;
    private readonly string[][] names;
    private readonly Dictionary<string, int> columns = [];
    private readonly List<(int Line, string[] Cells)> rows = [];
    private readonly string[] header;
    private readonly bool decimalCommas;

    /// <summary>
    /// Reads a table. Each column has a list of names, the first its own. The header is the first row that has two of
    /// them.
    /// </summary>
    public CsvTable(string path, params string[][] names)
    {
        this.path = path;
        this.names = names;
        var lines = TextFile.Read(path).Split('\n');
        var (headerLine, separator) = FindHeader(lines);
        header = Headings(lines[headerLine], separator);
        for (var column = 0; column < header.Length; column++)
        {
            if (ColumnName(header[column]) is { } name && !columns.TryAdd(name, column))
            {
                throw Fault(headerLine + 1, $"two columns mean {name}");
            }
        }

        for (var line = headerLine + 1; line < lines.Length; line++)
        {
            AddRow(line + 1, Split(lines[line], separator), separator);
        }

        decimalCommas = HasDecimalCommas(separator);
    }

    public int Count => rows.Count;

    public bool Has(string column) => columns.ContainsKey(column);

    /// <summary>The unit that a column's heading names, or null.</summary>
    public string? Unit(string column) => columns.TryGetValue(column, out var at) ? Heading(header[at]).Unit : null;

    public SeismicFormatException UnknownUnit(string column) =>
        new(path, $"'{Unit(column)}' is no known unit of {column}; use m, cm, km, ft, US ft, degrees, s or ms");

    /// <summary>A cell's number, or null if the table has no such column or the cell is empty.</summary>
    public double? Optional(int row, string column)
    {
        var cell = columns.TryGetValue(column, out var at) ? Cell(row, at) : "";
        if (cell.Length == 0)
        {
            return null;
        }

        if (cell.Contains(decimalCommas ? '.' : ',', StringComparison.Ordinal))
        {
            var mark = decimalCommas ? "point" : "comma";
            throw FaultAt(
                row,
                $"{column} is '{cell}', where the {mark} may part thousands or decimals; "
                    + $"save the table with one decimal mark and no thousands separator"
            );
        }

        var plain = cell.Replace(',', '.').Replace('\u2212', '-');
        var isNumber = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out var value);
        return isNumber && Math.Abs(value) < GreatestNumber
            ? value
            : throw FaultAt(row, $"{column} is '{cell}', which is no usable number");
    }

    public double Number(int row, string column)
    {
        if (!Has(column))
        {
            throw new SeismicFormatException(path, $"it has no column {column}");
        }

        return Optional(row, column) ?? throw FaultAt(row, $"{column} is empty");
    }

    public int Whole(int row, string column)
    {
        var value = Number(row, column);
        return value == (int)value ? (int)value : throw FaultAt(row, $"{column} is {value}, which is no whole number");
    }

    public SeismicFormatException FaultAt(int row, InvariantText cause) => Fault(rows[row].Line, cause);

    /// <summary>
    /// A heading's name and unit. Whatever is in brackets is a unit; a last word is one if it is known.
    /// </summary>
    private static (string Name, string? Unit) Heading(string heading)
    {
        if (heading.Split('(', '[') is [var name, var bracketed, ..])
        {
            return (name, UnitInBrackets(bracketed.Split(')', ']')[0].Trim()));
        }

        for (var gap = 1; gap < heading.Length; gap++)
        {
            if (heading[gap] is '_' or ' ' or '/' or '-' or '.' && UnitNames.IsKnown(heading[gap..]))
            {
                return (heading[..gap], heading[(gap + 1)..]);
            }
        }

        return (heading, null);
    }

    /// <summary>A header row's cells. Between blanks, a unit in brackets belongs to the heading before it.</summary>
    private static string[] Headings(string line, char separator)
    {
        if (separator == ' ')
        {
            line = line.Replace(" (", "(", StringComparison.Ordinal).Replace(" [", "[", StringComparison.Ordinal);
        }

        return Split(line.TrimStart('#'), separator);
    }

    /// <summary>A datum may follow the unit, as in (m above sea level), and "in" may come before it.</summary>
    private static string? UnitInBrackets(string words)
    {
        if (words.Length == 0)
        {
            return null;
        }

        var first = words.Split(' ', ',')[0];
        var hasDatum = !UnitNames.IsKnown(words) && UnitNames.IsKnown(first) && first is not ("in" or "US" or "us");
        return hasDatum ? first : words.Replace("in ", "", StringComparison.Ordinal);
    }

    /// <summary>A name without its case, spacing or punctuation.</summary>
    private static string Plain(string heading) =>
        string.Concat(heading.Normalize(NormalizationForm.FormC).Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private static string[] Split(string line, char separator)
    {
        List<string> cells = [];
        var cell = new StringBuilder();
        var quoted = false;
        foreach (var letter in line + separator)
        {
            if (letter == separator && !quoted)
            {
                cells.Add(cell.ToString().Trim().TrimStart('\'', '='));
                cell.Clear();
            }
            else if (letter == '"')
            {
                quoted = !quoted;
            }
            else if (letter is not ('\u200B' or '\uFEFF'))
            {
                cell.Append(letter);
            }
        }

        if (quoted)
        {
            cells.Add(cell.ToString().TrimEnd(separator));
        }

        return [.. cells.Where(text => separator != ' ' || text.Length > 0)];
    }

    [GeneratedRegex(@"^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$")]
    private static partial Regex Grouped();

    private string? ColumnName(string heading)
    {
        var name = Plain(Heading(heading).Name);
        return Array.Find(names, aliases => aliases.Contains(name))?[0];
    }

    private string Cell(int row, int column) => rows[row].Cells.ElementAtOrDefault(column) ?? "";

    private (int Line, char Separator) FindHeader(string[] lines)
    {
        for (var line = 0; line < Math.Min(lines.Length, LongestTitle); line++)
        {
            foreach (var separator in Separators)
            {
                if (Headings(lines[line], separator).Count(cell => ColumnName(cell) is not null) >= 2)
                {
                    return (line, separator);
                }
            }
        }

        var wanted = string.Join(", ", names.Select(aliases => aliases[0]));
        throw new SeismicFormatException(path, $"no header row names two of the columns {wanted}");
    }

    /// <summary>Passes over blank rows, comments and a repeated header.</summary>
    private void AddRow(int line, string[] cells, char separator)
    {
        if (cells.All(cell => cell.Length == 0) || cells[0].StartsWith('#') || cells.SequenceEqual(header))
        {
            return;
        }

        var width = Array.FindLastIndex(header, cell => cell.Length > 0) + 1;
        if (cells.Skip(width).Any(cell => cell.Length > 0))
        {
            var advice = separator == ',' ? "; with decimal commas, separate the values by semicolons" : "";
            throw Fault(line, $"there are {cells.Length} values under {width} headings{advice}");
        }

        rows.Add((line, cells));
    }

    /// <summary>Where every comma could part thousands, only semicolons say that they are decimal.</summary>
    private bool HasDecimalCommas(char separator)
    {
        var cells = Enumerable.Range(0, Count).SelectMany(row => columns.Values.Select(column => Cell(row, column)));
        var withCommas = cells.Where(cell => cell.Contains(',', StringComparison.Ordinal)).ToList();
        return withCommas.Count > 0 && (separator == ';' || !withCommas.TrueForAll(Grouped().IsMatch));
    }

    private SeismicFormatException Fault(int line, InvariantText cause) => new(path, $"line {line}: {cause.Finish()}");
}
