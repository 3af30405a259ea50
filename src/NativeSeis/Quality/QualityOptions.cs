namespace NativeSeis.Quality;

/// <summary>The thresholds of <see cref="ShotInspector"/>.</summary>
public sealed record QualityOptions
{
    /// <summary>A channel this many decibels below its neighbours at like offsets is weak.</summary>
    public double WeakDecibels { get; init; } = 14;

    /// <summary>One whose level, or whose background, is this many decibels above theirs is noisy.</summary>
    public double NoisyDecibels { get; init; } = 14;

    /// <summary>A lone sample of this many times its trace's RMS is a spike.</summary>
    public double SpikeRatio { get; init; } = 6;

    /// <summary>A mains tone with this share of the power in a trace's second half is hum.</summary>
    public double HumShare { get; init; } = 0.1;

    /// <summary>A shot warns when more than this share of its channels is bad.</summary>
    public double WarnShare { get; init; }

    /// <summary>It fails above this share, in which a clipped channel counts a third.</summary>
    public double FailShare { get; init; } = 0.1;

    /// <summary>How many stations the first breaks may put the source from its stated place.</summary>
    public double SourceStations { get; init; } = 2;

    /// <summary>The fraction by which the notch's depth may differ from the headers'.</summary>
    public double DepthTolerance { get; init; } = 0.15;

    /// <summary>
    /// For <see cref="SurveyHistory"/>: a shot this many decibels under those before it is weak. Where those scatter
    /// widely, it takes up to twice as many.
    /// </summary>
    public double WeakShotDecibels { get; init; } = 8;

    /// <summary>Likewise: the seconds by which a shot's first breaks may differ from theirs.</summary>
    public double TimingTolerance { get; init; } = 0.025;

    /// <summary>
    /// Whether the receivers are a towed cable. By default they are if they and the source lie 1 to 60 m below sea
    /// level.
    /// </summary>
    public bool? Marine { get; init; }

    internal QualityOptions Checked()
    {
        Require.Positive(WeakDecibels, "The threshold for weak channels");
        Require.Positive(NoisyDecibels, "The threshold for noisy channels");
        Require.Positive(SpikeRatio, "The threshold for spikes");
        Require.Positive(SourceStations, "The tolerance of the source's place");
        Require.Positive(DepthTolerance, "The tolerance of the cable's depth");
        Require.Positive(WeakShotDecibels, "The threshold for weak shots");
        Require.Positive(TimingTolerance, "The tolerance of the timing");
        Bounds.Share.Check(HumShare, "The share of hum");
        Bounds.Share.Check(WarnShare, "The share of bad channels that warns");
        Bounds.Share.Check(FailShare, "The share of bad channels that fails");
        return this;
    }
}
