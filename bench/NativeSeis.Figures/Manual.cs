using System.Text.RegularExpressions;
using NativeSeis.Reports;

namespace NativeSeis.Figures;

/// <summary>The folder of docs, whose pictures and measured tables are rewritten.</summary>
internal sealed class Manual(string folder)
{
    public void Picture(string name, Figure figure)
    {
        File.WriteAllBytes(
            Path.Combine(Directory.CreateDirectory(Path.Combine(folder, "images")).FullName, name),
            figure.ToPng()
        );
        Console.WriteLine($"Drew images/{name}");
    }

    /// <summary>Replaces the page's table, or the one with a name. The first row is its heading.</summary>
    public void Table(string page, IReadOnlyList<string[]> rows, string? name = null)
    {
        var lines = rows.Select(row => $"| {string.Join(" | ", row)} |\n").ToList();
        lines.Insert(1, string.Concat(Enumerable.Repeat("|---", rows[0].Length)) + "|\n");
        var path = Path.Combine(folder, page);
        var marker = name is null ? "table" : $"table {name}";
        File.WriteAllText(
            path,
            Regex.Replace(File.ReadAllText(path), $"(?s)(?<=<!-- {marker} -->\n).*?(?=<!-- end -->)", _ =>
                string.Concat(lines)
            )
        );
        Console.Write(string.Concat(lines));
    }
}
