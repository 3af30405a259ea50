using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>Settings of <see cref="ThinnessFilter"/>.</summary>
public sealed record ThinnessOptions
{
    /// <summary>The layer's velocity v, in m/s. By default it is found from the data, between 50 and 2500 m/s.</summary>
    public double? Velocity { get; init; }

    /// <summary>The length over which the thickness is smoothed along a line, in stations.</summary>
    public double Smoothing { get; init; } = 6;
}

/// <summary>
/// Claerbout's thinness method. One guided mode obeys k² + T² = ω²/v², where T = π/(2H) for a layer of thickness H. The filter
/// measures T between neighbouring traces, undoes the mode's travel so that it becomes a short flat pulse, solves for that
/// pulse along each line, and subtracts it.
/// </summary>
/// <remarks>
/// Moveout is by the true distance from the source, so lines, crooked lines and 3-D patches are alike, and aliasing does no
/// harm. The cost is that of a few time transforms of the gather. Source: J. Claerbout, "Ground roll: suppressing it while
/// mapping layer thickness".
/// </remarks>
/// <example>
/// <code>
/// using var filter = new ThinnessFilter(new Sampling(750, 0.004));
/// var report = filter.Apply(Geometry.Line(160, firstOffset: 100, step: 12.5), recorded, cleaned);
/// </code>
/// </example>
public sealed class ThinnessFilter : GroundRollFilter
{
    /// <summary>Longer lines are solved in pieces, which keeps the work in the cache and gives the threads something to share.</summary>
    private const int LongestLine = 256;

    private readonly ThinnessOptions options;
    private readonly FrequencyAxis axis;
    private readonly ReceiverLines lines = new();
    private readonly GuidedModeSearch search = new();
    private readonly GuidedField field = new();
    private readonly Scratch<ThicknessSample> thickness = new();
    private readonly Scratch<float> reached = new();
    private readonly Scratch<double> sorted = new();

    /// <summary>Designs the filter for a time axis.</summary>
    public ThinnessFilter(Sampling time, ThinnessOptions? options = null, ComputeOptions? compute = null)
        : base(time, compute)
    {
        this.options = options ?? new();
        Require.Positive(this.options.Velocity, "The velocity");
        Require.Positive(this.options.Smoothing, "The smoothing length");
        axis = FrequencyAxis.Pad(time, 1.2);
    }

    /// <inheritdoc/>
    public override ReadOnlySpan<ThicknessSample> Thickness => thickness.Span;

    /// <summary>How much of the last gather's energy near the mode the law failed to explain, from 0 to 1.</summary>
    internal double Misfit { get; private set; }

    private protected override GroundRollReport Remove(Geometry geometry, Traces input, Traces output)
    {
        Misfit = 1;
        var samples = thickness.Take(geometry.Count);
        for (var trace = 0; trace < samples.Length; trace++)
        {
            samples[trace] = new(geometry.Receivers[trace].X, geometry.Receivers[trace].Y, double.NaN, double.NaN, 0);
        }

        lines.Find(geometry, Levels.Peaks);
        if (GuidedModeSearch.Obstacle(lines) is { } obstacle)
        {
            return Untouched(obstacle);
        }

        if (search.Find(Crew.Lead, axis, geometry, lines, input, Levels, options.Velocity) is not { } mode || !KeepReached(geometry, mode.Velocity))
        {
            return Untouched(options.Velocity is null ? "no ground roll was found" : "no ground roll was found at the velocity given");
        }

        field.Load(Crew, axis, mode, geometry, lines, input, Levels);
        for (var pass = 0; pass < 2; pass++)
        {
            EachLine((worker, line) => worker.Own<ModeAlignment>().Measure(worker, field, field.Stations(line)));
            field.Refine(options.Velocity is null, options.Smoothing);
        }

        EachLine((worker, line) => worker.Own<PulseSolver>().Subtract(worker, field, field.Stations(line), output));
        return Report(mode);
    }

    private void EachLine(Action<Worker, int> body) => Crew.For(lines.Count, (worker, line) =>
    {
        if (lines[line].Length >= GuidedModeSearch.ShortestLine)
        {
            body(worker, line);
        }
    });

    /// <summary>Rebuilds the lines from the traces that the mode reaches before the record ends.</summary>
    private bool KeepReached(Geometry geometry, double velocity)
    {
        var levels = reached.Take(geometry.Count);
        for (var trace = 0; trace < levels.Length; trace++)
        {
            levels[trace] = geometry.Distance(trace) < velocity * Time.Last ? Levels[trace] : 0;
        }

        lines.Find(geometry, levels, LongestLine);
        return GuidedModeSearch.Obstacle(lines) is null;
    }

    private GroundRollReport Report(GuidedMode mode)
    {
        var misfits = sorted.Take(field.All.Length);
        for (var i = 0; i < misfits.Length; i++)
        {
            var station = field.All[i];
            misfits[i] = station.Misfit;
            thickness[station.Trace] = thickness[station.Trace] with
            {
                Thickness = GuidedField.Thickness(station.ThinnessSquared),
                Velocity = field.Velocity,
                Confidence = Math.Clamp(1 - station.Misfit, 0, 1) * station.Radial,
            };
        }

        Misfit = Robust.Median(misfits);
        var cutoff = field.Velocity * Math.Sqrt(field.ThinnessSquared) / Math.Tau;
        var low = Math.Min(Math.Max(cutoff, mode.LowFrequency), mode.HighFrequency);
        return new() { Modes = [new(field.Velocity, low, mode.HighFrequency) { Thickness = GuidedField.Thickness(field.ThinnessSquared) }] };
    }
}
