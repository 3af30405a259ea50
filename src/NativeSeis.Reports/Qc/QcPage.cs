using System.Text;
using System.Text.Json.Nodes;
using NativeSeis.IO;
using NativeSeis.Quality;

namespace NativeSeis.Reports;

/// <summary>
/// The page of a <see cref="QcMonitor"/>, as index.html in a folder. A page opened from disk may load scripts but not
/// fetch data, so its data are scripts: a small state that it polls, a list for each hundred shots, and a file and a
/// picture for each shot. Each is replaced whole.
/// </summary>
public sealed class QcPage : IQcDisplay
{
    /// <summary>The shots in one list. page.js has the same number.</summary>
    private const int ListLength = 100;

    /// <summary>The traces in a picture: about a pixel each in a third of a screen.</summary>
    private const int MostTraces = 600;

    /// <summary>The points kept of each shot, for the survey's strip of channels, its layer, and a spectrum.</summary>
    private const int StripLength = 240,
        LayerPoints = 64,
        SpectrumPoints = 250;

    /// <summary>A thickness of less confidence than this is not drawn.</summary>
    private const double LeastConfidence = 0.2;

    /// <summary>
    /// The state is renewed every so many seconds, so that the page can tell a quiet watch from a dead one.
    /// </summary>
    private const int Heartbeat = 5;

    /// <summary>Windows refuses a rename while the page reads the file, which takes it a few milliseconds.</summary>
    private const int Renames = 10;
    private static readonly TimeSpan RenamePause = TimeSpan.FromMilliseconds(20);

    private readonly string data;
    private string state = "";

    /// <summary>Writes index.html, keeping any shots that the folder already has.</summary>
    public QcPage(string folder)
    {
        data = Directory.CreateDirectory(Path.Combine(folder, "data")).FullName;
        foreach (var name in new[] { "index.html", "page.js" })
        {
            using var text = new StreamReader(typeof(QcPage).Assembly.GetManifestResourceStream(name)!);
            Replace(Path.Combine(name == "page.js" ? data : folder, name), Encoding.UTF8.GetBytes(text.ReadToEnd()));
        }
    }

    /// <inheritdoc/>
    public void Add(int shot, JsonObject line) => Store(shot, line, [], []);

    /// <inheritdoc/>
    public void Add(int shot, JsonObject line, InspectedShot inspected)
    {
        var (quality, time, geometry, _, _) = inspected;

        // Skipping traces would hide the coherence that is to be judged, so a large shot shows those around its
        // nearest.
        var count = quality.Channels.Count;
        var shown = Math.Min(count, MostTraces);
        var nearest = Enumerable.Range(0, count).MinBy(trace => geometry?.Distance(trace) ?? 0);
        var first = Math.Clamp(nearest - shown / 2, 0, count - shown);
        var input = inspected.Input.Span.Slice(first * time.Count, shown * time.Count);
        var output = inspected.Output.Span.Slice(first * time.Count, shown * time.Count);
        Replace(Path.Combine(data, $"shot-{shot}.jpg"), ShotPicture.Draw(time, input, output));

        var row = new JsonObject { ["strip"] = Strip(quality), ["layer"] = Layer(quality) };
        var detail = new JsonObject
        {
            ["time"] = new JsonArray(time.First, time.Last),
            ["first"] = first,
            ["shown"] = shown,
            ["distances"] = geometry is null ? null : Numbers(Enumerable.Range(first, shown).Select(geometry.Distance)),
            ["receivers"] = geometry is null ? null : Plan(geometry),
            ["spectra"] = new JsonArray(Curve(time, input), Curve(time, output)),
        };
        Store(shot, line, row, detail);
    }

    /// <inheritdoc/>
    public void Publish(int shots, int backlog, bool watching)
    {
        var facts = new JsonObject
        {
            ["shots"] = shots,
            ["backlog"] = backlog,
            ["watching"] = watching,
            ["time"] = DateTimeOffset.UtcNow.ToUnixTimeSeconds() / Heartbeat * Heartbeat,
        };
        var next = Call("state", facts);
        if (next != state)
        {
            WriteScript("state.js", next);
            state = next;
        }
    }

    /// <summary>A line of script that hands the page some data.</summary>
    private static string Call(string function, params JsonNode[] arguments) =>
        $"qc.{function}({string.Join(',', arguments.Select(argument => argument.ToJsonString()))});";

    private static string Strip(ShotQuality quality)
    {
        var channelsPerCell = (quality.Channels.Count + StripLength - 1) / StripLength;
        return Convert.ToBase64String([.. quality.Channels.Chunk(channelsPerCell).Select(Cell)]);
    }

    private static JsonArray Layer(ShotQuality quality)
    {
        var measured = quality
            .Thickness.Where(sample => sample.Confidence > LeastConfidence && double.IsFinite(sample.Thickness))
            .ToArray();
        var step = measured.Length / LayerPoints + 1;
        return Numbers(
            measured.Where((_, i) => i % step == 0).SelectMany(sample => new[] { sample.X, sample.Y, sample.Thickness })
        );
    }

    private static JsonArray Plan(Geometry geometry) =>
        Numbers(geometry.Receivers.ToArray().SelectMany(place => new[] { place.X, place.Y }));

    private static JsonArray Curve(Sampling time, ReadOnlySpan<float> gather)
    {
        var spectrum = Spectrum.Mean(time, gather, time.Nyquist / SpectrumPoints);
        return Numbers(spectrum.SelectMany(point => new[] { point.Frequency, point.Decibels }));
    }

    private static JsonArray Numbers(IEnumerable<double> values) =>
        [.. values.Select(value => (JsonNode)(double.IsFinite(value) ? Math.Round(value, 1) : 0))];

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

    private static void Replace(string path, ReadOnlySpan<byte> content)
    {
        File.WriteAllBytes(path + ".new", content);
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                File.Move(path + ".new", path, overwrite: true);
                return;
            }
            catch (Exception error) when (attempt < Renames && error is IOException or UnauthorizedAccessException)
            {
                Thread.Sleep(RenamePause);
            }
        }
    }

    private void Store(int shot, JsonObject line, JsonObject row, JsonObject detail)
    {
        foreach (var name in new[] { "file", "record", "status", "channels", "source" })
        {
            row[name] = line[name]?.DeepClone();
        }

        detail["line"] = line.DeepClone();
        WriteScript($"shot-{shot}.js", Call("shot", shot, detail));
        var list = $"list-{(shot - 1) / ListLength}.js";
        List<string> rows = [];
        if (File.Exists(Path.Combine(data, list)))
        {
            rows.AddRange(File.ReadLines(Path.Combine(data, list)).Take((shot - 1) % ListLength));
        }

        WriteScript(list, [.. rows, Call("row", shot, row)]);
    }

    private void WriteScript(string name, params string[] lines) =>
        Replace(Path.Combine(data, name), Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n"));
}
