using System.Globalization;
using System.Text;

namespace NativeSeis.IO;

/// <summary>First breaks as a table, in metres and seconds, a row for each trace that has one.</summary>
public static class FirstBreaksCsv
{
    /// <summary>The table's first line. A channel is the trace's place in its gather, from 1.</summary>
    public const string Heading = "record,channel,source_x,source_y,x,y,distance,time\n";

    /// <summary>
    /// The rows of one gather, from a time for each of its traces, which is NaN where none was picked.
    /// </summary>
    public static string Format(Gather gather, IReadOnlyList<double> times)
    {
        ArgumentNullException.ThrowIfNull(gather);
        ArgumentNullException.ThrowIfNull(times);
        ArgumentOutOfRangeException.ThrowIfNotEqual(times.Count, gather.Count, nameof(times));
        var text = new StringBuilder();
        var geometry = gather.Geometry;
        foreach (var trace in Enumerable.Range(0, gather.Count).Where(trace => double.IsFinite(times[trace])))
        {
            var source = geometry.Sources[trace];
            var receiver = geometry.Receivers[trace];
            text.Append(
                CultureInfo.InvariantCulture,
                $"{gather.Read(trace, HeaderField.Record)},{trace + 1},{source.X:F2},{source.Y:F2},"
                    + $"{receiver.X:F2},{receiver.Y:F2},{geometry.Distance(trace):F2},{times[trace]:0.######}\n"
            );
        }

        return text.ToString();
    }
}
