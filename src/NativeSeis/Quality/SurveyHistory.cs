using NativeSeis.Kernels;

namespace NativeSeis.Quality;

/// <summary>A station, as a crew would know it.</summary>
/// <param name="Key">The same in every shot that the station is in, and for no other station.</param>
/// <param name="Name">What messages call it, such as "line 3 station 112".</param>
public readonly record struct StationName(string Key, string Name);

/// <summary>
/// Judges each shot against what is usual for its survey. It finds weak shots and timing errors, and raises a station
/// that stays bad only on the shot where it began.
/// </summary>
/// <remarks>It keeps only the last few shots, so its memory does not grow with the survey.</remarks>
/// <example>
/// <code>
/// var history = new SurveyHistory();
/// var verdict = history.Judge(inspector.Inspect(geometry, samples, cleaned), channel => new($"{channel}", $"channel
/// {channel + 1}"));
/// </code>
/// </example>
/// <param name="options">The thresholds.</param>
public sealed class SurveyHistory(QualityOptions? options = null)
{
    /// <summary>The shots that say what is usual, and the fewest that can.</summary>
    private const int Remembered = 9,
        FewestEarlier = 3;

    /// <summary>A station that has been good, or out of the spread, for this many shots is raised again.</summary>
    private const int Forgiven = 5;

    /// <summary>
    /// A threshold widens to this many deviations of the earlier shots, but to no more than this many times itself.
    /// </summary>
    private const double Deviations = 3,
        Widest = 2;

    /// <summary>A normal scatter's deviation over its median size.</summary>
    private const double DeviationOverMedian = 1.4826;

    /// <summary>The stations that one message names.</summary>
    private const int MostNamed = 3;

    private readonly QualityOptions options = (options ?? new()).Checked();
    private readonly Queue<ShotTraits> earlier = new();
    private readonly Dictionary<string, (int Since, int Last)> badStations = [];

    /// <summary>The shots that have been judged or recalled.</summary>
    public int Shots { get; private set; }

    /// <summary>Judges the next shot, and remembers it.</summary>
    /// <param name="shot">What <see cref="ShotInspector"/> found in it alone.</param>
    /// <param name="station">Each channel's station, given its place in the shot from 0.</param>
    public ShotQuality Judge(ShotQuality shot, Func<int, StationName> station)
    {
        ArgumentNullException.ThrowIfNull(shot);
        ArgumentNullException.ThrowIfNull(station);
        var number = Shots + 1;
        int[] bad =
        [
            .. Enumerable.Range(0, shot.Channels.Count).Where(i => shot.Channels[i].Fault != ChannelFault.None),
        ];
        var since = bad.ToDictionary(
            i => i,
            i => badStations.TryGetValue(station(i).Key, out var seen) ? seen.Since : number
        );
        int[] fresh = [.. bad.Where(i => since[i] == number)];

        // A bad channel's warning is replaced by one for the new stations alone. Too many bad ones fail as before.
        List<Finding> findings =
        [
            .. shot.Findings.Where(finding => !finding.IsOfChannels || finding.Status == ShotStatus.Fail),
        ];
        if (fresh.Length > 0 && shot.Findings.Any(finding => finding.IsOfChannels))
        {
            var named = fresh
                .Take(MostNamed)
                .Select(i => $"{station(i).Name} is {ChannelFaults.Name(shot.Channels[i].Fault)}");
            var others = fresh.Length > MostNamed ? $", and {fresh.Length - MostNamed} more are bad" : "";
            findings.Add(new(ShotStatus.Warn, $"since shot {number}: {string.Join(", ", named)}{others}"));
        }

        var weakness = CheckStrength(shot.Traits, findings);
        var delay = shot.ApparentSource is null ? CheckTiming(shot.Traits, findings) : null;
        Recall(shot.Traits, bad.Select(i => station(i).Key));
        return shot.With(findings) with { BadSince = since, RelativeStrength = weakness, RelativeDelay = delay };
    }

    /// <summary>Remembers the next shot without judging it, as from a log.</summary>
    /// <param name="traits">Its traits; <see cref="ShotTraits.None"/> if it could not be inspected.</param>
    /// <param name="badKeys">The keys of its bad stations.</param>
    public void Recall(ShotTraits traits, IEnumerable<string> badKeys)
    {
        ArgumentNullException.ThrowIfNull(traits);
        ArgumentNullException.ThrowIfNull(badKeys);
        Shots++;
        foreach (var key in badKeys)
        {
            badStations[key] = (badStations.TryGetValue(key, out var seen) ? seen.Since : Shots, Shots);
        }

        foreach (var (key, _) in badStations.Where(pair => Shots - pair.Value.Last >= Forgiven).ToList())
        {
            badStations.Remove(key);
        }

        if (traits.Strength is not null)
        {
            earlier.Enqueue(traits);
        }

        if (earlier.Count > Remembered)
        {
            earlier.Dequeue();
        }
    }

    /// <summary>
    /// A shot's typical difference from the earlier ones, and how large one may be, given their scatter.
    /// </summary>
    private static (double Difference, double Allowed)? Compare(IEnumerable<double?> differences, double threshold)
    {
        double[] known = [.. differences.OfType<double>()];
        if (known.Length < FewestEarlier)
        {
            return null;
        }

        var median = Robust.Median(known);
        var scatter = DeviationOverMedian * Robust.Median([.. known.Select(value => Math.Abs(value - median))]);
        return (median, Math.Clamp(Deviations * scatter, threshold, Widest * threshold));
    }

    private double? CheckStrength(ShotTraits shot, List<Finding> findings)
    {
        var compared = Compare(earlier.Select(other => shot.Strength - other.Strength), options.WeakShotDecibels);
        if (compared?.Difference < -compared?.Allowed)
        {
            var reason = Invariant.Text($"weak shot: {-compared!.Value.Difference:F0} dB under the shots before");
            findings.Add(new(ShotStatus.Warn, reason));
        }

        return compared?.Difference;
    }

    private double? CheckTiming(ShotTraits shot, List<Finding> findings)
    {
        var compared = Compare(earlier.Select(shot.DelayAfter), options.TimingTolerance);
        if (compared is { } found && Math.Abs(found.Difference) > found.Allowed)
        {
            var way = found.Difference > 0 ? "later" : "earlier";
            var reason = Invariant.Text(
                $"timing: the first breaks come {1000 * Math.Abs(found.Difference):F0} ms "
                    + $"{way} than on the shots before"
            );
            findings.Add(new(ShotStatus.Warn, reason));
        }

        return compared?.Difference;
    }
}
