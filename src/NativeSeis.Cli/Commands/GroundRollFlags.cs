using System.CommandLine;
using NativeSeis.GroundRoll;
using NativeSeis.IO;
using static NativeSeis.Cli.Verb;

namespace NativeSeis.Cli.Commands;

/// <summary>The options that choose and set a ground-roll method.</summary>
internal sealed class GroundRollFlags
{
    public const string Notes = """
        Methods:
          thinness  One guided mode, measured and subtracted; maps the layer. Other modes stay.
          fk        The standard fan. Aliased ground roll wraps into its pass band and stays.
          lowcut    The standard trapezoid. It takes the reflections' low frequencies too.
        """;

    private readonly Option<Method?> method = Choice<Method>("--method", "The method. [default: thinness]");
    private readonly Option<double?> velocity = Number("--velocity", "M/S", "The ground roll's velocity; for fk, the fan's cut. [default: from the data]");
    private readonly Option<double[]?> corners = Numbers("--corners", "F1:F2:F3:F4", "For lowcut: the trapezoid, in Hz. [default: 8:12:70:90]");

    private enum Method
    {
        Thinness,
        Fk,
        LowCut,
    }

    public Option[] All => [method, velocity, corners];

    public string Describe(Job job) => job.Describe(All);

    public Func<Sampling, ComputeOptions, GroundRollFilter> Read(Job job, Option map)
    {
        var chosen = job.Get(method) ?? Method.Thinness;
        var reason = $"to --method {chosen.ToString().ToLowerInvariant()}";
        switch (chosen)
        {
            case Method.Fk:
                job.Refuse(reason, corners, map);
                return (time, compute) => new FanFilter(time, new() { Velocity = job.Get(velocity) }, compute);
            case Method.LowCut:
                job.Refuse(reason, velocity, map);
                var trapezoid = job.Get(corners) is [var a, var b, var c, var d] ? new LowCutOptions { LowStop = a, LowPass = b, HighPass = c, HighStop = d } : null;
                return (time, compute) => new LowCutFilter(time, trapezoid, compute);
            default:
                job.Refuse(reason, corners);
                return (time, compute) => new ThinnessFilter(time, new() { Velocity = job.Get(velocity) }, compute);
        }
    }

    public GroundRollReport Apply(Job job, GroundRollFilter filter, Gather gather, Span<float> output) =>
        filter.Apply(job.Get(method) == Method.LowCut ? Geometry.Line(gather.Count, 0, 0) : gather.Geometry, gather.Samples, output, job.Terminal.Cancellation);
}
