namespace NativeSeis.IO;

/// <summary>Seismic Unix: 240-byte headers and IEEE floats, in either byte order, with no file header.</summary>
internal sealed class SuSource : TraceSource
{
    private readonly ByteWindow file;
    private readonly RecordIndex? index;

    /// <summary>For a pipe: the first traces, which the reader looks at twice.</summary>
    private readonly List<RecordPlace> opening = [];
    private long described = -1;
    private RecordPlace place;

    private SuSource(ByteWindow file, FileLayout layout, RecordIndex? index)
        : base(file.Name, layout)
    {
        this.file = file;
        this.index = index;
        KnownDamage = index?.FirstDamage;
    }

    public override long? Count => index?.Count;

    /// <summary>The bytes of a trace with its header.</summary>
    public static int Bytes(int samples) => HeaderBytes.Size + sizeof(float) * samples;

    public static SuSource Open(ByteWindow file, ReadOptions options, WarningLog log)
    {
        var (order, fit, tied) = SuByteOrder.Find(file, options);
        var first = TraceShape.At(file, 0, order);
        if (first.Samples <= 0)
        {
            throw file.Fault(
                $"its first SU header {(first.Samples < 0 ? "is cut short" : "gives no number of samples")}"
            );
        }

        var format = options.SampleFormat ?? SampleFormat.Ieee;
        if (SampleCodec.Bytes(format, 1) != sizeof(float))
        {
            throw file.Fault($"it is SU, whose samples take 4 bytes, so {ReadSetting.SampleFormat} cannot be {format}");
        }

        if (tied)
        {
            log.Once(
                "su-order",
                file.Name,
                $"both byte orders fit, and little-endian was taken; {ReadSetting.ByteOrder} overrides"
            );
        }

        var index = file.Length is { } length ? Index(file, length, order, options.Salvage) : null;
        index?.WarnOfPadding(file.Name, log);
        var evidence =
            fit < SuFit.Exact ? "the other order fits no better"
            : index is null ? "the next header agrees"
            : "the file holds a whole number of such traces";
        var reason = options.ByteOrder is not null
            ? "the byte order was given"
            : $"in this byte order the first header gives {first.Samples} samples, and {evidence}";
        var stated = new FileLayout(SeismicFormat.Su, order, format, reason) { StatedSampleFormat = SampleFormat.Ieee };
        var probes = index?.Spread(SampleProbe.Traces) ?? Leading(file, order, first);
        return new(file, SampleProbe.Correct(stated, file, [.. probes], options.SampleFormat is not null, log), index);
    }

    public override bool Describe(long number, TraceRecord trace, bool sequential)
    {
        var exists = index is null ? Advance(number, sequential) : number < index.Count;
        if (!exists)
        {
            return false;
        }

        place = index?[number] ?? place;
        var header = trace.Reset(this);
        var bytes = file.At(place.Offset, Bytes(sequential ? place.Samples : 0), sequential);
        if (place.Extensions != RecordPlace.NoHeader && bytes.Length >= HeaderBytes.Size)
        {
            bytes[..HeaderBytes.Size].CopyTo(header);
            if (Layout.ByteOrder == ByteOrder.Little)
            {
                HeaderBytes.SwapTrace(header, SeismicFormat.Su);
            }
        }

        trace.Samples = place.Samples;
        trace.Interval = HeaderField.Interval.Read(header) / UnitNames.MicrosecondsInSecond;
        trace.Delay = HeaderField.Delay.Read(header) / UnitNames.MillisecondsInSecond;
        trace.Damage = place.Damage;
        var claimed = HeaderField.Samples.Read(header);
        if (claimed != place.Samples)
        {
            trace.Damage ??=
                $"trace {number + 1}, at byte {place.Offset}, claims {claimed} samples among traces of {place.Samples}";
        }

        return true;
    }

    public override void Decode(Span<float> samples)
    {
        var bytes = file.Exactly(place.Offset + HeaderBytes.Size, sizeof(float) * samples.Length);
        SampleCodec.Decode(Layout.SampleFormat, Layout.SampleOrder, bytes, samples);
    }

    public override void Dispose() => file.Dispose();

    private static RecordIndex Index(ByteWindow file, long length, ByteOrder order, bool salvage)
    {
        var first = TraceShape.At(file, 0, order);
        var size = Bytes(first.Samples);
        if (length % size == 0 && TraceShape.At(file, length - size, order).Samples == first.Samples)
        {
            return new RecordIndex(SampleFormat.Ieee).Add(new(0, 0, first.Samples), length / size);
        }

        // Traces may differ in length, but then only the interval shows that a header is one.
        RecordPlace? Measure(long offset)
        {
            var (samples, interval) = TraceShape.At(file, offset, order);
            var isHeader = samples > 0 && interval == first.Interval && (samples == first.Samples || interval > 0);
            return isHeader ? new(offset, 0, samples) : null;
        }

        return RecordIndex.Walk(file, SampleFormat.Ieee, 0, length, Measure, salvage);
    }

    /// <summary>The first traces of a pipe, as long as they are alike.</summary>
    private static IEnumerable<RecordPlace> Leading(ByteWindow file, ByteOrder order, TraceShape first) =>
        Enumerable
            .Range(0, SampleProbe.Traces)
            .Select(trace => new RecordPlace((long)trace * Bytes(first.Samples), 0, first.Samples))
            .TakeWhile(trace => TraceShape.At(file, trace.Offset, order) == first);

    /// <summary>Moves along a pipe, where only each header says how far the next one is.</summary>
    private bool Advance(long number, bool sequential)
    {
        if (number < opening.Count)
        {
            place = opening[(int)number];
        }
        else if (number != described)
        {
            var offset = number == 0 ? 0 : place.Offset + Bytes(place.Samples);
            file.Keep = sequential ? offset : file.Keep;
            if (place.Damage is not null || file.At(offset, 1).IsEmpty)
            {
                return false;
            }

            place = Locate(number, offset);
            if (!sequential)
            {
                opening.Add(place);
            }
        }

        described = number;
        return true;
    }

    private RecordPlace Locate(long number, long offset)
    {
        var samples = Math.Max(0, TraceShape.At(file, offset, Layout.ByteOrder).Samples);
        var present = file.At(offset, Bytes(samples)).Length;
        var damage =
            present < Bytes(samples) ? RecordIndex.CutShort(number, offset, present)
            : samples == 0 ? $"trace {number + 1}, at byte {offset}, has no valid header"
            : null;
        return new(offset, 0, samples, damage);
    }
}
