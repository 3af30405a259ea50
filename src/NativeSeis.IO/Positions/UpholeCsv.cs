namespace NativeSeis.IO;

/// <summary>
/// An uphole survey as a table with the columns <c>depth</c> and <c>time</c>, in metres and seconds unless a heading
/// names its unit, as <c>time (ms)</c> or <c>depth_ft</c> does.
/// </summary>
public static class UpholeCsv
{
    /// <summary>The range of P velocities, in m/s. A time in the wrong unit falls outside it.</summary>
    private const double Slowest = 50,
        Fastest = 10_000;

    /// <summary>Reads the depths in metres, and their vertical times in seconds.</summary>
    /// <exception cref="SeismicFormatException">The table cannot be read; the message gives the line.</exception>
    public static IReadOnlyList<(double Depth, double Time)> Read(string path)
    {
        var table = new CsvTable(path, ["depth"], ["time"]);
        var metres = Factor(table, "depth", UnitNames.Metres);
        var seconds = Factor(table, "time", UnitNames.Seconds);
        List<(double Depth, double Time)> rows = [];
        for (var row = 0; row < table.Count; row++)
        {
            var depth = metres * table.Number(row, "depth");
            var time = seconds * table.Number(row, "time");
            if (depth == 0 && time == 0)
            {
                continue;
            }

            if (depth <= 0 || depth / time is not (> Slowest and < Fastest))
            {
                throw table.FaultAt(
                    row,
                    $"{depth} m in {time} s is no P velocity; times are in seconds unless the heading says (ms)"
                );
            }

            rows.Add((depth, time));
        }

        return rows.Count > 0 ? rows : throw new SeismicFormatException(path, "it has a header row but no depths");
    }

    private static double Factor(CsvTable table, string column, Func<string, double?> factorOf) =>
        table.Unit(column) is { } unit ? factorOf(unit) ?? throw table.UnknownUnit(column) : 1;
}
