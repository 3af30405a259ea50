using NativeSeis.Analysis;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>Settings of <see cref="ThinnessFilter"/>.</summary>
public sealed record ThinnessOptions
{
    /// <summary>
    /// The layer's velocity v, in m/s. By default it is found from the data, between 50 and 2500 m/s.
    /// </summary>
    public double? Velocity { get; init; }

    /// <summary>The length over which the thickness is smoothed along a line, in stations.</summary>
    public double Smoothing { get; init; } = 6;
}

/// <summary>
/// Claerbout's thinness method. One guided mode obeys k² + T² = ω²/v², where T = π/(2H) for a layer of thickness H. The
/// filter measures T between neighbouring traces, undoes the mode's travel so that it becomes a short flat pulse,
/// solves for that pulse along each line, and subtracts it.
/// </summary>
/// <remarks>
/// Moveout is by the true distance from the source, so lines, crooked lines and 3-D patches are alike, and aliasing
/// does no harm. The cost is that of a few time transforms of the gather. Source: J. Claerbout, "Ground roll:
/// suppressing it while mapping layer thickness".
/// </remarks>
/// <example>
/// <code>
/// using var filter = new ThinnessFilter(new Sampling(750, 0.004));
/// var report = filter.Apply(Geometry.Line(160, firstOffset: 100, step: 12.5), recorded, cleaned);
/// </code>
/// </example>
public sealed class ThinnessFilter : GroundRollFilter
{
    private readonly ThinnessOptions options;
    private readonly ThinnessMethod method;
    private readonly Scratch<ThicknessSample> thickness = new();
    private bool isGuided;

    /// <summary>Designs the filter for a time axis.</summary>
    public ThinnessFilter(Sampling time, ThinnessOptions? options = null, ComputeOptions? compute = null)
        : base(time, compute)
    {
        this.options = options ?? new();
        Require.Positive(this.options.Velocity, "The velocity");
        Require.Positive(this.options.Smoothing, "The smoothing length");
        method = new(Workers, time, Levels);
    }

    /// <inheritdoc/>
    public override ReadOnlySpan<ThicknessSample> Thickness => thickness.Span;

    private protected override bool FoundGuidedWave => isGuided;

    private protected override GroundRollReport Remove(Geometry geometry, Traces input, Traces output)
    {
        isGuided = false;
        ThinnessMethod.Unmeasured(geometry, thickness.Take(geometry.Count));
        if (method.Subtract(geometry, output, options) is not { } fit)
        {
            var where = options.Velocity is null ? "" : " at the velocity given";
            return GroundRollReport.Untouched(method.Obstacle ?? $"no ground roll was found{where}");
        }

        // A wave that is guided even by the strict test for land needs no second look. Any other may be a first break
        // or a reflection.
        var cone = new NoiseCone { Confidence = 1 };
        if (fit.Guided(cone) < 1)
        {
            Analyse(geometry, input);
            cone = Analyser.Cone;
        }

        var guided = fit.Guided(cone);
        var inCone = cone.Confidence > 0 && fit.Mode.Velocity < cone.Front;
        if (guided == 0 && !inCone)
        {
            input.All.CopyTo(output.All);
            return GroundRollReport.Untouched(Analyser.Obstacle ?? "no ground roll that obeys the law was found");
        }

        if (guided < 1)
        {
            ConfineToCone(input, output, anywhere: guided);
        }

        isGuided = guided >= NoiseCone.Likely;
        if (isGuided || (fit.GivesThickness && cone.IsLikely))
        {
            method.Map(thickness.Span);
            return new() { Modes = [fit.Mode] };
        }

        return new()
        {
            Modes = cone.IsLikely ? [fit.Mode with { Thickness = null }] : [],
            Warning =
                "the strongest wave obeys the law poorly, so only part of it is removed and no thickness is given",
        };
    }
}
