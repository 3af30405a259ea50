namespace NativeSeis.Deghosting;

/// <summary>Which ghost to remove.</summary>
public enum GhostSide
{
    /// <summary>The receivers'.</summary>
    Receiver,

    /// <summary>The source's.</summary>
    Source,
}

/// <summary>The deghosting filters.</summary>
public enum DeghostMethod
{
    /// <summary>Equation 10, trace by trace: <see cref="LowFrequencyDeghoster"/>.</summary>
    LowFrequency,

    /// <summary>Equation 9, trace by trace: <see cref="VerticalDeghoster"/>.</summary>
    Vertical,

    /// <summary>Equation 7: <see cref="DerivativeDeghoster"/>.</summary>
    Derivative,

    /// <summary>Equation 2, at every angle: <see cref="FkDeghoster"/>.</summary>
    Fk,

    /// <summary>The same for raw records, strip by strip: <see cref="LocalDeghoster"/>.</summary>
    Local,
}

/// <summary>Settings of the deghosters.</summary>
public sealed record DeghostOptions
{
    /// <summary>The least depth, in metres: that of a laboratory tank.</summary>
    public const double Shallowest = 0.001;

    /// <summary>The greatest depth, in metres: that of the deepest trench.</summary>
    public const double Deepest = 12_000;

    /// <summary>The least λ. A smaller one is lost in the rounding of |G|².</summary>
    public const double LeastStabilisation = 1e-14;

    /// <summary>The default λ. It bounds the gain at a notch to 9 dB.</summary>
    internal const double UsualStabilisation = 0.03;

    internal static Bounds DepthBounds => new(Shallowest, Deepest);

    internal static Bounds StabilisationBounds => new(LeastStabilisation, Bounds.Huge);

    /// <summary>In Hz: up to ultrasound in a tank.</summary>
    internal static Bounds LowCutBounds => new(0, 1e6);

    /// <summary>
    /// Which ghost. Filters that use angles want shot gathers for the receivers' ghost and receiver gathers for the
    /// source's; over flat layers either serves.
    /// </summary>
    public GhostSide Side { get; init; }

    /// <summary>
    /// The depth of that side below the sea surface, in metres. The default is each trace's own, from the geometry,
    /// which <see cref="LocalDeghoster"/> refines. A depth that is given here is held.
    /// </summary>
    public double? Depth { get; init; }

    /// <summary>
    /// Finds each gather's depth from its notches, in place of <see cref="Depth"/> and the geometry's. Where no notch
    /// shows those stand in, with a warning; if there are none, the gather is refused.
    /// </summary>
    public bool FindDepth { get; init; }

    /// <summary>The speed of sound in the water, in m/s.</summary>
    public double WaterVelocity { get; init; } = 1500;

    /// <summary>The size r₀ of the sea surface's reflection coefficient. Equation 10 takes it as 1.</summary>
    public double Reflectivity { get; init; } = 1;

    /// <summary>
    /// λ in G* / (|G|² + λ), which bounds the gain at 1/(2√λ). The default is 0.03, and for <see cref="FkDeghoster"/>
    /// and <see cref="LocalDeghoster"/> comes from the noise in the data.
    /// </summary>
    public double? Stabilisation { get; init; }

    /// <summary>For equations 10 and 11: the low cut on the integral, in Hz; zero for none.</summary>
    public double LowCut { get; init; } = 3;

    /// <summary>
    /// For equations 10 and 11: the high cut, in Hz. The default is the notch c/2z, which is 75 Hz at 10 m.
    /// </summary>
    public double? HighCut { get; init; }

    /// <summary>For <see cref="LocalDeghoster"/>: leaves swell noise in.</summary>
    public bool KeepSwell { get; init; }

    /// <summary>For <see cref="LocalDeghoster"/>: leaves the direct wave in, to be filtered with the rest.</summary>
    public bool KeepDirectWave { get; init; }

    internal DeghostOptions Checked()
    {
        Require.That(
            Depth is not <= 0,
            $"The depth must be above zero, not {Depth}: at the surface there is no ghost to remove, and no signal."
        );
        DepthBounds.Check(Depth, "The depth");
        Bounds.WaterVelocity.Check(WaterVelocity, "The water's velocity");
        Bounds.Share.Check(Reflectivity, "The reflectivity");
        StabilisationBounds.Check(Stabilisation, "The stabilisation");
        LowCutBounds.Check(LowCut, "The low cut");
        Require.Positive(HighCut, "The high cut");
        return this;
    }
}

/// <summary>What a deghoster did with one gather.</summary>
/// <param name="Method">The filter used.</param>
/// <param name="Shallowest">The least depth used, in metres.</param>
/// <param name="Deepest">The greatest.</param>
public sealed record DeghostReport(DeghostMethod Method, double Shallowest, double Deepest)
{
    /// <summary>Whether the gather was transformed as an area, rather than line by line.</summary>
    public bool Areal { get; init; }

    /// <summary>From <see cref="LocalDeghoster"/>: the mean depth used, in metres.</summary>
    public double? MeanDepth { get; init; }

    /// <summary>
    /// From <see cref="LocalDeghoster"/>: σ in the sea's reflectivity r₀ exp(-2σ²kz²), in metres. It is null if no
    /// notch showed, and the depths were then not refined.
    /// </summary>
    public double? Roughness { get; init; }

    /// <summary>The number of traces from which swell noise was taken.</summary>
    public int SwellTraces { get; init; }

    /// <summary>Whether a direct wave was found and subtracted.</summary>
    public bool DirectWave { get; init; }

    /// <summary>Why another filter or depth was used than the one asked for, if so.</summary>
    public string? Warning { get; init; }
}
