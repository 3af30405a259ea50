using System.Numerics.Tensors;

namespace NativeSeis.IO;

/// <summary>
/// Writes SEG-Y or SU. Headers pass through, but for the counts, interval and delay, which are set from the data; a
/// value that its field cannot hold is refused. The file gets its name only in <see cref="Complete"/>.
/// </summary>
public sealed class SeismicWriter : IDisposable
{
    /// <summary>Small enough to stay in the second-level cache between the encoding and the write.</summary>
    private const int BufferBytes = 256 << 10;

    private readonly AtomicFile? file;
    private readonly Stream stream;
    private readonly string name;
    private readonly WriteOptions options;
    private readonly OutputHeaders headers;
    private byte[] buffer = [];
    private int buffered;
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
        var isWritable =
            (format, options.SampleFormat)
            is
                (SeismicFormat.Segy, SampleFormat.Ieee or SampleFormat.Ibm)
                or
                (SeismicFormat.Su, SampleFormat.Ieee);
        if (!isWritable)
        {
            throw new ArgumentException(
                $"{name}: only SEG-Y with IEEE or IBM floats and SU with IEEE floats can be written, "
                    + $"not {format} with {options.SampleFormat}."
            );
        }

        this.name = name;
        this.options = options;
        Format = format;
        ByteOrder = options.ByteOrder
            ?? (
                format == SeismicFormat.Segy ? ByteOrder.Big
                : options.Like?.Layout is { Format: SeismicFormat.Su } input ? input.ByteOrder
                : ByteOrder.Little
            );
        headers = new(name, format, options);
        file = create?.Invoke();
        this.stream = stream ?? file!.Stream;
    }

    /// <summary>The format being written.</summary>
    public SeismicFormat Format { get; }

    /// <summary>The byte order being written.</summary>
    public ByteOrder ByteOrder { get; }

    internal bool IsEmpty => written == 0;

    /// <summary>A stream that the caller gave may hold something before the file.</summary>
    private bool CanGoBack => file is not null && stream.CanSeek;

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
            throw headers.Fault(
                $"the gather from trace {gather.TraceNumber(0)} overflowed to NaN or infinity; "
                    + $"its amplitudes, its time axis or an option lie beyond the method's range"
            );
        }

        Admit(gather);
        var size = headers.Size + sizeof(float) * gather.SampleCount;
        var scatters = options is { KeepOrder: true, Like.Shuffles: true } && CanGoBack;
        if (buffer.Length < size)
        {
            buffer = new byte[Math.Max(size, BufferBytes)];
        }

        for (var trace = 0; trace < gather.Count; trace++)
        {
            if (scatters || buffered + size > buffer.Length)
            {
                Flush();
            }

            if (scatters)
            {
                stream.Position = start + (gather.TraceNumber(trace) - 1) * size;
            }

            Encode(
                gather,
                trace,
                samples.Slice(trace * gather.SampleCount, gather.SampleCount),
                buffer.AsSpan(buffered, size)
            );
            buffered += size;
            written++;
        }

        Flush();

        // Scattered traces share their pages with later ones, which would then be written twice.
        file?.Wrote(scatters ? 0 : (long)gather.Count * size);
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

        if (headers.Envelope is { } envelope)
        {
            Finish(envelope);
        }

        stream.Flush();
        file?.Close();
        closed = true;
    }

    /// <summary>Deletes the file unless it was completed.</summary>
    public void Dispose() => file?.Dispose();

    /// <summary>Before the first gather, writes the file headers too.</summary>
    private void Admit(Gather gather)
    {
        var isFirst = headers.Envelope is null;
        headers.Admit(gather);
        if (isFirst && headers.Envelope is { } envelope)
        {
            Send(envelope.Text);
            SendBinary(envelope);
            Send(envelope.ExtendedText);
            start = SegyEnvelope.Size + envelope.ExtendedText.Length;
        }
    }

    private void Encode(Gather gather, int trace, ReadOnlySpan<float> samples, Span<byte> record)
    {
        var header = record[..headers.Size];
        headers.Write(gather, trace, header);
        if (ByteOrder == ByteOrder.Little)
        {
            HeaderBytes.SwapTrace(header, Format);
        }

        var bad = SampleCodec.Encode(options.SampleFormat, ByteOrder, samples, record[headers.Size..]);
        if (bad >= 0)
        {
            throw headers.Fault(
                $"sample {bad + 1} of trace {gather.TraceNumber(trace)} is not finite, "
                    + $"which IBM floats cannot hold; write IEEE"
            );
        }
    }

    /// <summary>Writes the trailer, and counts the traces if the input did.</summary>
    private void Finish(SegyEnvelope envelope)
    {
        if (CanGoBack)
        {
            stream.Seek(0, SeekOrigin.End);
        }

        Send(envelope.Trailer);
        var inputCounts = options.Like?.Layout.Envelope?.Get(BinaryField.Traces) is not (0 or null);
        if (envelope.Revision.Major == 2 && inputCounts && CanGoBack)
        {
            envelope.Set(BinaryField.Traces, written);
            stream.Position = SegyEnvelope.Record;
            SendBinary(envelope);
        }
    }

    private void SendBinary(SegyEnvelope envelope)
    {
        byte[] binary = [.. envelope.Binary];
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
            var cause =
                error is IOException
                    ? error.Message.Split(" : ")[0].TrimEnd('.')
                    : "the file is larger than the system allows";
            throw new IOException($"{name}: writing failed: {cause}.", error);
        }
    }
}
