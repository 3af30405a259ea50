using System.Numerics.Tensors;

namespace NativeSeis.IO;

/// <summary>
/// Demultiplexed SEG-D, revisions 1 to 3, with any number of records one after another. Samples are scaled to
/// millivolts. Positions are not read: before revision 3 they lie in vendors' blocks, so they come from SPS files or a
/// table.
/// </summary>
internal sealed class SegdSource : TraceSource
{
    private const int Block = 32;
    private const int TraceHeader = 20;
    private const int LabelBytes = 128;

    /// <summary>Vendors append blocks of their own. More unknown bytes than this may be a lost record.</summary>
    private const int LongestTrailer = 1 << 16;

    private readonly ByteWindow file;
    private readonly List<(long First, long Offset)> records = [];
    private readonly List<Trace> traces = [];
    private readonly WarningLog log;
    private readonly long count;
    private int loaded = -1;
    private float[] auxiliarySamples = [];
    private Trace current;

    private SegdSource(ByteWindow file, FileLayout layout, bool salvage, WarningLog log)
        : base(file.Name, layout)
    {
        this.file = file;
        this.log = log;
        for (long offset = Label(file, 0); offset < file.Length; )
        {
            records.Add((count, offset));
            var end = Math.Clamp(Load(records.Count - 1), offset + Block, file.Length.Value);
            count += traces.Count;
            var damage = traces[^1].Damage;
            KnownDamage ??= damage;
            if (KnownDamage is not null && !salvage)
            {
                return;
            }

            offset = NextRecord(end);
            var unread = end + Label(file, end);
            if (unread >= offset || damage is not null)
            {
                continue;
            }

            if (file.IsPadding(unread, offset - Label(file, offset - LabelBytes)))
            {
                log.Once(
                    "segd-padding",
                    Name,
                    $"the {offset - unread} bytes after trace {count} are padding, and are left out, as is any later padding"
                );
                continue;
            }

            var stranger = $"the {offset - unread} bytes after trace {count}, from byte {unread}, are no SEG-D record";
            if (offset - unread > LongestTrailer && !salvage)
            {
                throw FormatDetector.Damaged(Name, stranger);
            }

            log.Once("segd-unread", Name, $"{stranger}, and are left out, as are any later ones");
        }
    }

    public override long? Count => count;

    public static bool Recognises(ByteWindow file) => IsRecord(file, Label(file, 0));

    public static SegdSource Open(ByteWindow file, ReadOptions options, WarningLog log)
    {
        var start = Label(file, 0);
        var (code, major, minor) = (
            file.Number(start + 2, 2, ByteOrder.Big),
            file.Number(start + Block + 10, 1, ByteOrder.Big),
            file.Number(start + Block + 11, 1, ByteOrder.Big)
        );
        var format = FormatOf(code)
            ?? throw file.Fault(
                $"it is SEG-D of format {code:X4}, and only 8058, 8036, 8038 and 8080 (and their little-endian 9000 forms) are read"
            );
        return major is < 1 or > 3 || file.Number(start + 11, 1, ByteOrder.Big) < 0x10
            ? throw file.Fault($"it is SEG-D, but not of revision 1, 2 or 3, or its general headers are cut short")
            : new(
                file,
                new(
                    SeismicFormat.Segd,
                    code >> 12 == 9 ? ByteOrder.Little : ByteOrder.Big,
                    format,
                    $"its general header gives format {code:X4}"
                )
                {
                    Revision = $"{major}.{minor}",
                },
                options.Salvage,
                log
            );
    }

    public override bool Describe(long index, TraceRecord trace, bool sequential)
    {
        if (index >= count)
        {
            return false;
        }

        if (index < records[loaded].First || index >= records[loaded].First + traces.Count)
        {
            Load(records.FindLastIndex(record => record.First <= index));
        }

        var channel = (int)(index - records[loaded].First);
        current = traces[channel];
        var header = trace.Reset(this);
        trace.Samples = current.Axis.Samples;
        trace.Interval = current.Axis.Interval;
        trace.Delay = current.Set.Delay;
        trace.Damage = current.Damage;
        HeaderField.Sequence.Write(header, index % int.MaxValue + 1);
        HeaderField.Record.Write(header, current.Record);
        HeaderField.Channel.Write(header, current.Channel);
        HeaderField.TraceKind.Write(header, current.Kind);
        return true;
    }

    public override void Decode(Span<float> samples)
    {
        var size = (int)SampleCodec.Bytes(Layout.SampleFormat, current.Samples);
        var bytes = file.At(current.Data, size);
        var borrowsAxis = current.Samples > samples.Length || current.Set.Interval != current.Axis.Interval;
        if (borrowsAxis && auxiliarySamples.Length < current.Samples)
        {
            auxiliarySamples = new float[current.Samples];
        }

        var own = (borrowsAxis ? auxiliarySamples : samples)[..current.Samples];
        SampleCodec.Decode(
            Layout.SampleFormat,
            Layout.ByteOrder,
            bytes.Length == size ? bytes : throw file.Fault($"it shrank while it was read"),
            own
        );
        if (borrowsAxis)
        {
            Resample(own, current.Set.Interval > 0 ? current.Axis.Interval / current.Set.Interval : 1, samples);
        }
        else
        {
            samples[current.Samples..].Clear();
        }

        TensorPrimitives.Multiply(samples, current.Set.Descale, samples);
    }

    public override void Dispose() => file.Dispose();

    /// <summary>The length of the storage unit label at an offset, or zero.</summary>
    private static int Label(ByteWindow file, long offset) =>
        file.At(offset + 4, 3) is [(byte)'S', (byte)'D', >= (byte)'0' and <= (byte)'9'] ? LabelBytes : 0;

    private static bool IsRecord(ByteWindow file, long offset) =>
        file.At(offset, Block)
            is [
                _,
                _,
                0x80
                or 0x90,
                0x15
                or 0x22
                or 0x24
                or 0x36
                or 0x38
                or 0x42
                or 0x44
                or 0x48
                or 0x58
                or 0x80,
                ..,
            ] head
        && head.Length == Block
        && head[22] != 0
        && head[27] != 0;

    private static SampleFormat? FormatOf(long code) =>
        code >> 12 is 8 or 9
            ? (code & 0xFFF) switch
            {
                0x58 => SampleFormat.Ieee,
                0x36 => SampleFormat.Int24,
                0x38 => SampleFormat.Int32,
                0x80 => SampleFormat.Ieee64,
                _ => null,
            }
            : null;

    /// <summary>A binary field, by the standard's byte numbers within its block.</summary>
    private long Binary(long block, int firstByte, int size) =>
        Math.Max(0, file.Number(block + firstByte - 1, size, ByteOrder.Big));

    /// <summary>A packed decimal field, or null if it is all F, which sends the reader to an extended field.</summary>
    private long? Decimal(long block, int firstByte, int size)
    {
        long bits = Binary(block, firstByte, size),
            value = 0;
        for (var shift = 8 * size - 4; shift >= 0; shift -= 4)
        {
            value = 10 * value + (bits >> shift & 15);
        }

        return bits == (1L << 8 * size) - 1 ? null : value;
    }

    /// <summary>Walks one record, and returns where it ends.</summary>
    private long Load(int record)
    {
        var (first, start) = records[loaded = record];
        traces.Clear();
        var second = start + Block;
        var third = Binary(second, 11, 1) >= 3;
        var number = (int)(Decimal(start, 1, 2) ?? Binary(second, 1, 3));
        var general = Binary(start, 12, 1) >> 4 is var more && more == 15 && third ? Binary(second, 23, 2) : more;
        var setCount = Decimal(start, 29, 1) ?? Binary(second, 4, 2);
        var skew = Decimal(start, 30, 1) ?? (third ? Binary(second, 9, 2) : 0);
        var extended = Decimal(start, 31, 1) ?? Binary(second, 6, third ? 3 : 2);
        var external = Decimal(start, 32, 1) ?? (third ? Binary(second, 28, 3) : Binary(second, 8, 2));

        var offset = start + Block * (1 + general);
        List<ChannelSet> sets = [];
        for (var scan = 0; scan < (Decimal(start, 28, 1) ?? 1); scan++, offset += Block * skew)
        {
            for (var set = 0; set < setCount && offset < file.Length; set++, offset += third ? 3 * Block : Block)
            {
                sets.Add(third ? ThirdSet(offset) : EarlierSet(offset, Binary(start, 23, 1) / 16e3));
            }
        }

        offset =
            third && Binary(second + Block, 25, 4) is > 0 and var stated
                ? start + stated
                : offset + Block * (extended + external);
        var fault =
            Binary(start, 3, 2) != Binary(records[0].Offset, 3, 2)
                ? "is in a record of another sample format than the first"
            : sets.Sum(set => (long)set.Channels) is < 1 or > Limits.GatherTraces
                ? $"is in a record whose channel sets count no traces, or over {Limits.GatherTraces}"
            : null;
        int seismic = 0,
            auxiliary = 0;
        foreach (var set in sets)
        {
            var usual = third ? set.Samples : CountFromTimes(offset, set, number);
            for (var channel = 0; fault is null && channel < set.Channels; channel++)
            {
                var extensions = Binary(offset, 10, 1);
                var samples =
                    extensions > 0
                    && (third ? Binary(offset + TraceHeader, 25, 4) : Binary(offset + TraceHeader, 8, 3))
                        is > 0
                            and var own
                        ? own
                        : usual;
                var data = offset + TraceHeader + Block * extensions;
                var end = data + SampleCodec.Bytes(Layout.SampleFormat, samples);
                fault =
                    offset + TraceHeader > file.Length ? "is missing: the file is cut short"
                    : Decimal(offset, 1, 2) is { } owner && owner != number % 10000 ? "has no valid header"
                    : samples is < 1 or > Limits.TraceSamples
                        ? $"claims {samples} samples, outside 1 to {Limits.TraceSamples}"
                    : end > file.Length ? "is cut short"
                    : null;
                if (fault is null)
                {
                    // Seismic channels are numbered through the record, as SPS counts them; auxiliary ones count
                    // downward.
                    var kind = KindOf(
                        set.Type,
                        Binary(offset, 12, 1),
                        extensions > 0 ? Binary(offset + TraceHeader, 21, 1) : 0
                    );
                    traces.Add(
                        new(data, (int)samples, set, number, set.Type == 1 ? ++seismic : --auxiliary, kind, null)
                    );
                    offset = end;
                }
            }
        }

        ShareAxes();
        if (fault is not null)
        {
            traces.Add(
                new(0, 0, default, number, 0, 1, $"trace {first + traces.Count + 1}, at byte {offset}, {fault}")
            );
        }

        var trailerBlocks = third ? Binary(second, 13, 4) : Binary(second, 13, 2);
        return fault is null ? offset + Block * trailerBlocks : offset;
    }

    /// <summary>The start of the next record like the first, or else the end of the file.</summary>
    private long NextRecord(long from)
    {
        const int Stride = 1 << 16;
        if (IsRecord(file, from))
        {
            return from;
        }

        var first = records[0].Offset;
        var format = file.At(first + 2, 2).ToArray();
        for (var offset = from; offset + Block <= file.Length; )
        {
            var ahead = file.At(offset + 2, Stride + 1).IndexOf(format);
            offset += ahead < 0 ? Stride : ahead;
            if (ahead < 0)
            {
                continue;
            }

            var sameMaker = Binary(offset, 17, 1) == Binary(first, 17, 1);
            var sameRevision = Binary(offset + Block, 11, 2) == Binary(first + Block, 11, 2);
            if (sameMaker && sameRevision && IsRecord(file, offset))
            {
                return offset;
            }

            offset++;
        }

        return file.Length!.Value;
    }

    /// <summary>
    /// Recorders disagree on whether a set's end time has a sample. It has, unless only the shorter trace is followed
    /// by a header or the end of the file.
    /// </summary>
    private long CountFromTimes(long header, ChannelSet set, int record)
    {
        var extensions = Binary(header, 10, 1);
        bool Fits(long samples)
        {
            var next = header + TraceHeader + Block * extensions + SampleCodec.Bytes(Layout.SampleFormat, samples);
            var isTrace =
                next + TraceHeader <= file.Length
                && Decimal(next, 1, 2) == record % 10000
                && Binary(next, 10, 1) == extensions;
            return next == file.Length || isTrace || IsRecord(file, next);
        }

        return !Fits(set.Samples) && Fits(set.Samples - 1) ? set.Samples - 1 : set.Samples;
    }

    /// <summary>
    /// Seismic traces of one interval are padded to the longest of them. Auxiliary ones take the first seismic axis.
    /// </summary>
    private void ShareAxes()
    {
        var seismic = traces.FindAll(trace => trace.Channel > 0);
        var axes = (seismic.Count > 0 ? seismic : traces)
            .GroupBy(trace => trace.Set.Interval)
            .Select(group => (Samples: group.Max(trace => trace.Samples), Interval: group.Key))
            .ToList();
        for (var i = 0; i < traces.Count; i++)
        {
            var trace = traces[i];
            var borrows = trace.Channel < 0 && seismic.Count > 0;
            var axis = borrows ? axes[0] : axes.Find(other => other.Interval == trace.Set.Interval);
            traces[i] = trace with { Axis = axis };
            if (trace.Samples > axis.Samples || trace.Set.Interval != axis.Interval)
            {
                log.Once(
                    "segd-auxiliary",
                    Name,
                    $"auxiliary traces of {trace.Samples} samples at {trace.Set.Interval * 1e3} ms are cut or averaged to the seismic traces' {axis.Samples} at {axis.Interval * 1e3} ms"
                );
            }
        }
    }

    /// <summary>
    /// Each new sample is the mean of the old ones in its interval, so that a time break is not missed.
    /// </summary>
    private static void Resample(ReadOnlySpan<float> from, double oldPerNew, Span<float> to)
    {
        for (var i = 0; i < to.Length; i++)
        {
            var first = (int)Math.Min(from.Length, Math.Round(i * oldPerNew));
            var end = (int)Math.Min(from.Length, Math.Max(first + 1, Math.Round((i + 1) * oldPerNew)));
            to[i] = end > first ? TensorPrimitives.Sum(from[first..end]) / (end - first) : 0;
        }
    }

    private static int KindOf(int channelType, long edit, long sensor) =>
        channelType switch
        {
            1 when edit is 1 or 2 => 2,
            1 => sensor switch
            {
                // Geophones, then accelerometers. A horizontal of unknown direction must still be kept apart.
                1 => TraceKinds.Pressure,
                2 or 6 => TraceKinds.Vertical,
                3 or 7 => TraceKinds.Inline,
                4 or 8 => TraceKinds.Crossline,
                5 or 9 => TraceKinds.Transverse,
                _ => TraceKinds.Seismic,
            },
            2 => 4,
            3 => 5,
            4 => 8,
            5 => 7,
            8 or 9 => 6,
            _ => 3,
        };

    private ChannelSet EarlierSet(long at, double baseInterval)
    {
        var interval = baseInterval / (1 << (int)(Binary(at, 12, 1) >> 4));
        var (begin, end) = (Binary(at, 3, 2) * 0.002, Binary(at, 5, 2) * 0.002);
        var power = ((Binary(at, 8, 1) & 0x7F) << 8 | Binary(at, 7, 1)) / (Binary(at, 8, 1) >= 0x80 ? -1024f : 1024f);
        return new(
            (int)(Decimal(at, 9, 2) ?? 0),
            (int)(Binary(at, 11, 1) >> 4),
            interval > 0 ? (long)Math.Round((end - begin) / interval) + 1 : 0,
            interval,
            begin,
            float.Exp2(power)
        );
    }

    private ChannelSet ThirdSet(long at) =>
        new(
            (int)Binary(at, 21, 3),
            (int)(Binary(at, 4, 1) >> 4),
            Binary(at, 13, 4),
            Binary(at, 24, 3) / 1e6,
            (int)Binary(at, 5, 4) / 1e6,
            BitConverter.Int32BitsToSingle((int)Binary(at, 17, 4)) is var scale && float.IsNormal(scale) ? scale : 1
        );

    private readonly record struct ChannelSet(
        int Channels,
        int Type,
        long Samples,
        double Interval,
        double Delay,
        float Descale
    );

    private readonly record struct Trace(
        long Data,
        int Samples,
        ChannelSet Set,
        int Record,
        int Channel,
        int Kind,
        string? Damage,
        (int Samples, double Interval) Axis = default
    );
}
