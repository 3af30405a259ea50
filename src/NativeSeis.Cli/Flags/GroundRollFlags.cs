using System.CommandLine;
using NativeSeis.GroundRoll;
using NativeSeis.IO;

namespace NativeSeis.Cli;

/// <summary>The options that choose and set a ground-roll method.</summary>
internal sealed class GroundRollFlags
{
    public const string Notes = """
        Methods:
          auto      Any modes, aliased or scattered. It leaves ground roll that is faint or crosses few traces.
          thinness  One guided mode, measured and subtracted; maps the layer. Other modes stay.
          elastic   Simulates a layered near surface and subtracts it. It takes seconds a shot.
          fk        The standard fan. Aliased ground roll wraps into its pass band and stays.
          lowcut    The standard trapezoid. It takes the reflections' low frequencies too.
        """;

    private static readonly AutoOptions Auto = new();
    private static readonly LowCutOptions LowCut = new();

    private readonly Option<GroundRollMethod?> method = Flag.Choice<GroundRollMethod>(
        "--method",
        "The method. [default: auto; elastic with --model]"
    );
    private readonly Option<double?> velocity = Flag.Number(
        "--velocity",
        "M/S",
        "The strongest mode's velocity; for fk, the fan's cut. [default: from the data]",
        Bounds.WaveVelocity
    );
    private readonly Option<double?> strength = Flag.Number(
        "--strength",
        "S",
        $"For auto: above 1 removes more, below 1 risks less. [default: {Auto.Strength}]",
        Bounds.Strength
    );
    private readonly Option<double?> cone = Flag.Number(
        "--cone",
        "M/S",
        "For auto: nothing ahead of this velocity changes. [default: from the data]",
        Bounds.WaveVelocity
    );
    private readonly Option<double?> highest = Flag.Number(
        "--max-frequency",
        "HZ",
        "For auto: nothing above this changes. [default: from the data]"
    );
    private readonly Option<double?> reflections = Flag.Number(
        "--reflection-velocity",
        "M/S",
        "For auto: the shallow reflections' moveout velocity. [default: the first breaks']",
        Bounds.WaveVelocity
    );
    private readonly Option<int?> modes = Flag.Whole(
        "--modes",
        $"For auto: the most guided modes to subtract, and the most modes to report. [default: {Auto.MostModes}]",
        Bounds.Modes
    );
    private readonly Option<string?> model = Flag.Text(
        "--model",
        "MODEL.json",
        "For elastic: the near surface, as nearsurface writes it. [default: estimated from each shot]"
    );
    private readonly Option<double?> sourceDepth = Flag.Number(
        "--source-depth",
        "M",
        "For elastic. [default: the headers']",
        Bounds.SourceDepth
    );
    private readonly Option<Engine?> engine = Flag.Choice<Engine>(
        "--engine",
        "For elastic: the modeller. [default: fd]"
    );
    private readonly Option<bool> plain = Flag.Switch(
        "--plain",
        "For elastic: subtracts without matching, as the paper does."
    );
    private readonly Option<double[]?> corners = Flag.Numbers(
        "--corners",
        "F1:F2:F3:F4",
        $"For lowcut: the trapezoid, in Hz. [default: "
            + $"{LowCut.LowStop}:{LowCut.PassStart}:{LowCut.PassEnd}:{LowCut.HighStop}]"
    );

    private readonly Option<bool> coneOnly = Flag.Switch(
        "--cone-only",
        "For lowcut: filters only the ground roll's cone, and keeps the first breaks."
    );

    public Option[] All =>
        [
            method,
            velocity,
            strength,
            cone,
            highest,
            reflections,
            modes,
            model,
            sourceDepth,
            engine,
            plain,
            corners,
            coneOnly,
        ];

    public string Describe(Job job) => job.Describe(All);

    /// <summary>Refuses the options that the chosen method would ignore, those of the map among them.</summary>
    public GroundRollOptions Read(Job job, Option[] maps)
    {
        var options = new GroundRollOptions
        {
            Method = job.Get(method) ?? (job.Has(model) ? GroundRollMethod.Elastic : null),
            Velocity = job.Get(velocity),
            Strength = job.Get(strength),
            ConeVelocity = job.Get(cone),
            HighestFrequency = job.Get(highest),
            ReflectionVelocity = job.Get(reflections),
            MostModes = job.Get(modes),
            SourceDepth = job.Get(sourceDepth),
            Exact = job.Has(engine) ? job.Get(engine) == Engine.Exact : null,
            Plain = job.Get(plain),
            Corners = job.Get(corners) is [var lowStop, var passStart, var passEnd, var highStop]
                ? (lowStop, passStart, passEnd, highStop)
                : null,
            ConeOnly = job.Get(coneOnly),
        };
        var reason = $"to --method {Json.Name(options.Chosen)}";
        if (options.Unused is [var unused, ..])
        {
            throw new UsageException($"{unused} does not apply {reason}.");
        }

        job.RefuseIf(options.Chosen != GroundRollMethod.Elastic, reason, model);
        job.RefuseIf(options.Chosen is GroundRollMethod.Fk or GroundRollMethod.LowCut, reason, maps);
        return job.Get(model) is { } path
            ? options with
            {
                Model = ModelJson.Read(job.Reads(path)),
                LateralModel = ModelJson.ReadLateral(path),
            }
            : options;
    }
}
