using System.CommandLine;
using NativeSeis.IO;
using NativeSeis.Kernels;
using NativeSeis.Separation;

namespace NativeSeis.Cli.Commands;

internal sealed class SeparateLandCommand : SeparateCommand
{
    /// <summary>Metres. A geophone that is only planted lies shallower than this.</summary>
    private const double Buried = 1;

    private readonly Option<double?> gap = Flag.Number(
        "--level-gap",
        "M",
        "How far the deep level lies below the other. [default: from the headers]"
    );

    private readonly Option<bool> trustGains = Flag.Switch(
        "--trust-gains",
        "Takes the receivers' gains to be equal, and does not even them out."
    );

    public SeparateLandCommand()
        : base(
            "land",
            "Removes ground roll, the direct wave and receiver ghosts from two or three components.",
            [
                new(
                    Field.Vx,
                    "Motion along the line. "
                        + "One file given for several components is split by trace identification code.",
                    Required: true
                ),
                new(Field.Vy, "The other horizontal component."),
                new(Field.Vz, "Motion downward.", Required: true),
                new(
                    Field.Tx,
                    "Traction along the line. Without tractions or a deep level, the receivers are on the free surface."
                ),
                new(Field.Ty, "Traction across it."),
                new(Field.Tz, "Traction downward."),
                new(Field.DeepVx, "vx on a second, deeper level."),
                new(Field.DeepVy, "vy there."),
                new(Field.DeepVz, "vz there."),
            ]
        ) => Takes([gap, trustGains]);

    public override string Notes =>
        $"""
            It fails where the ground at the receivers is layered on the scale of a wavelength, or the ground roll is aliased.
            It then says whether groundroll would do better.
            {InputFlags.Hint}

            Example:
              nativeseis separate land --vx inline.sgy --vz vertical.sgy --point-source --out separated
            """;

    protected override SeparationOptions Settings(Job job, Field[] fields, ReadOptions reading)
    {
        double Depth(Field field) => MedianDepth(PathOf(job, field)!, reading);
        var options = new LandOptions
        {
            Inputs = fields,
            LevelGap = job.Get(gap),
            TrustGains = job.Get(trustGains),
        };
        if (fields.Contains(Field.DeepVz))
        {
            return options with { LevelGap = options.LevelGap ?? Depth(Field.DeepVz) - Depth(Field.Vz) };
        }

        // A pipe cannot be read twice.
        var depth = fields.Contains(Field.Tz) || PathOf(job, Field.Vz) == "-" ? 0 : Depth(Field.Vz);
        if (depth > Buried)
        {
            job.Terminal.Warn(
                $"the receivers lie {depth:0.#} m below the datum; "
                    + $"with no tractions and no deep level they are taken to be on the free surface."
            );
        }

        return options;
    }

    /// <summary>
    /// Every shard takes the whole input's first gather, so that all agree, and an empty one has a gather too.
    /// </summary>
    private static double MedianDepth(string path, ReadOptions reading)
    {
        using var reader = SeismicReader.Open(path, reading with { Shard = null, OnWarning = null });
        var gather = reader.Gathers().FirstOrDefault()
            ?? throw new SeismicFormatException(reader.Name, "it has no whole gather");
        double[] depths = [.. gather.LiveTraces.Select(trace => gather.Geometry.Receivers[trace].Depth)];
        return Robust.Median(depths);
    }
}
