using NativeSeis.Analysis;

namespace NativeSeis.GroundRoll;

/// <summary>One surface-wave mode that a filter found.</summary>
/// <param name="Velocity">
/// In m/s: v of the guided-wave law for the thinness method, else the phase velocity where the mode is strongest.
/// </param>
/// <param name="LowFrequency">The bottom of its band, in Hz.</param>
/// <param name="HighFrequency">The top of its band, in Hz.</param>
public sealed record GroundRollMode(double Velocity, double LowFrequency, double HighFrequency)
{
    /// <summary>
    /// The effective layer thickness in metres, the median over the gather, where the method measures one.
    /// </summary>
    public double? Thickness { get; init; }

    internal static GroundRollMode Of(SurfaceMode mode) =>
        new(mode.Velocity, mode.Curve.Picks[0].Frequency, mode.Curve.Picks[^1].Frequency);
}

/// <summary>What a filter found in one gather, and what it did.</summary>
public sealed record GroundRollReport
{
    /// <summary>The modes, strongest first. Empty if none was found, or if the method looks for none.</summary>
    public IReadOnlyList<GroundRollMode> Modes { get; init; } = [];

    /// <summary>The gather's energy before over its energy after, in dB.</summary>
    public double RemovedDecibels { get; init; }

    /// <summary>The front of the cone that was worked on, in m/s, where the method has one.</summary>
    public double? ConeVelocity { get; init; }

    /// <summary>The top of the band that was worked on, in Hz, where the method has one.</summary>
    public double? HighestFrequency { get; init; }

    /// <summary>From 0 to 1: how plainly the gather shows ground roll, where the method looks.</summary>
    public double? Confidence { get; init; }

    /// <summary>
    /// From 0 to 1: the share of the removed part, with its amplitudes balanced, that lines up as reflections do. Only
    /// the default method measures it.
    /// </summary>
    public double? ReflectionShare { get; init; }

    /// <summary>Why little or nothing was done, or why the result is doubtful.</summary>
    public string? Warning { get; init; }

    /// <summary>The findings of an analysis that saw ground roll.</summary>
    internal static GroundRollReport Of(Analyser analysis) =>
        new()
        {
            Modes = [.. analysis.FindModes().Select(GroundRollMode.Of)],
            ConeVelocity = analysis.Cone.Front,
            Confidence = analysis.Cone.Confidence,
        };

    internal static GroundRollReport Untouched(string reason) =>
        new() { Warning = $"{reason}, so the gather is unchanged" };
}

/// <summary>The layer under one receiver, as one gather sees it.</summary>
/// <param name="X">The receiver's easting, in metres.</param>
/// <param name="Y">The receiver's northing, in metres.</param>
/// <param name="Thickness">The effective thickness H in metres; NaN where nothing was measured.</param>
/// <param name="Velocity">The layer's velocity in m/s; NaN where nothing was measured.</param>
/// <param name="Confidence">From 0 to 1: how coherent the mode is here, times how radially the receivers lie.</param>
public readonly record struct ThicknessSample(double X, double Y, double Thickness, double Velocity, double Confidence);
