using System.Numerics.Tensors;

namespace NativeSeis.IO;

/// <summary>
/// Demultiplexed SEG-D, revisions 1 to 3, with any number of records one after another. Samples are scaled to
/// millivolts. Positions are not read: before revision 3 they lie in vendors' blocks, so they come from SPS files or a
/// table.
/// </summary>
internal sealed class SegdSource : TraceSource
{
    private const int LabelBytes = 128;

    /// <summary>Vendors append blocks of their own. More unknown bytes than this may be a lost record.</summary>
    private const int LongestTrailer = 1 << 16;

    private readonly ByteWindow file;
    private readonly SegdGeneralHeader firstHeader;
    private readonly List<(long FirstTrace, long Offset)> records = [];
    private readonly WarningLog log;
    private long count;
    private SegdRecord? loaded;
    private SegdTrace current;
    private float[] auxiliarySamples = [];

    private SegdSource(ByteWindow file, FileLayout layout, WarningLog log)
        : base(file.Name, layout)
    {
        this.file = file;
        this.log = log;
        firstHeader = new(file, Label(file, 0));
    }

    public override long? Count => count;

    public static bool Recognises(ByteWindow file) => new SegdGeneralHeader(file, Label(file, 0)).IsRecord;

    public static SegdSource Open(ByteWindow file, ReadOptions options, WarningLog log)
    {
        var header = new SegdGeneralHeader(file, Label(file, 0));
        var code = header.FormatCode;
        var (format, order) = FormatOf(code)
            ?? throw file.Fault(
                $"it is SEG-D of format {code:X4}, and only 8058, 8036, "
                    + $"8038 and 8080 (and their little-endian 9000 forms) are read"
            );
        var (major, minor) = header.Revision;
        if (major is < 1 or > 3 || header.MoreBlocks == 0)
        {
            throw file.Fault($"it is SEG-D, but not of revision 1, 2 or 3, or its general headers are cut short");
        }

        var layout = new FileLayout(SeismicFormat.Segd, order, format, $"its general header gives format {code:X4}");
        var source = new SegdSource(file, layout with { Revision = $"{major}.{minor}" }, log);
        source.FindRecords(options.Salvage);
        return source;
    }

    public override bool Describe(long index, TraceRecord trace, bool sequential)
    {
        if (index >= count)
        {
            return false;
        }

        if (loaded is null || index < loaded.First || index >= loaded.First + loaded.Traces.Count)
        {
            var (first, offset) = records.FindLast(record => record.FirstTrace <= index);
            loaded = Load(first, offset);
        }

        current = loaded.Traces[(int)(index - loaded.First)];
        var header = trace.Reset(this);
        trace.Samples = current.Axis.Samples;
        trace.Interval = current.Axis.Interval;
        trace.Delay = current.Set.Delay;
        trace.Damage = current.Damage;
        HeaderField.Sequence.Write(header, index % int.MaxValue + 1);
        HeaderField.Record.Write(header, loaded.Number);
        HeaderField.Channel.Write(header, current.Channel);
        HeaderField.TraceKind.Write(header, current.Kind);
        return true;
    }

    public override void Decode(Span<float> samples)
    {
        var bytes = file.Exactly(current.Data, (int)SampleCodec.Bytes(Layout.SampleFormat, current.Samples));
        if (current.BorrowsAxis)
        {
            Array.Resize(ref auxiliarySamples, current.Samples);
            SampleCodec.Decode(Layout.SampleFormat, Layout.ByteOrder, bytes, auxiliarySamples);
            Resample(
                auxiliarySamples,
                current.Set.Interval > 0 ? current.Axis.Interval / current.Set.Interval : 1,
                samples
            );
        }
        else
        {
            SampleCodec.Decode(Layout.SampleFormat, Layout.ByteOrder, bytes, samples[..current.Samples]);
            samples[current.Samples..].Clear();
        }

        TensorPrimitives.Multiply(samples, current.Set.Descale, samples);
    }

    public override void Dispose() => file.Dispose();

    /// <summary>The length of the storage unit label at an offset, or zero.</summary>
    private static int Label(ByteWindow file, long offset) =>
        file.At(offset + 4, 3) is [(byte)'S', (byte)'D', >= (byte)'0' and <= (byte)'9'] ? LabelBytes : 0;

    private static (SampleFormat, ByteOrder)? FormatOf(long code)
    {
        var order = code >> 12 == 9 ? ByteOrder.Little : ByteOrder.Big;
        return code switch
        {
            0x8058 or 0x9058 => (SampleFormat.Ieee, order),
            0x8036 or 0x9036 => (SampleFormat.Int24, order),
            0x8038 or 0x9038 => (SampleFormat.Int32, order),
            0x8080 or 0x9080 => (SampleFormat.Ieee64, order),
            _ => null,
        };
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

    private SegdRecord Load(long firstTrace, long offset) =>
        new(new(file, offset), firstHeader.FormatCode, Layout.SampleFormat, firstTrace);

    private void FindRecords(bool salvage)
    {
        for (var offset = firstHeader.First.Start; offset < file.Length; )
        {
            loaded = Load(count, offset);
            records.Add((count, offset));
            count += loaded.Traces.Count;
            WarnOfAxes(loaded);
            var damage = loaded.Traces[^1].Damage;
            KnownDamage ??= damage;
            if (damage is not null && !salvage)
            {
                return;
            }

            var end = Math.Clamp(loaded.End, offset + SegdBlock.Size, file.Length.Value);
            offset = NextRecord(end);
            if (damage is null)
            {
                AccountFor(end + Label(file, end), offset, salvage);
            }
        }
    }

    private void WarnOfAxes(SegdRecord record)
    {
        foreach (var trace in record.Traces.Where(trace => trace.BorrowsAxis).Take(1))
        {
            var own = trace.Set.Interval * UnitNames.MillisecondsInSecond;
            var shared = trace.Axis.Interval * UnitNames.MillisecondsInSecond;
            log.Once(
                "segd-auxiliary",
                Name,
                $"auxiliary traces of {trace.Samples} samples at {own} ms are cut or "
                    + $"averaged to the seismic traces' {trace.Axis.Samples} at {shared} ms"
            );
        }
    }

    /// <summary>Warns of the bytes between two records, or refuses them.</summary>
    private void AccountFor(long start, long end, bool salvage)
    {
        if (start >= end)
        {
            return;
        }

        var bytes = $"the {end - start} bytes after trace {count}";
        if (file.IsPadding(start, end - Label(file, end - LabelBytes)))
        {
            log.Once("segd-padding", Name, $"{bytes} are padding, and are left out, as is any later padding");
            return;
        }

        var stranger = $"{bytes}, from byte {start}, are no SEG-D record";
        if (end - start > LongestTrailer && !salvage)
        {
            throw FormatDetector.Damaged(Name, stranger);
        }

        log.Once("segd-unread", Name, $"{stranger}, and are left out, as are any later ones");
    }

    /// <summary>The start of the next record like the first, or else the end of the file.</summary>
    private long NextRecord(long from)
    {
        const int Stride = 1 << 16;
        const int CodeOffset = 2;
        if (new SegdGeneralHeader(file, from).IsRecord)
        {
            return from;
        }

        byte[] code = [.. file.At(firstHeader.First.Start + CodeOffset, 2)];
        for (var offset = from; offset + SegdBlock.Size <= file.Length; )
        {
            var ahead = file.At(offset + CodeOffset, Stride + 1).IndexOf(code);
            if (ahead < 0)
            {
                offset += Stride;
                continue;
            }

            offset += ahead;
            var header = new SegdGeneralHeader(file, offset);
            if (header.Maker == firstHeader.Maker && header.Revision == firstHeader.Revision && header.IsRecord)
            {
                return offset;
            }

            offset++;
        }

        return file.Length!.Value;
    }
}
