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
    private readonly string path;
    private readonly Dictionary<string, int> columns = [];
    private readonly List<(int Line, string[] Cells)> rows = [];
    private readonly bool decimalCommas;

    /// <summary>
    /// Reads a table. Each column has a list of names, the first its own. The header is the first row that has two of
    /// them.
    /// </summary>
    public CsvTable(string path, params string[][] names)
    {
        this.path = path;
        var lines = TextFile.Read(path).Split('\n');
        string? Known(string cell) => Array.Find(names, aliases => aliases.Contains(Plain(Heading(cell).Name)))?[0];
        var (at, separator) = Enumerable
            .Range(0, Math.Min(lines.Length, 100))
            .SelectMany(line => "\t;,| ".Select(separator => (line, separator)))
            .FirstOrDefault(
                choice => Headings(lines[choice.line], choice.separator).Count(cell => Known(cell) is not null) >= 2,
                (line: -1, separator: ' ')
            );
        if (at < 0)
        {
            throw new SeismicFormatException(
                path,
                $"no header row names two of the columns {string.Join(", ", names.Select(aliases => aliases[0]))}"
            );
        }

        Header = Headings(lines[at], separator);
        for (var column = 0; column < Header.Length; column++)
        {
            if (Known(Header[column]) is { } name && !columns.TryAdd(name, column))
            {
                throw Fault(at + 1, $"two columns mean {name}");
            }
        }

        var width = Array.FindLastIndex(Header, cell => cell.Length > 0) + 1;
        for (var line = at + 1; line < lines.Length; line++)
        {
            var cells = Split(lines[line], separator);
            if (cells.Skip(width).Any(cell => cell.Length > 0) && !cells[0].StartsWith('#'))
            {
                throw Fault(
                    line + 1,
                    $"there are {cells.Length} values under {width} headings{(separator == ',' ? "; with decimal commas, separate the values by semicolons" : "")}"
                );
            }

            if (cells.Any(cell => cell.Length > 0) && !cells[0].StartsWith('#') && !cells.SequenceEqual(Header))
            {
                rows.Add((line + 1, cells));
            }
        }

        // Where every comma could part thousands, only semicolons say that they are decimal.
        var withCommas = rows.SelectMany(row =>
                columns.Values.Select(column => row.Cells.ElementAtOrDefault(column) ?? "")
            )
            .Where(cell => cell.Contains(',', StringComparison.Ordinal))
            .ToList();
        decimalCommas = withCommas.Count > 0 && (separator == ';' || !withCommas.TrueForAll(Grouped().IsMatch));
    }

    private string[] Header { get; }

    public int Count => rows.Count;

    public bool Has(string column) => columns.ContainsKey(column);

    /// <summary>The unit that a column's heading names, or null.</summary>
    public string? Unit(string column) => columns.TryGetValue(column, out var at) ? Heading(Header[at]).Unit : null;

    public SeismicFormatException UnknownUnit(string column) =>
        new(path, $"'{Unit(column)}' is no known unit of {column}; use m, cm, km, ft, US ft, degrees, s or ms");

    /// <summary>A cell's number, or null if the table has no such column or the cell is empty.</summary>
    public double? Optional(int row, string column)
    {
        var cell = columns.TryGetValue(column, out var at) ? rows[row].Cells.ElementAtOrDefault(at) ?? "" : "";
        if (cell.Length == 0)
        {
            return null;
        }

        if (cell.Contains(decimalCommas ? '.' : ',', StringComparison.Ordinal))
        {
            throw Fault(
                rows[row].Line,
                $"{column} is '{cell}', where the {(decimalCommas ? "point" : "comma")} may part thousands or decimals; save the table with one decimal mark and no thousands separator"
            );
        }

        return
            double.TryParse(
                cell.Replace(',', '.').Replace('\u2212', '-'),
                NumberStyles.Float,
                CultureInfo.InvariantCulture,
                out var value
            )
            && Math.Abs(value) < 1e12
            ? value
            : throw Fault(rows[row].Line, $"{column} is '{cell}', which is no usable number");
    }

    public double Number(int row, string column) =>
        Optional(row, column)
        ?? throw (
            Has(column)
                ? Fault(rows[row].Line, $"{column} is empty")
                : new SeismicFormatException(path, $"it has no column {column}")
        );

    public int Whole(int row, string column) =>
        Number(row, column) is var value && value == (int)value
            ? (int)value
            : throw FaultAt(row, $"{column} is {value}, which is no whole number");

    public SeismicFormatException FaultAt(int row, FormattableString cause) => Fault(rows[row].Line, cause);

    /// <summary>
    /// A heading's name and unit. Whatever is in brackets is a unit; a last word is one if it is known.
    /// </summary>
    private static (string Name, string? Unit) Heading(string heading)
    {
        if (heading.Split('(', '[') is [var name, var bracketed, ..])
        {
            // A datum may follow the unit, as in (m above sea level).
            var unit = bracketed.Split(')', ']')[0].Trim();
            var firstWord = unit.Split(' ', ',')[0];
            var hasDatum =
                !UnitNames.IsKnown(unit) && UnitNames.IsKnown(firstWord) && firstWord is not ("in" or "US" or "us");
            return (
                name,
                unit.Length == 0 ? null
                : hasDatum ? firstWord
                : unit.Replace("in ", "", StringComparison.Ordinal)
            );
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
    private static string[] Headings(string line, char separator) =>
        Split(
            (
                separator == ' '
                    ? line.Replace(" (", "(", StringComparison.Ordinal).Replace(" [", "[", StringComparison.Ordinal)
                    : line
            ).TrimStart('#'),
            separator
        );

    /// <summary>A name without its case, spacing or punctuation.</summary>
    private static string Plain(string heading) =>
        string.Concat(heading.Normalize(NormalizationForm.FormC).Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private static string[] Split(string line, char separator)
    {
        List<string> cells = [];
        var (cell, quoted) = (new StringBuilder(), false);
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

        cells.AddRange(quoted ? [cell.ToString().TrimEnd(separator)] : []);
        return [.. cells.Where(text => separator != ' ' || text.Length > 0)];
    }

    [GeneratedRegex(@"^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$")]
    private static partial Regex Grouped();

    private SeismicFormatException Fault(int line, FormattableString cause) =>
        new(path, $"line {line}: {FormattableString.Invariant(cause)}");
}
