using System.Numerics.Tensors;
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

    /// <summary>
    /// The array must hold unaliased the band of this share of the pressure's power, and a fifth more. Above it are
    /// only the tails of the spectrum.
    /// </summary>
    private const double BandShare = 0.99,
        PastBand = 1.2;

    /// <summary>A geophone that is fitted this closely, and has no steady noise, has nothing to be taken out.</summary>
    private const double NoiselessMisfit = 0.005;

    private readonly SeabedOptions options;
    private readonly DenseArray dense;
    private readonly GeophoneNoise noise;
    private readonly TraceFilter filter;
    private readonly GeophoneCalibration calibration;
    private bool compared;

    /// <summary>Designs the separator for a time axis.</summary>
    public SeabedSeparator(Sampling time, SeabedOptions options, ComputeOptions? compute = null)
        : base(time, Checked(options), compute)
    {
        this.options = options;
        calibration = new(Workers, Green, Axis, Known with { Displacement = options.Displacement });
        dense = new(Workers, Time, options.WaterVelocity);
        noise = new(Workers, Time);
        filter = new(Workers);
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

    private protected override DenseArray? Densify(Geometry geometry, Traces[] inputs)
    {
        if (Green.Form != SeparationForm.Flat)
        {
            return null;
        }

        var pressure = IndexOf(Field.Pressure);
        Band.Measure(Workers.Main, Axis, inputs[pressure], Green.Layout.Lines.Order, most: 8);
        return dense.Make(Green, geometry, inputs, pressure, (Band.Mean, PastBand * Band.Quantile(BandShare)))
            ? dense
            : null;
    }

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

        Field[] order = [Field.Pressure, Field.Vz, Field.Vx, Field.Vy];
        Traces[] sensors = [.. order.Take(inputs.Length).Select(field => inputs[IndexOf(field)])];
        if (options.Calibrate)
        {
            return Calibrate(geometry, sensors);
        }

        // Without calibration, one gather is enough to show that the sensors disagree.
        if (!compared)
        {
            compared = true;
            Compare(geometry, sensors[..2], warnings);
        }

        return new();
    }

    private void Compare(Geometry geometry, Traces[] sensors, List<string> warnings)
    {
        var found = calibration.Fit(geometry, Band.Mean, sensors, sounds: false);
        var gain = found.Fault is null ? found.Response.Gain : found.RoughGain;
        var tolerance = found.Fault is null ? FittedTolerance : LevelTolerance;
        if (gain < 1 / tolerance || gain > tolerance)
        {
            var reversed = gain < 0 ? ", and as it is up and down are exchanged" : "";
            warnings.Add(
                Invariant.Text(
                    $"the geophone and the hydrophone disagree: "
                        + $"Vz seems to need a factor of {gain:G3}{reversed}. SeabedOptions.Calibrate fits it"
                )
            );
        }
    }

    /// <summary>
    /// Turns the geophones' records into true motion. The sensors are the pressure, Vz and the horizontals.
    /// </summary>
    private SeparationReport Calibrate(Geometry geometry, Traces[] sensors)
    {
        var (response, depth, _, fault) = calibration.Fit(geometry, Band.Mean, sensors, sounds: true);
        Require.That(
            fault is null,
            $"The geophone cannot be calibrated: {fault}. Check the receiver's depth and the offsets in the headers, "
                + $"or scale Vz to m/s and leave out SeabedOptions.Calibrate."
        );
        var pressure = sensors[0];
        var vertical = sensors[1];
        foreach (var (horizontal, leak) in sensors[2..].Zip(response.Leaks))
        {
            TensorPrimitives.MultiplyAdd(horizontal.All, (float)-leak, vertical.All, vertical.All);
        }

        var live = Green.LiveTraces(Green.LargestPatch);
        var isNoisy = response.Misfit > NoiselessMisfit || noise.IsNoisy(vertical, live);
        if (isNoisy)
        {
            double Pascals(double hertz) => Impedance(hertz) * response.At(Math.Tau * hertz).Magnitude;
            noise.LimitBand(pressure, live, sensors[1..], Pascals, Band.Mean);
        }

        // The horizontals are taken to be the same make as the vertical, and wired the right way round.
        filter.Design(Axis, omega => response.At(omega, 1)).Apply(vertical, vertical);
        filter.Design(Axis, omega => response.At(omega, Math.Sign(response.Gain)));
        Array.ForEach(sensors[2..], horizontal => filter.Apply(horizontal, horizontal));
        if (isNoisy)
        {
            noise.Gate(pressure, vertical, Impedance, Band.Mean);
        }

        return new()
        {
            Gain = response.Gain,
            Leaks = response.Leaks,
            WaterDepth = depth > 0 ? depth : null,
            CalibrationMisfit = response.Misfit,
        };
    }

    /// <summary>The pressure of a sinking wave with a unit of motion, at a frequency in Hz.</summary>
    private double Impedance(double frequency) =>
        options.WaterDensity * options.WaterVelocity * (options.Displacement ? Math.Tau * frequency : 1);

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
