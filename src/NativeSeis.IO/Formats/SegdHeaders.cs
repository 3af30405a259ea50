namespace NativeSeis.IO;

/// <summary>
/// The fields of one SEG-D block, by the standard's byte numbers within it. Past the end they are zero.
/// </summary>
internal readonly record struct SegdBlock(ByteWindow File, long Start)
{
    public const int Size = 32;

    /// <summary>The block that lies this many after it.</summary>
    public SegdBlock Skip(long blocks) => this with { Start = Start + Size * blocks };

    public long Binary(int firstByte, int size) => Math.Max(0, File.Number(Start + firstByte - 1, size, ByteOrder.Big));

    /// <summary>The upper four bits of a byte.</summary>
    public int Nibble(int firstByte) => (int)(Binary(firstByte, 1) >> 4);

    /// <summary>A packed decimal field, or null if it is all F, which sends the reader to an extended field.</summary>
    public long? Decimal(int firstByte, int size)
    {
        var bits = Binary(firstByte, size);
        long value = 0;
        for (var shift = 8 * size - 4; shift >= 0; shift -= 4)
        {
            value = 10 * value + (bits >> shift & 0xF);
        }

        return bits == (1L << 8 * size) - 1 ? null : value;
    }
}

/// <summary>
/// What a record's general headers say. A field that overflows the first block goes on in the second.
/// </summary>
internal readonly record struct SegdGeneralHeader(SegdBlock First)
{
    private const int Overflow = 0xF;

    /// <summary>The base scan interval counts sixteenths of a millisecond.</summary>
    private const double TicksInSecond = 16e3;

    public SegdGeneralHeader(ByteWindow file, long offset)
        : this(new SegdBlock(file, offset)) { }

    /// <summary>Whether it starts as a demultiplexed record does, of any sample format.</summary>
    public bool IsRecord =>
        First.File.At(First.Start, SegdBlock.Size).Length == SegdBlock.Size
        && FormatCode >> 8 is 0x80 or 0x90
        && (FormatCode & 0xFF) is 0x15 or 0x22 or 0x24 or 0x36 or 0x38 or 0x42 or 0x44 or 0x48 or 0x58 or 0x80
        && BaseInterval != 0
        && ScanTypes != 0;

    public long FormatCode => First.Binary(3, 2);

    public long Maker => First.Binary(17, 1);

    public (long Major, long Minor) Revision => (Second.Binary(11, 1), Second.Binary(12, 1));

    public bool IsRevision3 => Revision.Major >= 3;

    public int Record => (int)(First.Decimal(1, 2) ?? Second.Binary(1, 3));

    /// <summary>The general header blocks after the first.</summary>
    public long MoreBlocks => First.Nibble(12) == Overflow && IsRevision3 ? Second.Binary(23, 2) : First.Nibble(12);

    /// <summary>In seconds.</summary>
    public double BaseInterval => First.Binary(23, 1) / TicksInSecond;

    public long ScanTypes => First.Decimal(28, 1) ?? 1;

    public long ChannelSets => First.Decimal(29, 1) ?? Second.Binary(4, 2);

    public long SkewBlocks => First.Decimal(30, 1) ?? (IsRevision3 ? Second.Binary(9, 2) : 0);

    public long ExtendedBlocks => First.Decimal(31, 1) ?? Second.Binary(6, IsRevision3 ? 3 : 2);

    public long ExternalBlocks => First.Decimal(32, 1) ?? (IsRevision3 ? Second.Binary(28, 3) : Second.Binary(8, 2));

    public long TrailerBlocks => Second.Binary(13, IsRevision3 ? 4 : 2);

    /// <summary>The bytes before the first trace; zero where the record does not say.</summary>
    public long HeaderBytes => IsRevision3 ? First.Skip(2).Binary(25, 4) : 0;

    private SegdBlock Second => First.Skip(1);
}

/// <summary>Channels that are recorded alike. Times are in seconds.</summary>
internal readonly record struct SegdChannelSet(
    int Channels,
    int Type,
    long Samples,
    double Interval,
    double Delay,
    float Descale
)
{
    public const int SeismicType = 1;

    /// <summary>Before revision 3, start and end times count steps of this many seconds.</summary>
    private const double TimeStep = 0.002;

    public static SegdChannelSet OfRevision3(SegdBlock block)
    {
        var descale = BitConverter.Int32BitsToSingle((int)block.Binary(17, 4));
        return new(
            Channels: (int)block.Binary(21, 3),
            Type: block.Nibble(4),
            Samples: block.Binary(13, 4),
            Interval: block.Binary(24, 3) / UnitNames.MicrosecondsInSecond,
            Delay: (int)block.Binary(5, 4) / UnitNames.MicrosecondsInSecond,
            Descale: float.IsNormal(descale) ? descale : 1
        );
    }

    public static SegdChannelSet OfEarlierRevision(SegdBlock block, double baseInterval)
    {
        var interval = baseInterval / (1 << block.Nibble(12));
        var start = block.Binary(3, 2) * TimeStep;
        var end = block.Binary(5, 2) * TimeStep;

        // The descaling exponent is a sign and a magnitude with ten binary places, its low byte first.
        var magnitude = ((block.Binary(8, 1) & 0x7F) << 8 | block.Binary(7, 1)) / 1024f;
        var isNegative = block.Binary(8, 1) >= 0x80;
        return new(
            Channels: (int)(block.Decimal(9, 2) ?? 0),
            Type: block.Nibble(11),
            Samples: interval > 0 ? (long)Math.Round((end - start) / interval) + 1 : 0,
            Interval: interval,
            Delay: start,
            Descale: float.Exp2(isNegative ? -magnitude : magnitude)
        );
    }
}

/// <summary>A trace's header, with its first extension.</summary>
internal readonly record struct SegdTraceHeader(SegdBlock Main)
{
    public const int Size = 20;

    /// <summary>The last four digits of the record's number; null if it has more.</summary>
    public long? Record => Main.Decimal(1, 2);

    public long Extensions => Main.Binary(10, 1);

    /// <summary>Where the samples start.</summary>
    public long Data => Main.Start + Size + SegdBlock.Size * Extensions;

    private SegdBlock Extension => Main with { Start = Main.Start + Size };

    /// <summary>Whether the recorder zeroed the trace.</summary>
    private bool IsEdited => Main.Binary(12, 1) is 1 or 2;

    /// <summary>Zero where only the channel set gives their number.</summary>
    public long Samples(bool isRevision3) =>
        Extensions == 0 ? 0
        : isRevision3 ? Extension.Binary(25, 4)
        : Extension.Binary(8, 3);

    /// <summary>The trace identification code for a type of channel set.</summary>
    public int Kind(int channelType) =>
        channelType switch
        {
            SegdChannelSet.SeismicType => IsEdited ? TraceKinds.Dead : SensorKind(),
            2 => TraceKinds.TimeBreak,
            3 => TraceKinds.Uphole,
            4 => TraceKinds.WaterBreak,
            5 => TraceKinds.Timing,
            8 or 9 => TraceKinds.Sweep,
            _ => TraceKinds.Dummy,
        };

    /// <summary>Geophones, then accelerometers. A horizontal of unknown direction must still be kept apart.</summary>
    private int SensorKind() =>
        (Extensions > 0 ? Extension.Binary(21, 1) : 0) switch
        {
            1 => TraceKinds.Pressure,
            2 or 6 => TraceKinds.Vertical,
            3 or 7 => TraceKinds.Inline,
            4 or 8 => TraceKinds.Crossline,
            5 or 9 => TraceKinds.Transverse,
            _ => TraceKinds.Seismic,
        };
}
