using System.CommandLine;
using System.Numerics.Tensors;
using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.Reports;

namespace NativeSeis.Cli.Commands;

internal sealed class GroundRollCommand : Verb
{
    private readonly Argument<string> from = File(
        "IN",
        "Shot or receiver gathers: a file, a folder or .txt list, or - for SU on standard input."
    );
    private readonly Argument<string> to = File(
        "OUT",
        "The cleaned gathers: .sgy, .segy, .su, or - for SU on standard output."
    );
    private readonly GroundRollFlags method = new();
    private readonly Option<string?> noise = Text("--noise", "FILE", "Writes what was removed.");
    private readonly Option<string?> map = Text(
        "--map",
        "FILE.csv",
        "Writes the layer thickness at each receiver, merged over all shots. --plot then draws it too."
    );
    private readonly RemovalPlot plot = new();
    private readonly Option<string?> report = Text(
        "--report",
        "FILE.jsonl",
        "Writes what was found in each gather, a line of JSON each."
    );
    private readonly InputFlags input = new();
    private readonly OutputFlags output = new();
    private readonly ComputeFlags compute = new();

    public GroundRollCommand()
        : base("groundroll", "Removes ground roll and guided waves.") =>
        Takes([from, to, .. method.All, noise, map, .. plot.All, report, .. input.All, .. output.All, .. compute.All]);

    public override string Notes =>
        $"""
            {GroundRollFlags.Notes}
            Judge by the removed panel of --plot: it should hold no reflections.
            {InputFlags.Hint}

            Example:
              nativeseis groundroll shots.sgy clean.sgy --plot shot.png --plot-analysis
            """;

    public override void Run(Job job)
    {
        var design = method.Read(job, map);
        var reader = job.Open(job.Get(from), input.Read(job));
        var cleaned = job.Create(job.Get(to), output.Read(job, reader, method.Describe(job)));
        var removed = job.Get(noise) is { } name
            ? job.Create(name, output.Read(job, reader, "removed by " + method.Describe(job)))
            : null;
        var (table, picture, lines) = (job.CreateFile(job.Get(map)), plot.Create(job), job.CreateFile(job.Get(report)));
        var (thickness, tally, figure) = (new ThicknessMap(), new GroundRollTally(job.Terminal), new Figure(4));

        job.Stream(
            reader,
            compute.Read(job),
            design,
            (filter, gather, result) => (Filter: filter, Report: GroundRollFlags.Apply(job, filter, gather, result)),
            (gather, result, done) =>
            {
                WarnOfStack(job, reader, gather);
                cleaned.Write(gather, result);
                Job.Write(lines, tally.Add(gather, done.Report));
                for (var trace = 0; table is not null && trace < done.Filter.Thickness.Length; trace++)
                {
                    // Auxiliary channels are no receivers. Dead ones are, and get their neighbours' value.
                    var receiver =
                        gather.IsLive(trace)
                        || (
                            gather.Read(trace, HeaderField.TraceKind) == 2
                            && gather.Geometry.Receivers[trace] is not { X: 0, Y: 0 }
                        );
                    thickness.Add(done.Filter.Thickness.Slice(trace, receiver ? 1 : 0));
                }

                if (picture is not null && tally.Gathers == plot.Wanted(job))
                {
                    plot.Add(job, figure, gather, result, method.Pins(job));
                }

                if (removed is not null)
                {
                    TensorPrimitives.Subtract(gather.Samples, result, gather.Samples);
                    removed.Write(gather);
                }
            }
        );

        if (picture is not null && tally.Gathers < plot.Wanted(job))
        {
            job.Terminal.Warn($"{reader.Name} has {tally.Gathers} gathers, so the picture shows none.");
        }

        if (table is not null)
        {
            var solved = thickness.Solve();
            Job.Write(table, ThicknessCsv.Format(solved));
            figure.AddThickness(solved);
            job.Shard?.Map = (job.Get(map)!, thickness);
        }

        job.Draw(picture, figure);
        job.Commit();
        job.Terminal.Note(tally.Summary());
    }

    /// <summary>A stack shows by its sorting code, or by a fold above 1 with no offsets.</summary>
    private static void WarnOfStack(Job job, SeismicReader reader, Gather gather)
    {
        var fold = new HeaderField(33, 2);
        var traces = Enumerable.Range(0, gather.Count);
        var looksStacked =
            traces.Any(trace => gather.Read(trace, fold) > 1)
            && traces.All(trace => gather.Read(trace, HeaderField.Offset) == 0);
        if (reader.Layout.Stacked || looksStacked)
        {
            job.Terminal.Warn(
                $"{reader.Name}: its headers say that it is a stack. Ground roll is removed from shot or receiver gathers; here steep reflectors may be taken for it."
            );
        }
    }
}
