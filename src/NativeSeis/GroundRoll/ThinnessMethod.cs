using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>The steps of the thinness method for one mode: search, measure twice, solve and subtract.</summary>
internal sealed class ThinnessMethod(Crew crew, Sampling time, TraceLevels levels)
{
    /// <summary>
    /// Longer lines are solved in pieces, which keeps the work in the cache and gives the threads something to share.
    /// </summary>
    private const int LongestLine = 256;

    private readonly FrequencyAxis axis = FrequencyAxis.Pad(time, 1.2);
    private readonly ReceiverLines lines = new();
    private readonly GuidedModeSearch search = new();
    private readonly GuidedField field = new();
    private readonly Scratch<float> reached = new();
    private readonly Scratch<double> sorted = new();

    /// <summary>How much of the last mode's energy the law failed to explain, from 0 to 1.</summary>
    public double Misfit { get; private set; }

    /// <summary>Whether a gather holds a mode at any velocity.</summary>
    public bool Finds(Geometry geometry, Traces gather)
    {
        lines.Find(geometry, levels.Peaks);
        return search.Find(crew.Lead, axis, geometry, lines, gather, levels, null) is not null;
    }

    /// <summary>
    /// Subtracts the strongest mode in place, and fills the thickness of each trace unless that span is empty.
    /// </summary>
    /// <param name="geometry">The positions.</param>
    /// <param name="gather">The samples.</param>
    /// <param name="options">The settings.</param>
    /// <param name="thickness">A place for each trace, or none.</param>
    /// <param name="above">A mode already removed. Only one with a much higher cutoff is then taken.</param>
    public GroundRollReport Subtract(
        Geometry geometry,
        Traces gather,
        ThinnessOptions options,
        Span<ThicknessSample> thickness,
        GroundRollMode? above = null
    )
    {
        Misfit = 1;
        for (var trace = 0; trace < thickness.Length; trace++)
        {
            thickness[trace] = new(geometry.Receivers[trace].X, geometry.Receivers[trace].Y, double.NaN, double.NaN, 0);
        }

        lines.Find(geometry, levels.Peaks);
        if (GuidedModeSearch.Obstacle(lines) is { } obstacle)
        {
            return GroundRollReport.Untouched(obstacle);
        }

        // The cutoffs of a layer's modes go as 1, 3, 5.
        var lowest = above?.Thickness is { } depth ? 1.3 * above.Velocity * Math.PI / (2 * depth) : 0;
        if (
            search.Find(crew.Lead, axis, geometry, lines, gather, levels, options.Velocity, lowest) is not { } mode
            || !KeepReached(geometry, mode.Velocity)
        )
        {
            return GroundRollReport.Untouched(
                options.Velocity is null ? "no ground roll was found" : "no ground roll was found at the velocity given"
            );
        }

        field.Load(crew, axis, mode, geometry, lines, gather, levels);
        for (var pass = 0; pass < 2; pass++)
        {
            EachLine((worker, line) => worker.Own<ModeAlignment>().Measure(worker, field, field.Stations(line)));
            field.Refine(options.Velocity is null, options.Smoothing);
        }

        EachLine((worker, line) => worker.Own<PulseSolver>().Subtract(worker, field, field.Stations(line), gather));
        return Report(mode, thickness);
    }

    private void EachLine(Action<Worker, int> body) => crew.For(lines.Count, (worker, line) =>
        {
            if (lines[line].Length >= GuidedModeSearch.ShortestLine)
            {
                body(worker, line);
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

    private GroundRollReport Report(GuidedMode mode, Span<ThicknessSample> thickness)
    {
        var misfits = sorted.Take(field.All.Length);
        for (var i = 0; i < misfits.Length; i++)
        {
            var station = field.All[i];
            misfits[i] = station.Misfit;
            if (!thickness.IsEmpty)
            {
                var confidence = Math.Clamp(1 - station.Misfit, 0, 1) * station.Radial;
                thickness[station.Trace] = thickness[station.Trace] with
                {
                    Thickness = GuidedField.Thickness(station.ThinnessSquared),
                    Velocity = field.Velocity,
                    Confidence = confidence,
                };
            }
        }

        Misfit = Robust.Median(misfits);
        var cutoff = field.Velocity * Math.Sqrt(field.ThinnessSquared) / Math.Tau;
        var low = Math.Min(Math.Max(cutoff, mode.LowFrequency), mode.HighFrequency);
        return new()
        {
            Modes =
            [
                new(field.Velocity, low, mode.HighFrequency)
                {
                    Thickness = GuidedField.Thickness(field.ThinnessSquared),
                },
            ],
        };
    }
}
