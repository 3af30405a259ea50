namespace NativeSeis.IO;

/// <summary>How well a file's start fits SU, from worst to best.</summary>
internal enum SuFit
{
    None,

    /// <summary>The first header is mostly zeros, with a usual sample interval.</summary>
    Plausible,

    /// <summary>A second header has the same interval.</summary>
    SameInterval,

    /// <summary>It has the same number of samples too.</summary>
    SameShape,

    /// <summary>The file's length confirms that.</summary>
    Exact,
}

/// <summary>The byte order of an SU file, which has no signature to tell it by.</summary>
/// <param name="Order">The order that fits better.</param>
/// <param name="Fit">How well.</param>
/// <param name="Tied">Whether the other fits as well.</param>
internal readonly record struct SuByteOrder(ByteOrder Order, SuFit Fit, bool Tied = false)
{
    /// <summary>Recorders sample at multiples of this many microseconds.</summary>
    private const int IntervalStep = 25;

    /// <summary>The header starts with this many counters, of which none reaches the second number.</summary>
    private const int Counters = 7,
        GreatestCounter = 1 << 23;

    /// <summary>An odd interval and an odd counter weigh as much as this many odd samples.</summary>
    private const int IntervalWeight = 4,
        CounterWeight = 2;

    /// <summary>Samples outside these sizes are odd.</summary>
    private const float LeastSample = 1e-20f,
        GreatestSample = 1e15f;

    public static SuByteOrder Find(ByteWindow file, ReadOptions options)
    {
        if (options.ByteOrder is { } given)
        {
            return new(given, Judge(file, given));
        }

        var big = Judge(file, ByteOrder.Big);
        var little = Judge(file, ByteOrder.Little);
        if (big != little || big == SuFit.None)
        {
            return big > little ? new(ByteOrder.Big, big) : new(ByteOrder.Little, little);
        }

        // A count such as 1028 reads the same both ways. Real samples and small header values do not.
        var lead = Oddness(file, ByteOrder.Little) - Oddness(file, ByteOrder.Big);
        return new(lead > 0 ? ByteOrder.Big : ByteOrder.Little, big, Tied: lead == 0);
    }

    private static SuFit Judge(ByteWindow file, ByteOrder order)
    {
        var first = TraceShape.At(file, 0, order);
        var header = file.At(0, HeaderBytes.Size);
        var zeros = header.Count((byte)0);
        if (first.Samples <= 0 || header.Length < HeaderBytes.Size || zeros == 0)
        {
            return SuFit.None;
        }

        var size = SuSource.Bytes(first.Samples);
        var isAlone = file.At(size - 1, 2).Length == 1;
        var second = TraceShape.At(file, size, order);
        if ((isAlone || second == first) && (file.Length ?? 0) % size == 0)
        {
            return SuFit.Exact;
        }

        return second == first ? SuFit.SameShape
            : first.Interval <= 0 ? SuFit.None
            : second.Interval == first.Interval ? SuFit.SameInterval
            : first.Interval % IntervalStep == 0 && zeros > HeaderBytes.Size / 2 ? SuFit.Plausible
            : SuFit.None;
    }

    private static int Oddness(ByteWindow file, ByteOrder order)
    {
        var first = TraceShape.At(file, 0, order);
        var odd = first.Interval % IntervalStep == 0 ? 0 : IntervalWeight;
        for (var i = 0; i < Counters; i++)
        {
            long counter = (int)file.Number(sizeof(int) * i, sizeof(int), order);
            odd += Math.Abs(counter) > GreatestCounter ? CounterWeight : 0;
        }

        var bytes = file.At(HeaderBytes.Size, sizeof(float) * first.Samples);
        var samples = new float[bytes.Length / sizeof(float)];
        SampleCodec.Decode(SampleFormat.Ieee, order, bytes, samples);
        return odd
            + samples.Count(sample => sample != 0 && Math.Abs(sample) is not (> LeastSample and < GreatestSample));
    }
}
