using System.Text;
using System.Text.Json.Nodes;
using NativeSeis.Quality;
using SkiaSharp;

namespace NativeSeis.Reports;

/// <summary>
/// The QC page in a folder. A page opened from disk may load scripts but not fetch data, so its data are scripts: a
/// small state that it polls, a list for each hundred shots, and a file and a picture for each shot. Each is replaced
/// whole.
/// </summary>
internal sealed class QcPage
{
    private const int ListLength = 100;
    private const int MostTraces = 600;
    private const int MostRows = 1000;
    private const int StripLength = 240;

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

    /// <summary>
    /// Stores a shot that could not be inspected. Shots are numbered from 1, and a number may be used again.
    /// </summary>
    public void Add(int shot, JsonObject line) => Store(shot, line, [], []);

    /// <summary>Stores a shot: its line of the log, its measurements, and its samples before and after.</summary>
    public void Add(
        int shot,
        JsonObject line,
        ShotQuality quality,
        Sampling time,
        Geometry? geometry,
        ReadOnlySpan<float> input,
        ReadOnlySpan<float> output
    )
    {
        // Skipping traces would hide the coherence that is to be judged, so a large shot shows those around its
        // nearest.
        var count = quality.Channels.Count;
        var shown = Math.Min(count, MostTraces);
        var first = Math.Clamp(
            Enumerable.Range(0, count).MinBy(trace => geometry?.Distance(trace) ?? 0) - shown / 2,
            0,
            count - shown
        );
        var range = (first * time.Count)..((first + shown) * time.Count);
        Replace(Path.Combine(data, $"shot-{shot}.jpg"), Picture(time, input[range], output[range]));

        var measured = quality
            .Thickness.Where(sample => sample.Confidence > 0.2 && double.IsFinite(sample.Thickness))
            .ToArray();
        JsonArray Curve(ReadOnlySpan<float> gather) =>
            Numbers(
                Spectrum
                    .Mean(time, gather, time.Nyquist / 250)
                    .SelectMany(point => new[] { point.Frequency, point.Decibels })
            );
        Store(
            shot,
            line,
            new()
            {
                ["strip"] = Convert.ToBase64String([
                    .. quality.Channels.Chunk((count + StripLength - 1) / StripLength).Select(Cell),
                ]),
                ["layer"] = Numbers(
                    measured
                        .Where((_, i) => i % (measured.Length / 64 + 1) == 0)
                        .SelectMany(sample => new[] { sample.X, sample.Y, sample.Thickness })
                ),
            },
            new()
            {
                ["time"] = new JsonArray(time.First, time.Last),
                ["first"] = first,
                ["shown"] = shown,
                ["distances"] = geometry is null
                    ? null
                    : Numbers(Enumerable.Range(first, shown).Select(geometry.Distance)),
                ["receivers"] = geometry is null
                    ? null
                    : Numbers(geometry.Receivers.ToArray().SelectMany(place => new[] { place.X, place.Y })),
                ["spectra"] = new JsonArray(Curve(input[range]), Curve(output[range])),
            }
        );
    }

    /// <summary>Tells the page how many shots there are, how many files wait, and whether more may come.</summary>
    public void Publish(int shots, int backlog, bool watching)
    {
        // The time lets the page tell a quiet watch from a dead one.
        var next =
            $"qc.state({new JsonObject { ["shots"] = shots, ["backlog"] = backlog, ["watching"] = watching, ["time"] = DateTimeOffset.UtcNow.ToUnixTimeSeconds() / 5 * 5 }.ToJsonString()});\n";
        if (next != state)
        {
            Replace(Path.Combine(data, "state.js"), Encoding.UTF8.GetBytes(next));
            state = next;
        }
    }

    private static JsonArray Numbers(IEnumerable<double> values) =>
        [.. values.Select(value => (JsonNode)(double.IsFinite(value) ? Math.Round(value, 1) : 0))];

    /// <summary>0 if a channel is bad; else 128 plus four times the largest deviation in dB.</summary>
    private static byte Cell(ChannelQuality[] channels) =>
        channels.Any(channel => channel.Fault != ChannelFault.None)
            ? (byte)0
            : (byte)Math.Clamp(128 + 4 * channels.MaxBy(channel => Math.Abs(channel.Deviation)).Deviation, 1, 255);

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

    /// <summary>The input, the output and their difference, one above another, on one scale.</summary>
    private static byte[] Picture(Sampling time, ReadOnlySpan<float> input, ReadOnlySpan<float> output)
    {
        var (traces, rows) = (input.Length / time.Count, Math.Min(time.Count, MostRows));
        var scale = -127 / Math.Max(Figure.Clip(output), 0.02f * Figure.Clip(input));
        using var bitmap = new SKBitmap(traces, 3 * rows, SKColorType.Gray8, SKAlphaType.Opaque);
        var (pitch, step) = (bitmap.RowBytes, (double)time.Count / rows);
        var pixels = bitmap.GetPixelSpan();
        byte Grey(float value) => (byte)(128 + (float.IsFinite(value) ? Math.Clamp(value * scale, -127, 127) : 0));
        for (var trace = 0; trace < traces; trace++)
        {
            for (var row = 0; row < rows; row++)
            {
                var i = trace * time.Count + (int)(row * step);
                (
                    pixels[row * pitch + trace],
                    pixels[(rows + row) * pitch + trace],
                    pixels[(2 * rows + row) * pitch + trace]
                ) = (Grey(input[i]), Grey(output[i]), Grey(input[i] - output[i]));
            }
        }

        using var encoded = bitmap.Encode(SKEncodedImageFormat.Jpeg, 85);
        return encoded.ToArray();
    }

    private void Store(int shot, JsonObject line, JsonObject row, JsonObject detail)
    {
        foreach (var name in new[] { "file", "record", "status", "channels", "source" })
        {
            row[name] = line[name]?.DeepClone();
        }

        detail["line"] = line.DeepClone();
        Replace(
            Path.Combine(data, $"shot-{shot}.js"),
            Encoding.UTF8.GetBytes($"qc.shot({shot},{detail.ToJsonString()});\n")
        );
        var list = Path.Combine(data, $"list-{(shot - 1) / ListLength}.js");
        var earlier = File.Exists(list) ? File.ReadLines(list).Take((shot - 1) % ListLength) : [];
        Replace(
            list,
            Encoding.UTF8.GetBytes(
                string.Concat(earlier.Append($"qc.row({shot},{row.ToJsonString()});").Select(text => text + "\n"))
            )
        );
    }
}
