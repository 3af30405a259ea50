namespace NativeSeis.IO;

/// <summary>A field of SEG-Y's binary header, by the standard's byte number.</summary>
internal readonly record struct BinaryField(int FirstByte, int Size)
{
    public static BinaryField TracesPerEnsemble => new(3213, 2);

    /// <summary>In microseconds.</summary>
    public static BinaryField Interval => new(3217, 2);

    public static BinaryField Samples => new(3221, 2);

    public static BinaryField SampleFormat => new(3225, 2);

    public static BinaryField Sorting => new(3229, 2);

    public static BinaryField Units => new(3255, 2);

    /// <summary>The first of the fields that revision 2 added.</summary>
    public static BinaryField ExtendedTraces => new(3261, 4);

    public static BinaryField ExtendedSamples => new(3269, 4);

    /// <summary>A float64, in microseconds.</summary>
    public static BinaryField ExtendedInterval => new(3273, 8);

    public static BinaryField ByteOrderMark => new(3297, 4);

    public static BinaryField Revision => new(3501, 2);

    public static BinaryField FixedLength => new(3503, 2);

    public static BinaryField TextHeaders => new(3505, 2);

    /// <summary>The extension headers on a trace, from revision 2.1 on.</summary>
    public static BinaryField Extensions => new(3507, 2);

    /// <summary>The same in revision 2.0.</summary>
    public static BinaryField WideExtensions => new(3507, 4);

    public static BinaryField Traces => new(3513, 8);

    public static BinaryField FirstTraceOffset => new(3521, 8);

    public static BinaryField Trailers => new(3529, 4);

    /// <summary>Where it lies from the start of the text header.</summary>
    public int Offset => FirstByte - 1;
}

/// <summary>A field of revision 2's first trace header extension, by its byte number there.</summary>
internal enum ExtensionField
{
    ReceiverElevation = 33,
    ReceiverDepth = 41,
    SourceElevation = 49,
    SourceDepth = 57,
    SourceX = 97,
    SourceY = 105,
    ReceiverX = 113,
    ReceiverY = 121,
    Offset = 129,
    Samples = 137,
    Interval = 145,
    Extensions = 157,
}
