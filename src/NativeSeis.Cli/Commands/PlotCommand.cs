using System.CommandLine;
using System.Numerics.Tensors;
using NativeSeis.IO;
using NativeSeis.Reports;

namespace NativeSeis.Cli.Commands;

internal sealed class PlotCommand : Verb
{
    /// <summary>In pixels: one panel that fills most of a screen.</summary>
    private const int Width = 1000,
        Height = 800;

    private readonly Argument<string> from = Flag.File("IN", "A seismic file, or - for SU on standard input.");
    private readonly Argument<string> to = Flag.File("OUT.png", "The picture.");
    private readonly Option<int?> number = Flag.Whole("--gather", "Which gather, counted from 1. [default: 1]");
    private readonly Option<double?> clip = Flag.Number(
        "--clip",
        "AMPLITUDE",
        "The amplitude drawn black. [default: the 98th percentile]"
    );
    private readonly Option<bool> balance = Flag.Switch("--balance", "Scales each trace to its own level.");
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
        var gather = new Gather();
        var wanted = job.Get(number) ?? 1;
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

        if (job.Get(balance))
        {
            Balance(gather);
        }

        var title = $"{Path.GetFileName(gather.File)}, gather {wanted}";
        var hasTime = gather.Interval is not null;
        var axis = hasTime ? gather.Time : new Sampling(gather.SampleCount, interval: 1, first: 1);
        var figure = new Figure { PanelWidth = Width, PanelHeight = Height };
        figure.AddGather(
            title,
            axis,
            gather.KnownGeometry,
            gather.Samples,
            (float?)job.Get(clip),
            hasTime ? "Time (s)" : "Sample"
        );
        job.Draw(picture, figure);
        job.Commit();
    }

    private static void Balance(Gather gather)
    {
        for (var trace = 0; trace < gather.Count; trace++)
        {
            var samples = gather.Trace(trace);
            TensorPrimitives.Divide(samples, Figure.Clip(samples), samples);
        }
    }
}
