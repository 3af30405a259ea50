using NativeSeis.Kernels;

namespace NativeSeis.Quality;

/// <summary>A typical first break.</summary>
/// <param name="Distance">From the source, in metres.</param>
/// <param name="Time">In seconds.</param>
public readonly record struct TypicalBreak(double Distance, double Time);

/// <summary>What of a shot is compared with the shots around it. The values are rounded as a log keeps them.</summary>
/// <param name="Strength">
/// The near channels' level, carried back to a metre from the source, in dB; null if unknown.
/// </param>
/// <param name="Breaks">A few typical first breaks, the nearest first; empty if none show.</param>
public sealed record ShotTraits(double? Strength, IReadOnlyList<TypicalBreak> Breaks)
{
    /// <summary>
    /// The strength is read on this many channels, after the nearest few, which are often overdriven. So it hardly
    /// depends on how far the spread reaches.
    /// </summary>
    private const int StrengthChannels = 16,
        SkippedChannels = 4;

    /// <summary>
    /// The breaks of this many near channels are reduced to this many, each the median of at least three.
    /// </summary>
    private const int PickedChannels = 96,
        TypicalBreaks = 6,
        FewestPicks = 3;

    /// <summary>
    /// A timing error shifts the breaks at every distance, and the nearest are the surest: farther out a weak
    /// refraction is missed on some shots, and the ground roll picked. Three let a median outvote one bad pick.
    /// </summary>
    private const int TimedBreaks = 3;

    /// <summary>A shot of which nothing is known.</summary>
    public static ShotTraits None { get; } = new(null, []);

    /// <summary>Measures a shot, given its good channels with the nearest first.</summary>
    internal static ShotTraits Of(Geometry geometry, int[] good, TraceMeasure[] measures, IReadOnlyList<double> breaks)
    {
        static double Median(IEnumerable<double> values) => Robust.Median(values.ToArray());
        double Strength(int trace) =>
            measures[trace].Level + Decibels.OfAmplitude(Math.Max(1, geometry.Distance(trace)));
        var read = good.Skip(Math.Min(SkippedChannels, good.Length / 2)).Take(StrengthChannels);

        int[] picked = [.. good.Take(PickedChannels).Where(trace => double.IsFinite(breaks[trace]))];
        var typical = picked
            .Chunk(Math.Max(FewestPicks, picked.Length / TypicalBreaks))
            .Where(group => group.Length >= FewestPicks)
            .Select(group => new TypicalBreak(
                Math.Round(Median(group.Select(geometry.Distance)), 1),
                Math.Round(Median(group.Select(trace => breaks[trace])), 4)
            ));
        return new(Math.Round(Median(read.Select(Strength)), 1), [.. typical]);
    }

    /// <summary>
    /// How much later the nearest breaks come than another shot's at the same distances; null if none overlap.
    /// </summary>
    internal double? DelayAfter(ShotTraits other)
    {
        List<double> delays = [];
        foreach (var (nearer, farther) in other.Breaks.Zip(other.Breaks.Skip(1)))
        {
            foreach (var own in Breaks.Where(own => own.Distance >= nearer.Distance && own.Distance < farther.Distance))
            {
                var place = (own.Distance - nearer.Distance) / (farther.Distance - nearer.Distance);
                delays.Add(own.Time - double.Lerp(nearer.Time, farther.Time, place));
            }
        }

        return delays.Count > 0 ? Robust.Median(delays.Take(TimedBreaks).ToArray()) : null;
    }
}
