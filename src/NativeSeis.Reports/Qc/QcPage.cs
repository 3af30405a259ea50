using System.Text.Json.Nodes;
using NativeSeis.IO;
using NativeSeis.Quality;

namespace NativeSeis.Reports;

/// <summary>
/// The page of a <see cref="QcMonitor"/>, as index.html in a folder. Its data are a small state that it polls, a list
/// for each hundred shots, a file for each shot and for each of its lines, the brute stack and the map.
/// </summary>
public sealed class QcPage : IQcDisplay
{
    /// <summary>The shots in one list. page.js has the same number.</summary>
    private const int ListLength = 100;

    /// <summary>The points kept of each shot for the survey's strip of channels.</summary>
    private const int StripLength = 240;

    /// <summary>
    /// The state is renewed every so many seconds, so that the page can tell a quiet watch from a dead one.
    /// </summary>
    private const int Heartbeat = 5;

    /// <summary>The page's code. Each file uses only those before it.</summary>
    private static readonly string[] Scripts = ["plot", "section", "panels", "spectra", "survey", "page", "controls"];

    private readonly PageFiles data;
    private readonly ShotLines lines;
    private readonly SurveyViews views;
    private string state = "";
    private int published = -1;

    /// <summary>The work on the last shot that can wait until it is on the page.</summary>
    private Action? afterShowing;

    /// <summary>Writes index.html, keeping any shots that the folder already has.</summary>
    public QcPage(string folder)
        : this(folder, new()) { }

    /// <inheritdoc cref="QcPage(string)"/>
    public QcPage(string folder, QcPageOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        ArgumentOutOfRangeException.ThrowIfNegative(options.LineBudget);
        data = new(Path.Combine(folder, "data"));
        new PageFiles(folder).WriteScript("index.html", Resource("index.html"));
        data.WriteScript("page.js", [.. Scripts.Select(name => Resource(name + ".js"))]);
        lines = new(data, options.LineBudget);
        views = new(data, options.StackingVelocity);
    }

    /// <inheritdoc/>
    public void Add(int shot, JsonObject line) => Store(shot, line, [], []);

    /// <inheritdoc/>
    public void Add(int shot, JsonObject line, InspectedShot inspected)
    {
        ArgumentNullException.ThrowIfNull(inspected);
        var parts = ShotLines.Split(shot, inspected);
        lines.Write(parts.First(part => part.IsNearest), inspected);
        var detail = new JsonObject
        {
            ["lines"] = new JsonArray([.. parts.Select(Describe)]),
            ["badPlaces"] = new JsonArray([.. BadPlaces(parts, inspected)]),
            ["receivers"] = inspected.Geometry is { } geometry ? Plan(geometry) : null,
            ["cone"] = inspected.Quality.GroundRoll?.ConeVelocity is { } cone && double.IsFinite(cone) ? cone : null,
        };
        Store(shot, line, new() { ["strip"] = Strip(inspected.Quality) }, detail);
        afterShowing = () =>
        {
            parts.FindAll(part => !part.IsNearest).ForEach(part => lines.Write(part, inspected));
            views.Add(shot, inspected);
        };
    }

    /// <inheritdoc/>
    public void Publish(int shots, int backlog, bool watching)
    {
        var isLast = shots == published && !watching;
        var work = afterShowing;
        afterShowing = null;
        published = shots;
        WriteState(shots, backlog, watching);
        work?.Invoke();
        views.Renew(isLast);
        WriteState(shots, backlog, watching);
    }

    private static string Resource(string name)
    {
        using var text = new StreamReader(typeof(QcPage).Assembly.GetManifestResourceStream(name)!);
        return text.ReadToEnd();
    }

    private static JsonObject Describe(ShotLine line) =>
        new()
        {
            ["name"] = line.Name,
            ["number"] = line.Number,
            ["label"] =
                line.Number == 0 ? "Others" : $"{line.Number}: stations {line.Stations[0]} to {line.Stations[^1]}",
        };

    /// <summary>Each bad channel's number, the place of its line in the shot's list, and its position.</summary>
    private static IEnumerable<JsonObject> BadPlaces(List<ShotLine> parts, InspectedShot shot) =>
        from part in parts.Index()
        from trace in part.Item.Traces
        where shot.Quality.Channels[trace].Fault != ChannelFault.None
        select new JsonObject
        {
            ["channel"] = shot.Channel(trace),
            ["line"] = part.Index,
            ["x"] = shot.Geometry?.Receivers[trace].X,
            ["y"] = shot.Geometry?.Receivers[trace].Y,
        };

    private static string Strip(ShotQuality quality)
    {
        var channelsPerCell = (quality.Channels.Count + StripLength - 1) / StripLength;
        return Convert.ToBase64String([.. quality.Channels.Chunk(channelsPerCell).Select(Cell)]);
    }

    private static JsonArray Plan(Geometry geometry) =>
        PageFiles.Numbers(geometry.Receivers.ToArray().SelectMany(place => new[] { place.X, place.Y }));

    /// <summary>0 if a channel is bad; else the largest deviation, in steps from the middle of a byte.</summary>
    private static byte Cell(ChannelQuality[] channels)
    {
        const int Middle = 128;
        const int StepsPerDecibel = 4;
        if (channels.Any(channel => channel.Fault != ChannelFault.None))
        {
            return 0;
        }

        var deviation = channels.MaxBy(channel => Math.Abs(channel.Deviation)).Deviation;
        return (byte)Math.Clamp(Middle + StepsPerDecibel * deviation, 1, byte.MaxValue);
    }

    private void WriteState(int shots, int backlog, bool watching)
    {
        var facts = new JsonObject
        {
            ["shots"] = shots,
            ["backlog"] = backlog,
            ["watching"] = watching,
            ["stack"] = views.Shown.Stack,
            ["map"] = views.Shown.Map,
            ["time"] = DateTimeOffset.UtcNow.ToUnixTimeSeconds() / Heartbeat * Heartbeat,
        };
        var next = PageFiles.Call("state", facts);
        if (next != state)
        {
            data.WriteScript("state.js", next);
            state = next;
        }
    }

    private void Store(int shot, JsonObject line, JsonObject row, JsonObject detail)
    {
        foreach (var name in new[] { "file", "record", "status", "channels", "source" })
        {
            row[name] = line[name]?.DeepClone();
        }

        detail["line"] = line.DeepClone();
        data.WriteScript($"shot-{shot}.js", PageFiles.Call("shot", shot, detail));
        var list = $"list-{(shot - 1) / ListLength}.js";
        List<string> rows = [];
        if (File.Exists(data.At(list)))
        {
            rows.AddRange(File.ReadLines(data.At(list)).Take((shot - 1) % ListLength));
        }

        data.WriteScript(list, [.. rows, PageFiles.Call("row", shot, row)]);
    }
}
