using System.CommandLine;
using NativeSeis.IO;
using NativeSeis.Reports;

namespace NativeSeis.Cli.Commands;

internal sealed class PlotCommand : Verb
{
    private readonly Argument<string> from = File("IN", "A seismic file, or - for SU on standard input.");
    private readonly Argument<string> to = File("OUT.png", "The picture.");
    private readonly Option<int?> number = Whole("--gather", "Which gather, counted from 1. [default: 1]");
    private readonly Option<double?> clip = Number(
        "--clip",
        "AMPLITUDE",
        "The amplitude drawn black. [default: the 98th percentile]"
    );
    private readonly Option<bool> balance = Flag("--balance", "Scales each trace to its own level.");
    private readonly InputFlags input = new();

    public PlotCommand()
        : base("plot", "Draws one gather.") => Takes([from, to, number, clip, balance, .. input.All]);

    public override string Notes =>
        $"""
            {InputFlags.Hint}

            Example:
              nativeseis plot shots.sgy shot3.png --gather 3
            """;

    public override void Run(Job job)
    {
        var reader = job.Open(job.Get(from), input.Read(job));
        var picture = job.CreatePicture(job.Get(to));
        var (gather, wanted) = (new Gather(), job.Get(number) ?? 1);
        for (var count = 0; count < wanted; count++)
        {
            if (!reader.Read(gather))
            {
                throw new SeismicFormatException(
                    reader.Name,
                    $"it has {count} gathers, so there is no gather {wanted}"
                );
            }
        }

        for (var trace = 0; job.Get(balance) && trace < gather.Count; trace++)
        {
            System.Numerics.Tensors.TensorPrimitives.Divide(
                gather.Trace(trace),
                Figure.Clip(gather.Trace(trace)),
                gather.Trace(trace)
            );
        }

        var (time, label) = gather.Interval is null
            ? (new Sampling(gather.SampleCount, 1, 1), "Sample")
            : (gather.Time, "Time (s)");
        job.Draw(
            picture,
            new Figure { PanelWidth = 1000, PanelHeight = 800 }.AddGather(
                $"{Path.GetFileName(gather.File)}, gather {wanted}",
                time,
                gather.GeometrySource is null ? null : gather.Geometry,
                gather.Samples,
                (float?)job.Get(clip),
                label
            )
        );
        job.Commit();
    }
}
