using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using NativeSeis.Quality;

namespace NativeSeis.IO;

/// <summary>A file as it was when it was seen.</summary>
internal readonly record struct Recording(string Path, long Bytes, DateTime Modified);

/// <summary>
/// shots.jsonl, which is also the record of what is done: a shot counts once its whole line is on the disk.
/// </summary>
internal sealed class ShotLog : IDisposable
{
    public const string FileName = "shots.jsonl";

    private const int Version = 1;

    private readonly Dictionary<string, (Recording File, int Gather, int Traces, bool Last)> files = [];
    private readonly Action<JsonNode> onEarlier;
    private readonly FileStream guard;
    private readonly FileStream log;

    /// <summary>Opens the log, and hands each line that it already has to a reader.</summary>
    public ShotLog(string folder, Action<JsonNode> onEarlier)
    {
        this.onEarlier = onEarlier;
        var path = Path.Combine(Directory.CreateDirectory(folder).FullName, FileName);
        try
        {
            guard = new(Path.Combine(folder, ".lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException error)
        {
            throw new IOException($"{folder}: another qc is writing here; stop it, or use another folder.", error);
        }

        try
        {
            log = new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite);
            Recover(path);
            Durable.SyncFolderOf(path);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public int Count { get; private set; }

    /// <summary>The worst status in the log.</summary>
    public ShotStatus Worst { get; private set; }

    public bool IsDone(Recording file) => files.TryGetValue(file.Path, out var seen) && seen.Last && seen.File == file;

    /// <summary>
    /// Whether a gather is logged. A file that has only grown keeps its whole gathers; one changed otherwise is new.
    /// </summary>
    public Func<int, int, bool> Logged(Recording file) =>
        files.TryGetValue(file.Path, out var seen) && (seen.File == file || seen.File.Bytes < file.Bytes)
            ? (gather, traces) => gather < seen.Gather || (gather == seen.Gather && traces == seen.Traces)
            : (_, _) => false;

    /// <summary>The start of the next shot's line.</summary>
    public JsonObject Begin(Recording file, int gather, int traces, bool last) =>
        new()
        {
            ["version"] = Version,
            ["shot"] = Count + 1,
            ["file"] = file.Path,
            ["bytes"] = file.Bytes,
            ["modified"] = file.Modified.ToString("O"),
            ["gather"] = gather,
            ["traces"] = traces,
            ["lastInFile"] = last,
        };

    public void Append(JsonObject line)
    {
        log.Write(Encoding.UTF8.GetBytes(Json.Format(line, indented: false) + "\n"));
        Durable.Sync(log, log.Name);
        Note(line);
    }

    public void Dispose()
    {
        log?.Dispose();
        guard.Dispose();
    }

    private void Note(JsonNode line)
    {
        var file = new Recording(
            (string)line["file"]!,
            (long)line["bytes"]!,
            DateTime.Parse((string)line["modified"]!, null, DateTimeStyles.RoundtripKind)
        );
        files[file.Path] = (file, (int)line["gather"]!, (int)line["traces"]!, (bool)line["lastInFile"]!);
        var status = Enum.Parse<ShotStatus>((string)line["status"]!, ignoreCase: true);
        Worst = status > Worst ? status : Worst;
        Count++;
    }

    /// <summary>Reads the whole lines, and drops a last one that a kill cut short.</summary>
    private void Recover(string path)
    {
        using var line = new MemoryStream();
        long end = 0;
        for (var next = log.ReadByte(); next >= 0; next = log.ReadByte())
        {
            line.WriteByte((byte)next);
            if (next == '\n')
            {
                Recall(Encoding.UTF8.GetString(line.ToArray()).Trim().Trim('\uFEFF'), path);
                end = log.Position;
                line.SetLength(0);
            }
        }

        log.SetLength(end);
    }

    private void Recall(string text, string path)
    {
        if (text.Length == 0)
        {
            return;
        }

        try
        {
            var line = JsonNode.Parse(text) as JsonObject;
            Note((int?)line?["version"] == Version ? line! : throw new FormatException());
            onEarlier(line);
        }
        catch (Exception error)
            when (error is JsonException or FormatException or InvalidOperationException or ArgumentException)
        {
            throw new InvalidDataException(
                $"{path}: the line after shot {Count} is no shot of a version {Version} log; "
                    + $"mend it, or use another folder.",
                error
            );
        }
    }
}
