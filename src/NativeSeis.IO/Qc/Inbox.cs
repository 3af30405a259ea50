using System.Diagnostics;

namespace NativeSeis.IO;

/// <summary>
/// Finds the files that the recorder has finished. It polls, and times them by its own clock, since shares give no
/// events and keep other times.
/// </summary>
internal sealed class Inbox(string[] paths, double settle, Func<Recording, bool> done, Func<string, bool> readable)
{
    /// <summary>A file that looks unfinished must be still for this many times longer.</summary>
    private const int Patience = 25;

    private Dictionary<string, (Recording File, long Since)> seen = [];
    private long usualBytes;

    /// <summary>How many files are not done, as of the last look.</summary>
    public int Backlog => seen.Count;

    /// <summary>
    /// The files, without our own and hidden ones. One whose name cannot be opened is listed, to fail.
    /// </summary>
    public static IEnumerable<Recording> List(IEnumerable<string> paths, bool sorted = true) =>
        paths
            .SelectMany(path => InputFiles.Expand(path, sorted))
            .Select(path => new FileInfo(path))
            .Where(file => file.Exists || ByteWindow.IsMisnamed(file.Name))
            .Where(file => file.Name is not ("index.html" or ShotLog.FileName))
            .Select(Target)
            .Select(file => new Recording(file.FullName, file.Exists ? file.Length : 0, file.LastWriteTimeUtc))
            .DistinctBy(file => file.Path);

    /// <summary>The newest finished file, if any.</summary>
    public Recording? Next()
    {
        seen = List(paths, sorted: false).Where(file => !done(file)).ToDictionary(file => file.Path, Sighting);
        foreach (var (file, since) in seen.Values.OrderByDescending(entry => entry.File.Modified))
        {
            if (IsFinished(file, Stopwatch.GetElapsedTime(since).TotalSeconds))
            {
                usualBytes = file.Bytes;
                return file;
            }
        }

        return null;
    }

    /// <summary>The file behind a link, whose size and time are the ones that change.</summary>
    private static FileInfo Target(FileInfo file)
    {
        var isLink = file.Exists && file.Attributes.HasFlag(FileAttributes.ReparsePoint);
        return isLink && file.ResolveLinkTarget(returnFinalTarget: true) is FileInfo { Exists: true } target
            ? target
            : file;
    }

    /// <summary>A file, and since when it has been as it is.</summary>
    private (Recording File, long Since) Sighting(Recording file) =>
        seen.TryGetValue(file.Path, out var before) && before.File == file ? before : (file, Stopwatch.GetTimestamp());

    /// <summary>
    /// A writer on another machine cannot be seen. If it pauses, its file is shorter than the last one, or ends within
    /// a trace.
    /// </summary>
    private bool IsFinished(Recording file, double secondsStill)
    {
        if (secondsStill < settle || IsBeingWritten(file.Path))
        {
            return false;
        }

        return secondsStill >= Patience * settle || (file.Bytes >= usualBytes && readable(file.Path));
    }

    /// <summary>Whether a process on this machine has the file open for writing.</summary>
    private static bool IsBeingWritten(string path)
    {
        if (OperatingSystem.IsLinux())
        {
            return Directory
                .EnumerateDirectories("/proc")
                .Where(process => char.IsDigit(Path.GetFileName(process)[0]))
                .Any(process => Holds(process, path));
        }

        try
        {
            File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.Read).Dispose();
            return false;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error is IOException;
        }
    }

    private static bool Holds(string process, string path)
    {
        try
        {
            // The last octal digit of the flags is the access mode, which is 0 for reading.
            return new DirectoryInfo(Path.Combine(process, "fd"))
                .EnumerateFileSystemInfos()
                .Where(link => link.LinkTarget == path)
                .Any(link =>
                    File.ReadLines(Path.Combine(process, "fdinfo", link.Name))
                        .Any(line => line.StartsWith("flags:", StringComparison.Ordinal) && line[^1] != '0')
                );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
