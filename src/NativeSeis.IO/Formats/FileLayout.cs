namespace NativeSeis.IO;

/// <summary>A kind of seismic file.</summary>
public enum SeismicFormat
{
    /// <summary>SEG-Y, revisions 0 to 2.1.</summary>
    Segy,

    /// <summary>Seismic Unix.</summary>
    Su,

    /// <summary>SEG-2. It is only read.</summary>
    Seg2,

    /// <summary>SEG-D, revisions 1 to 3. It is only read.</summary>
    Segd,
}

/// <summary>The order of the bytes in a number.</summary>
public enum ByteOrder
{
    /// <summary>The most significant first.</summary>
    Big,

    /// <summary>The least significant first.</summary>
    Little,
}

/// <summary>How a sample is stored. The values are SEG-Y's codes, where it has one.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1720", Justification = "These are the types' names.")]
public enum SampleFormat
{
    /// <summary>IBM hexadecimal float, 4 bytes.</summary>
    Ibm = 1,

    /// <summary>Signed, 4 bytes.</summary>
    Int32 = 2,

    /// <summary>Signed, 2 bytes.</summary>
    Int16 = 3,

    /// <summary>The obsolete fixed point with gain: a two's-complement mantissa times 2 to the minus gain.</summary>
    FixedPoint = 4,

    /// <summary>IEEE float, 4 bytes.</summary>
    Ieee = 5,

    /// <summary>IEEE float, 8 bytes.</summary>
    Ieee64 = 6,

    /// <summary>Signed, 3 bytes.</summary>
    Int24 = 7,

    /// <summary>Signed, 1 byte.</summary>
    Int8 = 8,

    /// <summary>Signed, 8 bytes.</summary>
    Int64 = 9,

    /// <summary>Unsigned, 4 bytes.</summary>
    UInt32 = 10,

    /// <summary>Unsigned, 2 bytes.</summary>
    UInt16 = 11,

    /// <summary>Unsigned, 8 bytes.</summary>
    UInt64 = 12,

    /// <summary>Unsigned, 3 bytes.</summary>
    UInt24 = 15,

    /// <summary>Unsigned, 1 byte.</summary>
    UInt8 = 16,

    /// <summary>SEG-2's 20-bit float.</summary>
    Packed20 = 1000,
}

/// <summary>How a file is laid out, as the reader found it.</summary>
public sealed record FileLayout
{
    internal FileLayout(SeismicFormat format, ByteOrder byteOrder, SampleFormat sampleFormat, string reason) =>
        (Format, ByteOrder, SampleFormat, Reason) = (format, byteOrder, sampleFormat, reason);

    /// <summary>The kind of file.</summary>
    public SeismicFormat Format { get; }

    /// <summary>Its byte order.</summary>
    public ByteOrder ByteOrder { get; }

    /// <summary>Its samples' format.</summary>
    public SampleFormat SampleFormat { get; internal init; }

    /// <summary>Whether the file states another sample format or byte order than its samples are read with.</summary>
    public bool Mislabelled => Envelope is { } headers && (headers.Get(3225, 2) != (int)SampleFormat || SamplesSwapped);

    /// <summary>Why this layout was chosen over the others that were tried.</summary>
    public string Reason { get; }

    /// <summary>The revision that the file states, if it states one.</summary>
    public string? Revision { get; internal init; }

    /// <summary>The text header, or SEG-2's file strings, a line each.</summary>
    public string Text { get; internal init; } = "";

    /// <summary>Whether the headers' lengths are in feet.</summary>
    public bool Feet { get; internal init; }

    /// <summary>Whether the binary header's sorting code says that the traces are stacked.</summary>
    internal bool Stacked => Envelope?.Get(3229, 2) == 4;

    /// <summary>Whether the samples are in the other byte order than the headers.</summary>
    internal bool SamplesSwapped { get; init; }

    /// <summary>Whether bytes 215-216 scale the times in a trace header, as they do from SEG-Y revision 1 on.</summary>
    internal bool ScalesTimes => Envelope is { Revision.Major: > 0 };

    /// <summary>SEG-Y's file headers, to be passed on.</summary>
    internal SegyEnvelope? Envelope { get; init; }
}

/// <summary>
/// A file is not what it should be. The message names the file, the cause and, where there is one, the remedy.
/// </summary>
public sealed class SeismicFormatException : IOException
{
    /// <summary>Describes a fault of a file.</summary>
    public SeismicFormatException(string file, string cause)
        : base($"{file}: {cause}.") => File = file;

    /// <summary>The file's name, as it was given.</summary>
    public string File { get; }

    /// <summary>The file is in none of the formats, rather than a damaged one of them.</summary>
    internal bool Unrecognised { get; init; }
}

/// <summary>The largest input that is accepted. Anything larger is refused before memory is taken for it.</summary>
public static class Limits
{
    /// <summary>Samples in a trace.</summary>
    public const int TraceSamples = Sampling.MaxCount;

    /// <summary>Traces in a gather.</summary>
    public const int GatherTraces = 1 << 20;

    /// <summary>Samples in a gather.</summary>
    public const int GatherSamples = 1 << 30;

    /// <summary>Extended text headers, or trailer records, in a SEG-Y file.</summary>
    public const int TextHeaders = 10_000;

    /// <summary>Extension headers on a SEG-Y trace.</summary>
    public const int TraceExtensions = 255;

    /// <summary>Bytes in a position table, an SPS file, a list of files or a model.</summary>
    public const int TextBytes = 1 << 29;
}
