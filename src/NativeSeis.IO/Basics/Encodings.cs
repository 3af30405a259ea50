namespace NativeSeis.IO;

/// <summary>A kind of seismic file.</summary>
public enum SeismicFormat
{
    /// <summary>SEG-Y, revisions 0 to 2.1.</summary>
    Segy,

    /// <summary>Seismic Unix.</summary>
    Su,

    /// <summary>SEG-2. It is only read.</summary>
    Seg2,

    /// <summary>SEG-D, revisions 1 to 3. It is only read.</summary>
    Segd,
}

/// <summary>The order of the bytes in a number.</summary>
public enum ByteOrder
{
    /// <summary>The most significant first.</summary>
    Big,

    /// <summary>The least significant first.</summary>
    Little,
}

/// <summary>How a sample is stored. The values are SEG-Y's codes, where it has one.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1720", Justification = "These are the types' names.")]
public enum SampleFormat
{
    /// <summary>IBM hexadecimal float, 4 bytes.</summary>
    Ibm = 1,

    /// <summary>Signed, 4 bytes.</summary>
    Int32 = 2,

    /// <summary>Signed, 2 bytes.</summary>
    Int16 = 3,

    /// <summary>The obsolete fixed point with gain: a two's-complement mantissa times 2 to the minus gain.</summary>
    FixedPoint = 4,

    /// <summary>IEEE float, 4 bytes.</summary>
    Ieee = 5,

    /// <summary>IEEE float, 8 bytes.</summary>
    Ieee64 = 6,

    /// <summary>Signed, 3 bytes.</summary>
    Int24 = 7,

    /// <summary>Signed, 1 byte.</summary>
    Int8 = 8,

    /// <summary>Signed, 8 bytes.</summary>
    Int64 = 9,

    /// <summary>Unsigned, 4 bytes.</summary>
    UInt32 = 10,

    /// <summary>Unsigned, 2 bytes.</summary>
    UInt16 = 11,

    /// <summary>Unsigned, 8 bytes.</summary>
    UInt64 = 12,

    /// <summary>Unsigned, 3 bytes.</summary>
    UInt24 = 15,

    /// <summary>Unsigned, 1 byte.</summary>
    UInt8 = 16,

    /// <summary>SEG-2's 20-bit float.</summary>
    Packed20 = 1000,
}
