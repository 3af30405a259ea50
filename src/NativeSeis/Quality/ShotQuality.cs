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
}
