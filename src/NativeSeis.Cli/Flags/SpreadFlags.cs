using System.CommandLine;
using NativeSeis.IO;

namespace NativeSeis.Cli;

/// <summary>The options that lay out a modelled shot.</summary>
internal sealed class SpreadFlags
{
    /// <summary>The usual depth of a shot hole or an air gun, in metres.</summary>
    public const double UsualCharge = 10;

    /// <summary>The default spread: 1.2 km of 10 m stations, and two seconds.</summary>
    private const int UsualTraces = 120,
        UsualSamples = 1000;
    private const double UsualStep = 10,
        UsualInterval = 0.002;

    private readonly Option<string?> like = Flag.Text(
        "--like",
        "FILE",
        "Takes the positions and the time axis from a file's first gather."
    );
    private readonly Option<double[]?> offsets = Flag.Numbers(
        "--offsets",
        "FIRST:STEP",
        $"The receivers' offsets, in metres. [default: {UsualStep}:{UsualStep}]"
    );
    private readonly Option<int?> traces = Flag.Whole(
        "--traces",
        $"Receivers on a line. [default: {UsualTraces}]",
        new(1, Limits.GatherTraces)
    );
    private readonly Option<double[]?> lines = Flag.Numbers(
        "--lines",
        "COUNT:STEP",
        "Parallel lines, centred on the source."
    );
    private readonly Option<int?> samples = Flag.Whole(
        "--samples",
        $"Samples in a trace. [default: {UsualSamples}]",
        new(1, Limits.TraceSamples)
    );
    private readonly Option<double?> interval = Flag.Number(
        "--dt",
        "SECONDS",
        $"The sample interval. [default: {UsualInterval}]"
    );
    private readonly Option<double?> receiverDepth = Flag.Number(
        "--receiver-depth",
        "M",
        "[default: 0; the bottom of any water]",
        Bounds.NotNegative
    );
    private readonly Option<double?> sourceDepth = Flag.Number(
        "--source-depth",
        "M",
        $"[default: 0 for a force, {UsualCharge} for an explosion]",
        Bounds.NotNegative
    );
    private readonly Option<double?> sourceX = Flag.Number(
        "--source-x",
        "M",
        "The source's place in a gridded model. [default: 0]",
        Bounds.Any
    );

    public Option[] All => [like, offsets, traces, lines, samples, interval, receiverDepth, sourceDepth, sourceX];

    /// <summary>Whether the positions are those of a file, in its coordinates.</summary>
    public bool CopiesFile(Job job) => job.Has(like);

    /// <summary>
    /// The time axis and the positions, given the depths in metres that serve where no option names one.
    /// </summary>
    public (Sampling Time, Geometry Geometry) Read(Job job, double usualSourceDepth, double usualReceiverDepth)
    {
        job.RefuseIf(job.Has(like), "with --like", offsets, traces, lines, samples, interval, sourceX);
        if (job.Get(like) is { } path)
        {
            return Like(job, path);
        }

        var along = job.Get(offsets) ?? [UsualStep, UsualStep];
        var across = job.Get(lines) ?? [1, 0];
        var stations = job.Get(traces) ?? UsualTraces;
        var lineCount = across[0];
        if (lineCount < 1 || lineCount != (int)lineCount || lineCount * stations > Limits.GatherTraces)
        {
            throw new UsageException(
                $"--lines takes a whole number of lines, with at most {Limits.GatherTraces} traces in all."
            );
        }

        var source = new Position(job.Get(sourceX) ?? 0, 0, job.Get(sourceDepth) ?? usualSourceDepth);
        var depth = job.Get(receiverDepth) ?? usualReceiverDepth;
        var receivers =
            from line in Enumerable.Range(0, (int)lineCount)
            from station in Enumerable.Range(0, stations)
            select new Position(
                source.X + along[0] + along[1] * station,
                across[1] * (line - (lineCount - 1) / 2),
                depth
            );
        var time = new Sampling(job.Get(samples) ?? UsualSamples, job.Get(interval) ?? UsualInterval);
        return (time, new(source, [.. receivers]));
    }

    private (Sampling, Geometry) Like(Job job, string path)
    {
        var gather = job.Open(path, new() { OnWarning = warning => job.Terminal.Warn(warning) }).Gathers().First();
        var source = gather.Geometry.Sources[0] with { Depth = job.Get(sourceDepth) ?? gather.SourceBurial };
        var receivers = gather
            .Geometry.Receivers.ToArray()
            .Select(place => place with { Depth = job.Get(receiverDepth) ?? Math.Max(0, place.Depth) });
        return (gather.Time, new(source, [.. receivers]));
    }
}
