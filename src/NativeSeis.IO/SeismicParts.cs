using System.Buffers.Binary;

namespace NativeSeis.IO;

/// <summary>Joins files that were written from consecutive shards of one input.</summary>
public static class SeismicParts
{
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
        (string Path, FileLayout Layout, long Traces)[] full =
        [
            .. parts.Where(part => new FileInfo(part).Length > 0).Select(Describe),
        ];
        static (SeismicFormat, ByteOrder, SampleFormat, long?, long?) Shape(FileLayout layout) =>
            (
                layout.Format,
                layout.ByteOrder,
                layout.SampleFormat,
                layout.Envelope?.Get(3217, 2),
                layout.Envelope?.Get(3221, 2)
            );
        if (full.FirstOrDefault(part => Shape(part.Layout) != Shape(full[0].Layout)).Path is { } odd)
        {
            throw new SeismicFormatException(odd, $"its format or sampling differs from that of {full[0].Path}");
        }

        var buffer = new byte[1 << 20];
        for (var i = 0; i < full.Length; i++)
        {
            using var file = File.OpenRead(full[i].Path);
            var envelope = full[i].Layout.Envelope;
            if (i == 0 && envelope is { Revision.Major: 2 } && envelope.Get(3513, 8) != 0)
            {
                file.ReadExactly(buffer, 0, SegyEnvelope.Size);
                BinaryPrimitives.WriteInt64BigEndian(buffer.AsSpan(3512), full.Sum(part => part.Traces));
                buffer.AsSpan(3512, full[i].Layout.ByteOrder == ByteOrder.Little ? 8 : 0).Reverse();
                output.Write(buffer, 0, SegyEnvelope.Size);
            }

            file.Position += i > 0 && envelope is not null ? SegyEnvelope.Size + envelope.ExtendedText.Length : 0;
            for (
                var end = file.Length - (i + 1 < full.Length ? envelope?.Trailer.Length ?? 0 : 0);
                file.Position < end;

            )
            {
                cancellation.ThrowIfCancellationRequested();
                var piece = buffer.AsSpan(0, (int)Math.Min(buffer.Length, end - file.Position));
                file.ReadExactly(piece);
                output.Write(piece);
            }
        }
    }

    private static (string, FileLayout, long) Describe(string path)
    {
        using var reader = SeismicReader.Open(path, new() { Format = SeismicWriter.FormatOf(path) });
        return (path, reader.Layout, reader.TraceCount ?? 0);
    }
}
