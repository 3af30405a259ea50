using System.Buffers.Binary;
using System.Numerics.Tensors;

namespace NativeSeis.IO;

/// <summary>Settings of <see cref="SeismicWriter"/>.</summary>
public sealed record WriteOptions
{
    /// <summary>
    /// SEG-Y or SU. The default follows the extension (<c>.sgy</c>, <c>.segy</c>, <c>.su</c>), and is SU for a stream.
    /// </summary>
    public SeismicFormat? Format { get; init; }

    /// <summary>IEEE, or for SEG-Y also IBM.</summary>
    public SampleFormat SampleFormat { get; init; } = SampleFormat.Ieee;

    /// <summary>The default is big-endian for SEG-Y; for SU it is that of an SU input, else little-endian.</summary>
    public ByteOrder? ByteOrder { get; init; }

    /// <summary>The input, whose file headers are passed on, and which collects the writer's warnings.</summary>
    public SeismicReader? Like { get; init; }

    /// <summary>What was done to the data, for the SEG-Y text header.</summary>
    public string? Note { get; init; }

    /// <summary>
    /// When the input is regrouped, puts every trace back in its place in the file. Otherwise traces come gather by
    /// gather.
    /// </summary>
    public bool KeepOrder { get; init; } = true;

    /// <summary>Refuses samples that are not finite.</summary>
    internal bool FiniteOnly { get; init; }
}

/// <summary>
/// Writes SEG-Y or SU. Headers pass through, but for the counts, interval and delay, which are set from the data; a
/// value that its field cannot hold is refused. The file gets its name only in <see cref="Complete"/>.
/// </summary>
public sealed class SeismicWriter : IDisposable
{
    private const int BufferBytes = 256 << 10;

    private readonly AtomicFile? file;
    private readonly Stream stream;
    private readonly string name;
    private readonly WriteOptions options;
    private byte[] buffer = [];
    private int buffered;
    private SegyEnvelope? envelope;
    private (int Samples, double Interval, int HeaderSize) shape;
    private long start;
    private long written;
    private bool closed;

    private SeismicWriter(
        string name,
        SeismicFormat format,
        WriteOptions options,
        Func<AtomicFile>? create,
        Stream? stream
    )
    {
        if (
            format is not (SeismicFormat.Segy or SeismicFormat.Su)
            || !(
                options.SampleFormat == SampleFormat.Ieee
                || (options.SampleFormat, format) == (SampleFormat.Ibm, SeismicFormat.Segy)
            )
        )
        {
            throw new ArgumentException(
                $"{name}: only SEG-Y with IEEE or IBM floats and SU with IEEE floats can be written, not {format} with {options.SampleFormat}."
            );
        }

        (this.name, this.options, Format) = (name, options, format);
        ByteOrder = options.ByteOrder
            ?? (
                format == SeismicFormat.Segy ? ByteOrder.Big
                : options.Like?.Layout is { Format: SeismicFormat.Su } input ? input.ByteOrder
                : ByteOrder.Little
            );
        file = create?.Invoke();
        this.stream = stream ?? file!.Stream;
    }

    /// <summary>The format being written.</summary>
    public SeismicFormat Format { get; }

    /// <summary>The byte order being written.</summary>
    public ByteOrder ByteOrder { get; }

    internal bool IsEmpty => written == 0;

    /// <summary>Starts a file.</summary>
    /// <param name="path">Its name.</param>
    /// <param name="options">How to write it.</param>
    /// <param name="cancellation">Deletes the unfinished file.</param>
    public static SeismicWriter Create(
        string path,
        WriteOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        new(
            path,
            options?.Format ?? FormatOf(path),
            options ?? new(),
            () => new(path, isSeismic: true, cancellation),
            null
        );

    /// <summary>Starts writing to a stream, which stays open.</summary>
    public static SeismicWriter Create(Stream stream, string name, WriteOptions? options = null) =>
        new(name, options?.Format ?? SeismicFormat.Su, options ?? new(), null, stream);

    /// <summary>The format that a file name's extension stands for.</summary>
    /// <exception cref="ArgumentException">It stands for none that can be written.</exception>
    public static SeismicFormat FormatOf(string path) =>
        Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".SGY" or ".SEGY" => SeismicFormat.Segy,
            ".SU" => SeismicFormat.Su,
            _ => throw new ArgumentException(
                $"{path}: the output's name must end in .sgy, .segy or .su, which sets its format."
            ),
        };

    /// <summary>Writes a gather.</summary>
    public void Write(Gather gather) => Write(gather, gather.Samples);

    /// <summary>Writes other samples under a gather's headers.</summary>
    /// <exception cref="SeismicFormatException">The format cannot hold a value.</exception>
    public void Write(Gather gather, ReadOnlySpan<float> samples)
    {
        if (samples.Length != gather.Samples.Length)
        {
            throw new ArgumentException(
                $"The gather has {gather.Samples.Length} samples, not {samples.Length}.",
                nameof(samples)
            );
        }

        if (gather.Count == 0)
        {
            return;
        }

        if (options.FiniteOnly && !TensorPrimitives.IsFiniteAll(samples))
        {
            throw Fault(
                $"the gather from trace {gather.TraceNumber(0)} overflowed to NaN or infinity; its amplitudes, its time axis or an option lie beyond the method's range"
            );
        }

        Admit(gather);
        var size = shape.HeaderSize + 4 * gather.SampleCount;
        var scatter = options is { KeepOrder: true, Like.Shuffles: true } && file is not null && stream.CanSeek;
        buffer = buffer.Length < size ? new byte[Math.Max(size, BufferBytes)] : buffer;
        for (var trace = 0; trace < gather.Count; trace++, written++)
        {
            if (scatter || buffered + size > buffer.Length)
            {
                Flush();
            }

            if (scatter)
            {
                stream.Position = start + (gather.TraceNumber(trace) - 1) * size;
            }

            var record = buffer.AsSpan(buffered, size);
            WriteHeader(gather, trace, record[..shape.HeaderSize]);
            if (
                SampleCodec.Encode(
                    options.SampleFormat,
                    ByteOrder,
                    samples.Slice(trace * gather.SampleCount, gather.SampleCount),
                    record[shape.HeaderSize..]
                )
                is >= 0
                    and var bad
            )
            {
                throw Fault(
                    $"sample {bad + 1} of trace {gather.TraceNumber(trace)} is not finite, which IBM floats cannot hold; write IEEE"
                );
            }

            buffered += size;
        }

        Flush();
    }

    /// <summary>Finishes the file and gives it its name.</summary>
    public void Complete()
    {
        Close();
        file?.Commit();
    }

    /// <summary>Finishes the file and puts it on the disk, still under its hidden name.</summary>
    internal void Close()
    {
        if (closed)
        {
            return;
        }

        if (envelope is not null && stream.CanSeek && file is not null)
        {
            stream.Seek(0, SeekOrigin.End);
        }

        Send(envelope?.Trailer);
        if (
            envelope is { Revision.Major: 2 }
            && options.Like?.Layout.Envelope?.Get(3513, 8) is not (0 or null)
            && stream.CanSeek
            && file is not null
        )
        {
            envelope.Set(3513, 8, written);
            stream.Position = SegyEnvelope.Record;
            SendBinary(envelope);
        }

        stream.Flush();
        file?.Close();
        closed = true;
    }

    /// <summary>Deletes the file unless it was completed.</summary>
    public void Dispose() => file?.Dispose();

    private static double Microseconds(double seconds) => Math.Round(seconds * 1e6, 6);

    private SeismicFormatException Fault(FormattableString cause) => new(name, FormattableString.Invariant(cause));

    /// <summary>Checks that the format can hold a gather, and before the first writes the file headers.</summary>
    private void Admit(Gather gather)
    {
        var next = (
            Samples: gather.SampleCount,
            Interval: Microseconds(gather.Interval ?? 0),
            HeaderSize: gather.Header(0).Length
        );
        if (Format == SeismicFormat.Su)
        {
            if (next.Samples > ushort.MaxValue || next.Interval != (ushort)next.Interval)
            {
                throw Fault(
                    $"SU holds up to 65535 samples at whole microseconds, not {next.Samples} at {next.Interval} µs; write SEG-Y"
                );
            }

            if (next.HeaderSize > HeaderBytes.Size || options.Like?.Units == LengthUnit.Feet)
            {
                options.Like?.Log.Once(
                    "su-loses",
                    name,
                    $"{(next.HeaderSize > HeaderBytes.Size ? "SU has no trace header extensions, so they are left out" : "SU cannot record that lengths are in feet; read it with --units feet")}"
                );
            }

            shape = next with { HeaderSize = HeaderBytes.Size };
        }
        else if (envelope is null)
        {
            shape = next;
            envelope = Envelope(gather);
            Send(envelope.Text);
            SendBinary(envelope);
            Send(envelope.ExtendedText);
            start = SegyEnvelope.Size + envelope.ExtendedText.Length;
        }
        else if (next != shape)
        {
            throw Fault(
                $"trace {gather.TraceNumber(0)} of {gather.File} has {next.Samples} samples at {next.Interval} µs and {next.HeaderSize} header bytes, where the first had {shape.Samples}, {shape.Interval} and {shape.HeaderSize}; one SEG-Y file cannot hold both, but SU can"
            );
        }
    }

    private SegyEnvelope Envelope(Gather first)
    {
        var result = options.Like?.Layout.Envelope?.Copy();
        if (result is null)
        {
            result = SegyEnvelope.Blank();
            result.Set(3213, 2, first.Count <= short.MaxValue ? first.Count : 0);
        }

        if (options.Note is { Length: > 0 } note && !result.Note(note))
        {
            options.Like?.Log.Once("no-note", name, $"the text header is full, so it does not say what was done");
        }

        // Revision 0 has no time scalar. It may hold anything in the bytes that revision 1 took over.
        var delay = Math.Round(first.FirstTime * 1e3, 6);
        if (result.Revision.Major == 0 && delay != (short)delay)
        {
            result.Set(3501, 2, 0x0100);
            result.Set(3503, 2, 1);
        }

        if (result.Revision.Major < 2 && (shape.Samples > ushort.MaxValue || shape.Interval != (ushort)shape.Interval))
        {
            // Only revision 2 has room for these. Earlier files may hold anything in the bytes that it took over.
            result.Binary.AsSpan(60).Clear();
            result.Set(3297, 4, 0x01020304);
            result.Set(3501, 2, 0x0200);
            result.Set(3503, 2, 1);
        }

        if (shape.Samples > short.MaxValue)
        {
            options.Like?.Log.Once(
                "long-traces",
                name,
                $"some programs cannot read traces of more than {short.MaxValue} samples, and these have {shape.Samples}"
            );
        }

        result.Set(3217, 2, shape.Interval <= ushort.MaxValue ? (long)Math.Round(shape.Interval) : 0);
        result.Set(3221, 2, shape.Samples <= ushort.MaxValue ? shape.Samples : 0);
        result.Set(3225, 2, (int)options.SampleFormat);
        result.Set(3505, 2, result.ExtendedText.Length / SegyEnvelope.Record);
        if (options.Like is { } input && input.Units == LengthUnit.Feet != (result.Get(3255, 2) == 2))
        {
            result.Set(3255, 2, input.Units == LengthUnit.Feet ? 2 : 1);
        }

        if (result.Revision is (2, var minor))
        {
            result.Set(3269, 4, shape.Samples > ushort.MaxValue || result.Get(3269, 4) != 0 ? shape.Samples : 0);
            result.Set(
                3273,
                8,
                shape.Interval != (ushort)shape.Interval || result.Get(3273, 8) != 0
                    ? BitConverter.DoubleToInt64Bits(shape.Interval)
                    : 0
            );
            result.Set(3507, minor == 0 ? 4 : 2, shape.HeaderSize / HeaderBytes.Size - 1);
            result.Set(3513, 8, 0);
            result.Set(3521, 8, result.Get(3521, 8) != 0 ? SegyEnvelope.Size + result.ExtendedText.Length : 0);
            result.Set(3529, 4, result.Trailer.Length / SegyEnvelope.Record);
        }

        return result;
    }

    private void WriteHeader(Gather gather, int trace, Span<byte> header)
    {
        gather.Header(trace)[..header.Length].CopyTo(header);

        // SEG-Y lets a trace header leave its count and interval to the binary header.
        var mayOmit = (gather.Origin, Format) == (SeismicFormat.Segy, SeismicFormat.Segy) && options.Like is not null;
        foreach (
            var (field, value) in (ReadOnlySpan<(HeaderField, double)>)
                [(HeaderField.Samples, shape.Samples), (HeaderField.Interval, Math.Round(shape.Interval))]
        )
        {
            field.Write(header, field.Holds(value) && !(mayOmit && field.Read(header) == 0) ? (long)value : 0);
        }

        if (HeaderBytes.HasStandardExtension(header))
        {
            Renew(header.Slice(HeaderBytes.Size + 136, 4), shape.Samples);
            Renew(header.Slice(HeaderBytes.Size + 144, 8), BitConverter.DoubleToInt64Bits(shape.Interval));
            Renew(header.Slice(HeaderBytes.Size + 156, 2), header.Length / HeaderBytes.Size - 1);
        }

        WarnOfForeignFields(gather, header);
        WriteDelay(gather, trace, header);
        if (ByteOrder == ByteOrder.Little)
        {
            HeaderBytes.SwapTrace(header, Format);
        }
    }

    /// <summary>Corrects an optional field if it is in use.</summary>
    private static void Renew(Span<byte> field, long value)
    {
        Span<byte> bytes = stackalloc byte[8];
        BinaryPrimitives.WriteInt64BigEndian(bytes, field.ContainsAnyExcept((byte)0) ? value : 0);
        bytes[^field.Length..].CopyTo(field);
    }

    private void WriteDelay(Gather gather, int trace, Span<byte> header)
    {
        var milliseconds = Math.Round(gather.Delay(trace) * 1e3, 6);
        var wasScaled = gather.ScalesTimes ?? options.Like?.Layout.ScalesTimes ?? true;
        if (!HeaderTimes.TryWrite(header, milliseconds, wasScaled, envelope is { Revision.Major: > 0 }))
        {
            throw Fault(
                $"trace {gather.TraceNumber(trace)} starts at {milliseconds} ms, which the delay field{(Format == SeismicFormat.Su ? " of SU" : "")} cannot hold beside the header's other times; round it with --t0"
            );
        }
    }

    /// <summary>SEG-Y and SU give the last quarter of a trace header different meanings.</summary>
    private void WarnOfForeignFields(Gather gather, ReadOnlySpan<byte> header)
    {
        const int FirstForeign = 180;
        var crosses = gather.Origin is SeismicFormat.Segy or SeismicFormat.Su && gather.Origin != Format;
        if (crosses && header[FirstForeign..HeaderBytes.Size].ContainsAnyExcept((byte)0))
        {
            options.Like?.Log.Once(
                "foreign-fields",
                name,
                $"header bytes 181-240 pass through, though SU keeps d1, f1, d2 and f2 where SEG-Y keeps the CDP coordinates, inline and crossline"
            );
        }
    }

    private void SendBinary(SegyEnvelope headers)
    {
        byte[] binary = [.. headers.Binary];
        if (ByteOrder == ByteOrder.Little)
        {
            HeaderBytes.SwapBinary(binary);
        }

        Send(binary);
    }

    private void Flush()
    {
        Send(buffer.AsSpan(0, buffered));
        buffered = 0;
    }

    private void Send(ReadOnlySpan<byte> bytes)
    {
        try
        {
            stream.Write(bytes);
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            // The framework reports a file-size limit as an argument out of range, and names the temporary file.
            throw new IOException(
                $"{name}: writing failed: {(error is IOException ? error.Message.Split(" : ")[0].TrimEnd('.') : "the file is larger than the system allows")}.",
                error
            );
        }
    }
}
