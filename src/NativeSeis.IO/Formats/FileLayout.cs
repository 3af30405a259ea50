using System.ComponentModel;

namespace NativeSeis.IO;

/// <summary>How a file is laid out, as the reader found it.</summary>
public sealed record FileLayout
{
    internal FileLayout(SeismicFormat format, ByteOrder byteOrder, SampleFormat sampleFormat, string reason)
    {
        Format = format;
        ByteOrder = byteOrder;
        SampleFormat = sampleFormat;
        Reason = reason;
    }

    /// <summary>The kind of file.</summary>
    public SeismicFormat Format { get; }

    /// <summary>Its byte order.</summary>
    public ByteOrder ByteOrder { get; }

    /// <summary>Its samples' format.</summary>
    public SampleFormat SampleFormat { get; internal init; }

    /// <summary>Whether the file states another sample format or byte order than its samples are read with.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public bool Mislabelled => SamplesSwapped || (StatedSampleFormat is { } stated && stated != SampleFormat);

    /// <summary>Why this layout was chosen over the others that were tried.</summary>
    public string Reason { get; }

    /// <summary>The revision that the file states, if it states one.</summary>
    public string? Revision { get; internal init; }

    /// <summary>The text header, or SEG-2's file strings, a line each.</summary>
    public string Text { get; internal init; } = "";

    /// <summary>Whether the headers' lengths are in feet.</summary>
    public bool Feet { get; internal init; }

    /// <summary>Whether the binary header's sorting code says that the traces are stacked.</summary>
    internal bool Stacked => Envelope?.Get(BinaryField.Sorting) == SegyEnvelope.StackedSorting;

    /// <summary>Whether the samples are in the other byte order than the headers.</summary>
    internal bool SamplesSwapped { get; init; }

    /// <summary>The order that the samples are read in.</summary>
    internal ByteOrder SampleOrder => SamplesSwapped ? SampleCodec.Opposite(ByteOrder) : ByteOrder;

    /// <summary>The sample format that a SEG-Y or SU file claims.</summary>
    internal SampleFormat? StatedSampleFormat { get; init; }

    /// <summary>
    /// Whether the headers misstate the file's shape, or padding follows it, so that a copy would be wrong too.
    /// </summary>
    internal bool NeedsMending { get; init; }

    /// <summary>Whether bytes 215-216 scale the times in a trace header, as they do from SEG-Y revision 1 on.</summary>
    internal bool ScalesTimes => Envelope is { Revision.Major: > 0 };

    /// <summary>SEG-Y's file headers, to be passed on.</summary>
    internal SegyEnvelope? Envelope { get; init; }
}
