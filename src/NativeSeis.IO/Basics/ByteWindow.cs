namespace NativeSeis.IO;

/// <summary>A buffered view of a file, or of a pipe that is read from front to back.</summary>
internal sealed class ByteWindow(Stream stream, string name, bool leaveOpen = false) : IDisposable
{
    /// <summary>Small enough to stay in the second-level cache between the read and the decoding.</summary>
    private const int ReadAhead = 256 << 10;

    private byte[] buffer = [];
    private long start;
    private int filled;

    public string Name => name;

    /// <summary>The file's length, or null for a pipe.</summary>
    public long? Length { get; } = stream.CanSeek ? stream.Length : null;

    /// <summary>A pipe may forget what lies before this offset.</summary>
    public long Keep { get; set; }

    /// <summary>Whether a name lost bytes that were not UTF-8 when its folder was listed.</summary>
    public static bool IsMisnamed(string path) => path.Contains('\uFFFD', StringComparison.Ordinal);

    public static ByteWindow Open(string path)
    {
        try
        {
            return new(
                new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0),
                path
            );
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            var cause = IsMisnamed(path)
                ? "its name is not UTF-8, so it cannot be opened; rename it"
                : "there is no such file";
            throw new FileNotFoundException($"{path}: {cause}.", path, error);
        }
    }

    /// <summary>The bytes at an offset, fewer at the end of the file. They are valid until the next call.</summary>
    public ReadOnlySpan<byte> At(long offset, int count, bool sequential = false)
    {
        if (offset < 0 || offset >= Length)
        {
            return [];
        }

        var isBuffered = offset >= start && offset + count <= start + filled;
        if (!isBuffered && Length is { } length)
        {
            // Reading ahead by whole traces leaves none of them split.
            var wanted = sequential ? Math.Max(count, ReadAhead / count * count) : count;
            ReadFile(offset, (int)Math.Min(wanted, length - offset));
        }
        else if (!isBuffered)
        {
            ReadPipe(offset + count);
        }

        var from = (int)Math.Min(offset - start, filled);
        return buffer.AsSpan(from, Math.Min(count, filled - from));
    }

    /// <summary>Bytes that were there when the file was opened.</summary>
    public ReadOnlySpan<byte> Exactly(long offset, int count)
    {
        var bytes = At(offset, count);
        return bytes.Length == count ? bytes : throw Fault($"it shrank while it was read");
    }

    /// <summary>An unsigned number, or -1 past the end of the file.</summary>
    public long Number(long offset, int size, ByteOrder order)
    {
        var bytes = At(offset, size);
        return bytes.Length == size ? (long)SampleCodec.Unsigned(bytes, order) : -1;
    }

    /// <summary>Whether a stretch holds only what tapes and transfers fill with: zeros, blanks or end marks.</summary>
    public bool IsPadding(long from, long to)
    {
        ReadOnlySpan<byte> fill = [0, 0x0A, 0x0D, 0x1A, 0x20, 0x40, 0xFF];
        for (var offset = from; offset < to; offset += ReadAhead)
        {
            if (At(offset, (int)Math.Min(ReadAhead, to - offset)).ContainsAnyExcept(fill))
            {
                return false;
            }
        }

        return true;
    }

    public SeismicFormatException Fault(InvariantText cause) => new(name, cause.Finish());

    public void Dispose()
    {
        if (!leaveOpen)
        {
            stream.Dispose();
        }
    }

    private void ReadFile(long offset, int count)
    {
        stream.Position = offset;
        start = offset;
        filled = 0;
        Fill(count, count);
    }

    private void ReadPipe(long end)
    {
        var spent = (int)Math.Clamp(Keep - start, 0, filled);
        buffer.AsSpan(spent, filled - spent).CopyTo(buffer);
        start += spent;
        filled -= spent;
        var wanted = (int)(end - start);
        Fill(wanted, Math.Max(wanted, ReadAhead));
    }

    private void Fill(int least, int most)
    {
        if (buffer.Length < most)
        {
            Array.Resize(ref buffer, most);
        }

        filled += stream.ReadAtLeast(
            buffer.AsSpan(filled, most - filled),
            Math.Max(0, least - filled),
            throwOnEndOfStream: false
        );
    }
}
