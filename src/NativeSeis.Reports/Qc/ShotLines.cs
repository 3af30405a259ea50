using System.Text.Json.Nodes;
using NativeSeis.IO;
using NativeSeis.Quality;

namespace NativeSeis.Reports;

/// <summary>
/// Keeps each shot's samples for the page, a file a receiver line. The line nearest the source is kept for good, and
/// the others for as many of the latest shots as fit a budget.
/// </summary>
internal sealed class ShotLines
{
    /// <summary>A shot is thinned in time to this many samples, and a trace to the second number.</summary>
    private const long MostSamples = 16_000_000,
        LongestTrace = 4000;

    /// <summary>A longer line is shown in pieces, which a browser still redraws at once.</summary>
    private const int LongestLine = 1500;

    /// <summary>Shorter lines are shown together, since receivers that lie in none each make their own.</summary>
    private const int ShortestLine = 8;

    private readonly PageFiles files;
    private readonly long budget;
    private readonly Queue<(string Path, long Bytes)> others;
    private long bytes;

    /// <summary>Takes up the files that are there. The budget is in bytes.</summary>
    public ShotLines(PageFiles files, long budget)
    {
        this.files = files;
        this.budget = budget;
        var existing = new DirectoryInfo(files.Folder)
            .EnumerateFiles("line-*.js")
            .OrderBy(file => file.LastWriteTimeUtc);
        others = new(existing.Select(file => (file.FullName, file.Length)));
        bytes = others.Sum(file => file.Bytes);
    }

    /// <summary>The lines of a shot, with the one nearest the source named for keeping.</summary>
    public static List<ShotLine> Split(int shot, InspectedShot inspected)
    {
        var places = inspected.Quality.Places;
        var all = Enumerable.Range(0, inspected.Quality.Channels.Count);
        SpreadPlace Place(int trace) => trace < places.Count ? places[trace] : new(1, trace + 1);
        var lengths = all.CountBy(trace => Place(trace).Line).ToDictionary();
        var pieces = all.OrderBy(trace => (Place(trace).Line, Place(trace).Station))
            .GroupBy(trace => lengths[Place(trace).Line] < ShortestLine && lengths.Count > 1 ? 0 : Place(trace).Line)
            .SelectMany(line => line.Chunk(LongestLine).Select(traces => (Line: line.Key, Traces: traces)));
        var nearest = all.MinBy(trace => inspected.Geometry?.Distance(trace) ?? 0);
        return
        [
            .. pieces.Select(
                (piece, index) =>
                    new ShotLine(
                        piece.Traces.Contains(nearest) ? $"near-{shot}" : $"line-{shot}-{index}",
                        piece.Line,
                        piece.Traces,
                        [.. piece.Traces.Select(trace => Place(trace).Station)]
                    )
            ),
        ];
    }

    public void Write(ShotLine line, InspectedShot shot)
    {
        var (quality, time, geometry, input, output) = shot;
        var thinning = (int)Math.Max((input.Length - 1) / MostSamples, (time.Count - 1) / LongestTrace) + 1;
        var facts = new JsonObject
        {
            ["channels"] = PageFiles.Numbers(line.Traces.Select(trace => (double)shot.Channel(trace))),
            ["stations"] = PageFiles.Numbers(line.Stations.Select(station => (double)station)),
            ["offsets"] = geometry is null ? null : PageFiles.Numbers(line.Traces.Select(geometry.Distance)),
            ["breaks"] =
                quality.FirstBreaks.Count == 0
                    ? null
                    : PageFiles.Numbers(line.Traces.Select(trace => quality.FirstBreaks[trace]), decimals: 4),
        };
        var name = line.Name + ".js";
        files.Replace(name, file =>
            SectionScript.Write(file, line.Name, facts, new(time, thinning, line.Traces, input, output))
        );
        if (!line.IsNearest)
        {
            Keep(files.At(name));
        }
    }

    private void Keep(string path)
    {
        var length = new FileInfo(path).Length;
        others.Enqueue((path, length));
        bytes += length;
        while (bytes > budget)
        {
            var oldest = others.Dequeue();
            bytes -= oldest.Bytes;
            File.Delete(oldest.Path);
        }
    }
}

/// <summary>One receiver line of a shot, or a piece of one.</summary>
/// <param name="Name">Its script's.</param>
/// <param name="Number">The line's, from 1; zero for receivers that lie in no line.</param>
/// <param name="Traces">Its channels' places among the inspected ones.</param>
/// <param name="Stations">Their numbers along the line.</param>
internal sealed record ShotLine(string Name, int Number, int[] Traces, int[] Stations)
{
    public bool IsNearest => Name.StartsWith("near", StringComparison.Ordinal);
}
