using System.Buffers.Binary;

namespace NativeSeis.IO;

/// <summary>
/// Joins files that were written from consecutive shards of one input, unchecked. <see cref="ShardSet"/> checks them
/// first.
/// </summary>
public static class SeismicParts
{
    private const int BufferBytes = 1 << 20;

    /// <summary>
    /// Writes the parts' traces byte for byte, in the order given, under the first part's file headers. Empty parts are
    /// passed over.
    /// </summary>
    /// <param name="parts">SEG-Y or SU files, as their extensions say.</param>
    /// <param name="output">Receives a file of the same format.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="SeismicFormatException">A part cannot be read, or is laid out unlike the first.</exception>
    public static void Join(IReadOnlyList<string> parts, Stream output, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(parts);
        ArgumentNullException.ThrowIfNull(output);
        Part[] full = [.. parts.Where(part => new FileInfo(part).Length > 0).Select(Describe)];
        if (full.FirstOrDefault(part => !part.IsLike(full[0])) is { } odd)
        {
            throw new SeismicFormatException(odd.Path, $"its format or sampling differs from that of {full[0].Path}");
        }

        var buffer = new byte[BufferBytes];
        foreach (var (i, part) in full.Index())
        {
            using var file = File.OpenRead(part.Path);
            var envelope = part.Layout.Envelope;
            if (envelope is not null && i == 0)
            {
                CopyHeaders(file, output, part.Layout, full.Sum(each => each.Traces));
            }
            else if (envelope is not null)
            {
                file.Position = SegyEnvelope.Size + envelope.ExtendedText.Length;
            }

            var isLast = i == full.Length - 1;
            var end = isLast || envelope is null ? file.Length : file.Length - envelope.Trailer.Length;
            while (file.Position < end)
            {
                cancellation.ThrowIfCancellationRequested();
                var piece = buffer.AsSpan(0, (int)Math.Min(buffer.Length, end - file.Position));
                file.ReadExactly(piece);
                output.Write(piece);
            }
        }
    }

    /// <summary>Copies SEG-Y's text and binary headers, with the traces of the whole if they count any.</summary>
    private static void CopyHeaders(Stream file, Stream output, FileLayout layout, long traces)
    {
        var headers = new byte[SegyEnvelope.Size];
        file.ReadExactly(headers);
        if (layout.Envelope is { Revision.Major: 2 } envelope && envelope.Get(BinaryField.Traces) != 0)
        {
            var field = headers.AsSpan(BinaryField.Traces.Offset, BinaryField.Traces.Size);
            BinaryPrimitives.WriteInt64BigEndian(field, traces);
            if (layout.ByteOrder == ByteOrder.Little)
            {
                field.Reverse();
            }
        }

        output.Write(headers);
    }

    private static Part Describe(string path)
    {
        using var reader = SeismicReader.Open(path, new() { Format = SeismicWriter.FormatOf(path) });
        return new(path, reader.Layout, reader.TraceCount ?? 0);
    }

    private sealed record Part(string Path, FileLayout Layout, long Traces)
    {
        public bool IsLike(Part other) =>
            Layout.Format == other.Layout.Format
            && Layout.ByteOrder == other.Layout.ByteOrder
            && Layout.SampleFormat == other.Layout.SampleFormat
            && Layout.Envelope?.Get(BinaryField.Interval) == other.Layout.Envelope?.Get(BinaryField.Interval)
            && Layout.Envelope?.Get(BinaryField.Samples) == other.Layout.Envelope?.Get(BinaryField.Samples);
    }
}
