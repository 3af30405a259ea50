using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Removes ground roll, the direct wave and receiver ghosts in one step, by keeping the upgoing waves. On a level
/// surface, with g = ρω² - 2μk², vz↑ = vz/2 - [(2μkν - kg/η) vx - ω(ν + k²/η) τzz] / (2ρω²), and vx↑ likewise.
/// </summary>
/// <remarks>
/// The ground at the receivers must be uniform and the slowest wave unaliased. An error of 1 % in Vs leaves much of the
/// ground roll, so it is better fitted than guessed. The receivers' gains are evened out, and the result is damped by
/// the measured noise. Source: J. Wu and A. B. Weglein (2015), "Preprocessing in
/// displacement space for on-shore seismic processing: removing ground roll and ghosts without damaging the reflection
/// data".
/// </remarks>
/// <example>
/// <code>
/// using var separator = new LandSeparator(time, new() { Inputs = [Field.Vx, Field.Vz] });
/// var report = separator.Apply(geometry, vxThenVz, upgoingVxThenVz);
/// </code>
/// </example>
public sealed class LandSeparator : Separator
{
    private readonly LandOptions options;
    private readonly ReceiverGains gains = new();
    private readonly NoiseDamping damping;
    private readonly GroundRollCheck check;
    private double gainScatter;
    private bool compared;

    /// <summary>Designs the separator for a time axis.</summary>
    public LandSeparator(Sampling time, LandOptions options, ComputeOptions? compute = null)
        : base(time, Checked(options), compute)
    {
        this.options = options;
        damping = new(Workers, Time);
        check = new(Workers, Time, compute);
    }

    private protected override bool ChangesInputs => !options.TrustGains;

    private protected override Medium Known =>
        new(options.Vp ?? 0, options.Vs ?? 0, options.Density ?? Medium.UsualDensity);

    private protected override SeparationReport Condition(Geometry geometry, Traces[] inputs, List<string> warnings)
    {
        gainScatter = 0;
        foreach (var patch in options.TrustGains ? [] : Green.Patches)
        {
            for (var i = 0; i < patch.Y * inputs.Length; i++)
            {
                var (row, field) = Math.DivRem(i, inputs.Length);
                var cells = Green.Layout.Cells(patch).Slice(row * patch.X, patch.X);
                gainScatter = Math.Max(gainScatter, gains.Correct(cells, inputs[field]));
            }
        }

        return new() { GainScatter = gainScatter > 0 ? gainScatter : null };
    }

    private protected override void Damp(Traces[] inputs, Traces[] upgoing, Action<Traces[], Traces[]> separate) =>
        damping.Apply(Green, inputs, gainScatter, upgoing, separate);

    /// <summary>One gather is enough to show which method suits the ground.</summary>
    private protected override void Review(Geometry geometry, Traces recorded, Traces upgoing, List<string> warnings)
    {
        if (!compared && check.Compare(Green, geometry, recorded, upgoing) is { } warning)
        {
            warnings.Add(warning);
        }

        compared = true;
    }

    private static LandOptions Checked(LandOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        Field[] motion = options.Inputs.Contains(Field.Vy) ? [Field.Vx, Field.Vy, Field.Vz] : [Field.Vx, Field.Vz];
        var given = options.Inputs.ToHashSet();
        bool With(Field first) => given.SetEquals([.. motion, .. motion.Select(field => first + (field - Field.Vx))]);
        Require.That(
            given.SetEquals(motion) || With(Field.Tx) || With(Field.DeepVx),
            $"Land separation takes Vx and Vz (and Vy), alone, or with the traction or the deeper level of each; "
                + $"not {string.Join(", ", options.Inputs)}."
        );
        Require.That(
            With(Field.DeepVx) == options.LevelGap is not null,
            $"The gap between the levels must be given with a deeper level, and only then."
        );
        Require.Positive(options.LevelGap, "The gap between the levels");
        return options;
    }
}
