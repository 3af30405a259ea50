namespace NativeSeis.IO;

/// <summary>
/// An uphole survey as a table with the columns <c>depth</c>, in metres, and <c>time</c>, in seconds unless its heading
/// says (ms).
/// </summary>
public static class UpholeCsv
{
    /// <summary>Reads the depths and their vertical times in seconds.</summary>
    /// <exception cref="SeismicFormatException">The table cannot be read; the message gives the line.</exception>
    public static IReadOnlyList<(double Depth, double Time)> Read(string path)
    {
        var table = new CsvTable(path, ["depth"], ["time"]);
        var scale = table.Header.Any(heading => heading.Contains("ms", StringComparison.OrdinalIgnoreCase)) ? 1e-3 : 1;
        return
        [
            .. Enumerable
                .Range(0, table.Count)
                .Select(row =>
                    (table.Number(row, "depth"), scale * table.Number(row, "time")) is var (depth, time)
                    && depth / time is > 50 and < 10_000
                        ? (depth, time)
                        : throw table.FaultAt(
                            row,
                            $"{depth} m in {time} s is no P velocity; times are in seconds unless the heading says (ms)"
                        )
                ),
        ];
    }
}
