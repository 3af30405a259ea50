using NativeSeis.GroundRoll;

namespace NativeSeis.Quality;

/// <summary>A shot's verdict, from best to worst.</summary>
public enum ShotStatus
{
    /// <summary>Nothing is wrong.</summary>
    Pass,

    /// <summary>Usable, but something needs attention.</summary>
    Warn,

    /// <summary>Not usable as it stands.</summary>
    Fail,
}

/// <summary>What is wrong with a channel. Only the first that applies is reported.</summary>
public enum ChannelFault
{
    /// <summary>Nothing.</summary>
    None,

    /// <summary>It holds a NaN or an infinity.</summary>
    NonFinite,

    /// <summary>It is constant.</summary>
    Dead,

    /// <summary>Its peaks are flat.</summary>
    Clipped,

    /// <summary>It has a lone, large sample.</summary>
    Spiky,

    /// <summary>It carries 50 or 60 Hz, or their second or third harmonics.</summary>
    Hum,

    /// <summary>It is far below its neighbours.</summary>
    Weak,

    /// <summary>It, or its background, is far above theirs.</summary>
    Noisy,

    /// <summary>Its polarity is the opposite of theirs.</summary>
    Reversed,
}

/// <summary>One channel's measurements.</summary>
/// <param name="Fault">What is wrong with it.</param>
/// <param name="Decibels">Its RMS, in dB of the samples' unit; NaN if it is dead or not finite.</param>
/// <param name="Deviation">That level less its neighbours'.</param>
/// <param name="HumFrequency">The mains tone, in Hz, if it has hum.</param>
public readonly record struct ChannelQuality(ChannelFault Fault, double Decibels, double Deviation, int? HumFrequency);

/// <summary>A channel's place in its shot's spread.</summary>
/// <param name="Line">Its receiver line, counted from 1.</param>
/// <param name="Station">Its place along that line, counted from 1.</param>
public readonly record struct SpreadPlace(int Line, int Station);

/// <summary>One reason why a shot is no pass.</summary>
internal readonly record struct Finding(ShotStatus Status, string Reason, bool IsOfChannels = false);

/// <summary>A shot's measurements and verdict. Levels are RMS, in dB of the samples' unit.</summary>
public sealed record ShotQuality
{
    /// <summary>The verdict.</summary>
    public ShotStatus Status { get; init; }

    /// <summary>Why it is not a pass.</summary>
    public IReadOnlyList<string> Reasons { get; init; } = [];

    /// <summary>Every channel, in the gather's order.</summary>
    public IReadOnlyList<ChannelQuality> Channels { get; init; } = [];

    /// <summary>The median channel's background: the lower quartile of its short windows.</summary>
    public double? AmbientDecibels { get; init; }

    /// <summary>The median channel's level after cleaning.</summary>
    public double? SignalDecibels { get; init; }

    /// <summary>The level of what was removed, on land.</summary>
    public double? GroundRollDecibels { get; init; }

    /// <summary>What the ground-roll filter found, on land.</summary>
    public GroundRollReport? GroundRoll { get; init; }

    /// <summary>The layer under each channel; empty or NaN where none was measured.</summary>
    public IReadOnlyList<ThicknessSample> Thickness { get; init; } = [];

    /// <summary>The cable's depth from the ghost's notch, in metres.</summary>
    public double? NotchDepth { get; init; }

    /// <summary>The median depth in the headers, at sea.</summary>
    public double? HeaderDepth { get; init; }

    /// <summary>Where the first breaks put the source, if they contradict its stated place.</summary>
    public Position? ApparentSource { get; init; }

    /// <summary>Each channel's place in the spread.</summary>
    public IReadOnlyList<SpreadPlace> Places { get; init; } = [];

    /// <summary>Each channel's first break in seconds, or NaN; empty if the shot could not be picked.</summary>
    public IReadOnlyList<double> FirstBreaks { get; init; } = [];

    /// <summary>How many channels beside the source are clipped, or ring with a vibrator. They count as good.</summary>
    public int DisturbedBySource { get; init; }

    /// <summary>What a <see cref="SurveyHistory"/> compares.</summary>
    public ShotTraits Traits { get; init; } = ShotTraits.None;

    /// <summary>From a <see cref="SurveyHistory"/>: the shot at which each bad channel's station went bad.</summary>
    public IReadOnlyDictionary<int, int> BadSince { get; init; } = new Dictionary<int, int>();

    /// <summary>From a <see cref="SurveyHistory"/>: the shot's strength less that of the shots before, in dB.</summary>
    public double? RelativeStrength { get; init; }

    /// <summary>
    /// From a <see cref="SurveyHistory"/>: how much later its first breaks come than theirs, in seconds.
    /// </summary>
    public double? RelativeDelay { get; init; }

    internal IReadOnlyList<Finding> Findings { get; private init; } = [];

    /// <summary>The same shot with the verdict that some findings give.</summary>
    internal ShotQuality With(IEnumerable<Finding> findings)
    {
        Finding[] worstFirst = [.. findings.OrderByDescending(finding => finding.Status)];
        return this with
        {
            Findings = worstFirst,
            Status = worstFirst.FirstOrDefault().Status,
            Reasons = [.. worstFirst.Select(finding => finding.Reason)],
        };
    }
}
