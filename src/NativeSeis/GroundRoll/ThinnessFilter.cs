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

    /// <summary>Designs the filter for a time axis.</summary>
    public ThinnessFilter(Sampling time, ThinnessOptions? options = null, ComputeOptions? compute = null)
        : base(time, compute)
    {
        this.options = options ?? new();
        Require.Positive(this.options.Velocity, "The velocity");
        Require.Positive(this.options.Smoothing, "The smoothing length");
        method = new(Crew, time, Levels);
    }

    /// <inheritdoc/>
    public override ReadOnlySpan<ThicknessSample> Thickness => thickness.Span;

    private protected override GroundRollReport Remove(Geometry geometry, Traces input, Traces output) =>
        method.Subtract(geometry, output, options, thickness.Take(geometry.Count));
}
