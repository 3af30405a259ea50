namespace NativeSeis.IO;

/// <summary>
/// Tells from a few traces' bit patterns what format and byte order their samples really have. It contradicts the
/// header only on evidence that no data in the stated format would give.
/// </summary>
internal sealed class SampleProbe
{
    /// <summary>The traces to look at. A few are enough, and a file opens at once.</summary>
    public const int Traces = 8;

    private const int SamplesPerTrace = 2048;

    /// <summary>With fewer different values, a test signal could look like anything.</summary>
    private const int FewestValues = 200;

    /// <summary>
    /// A number's leading byte changes little from one sample to the next, and its last byte by a third of its range.
    /// These bound the two mean steps.
    /// </summary>
    private const double SmoothStep = 6,
        RoughStep = 25;

    /// <summary>
    /// Shares of the samples. A pattern is general if <see cref="NearlyAll"/> have it, and common from
    /// <see cref="Many"/>. A wave has each sign on at least <see cref="Some"/>.
    /// </summary>
    private const double Some = 0.1,
        Many = 0.2,
        Most = 0.8,
        NearlyAll = 0.9;

    /// <summary>A float's last byte is zero once in 256, so it is in use on more than this share.</summary>
    private const double FullPrecision = 0.99;

    /// <summary>
    /// The share of IEEE floats that lack IBM's leading digit lies between these. It is 1/16 for varied data.
    /// </summary>
    private const double FewestBare = 0.02,
        MostBare = 0.25;

    /// <summary>
    /// Data lie between 10⁻¹⁹ and 10¹⁹, where a float's exponent byte is in this range, on this share.
    /// </summary>
    private const int LeastExponent = 0x20,
        GreatestExponent = 0x5F;
    private const double InRange = 0.95;

    private readonly List<uint> words = [];
    private readonly int width;

    private SampleProbe(ByteWindow file, RecordPlace[] traces, SampleFormat format, ByteOrder order)
    {
        width = (int)SampleCodec.Bytes(format, 1);
        if (width is not (2 or 4))
        {
            return;
        }

        foreach (var place in traces)
        {
            var start = place.Offset + HeaderBytes.Size * (1L + place.Extensions);
            var bytes = file.At(start, width * Math.Min(place.Samples, SamplesPerTrace));
            for (; bytes.Length >= width; bytes = bytes[width..])
            {
                words.Add((uint)SampleCodec.Unsigned(bytes[..width], order));
            }
        }

        words.RemoveAll(word => word == 0);
    }

    /// <summary>
    /// Gives a layout the format and byte order that its samples really have, with a warning if they differ.
    /// </summary>
    /// <param name="stated">The layout as the headers or the user state it.</param>
    /// <param name="file">The file.</param>
    /// <param name="traces">The traces to look at.</param>
    /// <param name="formatIsGiven">Whether the user named the format, which then stands.</param>
    /// <param name="log">Takes the warnings.</param>
    public static FileLayout Correct(
        FileLayout stated,
        ByteWindow file,
        RecordPlace[] traces,
        bool formatIsGiven,
        WarningLog log
    )
    {
        var format = stated.SampleFormat;
        var probe = new SampleProbe(file, traces, format, stated.ByteOrder);
        var swapped = probe.AreSwapped(format);
        if (swapped)
        {
            probe = new(file, traces, format, SampleCodec.Opposite(stated.ByteOrder));
            log.Once(
                "swapped",
                file.Name,
                $"its samples are in the other byte order than its headers, and are read so"
            );
        }

        var found = formatIsGiven ? format : probe.TrueFormat(format);
        if (found != format)
        {
            var label = format.ToString().ToUpperInvariant();
            var truth = found.ToString().ToUpperInvariant();
            log.Once(
                "mislabelled",
                file.Name,
                $"the samples are labelled {label} but read as {truth}, as their bits show; "
                    + $"{ReadSetting.SampleFormat} = {label.ToLowerInvariant()} overrides"
            );
        }

        return stated with
        {
            SampleFormat = found,
            SamplesSwapped = swapped,
        };
    }

    /// <summary>Whether the samples are in the other byte order than the one that they were read in.</summary>
    private bool AreSwapped(SampleFormat format)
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
        var lastIsUsed = Share(word => (word & 0xFF) != 0) > (isFloat ? FullPrecision : Many);
        var leadingIsEmpty = isFloat && Share(word => word >> 24 == 0) > NearlyAll;
        var signShows = Share(word => (word & 0x80) != 0) is > Some and < NearlyAll;
        return last < SmoothStep && lastIsUsed && signShows && (leading > RoughStep || leadingIsEmpty);
    }

    /// <summary>The format that the samples have, which is the stated one unless they contradict it.</summary>
    private SampleFormat TrueFormat(SampleFormat stated) =>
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
        && Share(word => word >> 24 == 0xFF) > Many
        && Share(word => word >> 24 == 0) > Many
        && Share(word => word >> 24 is 0 or 0xFF) > Most;

    /// <summary>Floats read as integers are all huge: they never pass near zero, as a wave must.</summary>
    private bool AreFloats =>
        IsVaried
        && Share(word => Exponent(word) is >= LeastExponent and <= GreatestExponent) > InRange
        && Share(word => word >> 31 == 1) is > Some and < NearlyAll;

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
            return bare.Count >= Math.Max(4, FewestBare * seen.Count)
                && bare.Count <= MostBare * seen.Count
                && bare.DistinctBy(Exponent).Count() >= 2
                && wild <= (1 - FullPrecision) * seen.Count;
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
