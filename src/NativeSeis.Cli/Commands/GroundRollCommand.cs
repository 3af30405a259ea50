using System.CommandLine;
using System.Numerics.Tensors;
using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.Reports;

namespace NativeSeis.Cli.Commands;

internal sealed class GroundRollCommand : Verb
{
    private readonly Argument<string> from = Flag.File(
        "IN",
        "Shot or receiver gathers: a file, a folder or .txt list, or - for SU on standard input."
    );
    private readonly Argument<string> to = Flag.File(
        "OUT",
        "The cleaned gathers: .sgy, .segy, .su, or - for SU on standard output."
    );
    private readonly GroundRollFlags method = new();
    private readonly Option<string?> noise = Flag.Text("--noise", "FILE", "Writes what was removed.");
    private readonly MapFlags map = new();
    private readonly RemovalPlot plot = new();
    private readonly Option<string?> report = Flag.Text(
        "--report",
        "FILE.jsonl",
        "Writes what was found in each gather, a line of JSON each."
    );
    private readonly InputFlags input = new();
    private readonly OutputFlags output = new();
    private readonly ComputeFlags compute = new();

    public GroundRollCommand()
        : base("groundroll", "Removes ground roll and guided waves.") =>
        Takes([
            from,
            to,
            .. method.All,
            noise,
            .. map.All,
            .. plot.All,
            report,
            .. input.All,
            .. output.All,
            .. compute.All,
        ]);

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
        var options = method.Read(job, map.All);
        var reader = job.Open(job.Get(from), input.Read(job));
        var cleaned = job.Create(job.Get(to), output.Read(job, reader, method.Describe(job)));
        var removed = job.Get(noise) is { } name
            ? job.Create(name, output.Read(job, reader, "removed by " + method.Describe(job)))
            : null;
        var tables = map.Create(job);
        var picture = plot.Create(job);
        var lines = job.CreateFile(job.Get(report));
        var survey = new NearSurfaceSurvey(new() { SourceDepth = options.SourceDepth });
        var tally = new GroundRollTally(job.Terminal);
        var figure = new Figure(columns: 4);

        Outcome Apply(GroundRollFilter filter, Gather gather, Span<float> result)
        {
            filter.ChecksSource = true;
            filter.MeasuresGround = tables.Count > 0;
            var geometry = filter.NeedsPositions ? gather.Geometry : gather.GeometryOrDepths;
            return new(filter, filter.Apply(geometry, gather.Samples, result, job.Terminal.Cancellation));
        }

        void Write(Gather gather, ReadOnlySpan<float> result, Outcome outcome)
        {
            WarnOfStack(job, reader, gather);
            cleaned.Write(gather, result);
            Job.Write(lines, tally.Add(gather, outcome.Report));
            if (outcome.Filter.Measurement is { } measured)
            {
                MapFlags.Add(job, survey, gather, measured);
            }

            if (picture is not null && tally.Gathers == plot.Wanted(job))
            {
                plot.Add(job, figure, gather, result, options.ForAnalysis());
            }

            if (removed is not null)
            {
                TensorPrimitives.Subtract(gather.Samples, result, gather.Samples);
                removed.Write(gather);
            }
        }

        job.Stream(reader.Name, compute.Read(job), pipeline =>
            GatherPipeline.Run(reader, options.Design(), Apply, Write, pipeline)
        );
        if (picture is not null && tally.Gathers < plot.Wanted(job))
        {
            job.Terminal.Warn($"{reader.Name} has {tally.Gathers} gathers, so the picture shows none.");
        }

        List<string> summary = [tally.Summary()];
        if (tables.Count > 0)
        {
            var solved = MapFlags.Solve(job, reader.Name, survey, compute.Read(job), warns: true);
            tables.ForEach(table => table.Write(survey, solved));
            summary.Add(MapFlags.Summary(solved));
            if (picture is not null)
            {
                figure.AddMap(solved);
            }
        }

        job.Draw(picture, figure);
        job.Commit();
        job.Terminal.Note(string.Join('\n', summary));
    }

    /// <summary>A stack shows by its sorting code, or by a fold above 1 with no offsets.</summary>
    private static void WarnOfStack(Job job, SeismicReader reader, Gather gather)
    {
        var traces = Enumerable.Range(0, gather.Count);
        var looksStacked =
            traces.Any(trace => gather.Read(trace, HeaderField.Fold) > 1)
            && traces.All(trace => gather.Read(trace, HeaderField.Offset) == 0);
        if (reader.Layout.Stacked || looksStacked)
        {
            job.Terminal.Warn(
                $"{reader.Name}: its headers say that it is a stack. Ground roll is removed "
                    + $"from shot or receiver gathers; here steep reflectors may be taken for it."
            );
        }
    }

    private sealed record Outcome(GroundRollFilter Filter, GroundRollReport Report);
}
