using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Parts the pressure just above the seabed, and the motion just below it, into up and down. On a level bed
/// p↑ = (p - ρω vz / kz) / 2; below it the land formula holds with the traction -pn.
/// </summary>
/// <remarks>
/// Pressure is positive in compression and Vz downward; data of SEG polarity have the opposite relation, which
/// <see cref="SeabedOptions.Calibrate"/> finds. Source: J. Wu and A. B. Weglein, "Predicting deghosted reflection data
/// for both pressure and multicomponent displacements at the ocean bottom".
/// </remarks>
public sealed class SeabedSeparator : Separator
{
    /// <summary>
    /// The geophone's gain may be off by this factor without a warning: 3 dB where it was fitted, and 20 dB where only
    /// the two sensors' levels could be compared, as those differ with the angle and the bed.
    /// </summary>
    private const double FittedTolerance = 1.4,
        LevelTolerance = 10;

    private readonly SeabedOptions options;
    private readonly GeophoneCalibration calibration;
    private bool compared;

    /// <summary>Designs the separator for a time axis.</summary>
    public SeabedSeparator(Sampling time, SeabedOptions options, ComputeOptions? compute = null)
        : base(time, Checked(options), compute)
    {
        this.options = options;
        calibration = new(Green, Axis, Known with { Displacement = options.Displacement });
    }

    private protected override bool ChangesInputs => options.Calibrate;

    private protected override Medium Known =>
        new(
            options.Vp ?? 0,
            options.Vs ?? 0,
            options.Density ?? Medium.UsualDensity,
            options.WaterVelocity,
            options.WaterDensity
        );

    private protected override SeparationReport Condition(Geometry geometry, Traces[] inputs, List<string> warnings)
    {
        if (
            Green.Form == SeparationForm.Rugged
            && !Green.Patches.All(GreenOperator.IsLevel)
            && !Inputs.Contains(Field.Vx)
        )
        {
            warnings.Add("the bed slopes, and without Vx its normal motion is known only in part");
        }

        // Without calibration, one gather is enough to show that the sensors disagree.
        if (compared && !options.Calibrate)
        {
            return new();
        }

        compared = true;
        var response = calibration.Fit(geometry, Band.Mean, inputs[IndexOf(Field.Pressure)], inputs[IndexOf(Field.Vz)]);
        if (!options.Calibrate)
        {
            var tolerance = response.Trusted ? FittedTolerance : LevelTolerance;
            if (response.Gain < 1 / tolerance || response.Gain > tolerance)
            {
                var reversed = response.Gain < 0 ? ", and as it is up and down are exchanged" : "";
                warnings.Add(
                    Invariant.Text(
                        $"the geophone and the hydrophone disagree: "
                            + $"Vz seems to need a factor of "
                            + $"{response.Gain:G3}{reversed}. SeabedOptions.Calibrate fits it"
                    )
                );
            }

            return new();
        }

        if (!response.Trusted)
        {
            warnings.Add(
                "the calibration is poor: neither refractions nor water-layer multiples fit, "
                    + "so the geophone is only scaled to the hydrophone's level. Check the depths in the headers"
            );
        }

        foreach (var field in Inputs.Where(field => field != Field.Pressure))
        {
            calibration.Correct(response, field == Field.Vz ? 1 : Math.Sign(response.Gain), inputs[IndexOf(field)]);
        }

        return new() { Gain = response.Gain };
    }

    private static SeabedOptions Checked(SeabedOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        Field[] all = [Field.Pressure, Field.Vz, Field.Vx, Field.Vy];
        Require.That(
            options.Inputs.Count >= 2 && options.Inputs.ToHashSet().SetEquals(all.Take(options.Inputs.Count)),
            $"Seabed separation takes Pressure and Vz, then Vx, then Vy; not {string.Join(", ", options.Inputs)}."
        );
        Bounds.WaterVelocity.Check(options.WaterVelocity, "The water's velocity, in m/s,");
        Bounds.Density.Check(options.WaterDensity, "The water's density, in kg/m³,");
        return options;
    }
}
