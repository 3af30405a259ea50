using NativeSeis.Analysis;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// The default method, for ground roll of any number of modes, aliased or scattered. It removes only what is shown to
/// be ground roll: a wave inside the cone and band that <see cref="ShotAnalyser"/> finds, which the reflections do not
/// explain, and which is too slow for one or stands well above the background. A truly dispersive guided wave is first
/// subtracted as by <see cref="ThinnessFilter"/>.
/// </summary>
/// <remarks>
/// A gather that shows no ground roll is left as it is. The report says how much of the removed part looks like
/// reflections, and warns if that is much. Where a number of this method or of the analysis is marked as tuned, it was
/// fitted on modelled raw shots, with fourteen field records held to the figures of docs/accuracy.md.
/// </remarks>
/// <example>
/// <code>
/// using var filter = new AutoFilter(gather.Time);
/// var report = filter.Apply(gather.Geometry, gather.Samples, cleaned);
/// </code>
/// </example>
public sealed class AutoFilter : GroundRollFilter
{
    /// <summary>
    /// A warning is given from this share of reflections in the removed part. Clean removals stay under it.
    /// </summary>
    private const double DoubtfulShare = 0.09;

    /// <summary>Three quarters of a record's energy, and 94 % of it.</summary>
    private const double MuchDecibels = 6,
        NearlyAllDecibels = 12;

    private readonly AutoOptions options;
    private readonly AnalysisOptions pins;
    private readonly GuidedStage guided;
    private readonly ConeSeparation separation;

    /// <summary>Designs the filter for a time axis.</summary>
    public AutoFilter(Sampling time, AutoOptions? options = null, ComputeOptions? compute = null)
        : base(time, compute)
    {
        this.options = options ?? new();
        Bounds.Strength.Check(this.options.Strength, "The strength");
        Bounds.Modes.Check(this.options.MostModes, "The number of modes");
        pins = this.options.ForAnalysis().Checked();
        guided = new(Workers, Time, Levels);
        separation = new(Workers);
    }

    /// <inheritdoc/>
    public override ReadOnlySpan<ThicknessSample> Thickness => guided.Thickness;

    private protected override bool FoundGuidedWave => guided.Confidence >= NoiseCone.Likely;

    private protected override AnalysisOptions Pins => pins;

    private protected override GroundRollReport Remove(Geometry geometry, Traces input, Traces output)
    {
        NoiseCone ConeOfInput()
        {
            Analyse(geometry, input);
            return Analyser.Cone;
        }

        guided.Subtract(geometry, input, output, ConeOfInput, options);

        // What a guided wave leaves is not worth a risk to the reflections, if that wave was nearly all of the record.
        var explained =
            guided.Confidence > 0 ? guided.Confidence * Simd.Ramp(Removed(output), MuchDecibels, NearlyAllDecibels) : 0;
        if (explained == 1)
        {
            return OnlyGuided();
        }

        var cone = guided.Confidence > 0 ? AnalyseRemainder(geometry, output) : ConeOfInput();
        if (cone.Confidence == 0)
        {
            var untouched = GroundRollReport.Untouched(Analyser.Obstacle ?? "no ground roll was found");
            return guided.Confidence > 0 ? OnlyGuided() : untouched with { Confidence = 0 };
        }

        var share = cone.Confidence * (1 - explained);
        var modes = guided.Modes.Concat(Analyser.FindModes().Select(GroundRollMode.Of));
        var leakage = separation.Subtract(Analyser, options.Strength, share, output);
        var confidence = Math.Max(guided.Confidence, cone.Confidence);
        return new()
        {
            Modes = [.. modes.Take(options.MostModes)],
            ConeVelocity = cone.Front,
            HighestFrequency = cone.BandTop,
            Confidence = confidence,
            ReflectionShare = leakage.Share,
            Warning = Warn(confidence, leakage.Share),
        };
    }

    private GroundRollReport OnlyGuided() => new() { Modes = [.. guided.Modes], Confidence = guided.Confidence };

    private string? Warn(double confidence, double reflectionShare)
    {
        var leaks = Invariant.Text(
            $"{100 * reflectionShare:F0} % of the removed part lines up as reflections do; "
                + $"look at it, and lower the strength or narrow the cone"
        );
        var faint = Invariant.Text(
            $"the ground roll is faint or doubtful, so only {100 * confidence:F0} % of what was found is removed"
        );
        var wild =
            $"trace {Analyser.WildTrace + 1} is thousands of times louder than its neighbours, and is left as it is";
        return Invariant.Join(
            reflectionShare > DoubtfulShare ? leaks : null,
            confidence < NoiseCone.Plain ? faint : null,
            Analyser.WildTrace is null ? null : wild
        );
    }
}
