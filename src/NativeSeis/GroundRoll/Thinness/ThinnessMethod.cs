using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>The steps of the thinness method for one mode: search, measure twice, solve and subtract.</summary>
internal sealed class ThinnessMethod(Workers workers, Sampling time, TraceLevels levels)
{
    /// <summary>
    /// Longer lines are solved in pieces, which keeps the work in the cache and gives the threads something to share.
    /// </summary>
    private const int LongestLine = 256;

    /// <summary>The second pass measures what the first one's alignment left.</summary>
    private const int Passes = 2;

    /// <summary>
    /// The cutoffs of a layer's modes go as 1, 3, 5, 7, so the next is at least this many times the last.
    /// </summary>
    private const double NextCutoff = 1.3;

    /// <summary>
    /// The group slowness grows without bound at the cutoff, so the lag is measured from this far above it.
    /// </summary>
    private const double AboveCutoff = 1.1;

    private readonly FrequencyAxis axis = FrequencyAxis.ForAnalysis(time);
    private readonly ReceiverLines lines = new();
    private readonly GuidedModeSearch search = new();
    private readonly GuidedField field = new();
    private readonly Scratch<float> reached = new();
    private readonly Scratch<double> sorted = new();

    /// <summary>Why the last gather could not be searched, or null.</summary>
    public string? Obstacle { get; private set; }

    /// <summary>Gives each trace its place and no thickness.</summary>
    public static void Unmeasured(Geometry geometry, Span<ThicknessSample> thickness)
    {
        for (var trace = 0; trace < thickness.Length; trace++)
        {
            var place = geometry.Receivers[trace];
            thickness[trace] = new(place.X, place.Y, Thickness: double.NaN, Velocity: double.NaN, Confidence: 0);
        }
    }

    /// <summary>Subtracts the strongest mode in place. Returns how well it fits, or null if there is none.</summary>
    /// <param name="geometry">The positions.</param>
    /// <param name="gather">The samples.</param>
    /// <param name="options">The settings.</param>
    /// <param name="above">A mode already removed. Only one with a much higher cutoff is then taken.</param>
    public GuidedFit? Subtract(Geometry geometry, Traces gather, ThinnessOptions options, GroundRollMode? above = null)
    {
        lines.Find(geometry, levels.Peaks);
        Obstacle = GuidedModeSearch.Obstacle(lines);
        if (Obstacle is not null)
        {
            return null;
        }

        var lowestCutoff = above?.Thickness is { } depth ? NextCutoff * above.Velocity * Math.PI / (2 * depth) : 0;
        var mode = search.Find(workers, axis, geometry, lines, gather, levels, options.Velocity, lowestCutoff);
        if (mode is null || !KeepReached(geometry, mode.Velocity))
        {
            return null;
        }

        field.Load(workers, axis, mode, geometry, lines, gather, levels);
        for (var pass = 0; pass < Passes; pass++)
        {
            EachLine(
                (crew, line) => crew.Leader.Own<ModeAlignment>().Measure(crew.Leader, field, field.Stations(line))
            );
            field.Refine(options.Velocity is null, options.Smoothing);
        }

        EachLine((crew, line) => crew.Leader.Own<PulseSolver>().Subtract(crew, field, line, gather));
        return Describe(mode);
    }

    /// <summary>Fills in the thickness under the traces that the last mode was measured on.</summary>
    public void Map(Span<ThicknessSample> thickness)
    {
        foreach (ref readonly var station in field.All)
        {
            thickness[station.Trace] = thickness[station.Trace] with
            {
                Thickness = GuidedField.Thickness(station.ThinnessSquared),
                Velocity = field.Velocity,
                Confidence = Math.Clamp(1 - station.Misfit, 0, 1) * station.Radial,
            };
        }
    }

    private void EachLine(Action<Crew, int> body) => workers.ForLines(lines.Count, (crew, line) =>
        {
            if (lines[line].Length >= ModeWindows.ShortestLine)
            {
                body(crew, line);
            }
        });

    /// <summary>Rebuilds the lines from the traces that the mode reaches before the record ends.</summary>
    private bool KeepReached(Geometry geometry, double velocity)
    {
        var peaks = reached.Take(geometry.Count);
        for (var trace = 0; trace < peaks.Length; trace++)
        {
            peaks[trace] = geometry.Distance(trace) < velocity * time.Last ? levels[trace] : 0;
        }

        lines.Find(geometry, peaks, LongestLine);
        return GuidedModeSearch.Obstacle(lines) is null;
    }

    private GuidedFit Describe(GuidedMode found)
    {
        var cutoff = field.Velocity * Math.Sqrt(field.ThinnessSquared) / Math.Tau;
        var low = Math.Min(Math.Max(cutoff, found.Band.Low), found.Band.High);
        var mode = new GroundRollMode(field.Velocity, low, found.Band.High)
        {
            Thickness = GuidedField.Thickness(field.ThinnessSquared),
        };

        // The lag is the difference of group delay over an octave about the mean frequency.
        double GroupSlowness(double frequency) => 1 / (field.Velocity * Math.Sqrt(1 - Math.Pow(cutoff / frequency, 2)));
        var lower = Math.Max(found.Band.Mean / Math.Sqrt(2), AboveCutoff * cutoff);
        var delay = Median(station => station.Distance) * (GroupSlowness(lower) - GroupSlowness(2 * lower));
        return new(mode, Median(station => station.Misfit), delay * found.Band.Mean);
    }

    private double Median(Func<Station, double> value)
    {
        var values = sorted.Take(field.All.Length);
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = value(field.All[i]);
        }

        return Robust.Median(values);
    }
}
