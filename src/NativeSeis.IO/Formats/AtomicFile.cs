namespace NativeSeis.IO;

/// <summary>
/// A file that appears under its name only when it is complete. Until <see cref="Commit"/> it is a hidden file beside
/// its target, and disposal or cancellation deletes it, so a failure harms nothing that existed.
/// </summary>
internal sealed class AtomicFile : IDisposable
{
    /// <summary>Linux gives up on a chain of links after this many.</summary>
    private const int MostLinks = 40;

    /// <summary>The hidden name keeps this much of the target's, so that it is never too long.</summary>
    private const int LongestStem = 60;

    /// <summary>Bytes. Enough for the disk to write them in long runs.</summary>
    private const int SentTogether = 3 << 20;

    private readonly string name;
    private readonly string target;
    private readonly string? temporary;
    private readonly FileStream stream;
    private readonly CancellationTokenRegistration registration;
    private Task syncing = Task.CompletedTask;
    private long unsent;
    private bool closed;

    /// <summary>Starts a file. A named pipe or a device is written directly.</summary>
    /// <param name="path">The final name. If it is a link, the file behind it is replaced.</param>
    /// <param name="isSeismic">Whether it will hold traces. Nothing else may replace a seismic record.</param>
    /// <param name="cancellation">Deletes the unfinished file at once, even if the writing thread is blocked.</param>
    public AtomicFile(string path, bool isSeismic, CancellationToken cancellation = default)
    {
        name = path;
        target = Resolve(path);
        if (Directory.Exists(target))
        {
            throw new IOException($"{path}: it is a folder, and a file name is needed.");
        }

        if (!Directory.Exists(Path.GetDirectoryName(target)))
        {
            throw new IOException($"{path}: its folder does not exist.");
        }

        try
        {
            if (OpenDevice() is { } device)
            {
                stream = device;
                return;
            }

            RefuseToReplace(isSeismic);
            var stem = Path.GetFileName(target);
            temporary = HiddenBeside(target, $"{stem[..Math.Min(stem.Length, LongestStem)]}.", ".partial");
            stream = new(
                temporary,
                FileMode.CreateNew,
                FileAccess.ReadWrite,
                FileShare.ReadWrite | FileShare.Delete,
                0
            );
        }
        catch (UnauthorizedAccessException error)
        {
            throw new IOException($"{path}: there is no permission to write there.", error);
        }

        registration = cancellation.Register(() => File.Delete(temporary));
    }

    /// <summary>Where to write. It has no buffer of its own.</summary>
    public Stream Stream => stream;

    /// <summary>Writes a whole file.</summary>
    public static void Write(string path, ReadOnlySpan<byte> content)
    {
        using var file = new AtomicFile(path, isSeismic: false);
        file.Stream.Write(content);
        file.Commit();
    }

    /// <summary>A new hidden name in a file's folder.</summary>
    public static string HiddenBeside(string path, string prefix, string extension)
    {
        var unique = Path.GetFileNameWithoutExtension(Path.GetRandomFileName());
        return Path.Combine(Path.GetDirectoryName(Path.GetFullPath(path))!, $".{prefix}{unique}{extension}");
    }

    /// <summary>The full path with every link in it followed, so that two names of one file compare equal.</summary>
    public static string Resolve(string path)
    {
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        for (var hops = 0; hops < MostLinks && Path.GetDirectoryName(path) is { } folder; hops++)
        {
            folder = Resolve(folder);
            path = Path.Combine(folder, Path.GetFileName(path));
            if (new FileInfo(path).LinkTarget is not { } next)
            {
                break;
            }

            path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(next, folder));
        }

        return path;
    }

    /// <summary>
    /// Is told of bytes that were written in order, and sends them on to the disk once there are many. The disk
    /// then works while the rest is computed.
    /// </summary>
    public void Wrote(long bytes)
    {
        unsent += bytes;
        if (unsent < SentTogether || temporary is null)
        {
            return;
        }

        unsent = 0;
        Durable.StartWriting(stream);
        if (syncing.IsCompleted)
        {
            syncing.GetAwaiter().GetResult();
            syncing = Durable.StartSync(stream, name);
        }
    }

    /// <summary>Puts the content on the disk. An older file may go only once its successor is there.</summary>
    public void Close()
    {
        if (!closed && temporary is not null)
        {
            syncing.GetAwaiter().GetResult();
            Durable.Close(stream, name);
        }

        stream.Dispose();
        closed = true;
    }

    /// <summary>Closes the file, and gives it its name.</summary>
    public void Commit()
    {
        Close();
        if (temporary is null)
        {
            return;
        }

        if (File.Exists(target) && !OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
        }

        File.Move(temporary, target, overwrite: true);
        Durable.SyncFolderOf(target);
    }

    /// <summary>Deletes the file unless it was committed.</summary>
    public void Dispose()
    {
        stream.Dispose();
        if (temporary is not null && File.Exists(temporary))
        {
            File.Delete(temporary);
        }

        registration.Dispose();
    }

    /// <summary>
    /// The target itself if it is a pipe or a device, both of which show a length of zero; else null.
    /// </summary>
    private FileStream? OpenDevice()
    {
        var existing = new FileInfo(name);
        if (!existing.Exists || (existing.LinkTarget is null && existing.Length > 0))
        {
            return null;
        }

        var direct = new FileStream(name, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite, 0);
        if (!direct.CanSeek || Path.GetDirectoryName(target) == "/dev")
        {
            return direct;
        }

        direct.Dispose();
        return null;
    }

    private void RefuseToReplace(bool isSeismic)
    {
        var old = new FileInfo(target);
        if (old is { Exists: true, IsReadOnly: true })
        {
            throw new IOException($"{name}: it is write-protected; give the output another name.");
        }

        if (!isSeismic && old is { Exists: true, Length: > 0 } && FormatDetector.IsSeismic(target))
        {
            throw new IOException($"{name}: it is a seismic record, and this output is none; give it another name.");
        }
    }
}
