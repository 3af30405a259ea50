namespace NativeSeis.IO;

/// <summary>One trace as a source describes it. The reader reuses one instance.</summary>
internal sealed class TraceRecord
{
    private byte[] header = new byte[HeaderBytes.Size];
    private int headerSize = HeaderBytes.Size;

    /// <summary>A big-endian SEG-Y trace header and its extensions.</summary>
    public Span<byte> Header => header.AsSpan(0, headerSize);

    public int Samples { get; set; }

    /// <summary>In seconds; zero if the file does not say.</summary>
    public double Interval { get; set; }

    /// <summary>The time of the first sample, in seconds.</summary>
    public double Delay { get; set; }

    /// <summary>Why there is no usable trace here, with its number and byte offset; null for a good trace.</summary>
    public string? Damage { get; set; }

    /// <summary>The source of the one file that holds the trace.</summary>
    public TraceSource? Owner { get; set; }

    /// <summary>Starts a new trace with a header of zeros.</summary>
    public Span<byte> Reset(TraceSource owner, int size = HeaderBytes.Size)
    {
        header = header.Length < size ? new byte[size] : header;
        Owner = owner;
        headerSize = size;
        Damage = null;
        Samples = 0;
        Interval = 0;
        Delay = 0;
        Header.Clear();
        return Header;
    }
}

/// <summary>The traces of an input, by number. A damaged stretch of a file counts as one trace.</summary>
internal abstract class TraceSource(string name, FileLayout layout) : IDisposable
{
    public string Name => name;

    public FileLayout Layout => layout;

    /// <summary>The number of traces, or null for a pipe, which must be read in order.</summary>
    public abstract long? Count { get; }

    /// <summary>The first damage that was seen on opening.</summary>
    public string? KnownDamage { get; protected set; }

    /// <summary>
    /// Describes a trace, or returns false past the last. <paramref name="sequential"/> says that its samples and the
    /// next traces will be wanted.
    /// </summary>
    public abstract bool Describe(long index, TraceRecord trace, bool sequential);

    /// <summary>Decodes the samples of the trace last described.</summary>
    public abstract void Decode(Span<float> samples);

    public abstract void Dispose();
}
