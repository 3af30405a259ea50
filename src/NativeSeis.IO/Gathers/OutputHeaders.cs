using System.Buffers.Binary;

namespace NativeSeis.IO;

/// <summary>
/// The headers of a file that is being written. They pass through, but for the counts, interval and delay, which are
/// set from the data; a value that its field cannot hold is refused.
/// </summary>
internal sealed class OutputHeaders(string name, SeismicFormat format, WriteOptions options)
{
    /// <summary>Times are rounded to this many decimals of their field's unit, which undoes a double's noise.</summary>
    private const int Decimals = 6;

    private Shape shape;

    /// <summary>SEG-Y's file headers, once a gather has been admitted.</summary>
    public SegyEnvelope? Envelope { get; private set; }

    /// <summary>The bytes of each trace header of the last gather.</summary>
    public int Size => shape.HeaderSize;

    /// <summary>Checks that the format can hold a gather. The first one sets the file headers.</summary>
    public void Admit(Gather gather)
    {
        var microseconds = Math.Round((gather.Interval ?? 0) * UnitNames.MicrosecondsInSecond, Decimals);
        var next = new Shape(gather.SampleCount, microseconds, gather.Header(0).Length);
        if (format == SeismicFormat.Su)
        {
            AdmitToSu(next);
        }
        else if (Envelope is null)
        {
            shape = next;
            Envelope = MakeEnvelope(gather);
        }
        else if (next != shape)
        {
            throw Fault(
                $"trace {gather.TraceNumber(0)} of {gather.File} has {next.Samples} samples at "
                    + $"{next.Interval} µs and {next.HeaderSize} header bytes, where the first had {shape.Samples}, "
                    + $"{shape.Interval} and {shape.HeaderSize}; one SEG-Y file cannot hold both, but SU can"
            );
        }
    }

    /// <summary>Fills in a trace's header, big-endian.</summary>
    public void Write(Gather gather, int trace, Span<byte> header)
    {
        gather.Header(trace)[..header.Length].CopyTo(header);

        // SEG-Y lets a trace header leave its count and interval to the binary header.
        var mayOmit = gather.Origin == SeismicFormat.Segy && format == SeismicFormat.Segy && options.Like is not null;
        WriteShape(header, HeaderField.Samples, shape.Samples, mayOmit);
        WriteShape(header, HeaderField.Interval, Math.Round(shape.Interval), mayOmit);
        if (HeaderBytes.HasStandardExtension(header))
        {
            Renew(header, ExtensionField.Samples, sizeof(int), shape.Samples);
            Renew(header, ExtensionField.Interval, sizeof(double), BitConverter.DoubleToInt64Bits(shape.Interval));
            Renew(header, ExtensionField.Extensions, sizeof(short), shape.Extensions);
        }

        WarnOfForeignFields(gather, header);
        WriteDelay(gather, trace, header);
    }

    public SeismicFormatException Fault(InvariantText cause) => new(name, cause.Finish());

    private static double Milliseconds(double seconds) =>
        Math.Round(seconds * UnitNames.MillisecondsInSecond, Decimals);

    private static void WriteShape(Span<byte> header, HeaderField field, double value, bool mayOmit)
    {
        var isOmitted = mayOmit && field.Read(header) == 0;
        field.Write(header, field.Holds(value) && !isOmitted ? (long)value : 0);
    }

    /// <summary>Corrects an optional field if it is in use.</summary>
    private static void Renew(Span<byte> header, ExtensionField field, int size, long value)
    {
        var stored = header.Slice(HeaderBytes.OffsetOf(field), size);
        if (stored.ContainsAnyExcept((byte)0))
        {
            Span<byte> bytes = stackalloc byte[sizeof(long)];
            BinaryPrimitives.WriteInt64BigEndian(bytes, value);
            bytes[^size..].CopyTo(stored);
        }
    }

    private void Warn(string kind, InvariantText message) => options.Like?.Log.Once(kind, name, message);

    private void AdmitToSu(Shape next)
    {
        if (!next.CountFits || !next.IntervalFits)
        {
            throw Fault(
                $"SU holds up to 65535 samples at whole microseconds, not {next.Samples} at {next.Interval} µs; "
                    + $"write SEG-Y"
            );
        }

        if (next.Extensions > 0)
        {
            Warn("su-extensions", $"SU has no trace header extensions, so they are left out");
        }

        if (options.Like?.Units == LengthUnit.Feet)
        {
            Warn("su-feet", $"SU cannot record that lengths are in feet; read it with {ReadSetting.Units} = feet");
        }

        shape = next with { HeaderSize = HeaderBytes.Size };
    }

    private SegyEnvelope MakeEnvelope(Gather first)
    {
        var envelope = options.Like?.Layout.Envelope?.Copy();
        if (envelope is null)
        {
            envelope = SegyEnvelope.Blank();
            envelope.Set(BinaryField.TracesPerEnsemble, first.Count <= short.MaxValue ? first.Count : 0);
        }

        if (options.Note is { Length: > 0 } note && !envelope.Note(note))
        {
            Warn("no-note", $"the text header is full, so it does not say what was done");
        }

        if (shape.Samples > short.MaxValue)
        {
            Warn(
                "long-traces",
                $"some programs cannot read traces of more than {short.MaxValue} samples, "
                    + $"and these have {shape.Samples}"
            );
        }

        RaiseRevision(envelope, Milliseconds(first.FirstTime));
        envelope.Set(BinaryField.Interval, shape.Interval <= ushort.MaxValue ? (long)Math.Round(shape.Interval) : 0);
        envelope.Set(BinaryField.Samples, shape.CountFits ? shape.Samples : 0);
        envelope.Set(BinaryField.SampleFormat, (int)options.SampleFormat);
        envelope.Set(BinaryField.TextHeaders, envelope.ExtendedText.Length / SegyEnvelope.Record);
        var inFeet = options.Like?.Units == LengthUnit.Feet;
        if (inFeet != envelope.InFeet)
        {
            envelope.InFeet = inFeet;
        }

        if (envelope.Revision.Major == 2)
        {
            SetRevision2Fields(envelope);
        }

        return envelope;
    }

    /// <summary>An earlier file may hold anything in the bytes that a later revision took over.</summary>
    private void RaiseRevision(SegyEnvelope envelope, double delay)
    {
        // Revision 0 has no time scalar.
        if (envelope.Revision.Major == 0 && delay != (short)delay)
        {
            envelope.Set(BinaryField.Revision, SegyEnvelope.Revision1);
            envelope.Set(BinaryField.FixedLength, 1);
        }

        if (envelope.Revision.Major < 2 && !(shape.CountFits && shape.IntervalFits))
        {
            envelope.Binary.AsSpan(SegyEnvelope.PlaceOf(BinaryField.ExtendedTraces)).Clear();
            envelope.Set(BinaryField.ByteOrderMark, SegyEnvelope.ByteOrderMark);
            envelope.Set(BinaryField.Revision, SegyEnvelope.Revision2);
            envelope.Set(BinaryField.FixedLength, 1);
        }
    }

    private void SetRevision2Fields(SegyEnvelope envelope)
    {
        void SetOptional(BinaryField field, long value, bool isNeeded = false)
        {
            if (isNeeded || envelope.Get(field) != 0)
            {
                envelope.Set(field, value);
            }
        }

        SetOptional(BinaryField.ExtendedSamples, shape.Samples, isNeeded: !shape.CountFits);
        SetOptional(
            BinaryField.ExtendedInterval,
            BitConverter.DoubleToInt64Bits(shape.Interval),
            isNeeded: !shape.IntervalFits
        );
        SetOptional(BinaryField.FirstTraceOffset, SegyEnvelope.Size + envelope.ExtendedText.Length);
        envelope.Set(
            envelope.Revision.Minor == 0 ? BinaryField.WideExtensions : BinaryField.Extensions,
            shape.Extensions
        );
        envelope.Set(BinaryField.Traces, 0);
        envelope.Set(BinaryField.Trailers, envelope.Trailer.Length / SegyEnvelope.Record);
    }

    private void WriteDelay(Gather gather, int trace, Span<byte> header)
    {
        var milliseconds = Milliseconds(gather.Delay(trace));
        var wasScaled = gather.ScalesTimes ?? options.Like?.Layout.ScalesTimes ?? true;
        if (!HeaderTimes.TryWrite(header, milliseconds, wasScaled, isScaled: Envelope is { Revision.Major: > 0 }))
        {
            var field = format == SeismicFormat.Su ? "the delay field of SU" : "the delay field";
            throw Fault(
                $"trace {gather.TraceNumber(trace)} starts at {milliseconds} ms, which {field} "
                    + $"cannot hold beside the header's other times; round it with {ReadSetting.FirstTime}"
            );
        }
    }

    /// <summary>SEG-Y and SU give the last quarter of a trace header different meanings.</summary>
    private void WarnOfForeignFields(Gather gather, ReadOnlySpan<byte> header)
    {
        const int FirstForeign = 180;
        var crosses = gather.Origin is SeismicFormat.Segy or SeismicFormat.Su && gather.Origin != format;
        if (crosses && header[FirstForeign..HeaderBytes.Size].ContainsAnyExcept((byte)0))
        {
            Warn(
                "foreign-fields",
                $"header bytes 181-240 pass through, though SU keeps d1, f1, "
                    + $"d2 and f2 where SEG-Y keeps the CDP coordinates, inline and crossline"
            );
        }
    }

    /// <summary>What all traces of a SEG-Y file share. The interval is in microseconds.</summary>
    private readonly record struct Shape(int Samples, double Interval, int HeaderSize)
    {
        public bool CountFits => Samples <= ushort.MaxValue;

        public bool IntervalFits => Interval == (ushort)Interval;

        public int Extensions => HeaderSize / HeaderBytes.Size - 1;
    }
}
