using NativeSeis.Quality;

namespace NativeSeis.Reports;

/// <summary>Settings of <see cref="QcPage"/>.</summary>
public sealed record QcPageOptions
{
    /// <summary>The brute stack's velocity. By default it is found from the shots.</summary>
    public StackingVelocity? StackingVelocity { get; init; }

    /// <summary>
    /// The bytes kept for the farther lines of 3-D shots; the oldest go first. Each shot's nearest line is always kept.
    /// </summary>
    public long LineBudget { get; init; } = 4_000_000_000;
}
