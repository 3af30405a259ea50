using System.Globalization;
using System.Numerics.Tensors;
using System.Text;

namespace NativeSeis.IO;

/// <summary>
/// SEG-2, the format of engineering seismographs. Keywords become SEG-Y trace headers in metres, and samples are
/// multiplied by their DESCALING_FACTOR, which gives the stack's millivolts.
/// </summary>
internal sealed class Seg2Source : TraceSource
{
    /// <summary>The fixed part of the file's block and of each trace's. Pointers or strings follow it.</summary>
    private const int BlockHead = 32;

    private const int TraceBlockId = 0x4422;

    /// <summary>No block has more bytes of strings than this.</summary>
    private const int LongestStrings = 1 << 20;

    private readonly ByteWindow file;
    private readonly WarningLog log;
    private readonly Dictionary<string, string> fileKeys;
    private readonly Block[] blocks;
    private readonly int mostSamples;
    private readonly double metres;
    private Block current;
    private float descale;

    public Seg2Source(ByteWindow file, ReadOptions options, WarningLog log)
        : base(file.Name, Describe(file, out var keys))
    {
        this.file = file;
        this.log = log;
        fileKeys = keys;
        blocks =
        [
            .. Enumerable
                .Range(0, TraceCount(file, Layout.ByteOrder))
                .Select(trace => Locate(file, Layout.ByteOrder, trace)),
        ];
        mostSamples = blocks.Max(block => block.Samples);
        KnownDamage = blocks.Select(block => block.Damage).FirstOrDefault(damage => damage is not null);

        // A unit that the user gives is applied to the headers later, so it is not applied here.
        metres = options.Units is null ? StatedMetres(keys.GetValueOrDefault("UNITS", "")) : 1;
    }

    public override long? Count => blocks.Length;

    public static bool Recognises(ByteWindow file) => file.At(0, 4) is [0x55, 0x3A, < 4, 0] or [0x3A, 0x55, 0, < 4];

    public override bool Describe(long index, TraceRecord trace, bool sequential)
    {
        if (index >= blocks.Length)
        {
            return false;
        }

        current = blocks[index];
        var header = trace.Reset(this);
        trace.Damage = current.Damage;
        if (current.Damage is not null)
        {
            return true;
        }

        var keys = Strings(file, Layout.ByteOrder, current.Offset + BlockHead, current.Data);
        double[] Values(string key) =>
            Numbers(keys.GetValueOrDefault(key) ?? fileKeys.GetValueOrDefault(key) ?? "", key, index);
        trace.Samples = mostSamples;
        trace.Interval = Math.Max(0, Values("SAMPLE_INTERVAL").FirstOrDefault());
        trace.Delay = Values("DELAY").FirstOrDefault();
        if (trace.Delay > 0 && IsSummit(keys))
        {
            trace.Delay = -trace.Delay;
            log.Once(
                "seg2-summit",
                Name,
                $"a Summit X One states its pre-trigger as a positive DELAY, "
                    + $"so the first sample is at {trace.Delay} s; {ReadSetting.FirstTime} overrides"
            );
        }

        descale = Values("DESCALING_FACTOR") is [not 0 and var factor, ..] ? (float)factor : 1;
        try
        {
            HeaderField.Sequence.Write(header, index + 1);
            HeaderField.Record.Write(header, (long)Values("SHOT_SEQUENCE_NUMBER").FirstOrDefault());
            HeaderField.Channel.Write(header, (long)Values("CHANNEL_NUMBER").FirstOrDefault(index + 1));
            HeaderField.Stack.Write(header, (long)Values("STACK").FirstOrDefault());
            HeaderField.TraceKind.Write(header, KindOf(keys));
            WritePositions(header, Values("SOURCE_LOCATION"), Values("RECEIVER_LOCATION"));
        }
        catch (ArgumentException error)
        {
            trace.Damage =
                $"trace {index + 1}, at byte {current.Offset}, has a value out of range: {error.Message.TrimEnd('.')}";
        }

        return true;
    }

    public override void Decode(Span<float> samples)
    {
        var bytes = file.Exactly(current.Data, (int)SampleCodec.Bytes(current.Format, current.Samples));
        SampleCodec.Decode(current.Format, Layout.ByteOrder, bytes, samples[..current.Samples]);
        samples[current.Samples..].Clear();
        TensorPrimitives.Multiply(samples, descale, samples);
    }

    public override void Dispose() => file.Dispose();

    private static FileLayout Describe(ByteWindow file, out Dictionary<string, string> keys)
    {
        var order = file.At(0, 1) is [0x55] ? ByteOrder.Little : ByteOrder.Big;
        var table = file.Number(4, 2, order);
        var traces = TraceCount(file, order);
        if (traces <= 0 || 4 * traces > table || BlockHead + 4 * traces > file.Length)
        {
            throw file.Fault(
                $"its SEG-2 file block counts {traces} traces, "
                    + $"which its table of {table} bytes in a file of {file.Length} cannot hold"
            );
        }

        keys = Strings(file, order, BlockHead + table, file.Number(BlockHead, 4, order));
        return new(
            SeismicFormat.Seg2,
            order,
            Locate(file, order, 0).Format,
            "it starts with SEG-2's signature in this byte order"
        )
        {
            Revision = file.Number(2, 2, order).ToString(CultureInfo.InvariantCulture),
            Text = string.Join('\n', keys.Select(key => $"{key.Key} {key.Value}")),
        };
    }

    private static int TraceCount(ByteWindow file, ByteOrder order) => (int)file.Number(6, 2, order);

    private static double NumberOrNaN(string word)
    {
        var plain = word.TrimEnd(',', ';').Replace(',', '.');
        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            ? value
            : double.NaN;
    }

    private static Block Locate(ByteWindow file, ByteOrder order, int trace)
    {
        var offset = file.Number(BlockHead + 4 * trace, 4, order);
        var size = file.Number(offset + 2, 2, order);
        var samples = file.Number(offset + 8, 4, order);
        var code = file.Number(offset + 12, 1, order);
        var format = code switch
        {
            1 => SampleFormat.Int16,
            2 => SampleFormat.Int32,
            3 => SampleFormat.Packed20,
            5 => SampleFormat.Ieee64,
            _ => SampleFormat.Ieee,
        };
        var fault =
            code < 0 ? "lies past the end of the file, which is cut short"
            : file.Number(offset, 2, order) != TraceBlockId || size < BlockHead ? "has no SEG-2 trace block"
            : code is < 1 or > 5 ? $"has sample format {code}, and SEG-2 has only 1 to 5"
            : samples is < 1 or > Limits.TraceSamples ? $"claims {samples} samples, outside 1 to {Limits.TraceSamples}"
            : offset + size + SampleCodec.Bytes(format, samples) > file.Length ? "is cut short"
            : null;
        return fault is null
            ? new(offset, offset + size, (int)samples, format, Damage: null)
            : new(offset, offset + size, Samples: 0, format, $"trace {trace + 1}, at byte {offset}, {fault}");
    }

    /// <summary>
    /// Each string starts with its own length, so the terminators that the file declares, often wrongly, are not
    /// needed. What follows a zero is left over from an earlier string.
    /// </summary>
    private static Dictionary<string, string> Strings(ByteWindow file, ByteOrder order, long start, long end)
    {
        var keys = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        for (var bytes = file.At(start, (int)Math.Clamp(end - start, 0, LongestStrings)); bytes.Length > 2; )
        {
            var length = (int)SampleCodec.Unsigned(bytes[..2], order);
            if (length < 2 || length > bytes.Length)
            {
                break;
            }

            var text = Encoding.Latin1.GetString(bytes[2..length]).TrimStart('\0').Split('\0')[0];
            var words = string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter))
                .Split(' ', StringSplitOptions.RemoveEmptyEntries);
            if (words.Length > 0)
            {
                keys.TryAdd(words[0], string.Join(' ', words[1..]));
            }

            bytes = bytes[length..];
        }

        return keys;
    }

    private bool IsSummit(Dictionary<string, string> keys) =>
        keys.ContainsKey("UNIT_UNIQUE_ID")
        || fileKeys.GetValueOrDefault("INSTRUMENT", "").Contains("SUMMIT X", StringComparison.OrdinalIgnoreCase);

    private int KindOf(Dictionary<string, string> keys)
    {
        var sensor = (
            keys.GetValueOrDefault("RECEIVER") ?? fileKeys.GetValueOrDefault("RECEIVER", "")
        ).ToUpperInvariant();
        bool Says(params string[] words) => words.Any(word => sensor.Contains(word, StringComparison.Ordinal));
        return keys.GetValueOrDefault("TRACE_TYPE")?.ToUpperInvariant() switch
        {
            "DEAD" => TraceKinds.Dead,
            "TEST_DATA" => TraceKinds.Dummy,
            "UPHOLE" => TraceKinds.Uphole,
            _ when Says("HYDROPHONE") => TraceKinds.Pressure,
            _ when Says("VERTICAL") => TraceKinds.Vertical,
            _ when Says("CROSS", "TRANSVERSE", "SH_") => TraceKinds.Crossline,
            _ when Says("HORIZONTAL", "INLINE", "RADIAL") => TraceKinds.Inline,
            _ => TraceKinds.Seismic,
        };
    }

    private double StatedMetres(string unit)
    {
        if (unit.ToUpperInvariant() is "" or "NONE")
        {
            log.Once(
                "seg2-units",
                Name,
                $"it names no unit of length, and metres are assumed; {ReadSetting.Units} overrides"
            );
            return 1;
        }

        return UnitNames.Metres(unit)
            ?? throw file.Fault($"its unit of length '{unit}' is not known; give it with {ReadSetting.Units}");
    }

    /// <summary>A location is x, and then y and the elevation if they are known.</summary>
    private void WritePositions(Span<byte> header, double[] source, double[] receiver)
    {
        if (source.Length == 0 || receiver.Length == 0)
        {
            return;
        }

        var place = new Placement(source[0], source.ElementAtOrDefault(1), receiver[0], receiver.ElementAtOrDefault(1))
        {
            SourceElevation = source.ElementAtOrDefault(2),
            SourceDepth = 0,
            ReceiverElevation = receiver.ElementAtOrDefault(2),
        };
        HeaderPositions.Write(header, place.Scaled(metres));
    }

    /// <summary>
    /// The leading numbers of a value. Numbers are parted by blanks, so a single comma can only be a decimal one.
    /// </summary>
    private double[] Numbers(string text, string key, long trace)
    {
        var words = text.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        double[] numbers = [.. words.Select(NumberOrNaN).TakeWhile(double.IsFinite)];
        if (words.Length > 0 && numbers.Length == 0)
        {
            log.Once("seg2-" + key, Name, $"{key} of trace {trace + 1} is '{text}', which is no number and is ignored");
        }

        return numbers;
    }

    private readonly record struct Block(long Offset, long Data, int Samples, SampleFormat Format, string? Damage);
}
