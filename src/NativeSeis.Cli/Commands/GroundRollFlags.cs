using System.CommandLine;
using NativeSeis.Analysis;
using NativeSeis.GroundRoll;
using NativeSeis.IO;
using static NativeSeis.Cli.Verb;

namespace NativeSeis.Cli.Commands;

/// <summary>The options that choose and set a ground-roll method.</summary>
internal sealed class GroundRollFlags
{
    public const string Notes = """
        Methods:
          auto      Any modes, aliased or scattered. It leaves ground roll that is faint or crosses few traces.
          thinness  One guided mode, measured and subtracted; maps the layer. Other modes stay.
          elastic   Simulates a layered near surface and subtracts it. It needs flat layers, and seconds a shot.
          fk        The standard fan. Aliased ground roll wraps into its pass band and stays.
          lowcut    The standard trapezoid. It takes the reflections' low frequencies too.
        """;

    private readonly Option<Method?> method = Choice<Method>(
        "--method",
        "The method. [default: auto; elastic with --model]"
    );
    private readonly Option<double?> velocity = Number(
        "--velocity",
        "M/S",
        "The strongest mode's velocity; for fk, the fan's cut. [default: from the data]",
        AnalysisOptions.LeastVelocity
    );
    private readonly Option<double?> strength = Number(
        "--strength",
        "S",
        "For auto: above 1 removes more, below 1 risks less. [default: 1]",
        0.25,
        4
    );
    private readonly Option<double?> cone = Number(
        "--cone",
        "M/S",
        "For auto: nothing ahead of this velocity changes. [default: from the data]",
        AnalysisOptions.LeastVelocity
    );
    private readonly Option<double?> highest = Number(
        "--max-frequency",
        "HZ",
        "For auto: nothing above this changes. [default: from the data]"
    );
    private readonly Option<double?> reflections = Number(
        "--reflection-velocity",
        "M/S",
        "For auto: the shallow reflections' moveout velocity. [default: the first breaks']",
        AnalysisOptions.LeastVelocity
    );
    private readonly Option<int?> modes = Whole(
        "--modes",
        "For auto: the most guided modes to subtract, and the most modes to report. [default: 4]",
        1,
        16
    );
    private readonly Option<string?> model = Text(
        "--model",
        "MODEL.json",
        "For elastic: the near surface. [default: estimated from each shot]"
    );
    private readonly Option<double?> sourceDepth = Number(
        "--source-depth",
        "M",
        "For elastic. [default: the headers']",
        0,
        1e4
    );
    private readonly Option<Engine?> engine = Choice<Engine>("--engine", "For elastic: the modeller. [default: fd]");
    private readonly Option<bool> plain = Flag(
        "--plain",
        "For elastic: subtracts without matching, as the paper does."
    );
    private readonly Option<double[]?> corners = Numbers(
        "--corners",
        "F1:F2:F3:F4",
        "For lowcut: the trapezoid, in Hz. [default: 8:12:70:90]"
    );

    private readonly Option<bool> coneOnly = Flag(
        "--cone-only",
        "For lowcut: filters only the ground roll's cone, and keeps the first breaks."
    );

    private enum Method
    {
        Auto,
        Thinness,
        Elastic,
        Fk,
        LowCut,
    }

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

    /// <summary>What the options tell the analysis of a gather. The fan's velocity is no mode's.</summary>
    public AnalysisOptions Pins(Job job) =>
        new()
        {
            Velocity = job.Get(method) == Method.Fk ? null : job.Get(velocity),
            ConeVelocity = job.Get(cone),
            HighestFrequency = job.Get(highest),
            ReflectionVelocity = job.Get(reflections),
            Sensitivity = job.Get(strength) ?? 1,
        };

    public string Describe(Job job) => job.Describe(All);

    public Func<Sampling, ComputeOptions, GroundRollFilter> Read(Job job, Option map)
    {
        var chosen = job.Get(method) ?? (job.Has(model) ? Method.Elastic : Method.Auto);
        void Allow(params Option[] used) =>
            job.Refuse(
                $"to --method {chosen.ToString().ToLowerInvariant()}",
                [.. All.Append(map).Except([method, .. used])]
            );
        switch (chosen)
        {
            case Method.Thinness:
                Allow(velocity, map);
                return (time, compute) => new ThinnessFilter(time, new() { Velocity = job.Get(velocity) }, compute);
            case Method.Elastic:
                Allow(model, sourceDepth, engine, plain, map);
                var shared = new ElasticOptions
                {
                    Model = job.Get(model) is { } path ? ModelJson.Read(job.Reads(path)) : null,
                    SourceDepth = job.Get(sourceDepth),
                    Exact = job.Get(engine) == Engine.Exact,
                    Plain = job.Get(plain),
                };
                return (time, compute) => new ElasticFilter(time, shared, compute);
            case Method.Fk:
                Allow(velocity);
                return (time, compute) => new FanFilter(time, new() { Velocity = job.Get(velocity) }, compute);
            case Method.LowCut:
                Allow(corners, coneOnly);
                var trapezoid = job.Get(corners) is [var a, var b, var c, var d]
                    ? new LowCutOptions
                    {
                        LowStop = a,
                        PassStart = b,
                        PassEnd = c,
                        HighStop = d,
                    }
                    : new();
                return (time, compute) =>
                    new LowCutFilter(time, trapezoid with { ConeOnly = job.Get(coneOnly) }, compute);
            default:
                Allow(velocity, strength, cone, highest, reflections, modes, map);
                var options = new AutoOptions
                {
                    Velocity = job.Get(velocity),
                    Strength = job.Get(strength) ?? 1,
                    ConeVelocity = job.Get(cone),
                    HighestFrequency = job.Get(highest),
                    ReflectionVelocity = job.Get(reflections),
                    MostModes = job.Get(modes) ?? 4,
                };
                return (time, compute) => new AutoFilter(time, options, compute);
        }
    }

    public static GroundRollReport Apply(Job job, GroundRollFilter filter, Gather gather, Span<float> output)
    {
        filter.ChecksSource = true;
        var geometry = filter.NeedsPositions ? gather.Geometry : gather.GeometryOrDepths;
        return filter.Apply(geometry, gather.Samples, output, job.Terminal.Cancellation);
    }
}
