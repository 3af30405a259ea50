using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using NativeSeis.GroundRoll;

namespace NativeSeis.Cli;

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
/// <param name="Totals">For a map, the sums behind it.</param>
internal sealed record ShardNote(
    int Index,
    int Count,
    string Survey,
    string Run,
    string[] Outputs,
    string Content,
    ThicknessTotal[]? Totals
)
{
    public const string Extension = ".shard";

    public static string Digest(IEnumerable<string> words) =>
        Convert.ToHexStringLower(SHA256.HashData(System.Text.Encoding.UTF8.GetBytes(string.Join('\0', words))))[..32];

    /// <summary>A file's length and a digest of 64 pieces of it, which is quick however large it is.</summary>
    public static string Fingerprint(string path)
    {
        const int Pieces = 64,
            Piece = 16 << 10;
        using var file = File.OpenHandle(path);
        var (length, buffer) = (RandomAccess.GetLength(file), new byte[Pieces * Piece]);
        for (var i = 0; i < Pieces; i++)
        {
            RandomAccess.Read(file, buffer.AsSpan(i * Piece, Piece), Math.Max(0, length - Piece) * i / (Pieces - 1));
        }

        return $"{length}:{Convert.ToHexStringLower(SHA256.HashData(buffer))[..32]}";
    }

    /// <summary>A part's note, or null if it has none that can be read, or has changed since.</summary>
    public static ShardNote? Of(string part)
    {
        try
        {
            return
                File.Exists(part)
                && File.Exists(part + Extension)
                && JsonNode.Parse(File.ReadAllText(part + Extension)) is JsonObject note
                && (int?)note["version"] == 1
                && (string?)note["content"] == Fingerprint(part)
                ? new(
                    (int)note["index"]!,
                    (int)note["count"]!,
                    (string)note["survey"]!,
                    (string)note["run"]!,
                    [.. (note["outputs"] as JsonArray ?? []).Select(name => (string?)name ?? "")],
                    (string)note["content"]!,
                    (note["totals"] as JsonArray)
                        ?.Select(value => (double)value!)
                        .Chunk(6)
                        .Select(t =>
                            t.Length == 6
                                ? new ThicknessTotal(t[0], t[1], t[2], t[3], t[4], t[5])
                                : throw new FormatException()
                        )
                        .ToArray()
                )
                : null;
        }
        catch (Exception error)
            when (error is JsonException or FormatException or InvalidOperationException or ArgumentException)
        {
            return null;
        }
    }

    /// <summary>Whether this very run has already written a part, and all its other outputs.</summary>
    public static bool IsFinished(string part, string run) =>
        Of(part) is { } note
        && note.Run == run
        && Array.TrueForAll(note.Outputs, name =>
            Of(Path.Combine(Path.GetDirectoryName(Path.GetFullPath(part))!, name))?.Run == run
        );

    public void Write(string part) =>
        IO.AtomicFile.Write(
            part + Extension,
            System.Text.Encoding.UTF8.GetBytes(
                Json.Format(
                    new JsonObject
                    {
                        ["version"] = 1,
                        ["index"] = Index,
                        ["count"] = Count,
                        ["survey"] = Survey,
                        ["run"] = Run,
                        ["outputs"] = Json.List(Outputs),
                        ["content"] = Content,
                        ["totals"] = Totals is null
                            ? null
                            : Json.List(
                                Totals.SelectMany(t =>
                                    new JsonNode[] { t.X, t.Y, t.Weight, t.LogThickness, t.Velocity, t.Confidence }
                                )
                            ),
                    },
                    indented: false
                ) + "\n"
            )
        );
}
