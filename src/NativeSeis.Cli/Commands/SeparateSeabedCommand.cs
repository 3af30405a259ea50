using System.CommandLine;
using NativeSeis.IO;
using NativeSeis.Separation;

namespace NativeSeis.Cli.Commands;

internal sealed class SeparateSeabedCommand : SeparateCommand
{
    private static readonly SeabedOptions Sea = new() { Inputs = [] };

    private readonly Option<bool> calibrate = Flag.Switch(
        "--calibrate",
        "Fits the geophone's gain, polarity and response to the hydrophone, and takes out its leak and noise."
    );
    private readonly Option<double?> velocity = Flag.Number(
        "--water-velocity",
        "M/S",
        $"[default: {Sea.WaterVelocity}]"
    );
    private readonly Option<double?> density = Flag.Number(
        "--water-density",
        "KG/M3",
        $"[default: {Sea.WaterDensity}]"
    );

    public SeparateSeabedCommand()
        : base(
            "seabed",
            "Parts pressure above the seabed, and motion below it, into up and down.",
            [
                new(
                    Field.Pressure,
                    "Pressure. One file given for several components is split by trace identification code.",
                    Required: true
                ),
                new(Field.Vz, "Motion downward.", Required: true),
                new(Field.Vx, "Motion along the line; with it the motion is separated too."),
                new(Field.Vy, "The other horizontal component."),
            ]
        ) => Takes([calibrate, velocity, density]);

    public override string Notes =>
        $"""
            Without --calibrate the data must be in Pa and m/s, compression and downward positive.
            It takes shots up to about 50 m apart. A node that cannot be calibrated is refused.
            {InputFlags.Hint}

            Example:
              nativeseis separate seabed --p node.sgy --vz node.sgy --calibrate --point-source --out separated
            """;

    protected override SeparationOptions Settings(Job job, Field[] fields, ReadOptions reading) =>
        new SeabedOptions
        {
            Inputs = fields,
            Calibrate = job.Get(calibrate),
            WaterVelocity = job.Get(velocity) ?? Sea.WaterVelocity,
            WaterDensity = job.Get(density) ?? Sea.WaterDensity,
        };
}
