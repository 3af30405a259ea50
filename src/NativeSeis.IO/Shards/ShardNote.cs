using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using NativeSeis.GroundRoll;

namespace NativeSeis.IO;

/// <summary>
/// The file PART.shard beside each output of a shard. It is written last, and so marks the part as finished.
/// </summary>
/// <param name="Index">The shard, from 0.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Survey">
/// A digest of the inputs, the settings and which output this is; the parts of one whole share it.
/// </param>
/// <param name="Run">A digest of the very command and its inputs' times.</param>
/// <param name="Outputs">The names of everything that the run wrote, relative to this part.</param>
/// <param name="Content">The part's <see cref="Fingerprint"/>.</param>
/// <param name="Totals">For a <see cref="ThicknessMap"/>, the sums behind it.</param>
/// <param name="HasSums">Whether a <see cref="SurveyPayload"/> follows the note's line of JSON.</param>
internal sealed record ShardNote(
    int Index,
    int Count,
    string Survey,
    string Run,
    string[] Outputs,
    string Content,
    ThicknessTotal[]? Totals,
    bool HasSums = false
)
{
    public const string Extension = ".shard";

    private const int Version = 1;

    /// <summary>The hexadecimal digits that are kept of a digest.</summary>
    private const int Digits = 32;

    /// <summary>The numbers of one <see cref="ThicknessTotal"/>.</summary>
    private const int TotalLength = 6;

    public static string Digest(IEnumerable<string> words) => Digest(Encoding.UTF8.GetBytes(string.Join('\0', words)));

    /// <summary>A file's length and a digest of 64 pieces of it, which is quick however large it is.</summary>
    public static string Fingerprint(string path)
    {
        const int Pieces = 64;
        const int Piece = 16 << 10;
        using var file = File.OpenHandle(path);
        var length = RandomAccess.GetLength(file);
        var buffer = new byte[Pieces * Piece];
        for (var i = 0; i < Pieces; i++)
        {
            RandomAccess.Read(file, buffer.AsSpan(i * Piece, Piece), Math.Max(0, length - Piece) * i / (Pieces - 1));
        }

        return $"{length}:{Digest(buffer)}";
    }

    /// <summary>A part's note, or null if it has none that can be read, or has changed since.</summary>
    public static ShardNote? Of(string part)
    {
        if (!File.Exists(part) || !File.Exists(part + Extension))
        {
            return null;
        }

        try
        {
            var note = JsonNode.Parse(File.ReadLines(part + Extension).FirstOrDefault("")) as JsonObject;
            var isCurrent = (int?)note?["version"] == Version && (string?)note!["content"] == Fingerprint(part);
            return isCurrent ? Parse(note!) : null;
        }
        catch (Exception error)
            when (error is JsonException or FormatException or InvalidOperationException or ArgumentException)
        {
            return null;
        }
    }

    /// <summary>Whether this very run has already written a part, and all its other outputs.</summary>
    public static bool IsFinished(string part, string run)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(part))!;
        return Of(part) is { } note
            && note.Run == run
            && note.Outputs.All(name => Of(Path.Combine(folder, name))?.Run == run);
    }

    /// <summary>Opens a part's note at the sums that follow its first line.</summary>
    public static Stream OpenSums(string part)
    {
        var file = File.OpenRead(part + Extension);
        while (file.ReadByte() is not ('\n' or -1)) { }

        return file;
    }

    /// <summary>Writes a part's note, and after it any sums. They can be far too large for JSON.</summary>
    public void Write(string part, Action<Stream>? writeSums = null)
    {
        var note = new JsonObject
        {
            ["version"] = Version,
            ["index"] = Index,
            ["count"] = Count,
            ["survey"] = Survey,
            ["run"] = Run,
            ["outputs"] = Json.List(Outputs),
            ["content"] = Content,
            ["totals"] = Totals is null ? null : Json.List(Totals.SelectMany(Numbers)),
        };
        if (writeSums is not null)
        {
            note["sums"] = true;
        }

        using var file = new AtomicFile(part + Extension, isSeismic: false);
        file.Stream.Write(Encoding.UTF8.GetBytes(Json.Format(note, indented: false) + "\n"));
        writeSums?.Invoke(file.Stream);
        file.Commit();
    }

    private static string Digest(byte[] bytes) => Convert.ToHexStringLower(Sha256.Hash(bytes))[..Digits];

    private static ShardNote Parse(JsonObject note)
    {
        var outputs = note["outputs"] as JsonArray ?? [];
        var totals = (note["totals"] as JsonArray)?.Select(value => (double)value!);
        return new(
            (int)note["index"]!,
            (int)note["count"]!,
            (string)note["survey"]!,
            (string)note["run"]!,
            [.. outputs.Select(name => (string?)name ?? "")],
            (string)note["content"]!,
            totals?.Chunk(TotalLength).Select(Total).ToArray(),
            (bool?)note["sums"] ?? false
        );
    }

    private static JsonNode[] Numbers(ThicknessTotal total) =>
        [total.X, total.Y, total.Weight, total.LogThickness, total.Velocity, total.Confidence];

    private static ThicknessTotal Total(double[] numbers) =>
        numbers is [var x, var y, var weight, var logThickness, var velocity, var confidence]
            ? new(x, y, weight, logThickness, velocity, confidence)
            : throw new FormatException();
}
