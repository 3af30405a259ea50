namespace NativeSeis.IO;

/// <summary>Reads a SEG-Y file's headers, and says where they contradict the file.</summary>
internal sealed class SegyOpener
{
    private const int TapeLabel = 128;

    /// <summary>
    /// The byte order mark as it reads big-endian from a little-endian file, and from one swapped in pairs.
    /// </summary>
    private const int ReversedMark = 0x04030201,
        PairwiseMark = 0x02010403;

    /// <summary>Microseconds. An extended interval outside these is junk.</summary>
    private const double LeastInterval = 1e-6,
        GreatestInterval = 1e9;

    private readonly ByteWindow file;
    private readonly ReadOptions options;
    private readonly WarningLog log;
    private readonly SegyEnvelope envelope;
    private readonly ByteOrder order;
    private readonly long length;
    private readonly int label;
    private bool needsMending;

    private SegyOpener(ByteWindow file, ReadOptions options, WarningLog log)
    {
        this.file = file;
        this.options = options;
        this.log = log;
        length = file.Length!.Value;
        label = Label(file);
        if (length < label + SegyEnvelope.Size)
        {
            throw file.Fault($"it is cut short: {length} bytes cannot hold SEG-Y's 3600 bytes of file headers");
        }

        order = options.ByteOrder ?? FindByteOrder();
        var headers = file.At(label, SegyEnvelope.Size);
        envelope = new([.. headers[..SegyEnvelope.Record]], [.. headers[SegyEnvelope.Record..]]);
        if (order == ByteOrder.Little)
        {
            HeaderBytes.SwapBinary(envelope.Binary);
        }
    }

    public static bool Recognises(ByteWindow file, bool strictly)
    {
        var hasCode = HasFormatCode(file, ByteOrder.Big) || HasFormatCode(file, ByteOrder.Little);
        var head = file.At(Label(file), SegyEnvelope.Record);
        var isText = head.Length >= 2 * TextHeader.Card && TextHeader.LooksLikeText(head);
        var cards = TextHeader.Decode(head);
        var hasCards = isText && cards[0] == 'C' && cards[TextHeader.Card] == 'C';
        return hasCards || (hasCode && (isText || !strictly));
    }

    public static SegySource Open(ByteWindow file, ReadOptions options, WarningLog log) =>
        new SegyOpener(file, options, log).Open();

    private static bool HasFormatCode(ByteWindow file, ByteOrder order) =>
        SampleCodec.IsSegyCode(Read(file, BinaryField.SampleFormat, order));

    private static long Read(ByteWindow file, BinaryField field, ByteOrder order) =>
        file.Number(Label(file) + field.Offset, field.Size, order);

    private static int Label(ByteWindow file) =>
        file.At(4, 3) is [(byte)'S', (byte)'Y', >= (byte)'0' and <= (byte)'9'] ? TapeLabel : 0;

    private ByteOrder FindByteOrder() =>
        Read(file, BinaryField.ByteOrderMark, ByteOrder.Big) switch
        {
            SegyEnvelope.ByteOrderMark => ByteOrder.Big,
            ReversedMark => ByteOrder.Little,
            PairwiseMark => throw file.Fault(
                $"its bytes are swapped in pairs, which is not supported; `dd conv=swab` gives big-endian numbers"
            ),
            _ => HasFormatCode(file, ByteOrder.Little) ? ByteOrder.Little : ByteOrder.Big,
        };

    private SegySource Open()
    {
        var code = envelope.Get(BinaryField.SampleFormat);
        if (options.SampleFormat is null && !SampleCodec.IsSegyCode(code))
        {
            throw file.Fault(
                $"its sample format code (bytes 3225-3226) is {code}, which SEG-Y does not define; "
                    + $"name the format with {ReadSetting.SampleFormat}"
            );
        }

        var format = options.SampleFormat ?? (SampleFormat)code;
        var candidates = new SegyCandidates(file, envelope, order, label).List(options.Samples);
        var (chosen, index, reason) = new SegyTraceFinder(file, order, format, options).Choose(candidates);
        var textStart = label + SegyEnvelope.Size;
        var textRecords = (int)Math.Min(Limits.TextHeaders, (chosen.Start - textStart) / SegyEnvelope.Record);
        envelope.ExtendedText = [.. file.At(textStart, textRecords * SegyEnvelope.Record)];
        envelope.Trailer = [.. file.At(chosen.End, (int)(length - chosen.End))];
        if (index.Count == 0)
        {
            throw file.Fault($"it holds SEG-Y file headers but no traces");
        }

        var first = TraceShape.At(file, chosen.Start, order);
        WarnOfShape(chosen, index, first);
        if (format == SampleFormat.FixedPoint)
        {
            log.Once(
                "segy-fixed",
                file.Name,
                $"sample format 4 is obsolete and its revisions disagree, so check the amplitudes; "
                    + $"{ReadSetting.SampleFormat} overrides"
            );
        }

        var stated = new FileLayout(SeismicFormat.Segy, order, format, reason)
        {
            StatedSampleFormat = (SampleFormat)code,
            Revision = $"{envelope.Revision.Major}.{envelope.Revision.Minor}",
            Text = TextHeader.Lines(envelope.Text),
            Feet = envelope.InFeet,
            Envelope = envelope,
        };
        var layout = SampleProbe.Correct(
            stated,
            file,
            [.. index.Spread(SampleProbe.Traces)],
            options.SampleFormat is not null,
            log
        );
        var interval = Microseconds(first) / UnitNames.MicrosecondsInSecond;
        return new(file, layout with { NeedsMending = needsMending || index.Padding > 0 }, index, interval, log);
    }

    private void WarnOfShape(SegyCandidate chosen, RecordIndex index, TraceShape first)
    {
        if (chosen.Departure is not null)
        {
            Contradict(
                "segy-layout",
                $"{chosen.Departure}; {ReadSetting.Samples} and {ReadSetting.SampleFormat} override"
            );
        }

        var samples = index.MostSamples;
        if (index.Varies)
        {
            log.Once(
                "segy-varies",
                file.Name,
                $"its traces vary in length, and are padded with zeros to {samples} samples"
            );
        }
        else if (first.Samples > 0 && first.Samples != samples && samples <= ushort.MaxValue && options.Samples is null)
        {
            Contradict(
                "segy-stale",
                $"the trace headers claim {first.Samples} samples, "
                    + $"but the binary header's {samples} fit the file and are used; {ReadSetting.Samples} overrides"
            );
        }

        var counted = envelope.Revision.Major == 2 ? envelope.Get(BinaryField.Traces) : 0;
        if (counted != 0 && counted != index.Count && index.FirstDamage is null)
        {
            Contradict("segy-count", $"the binary header counts {counted} traces, but the file holds {index.Count}");
        }

        index.WarnOfPadding(file.Name, log);
    }

    private double Microseconds(TraceShape first)
    {
        var extended = BitConverter.Int64BitsToDouble(envelope.Get(BinaryField.ExtendedInterval));
        if (envelope.Revision.Major == 2 && extended is > LeastInterval and < GreatestInterval)
        {
            return extended;
        }

        // A value that would be negative in revision 1 is the less likely of two.
        var binary = envelope.Get(BinaryField.Interval);
        var trace = Math.Max(0, first.Interval);
        var chosen = binary == 0 || (trace > 0 && binary > short.MaxValue) ? trace : binary;
        if (binary > 0 && trace > 0 && binary != trace && options.Interval is null)
        {
            Contradict(
                "segy-interval",
                $"the sample interval is {binary} µs in the binary header and {trace} µs in the trace headers, "
                    + $"and {chosen} is used; {ReadSetting.Interval} overrides"
            );
        }

        return chosen;
    }

    /// <summary>Warns of a header that is wrong.</summary>
    private void Contradict(string kind, InvariantText message)
    {
        needsMending = true;
        log.Once(kind, file.Name, message);
    }
}
