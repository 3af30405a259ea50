namespace NativeSeis.IO;

/// <summary>
/// Tells from a few traces' bit patterns what format and byte order their samples really have. It contradicts the
/// header only on evidence that no data in the stated format would give.
/// </summary>
internal sealed class SampleProbe
{
    private const int Traces = 8,
        SamplesPerTrace = 2048;

    /// <summary>With fewer different values, a test signal could look like anything.</summary>
    private const int FewestValues = 200;

    /// <summary>
    /// A number's leading byte changes little from one sample to the next, and its last byte by a third of its range.
    /// These bound the two mean steps.
    /// </summary>
    private const double SmoothStep = 6,
        RoughStep = 25;

    private readonly List<uint> words = [];
    private readonly int width;

    public SampleProbe(ByteWindow file, RecordIndex index, SampleFormat format, ByteOrder order)
    {
        width = (int)SampleCodec.Bytes(format, 1);
        var probes = width is 2 or 4 ? Math.Min(Traces, index.Count) : 0;
        for (var probe = 0; probe < probes; probe++)
        {
            var place = index[index.Count * probe / probes];
            var start = place.Offset + HeaderBytes.Size * (1L + place.Extensions);
            var bytes = file.At(start, width * Math.Min(place.Samples, SamplesPerTrace));
            for (; bytes.Length >= width; bytes = bytes[width..])
            {
                words.Add((uint)SampleCodec.Unsigned(bytes[..width], order));
            }
        }

        words.RemoveAll(word => word == 0);
    }

    /// <summary>Whether the samples are in the other byte order than the one that they were read in.</summary>
    public bool AreSwapped(SampleFormat format)
    {
        if (
            !IsVaried
            || format is not (SampleFormat.Ibm or SampleFormat.Ieee or SampleFormat.Int32 or SampleFormat.Int16)
        )
        {
            return false;
        }

        // A float's sign is left out. An integer's extends through its leading byte.
        var isFloat = SampleCodec.IsFloat(format);
        int Level(uint code) => isFloat ? (int)(code & 0x7F) : (sbyte)code;
        var leading = MeanStep(word => Level(word >> 8 * (width - 1)));
        var last = MeanStep(Level);

        // Whole numbers kept as floats have an empty last byte, which is smooth too.
        var lastIsUsed = Share(word => (word & 0xFF) != 0) > (isFloat ? 0.99 : 0.2);
        var leadingIsEmpty = isFloat && Share(word => word >> 24 == 0) > 0.9;
        var signShows = Share(word => (word & 0x80) != 0) is > 0.1 and < 0.9;
        return last < SmoothStep && lastIsUsed && signShows && (leading > RoughStep || leadingIsEmpty);
    }

    /// <summary>The format that the samples have, which is the stated one unless they contradict it.</summary>
    public SampleFormat TrueFormat(SampleFormat stated) =>
        stated switch
        {
            SampleFormat.Ibm or SampleFormat.Ieee when AreIntegers => SampleFormat.Int32,
            SampleFormat.Ibm when AreIeee => SampleFormat.Ieee,
            SampleFormat.Ieee when AreIbm => SampleFormat.Ibm,
            SampleFormat.Int32 when AreFloats => AreIbm ? SampleFormat.Ibm : SampleFormat.Ieee,
            _ => stated,
        };

    private bool IsVaried => words.Distinct().Skip(FewestValues).Any();

    /// <summary>Small integers of both signs lead with 00 or FF, which as floats are denormal or enormous.</summary>
    private bool AreIntegers =>
        words.Distinct().Skip(FewestValues / 10).Any()
        && Share(word => word >> 24 == 0xFF) > 0.2
        && Share(word => word >> 24 == 0) > 0.2
        && Share(word => word >> 24 is 0 or 0xFF) > 0.8;

    /// <summary>Floats read as integers are all huge: they never pass near zero, as a wave must.</summary>
    private bool AreFloats =>
        IsVaried
        && Share(word => Exponent(word) is >= 0x20 and < 0x60) > 0.95
        && Share(word => word >> 31 == 1) is > 0.1 and < 0.9;

    /// <summary>
    /// IBM floats are written with a leading hexadecimal digit. IEEE floats read as IBM lack one about once in sixteen,
    /// at any size.
    /// </summary>
    private bool AreIeee
    {
        get
        {
            var seen = words.FindAll(HasFraction);
            var bare = seen.FindAll(LacksLeadingDigit);
            var wild = seen.Count(word => !float.IsFinite(BitConverter.UInt32BitsToSingle(word)));
            return bare.Count >= Math.Max(4, 0.02 * seen.Count)
                && bare.Count <= 0.25 * seen.Count
                && bare.DistinctBy(Exponent).Count() >= 2
                && wild <= 0.01 * seen.Count;
        }
    }

    /// <summary>By the same token, varied IEEE floats that span three exponents never all have that digit.</summary>
    private bool AreIbm =>
        IsVaried
        && !words.Exists(word => HasFraction(word) && LacksLeadingDigit(word))
        && words.DistinctBy(Exponent).Count() >= 3;

    private static uint Exponent(uint word) => word >> 24 & 0x7F;

    private static bool HasFraction(uint word) => (word & 0x7FFFFF) != 0;

    private static bool LacksLeadingDigit(uint word) => (word & 0xF00000) == 0;

    private double Share(Func<uint, bool> test) => (double)words.Count(test) / Math.Max(1, words.Count);

    private double MeanStep(Func<uint, int> level) =>
        words.Zip(words.Skip(1), (before, after) => Math.Abs(level(after) - level(before))).Average();
}
