namespace NativeSeis;

/// <summary>A uniform axis: for time, in seconds from the shot.</summary>
public readonly record struct Sampling
{
    /// <summary>The most samples that a trace may have.</summary>
    public const int MaxCount = 1 << 24;

    /// <summary>A value within this share of a step of a sample is on it, whatever its last bits say.</summary>
    private const double Rounding = 1e-9;

    /// <summary>Describes an axis.</summary>
    /// <param name="count">The number of samples, from 1 to <see cref="MaxCount"/>.</param>
    /// <param name="interval">The step between them.</param>
    /// <param name="first">Where the first lies; negative if recording began before the shot.</param>
    public Sampling(int count, double interval, double first = 0)
    {
        Require.Within(count, 1, MaxCount, "The number of samples");
        Require.Positive(interval, "The sample interval");
        Require.That(double.IsFinite(first), $"The first sample's time must be finite, not {first}.");
        Count = count;
        Interval = interval;
        First = first;
    }

    /// <summary>The number of samples.</summary>
    public int Count { get; }

    /// <summary>The step between samples.</summary>
    public double Interval { get; }

    /// <summary>Where the first sample lies.</summary>
    public double First { get; }

    /// <summary>Where the last sample lies.</summary>
    public double Last => this[Count - 1];

    /// <summary>Half the sampling frequency.</summary>
    public double Nyquist => 0.5 / Interval;

    /// <summary>Where a sample lies.</summary>
    public double this[int index] => First + index * Interval;

    /// <summary>The first sample at or after a value, from 0 to <see cref="Count"/>.</summary>
    public int IndexAtOrAfter(double value) =>
        (int)Math.Clamp(Math.Ceiling((value - First) / Interval - Rounding), 0, Count);

    /// <summary>
    /// An axis that operators can work on: from ultrasound to tides, so that squared frequencies fit a float.
    /// Refuses <c>default(Sampling)</c> too.
    /// </summary>
    internal Sampling Checked()
    {
        var time = new Sampling(Count, Interval, First);
        Require.Within(Interval, 1e-9, 100, "The sample interval");
        return time;
    }
}
