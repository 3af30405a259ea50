using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// The first look at a shot gather, which the ground-roll filters, the near-surface estimate and the field QC all start
/// from. It finds the first breaks, each trace's level and bias, and the ground roll's cone, band and modes; or that
/// there is no ground roll.
/// </summary>
/// <remarks>
/// Each cell of time and frequency counts alike, however loud, so neither the near traces nor the first breaks decide.
/// An instance serves any number of gathers, one thread at a time.
/// </remarks>
/// <example>
/// <code>
/// using var analyser = new ShotAnalyser(gather.Time);
/// if (analyser.Analyse(gather.Geometry, gather.Samples).Cone is { } cone)
/// {
///     Console.WriteLine($"Ground roll behind {cone.Front:F0} m/s and under {cone.HighestFrequency:F0} Hz");
/// }
/// </code>
/// </example>
public sealed class ShotAnalyser : IDisposable
{
    private readonly AnalysisOptions options;
    private readonly Workers workers;
    private readonly Analyser analyser;
    private readonly TraceLevels levels = new();

    /// <summary>Prepares for gathers on a time axis.</summary>
    public ShotAnalyser(Sampling time, AnalysisOptions? options = null, ComputeOptions? compute = null)
    {
        Time = time.Checked();
        this.options = (options ?? new()).Checked();
        workers = new(compute);
        analyser = new(workers, Time);
    }

    /// <summary>The time axis of the gathers.</summary>
    public Sampling Time { get; }

    /// <summary>Looks at one gather.</summary>
    /// <param name="geometry">The positions of its traces.</param>
    /// <param name="gather">Its samples, trace after trace.</param>
    /// <param name="cancellation">Stops the work.</param>
    public ShotAnalysis Analyse(Geometry geometry, ReadOnlySpan<float> gather, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(geometry);
        Require.Gather(gather, geometry.Count, Time);
        workers.Begin(cancellation);
        return Traces.Pin(Time.Count, gather, [], new(), (samples, _) => Run(geometry, samples));
    }

    /// <summary>Frees the Fourier plans.</summary>
    public void Dispose() => workers.Dispose();

    private ShotAnalysis Run(Geometry geometry, Traces gather)
    {
        levels.Measure(workers, gather);
        analyser.Run(geometry, gather, levels, options);
        analyser.PickFirstBreaks();
        var facts = analyser.Shot.Facts.ToArray();
        var usualLevel = Robust.Median([.. facts.Where(trace => trace.Level > 0).Select(trace => (double)trace.Level)]);
        double Level(TraceFacts trace) =>
            trace.Peak == 0 ? 0
            : trace.Level > 0 ? trace.Level / usualLevel
            : double.NaN;

        var cone = analyser.Cone;
        return new()
        {
            Traces = [.. facts.Select(trace => new TraceAnalysis(trace.FirstBreak, Level(trace), trace.Bias))],
            DominantFrequency = 1 / analyser.Period,
            FirstBreakVelocity = analyser.Refraction.Seen > 0 ? analyser.Refraction.Velocity : null,
            Cone =
                cone.Confidence > 0
                    ? new(cone.Front, cone.Core, cone.Back, cone.Frequency, cone.BandTop, cone.Confidence)
                    : null,
            Modes = analyser.FindModes(),
            Warning = analyser.Obstacle,
        };
    }
}
