namespace NativeSeis.IO;

/// <summary>Seismic Unix: 240-byte headers and IEEE floats, in either byte order, with no file header.</summary>
internal sealed class SuSource : TraceSource
{
    /// <summary>The score of a layout that the file's length and a second header both confirm.</summary>
    public const int ExactFit = 4;

    private readonly ByteWindow file;
    private readonly RecordIndex? index;

    /// <summary>For a pipe: the first traces, which the reader looks at twice, and the latest.</summary>
    private readonly List<RecordPlace> opening = [];
    private long described = -1;
    private RecordPlace place;

    private SuSource(ByteWindow file, FileLayout layout, RecordIndex? index)
        : base(file.Name, layout) => (this.file, this.index, KnownDamage) = (file, index, index?.FirstDamage);

    public override long? Count => index?.Count;

    /// <summary>The byte order that fits better, and how well: zero if neither does.</summary>
    public static (ByteOrder Order, int Score, bool Tied) Fit(ByteWindow file, ReadOptions options)
    {
        if (options.ByteOrder is { } given)
        {
            return (given, Score(file, given), false);
        }

        var (big, little) = (Score(file, ByteOrder.Big), Score(file, ByteOrder.Little));
        if (big != little || big == 0)
        {
            return (big > little ? ByteOrder.Big : ByteOrder.Little, Math.Max(big, little), false);
        }

        // A count such as 1028 reads the same both ways. Real samples and small header values do not.
        var (bigOddness, littleOddness) = (Oddness(file, ByteOrder.Big), Oddness(file, ByteOrder.Little));
        return (bigOddness < littleOddness ? ByteOrder.Big : ByteOrder.Little, big, bigOddness == littleOddness);
    }

    public static SuSource Open(ByteWindow file, ReadOptions options, WarningLog log)
    {
        var (order, score, tied) = Fit(file, options);
        var samples = (int)file.Number(114, 2, order);
        if (samples <= 0)
        {
            throw file.Fault($"its first SU header {(samples < 0 ? "is cut short" : "gives no number of samples")}");
        }

        if (tied)
        {
            log.Once(
                "su-order",
                file.Name,
                $"both byte orders fit, and little-endian was taken; --input-byte-order overrides"
            );
        }

        RecordIndex? index = null;
        if (file.Length is { } length)
        {
            var (size, interval) = (HeaderBytes.Size + 4L * samples, file.Number(116, 2, order));
            RecordPlace? Measure(long offset) =>
                (file.Number(offset + 114, 2, order), file.Number(offset + 116, 2, order))
                    is (> 0 and var count, var step)
                && step == interval
                && (count == samples || step > 0)
                    ? new(offset, 0, (int)count)
                    : null;
            index =
                length % size == 0 && file.Number(length - size + 114, 2, order) == samples
                    ? new RecordIndex(SampleFormat.Ieee).Add(new(0, 0, samples), length / size)
                    : RecordIndex.Walk(file, SampleFormat.Ieee, 0, length, Measure, options.Salvage);
        }

        index?.WarnOfPadding(file.Name, log);
        var reason = options.ByteOrder is not null
            ? "the byte order was given"
            : $"in this byte order the first header gives {samples} samples, and {(score < ExactFit ? "the other order fits no better" : index is null ? "the next header agrees" : "the file holds a whole number of such traces")}";
        return new(file, new(SeismicFormat.Su, order, SampleFormat.Ieee, reason), index);
    }

    public override bool Describe(long number, TraceRecord trace, bool sequential)
    {
        if (index is null ? !Advance(number, sequential) : number >= index.Count)
        {
            return false;
        }

        place = index is null ? place : index[number];
        var header = trace.Reset(this);
        var bytes = file.At(place.Offset, HeaderBytes.Size + (sequential ? 4 * place.Samples : 0), sequential);
        if (place.Extensions == 0 && bytes.Length >= HeaderBytes.Size)
        {
            bytes[..HeaderBytes.Size].CopyTo(header);
            if (Layout.ByteOrder == ByteOrder.Little)
            {
                HeaderBytes.SwapTrace(header, SeismicFormat.Su);
            }
        }

        (trace.Samples, trace.Interval, trace.Delay) = (
            place.Samples,
            HeaderField.Interval.Read(header) / 1e6,
            HeaderField.Delay.Read(header) / 1e3
        );
        trace.Damage = place.Damage
            ?? (
                HeaderField.Samples.Read(header) == place.Samples
                    ? null
                    : $"trace {number + 1}, at byte {place.Offset}, claims {HeaderField.Samples.Read(header)} samples among traces of {place.Samples}"
            );
        return true;
    }

    public override void Decode(Span<float> samples)
    {
        var bytes = file.At(place.Offset + HeaderBytes.Size, 4 * samples.Length);
        SampleCodec.Decode(
            SampleFormat.Ieee,
            Layout.ByteOrder,
            bytes.Length == 4 * samples.Length ? bytes : throw file.Fault($"it shrank while it was read"),
            samples
        );
    }

    public override void Dispose() => file.Dispose();

    private static int Score(ByteWindow file, ByteOrder order)
    {
        var samples = file.Number(114, 2, order);
        var size = HeaderBytes.Size + 4 * samples;
        if (
            samples <= 0
            || file.At(0, HeaderBytes.Size).Length < HeaderBytes.Size
            || !file.At(0, HeaderBytes.Size).Contains((byte)0)
        )
        {
            return 0;
        }

        var alone = file.At(size - 1, 2).Length == 1;
        var repeats = file.Number(114, 4, order) == file.Number(size + 114, 4, order);
        var interval = file.Number(116, 2, order);
        return (alone || repeats) && (file.Length ?? 0) % size == 0 ? ExactFit
            : repeats ? 3
            : interval > 0 && interval == file.Number(size + 116, 2, order) ? 2
            : interval > 0 && interval % 25 == 0 && file.At(0, HeaderBytes.Size).Count((byte)0) > 120 ? 1
            : 0;
    }

    private static int Oddness(ByteWindow file, ByteOrder order)
    {
        var odd = file.Number(116, 2, order) % 25 == 0 ? 0 : 4;
        for (var at = 0; at < 28; at += 4)
        {
            odd += Math.Abs((long)(int)file.Number(at, 4, order)) > 1 << 23 ? 2 : 0;
        }

        var bytes = file.At(HeaderBytes.Size, 4 * (int)file.Number(114, 2, order));
        var samples = new float[bytes.Length / 4];
        SampleCodec.Decode(SampleFormat.Ieee, order, bytes, samples);
        return odd + samples.Count(sample => sample != 0 && Math.Abs(sample) is not (> 1e-20f and < 1e15f));
    }

    /// <summary>Moves along a pipe, where only each header says how far the next one is.</summary>
    private bool Advance(long number, bool sequential)
    {
        if (number < opening.Count)
        {
            (described, place) = (number, opening[(int)number]);
        }
        else if (number != described)
        {
            var offset = number == 0 ? 0 : place.Offset + HeaderBytes.Size + 4L * place.Samples;
            file.Keep = sequential ? offset : file.Keep;
            if (place.Damage is not null || file.At(offset, 1).IsEmpty)
            {
                return false;
            }

            var samples = (int)Math.Max(0, file.Number(offset + 114, 2, Layout.ByteOrder));
            var present = file.At(offset, HeaderBytes.Size + 4 * samples).Length;
            var damage =
                present < HeaderBytes.Size + 4 * samples
                    ? $"it is cut short in trace {number + 1}, which starts at byte {offset}: only {present} bytes of it are there"
                : samples == 0 ? $"trace {number + 1}, at byte {offset}, has no valid header"
                : null;
            (described, place) = (number, new(offset, 0, samples, damage));
            if (!sequential)
            {
                opening.Add(place);
            }
        }

        return true;
    }
}
