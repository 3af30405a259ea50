using System.CommandLine;
using NativeSeis.Analysis;
using NativeSeis.IO;
using NativeSeis.Reports;

namespace NativeSeis.Cli;

/// <summary>The options that draw one gather's input, output and removed part.</summary>
internal sealed class RemovalPlot
{
    private readonly Option<string?> file = Flag.Text(
        "--plot",
        "FILE.png",
        "Draws one gather's input, output and removed part, balanced by one gain."
    );
    private readonly Option<int?> number = Flag.Whole(
        "--plot-gather",
        "Which gather to draw, counted from 1. [default: 1]"
    );
    private readonly Option<bool> analysis = Flag.Switch(
        "--plot-analysis",
        "Draws the first breaks, the cone and the modes over the input."
    );
    private readonly Option<bool> trueAmplitudes = Flag.Switch("--plot-true", "Draws the amplitudes as recorded.");

    public Option[] All => [file, number, analysis, trueAmplitudes];

    /// <summary>The picture's file; null if none was asked for.</summary>
    public Stream? Create(Job job)
    {
        job.RefuseIf(!job.Has(file), "without --plot", analysis, trueAmplitudes);
        return job.CreatePicture(job.Get(file));
    }

    /// <summary>The gather to draw, counted from 1.</summary>
    public int Wanted(Job job) => job.Get(number) ?? 1;

    public void Add(Job job, Figure figure, Gather gather, ReadOnlySpan<float> cleaned, AnalysisOptions pins)
    {
        var view = new RemovalView { TrueAmplitudes = job.Get(trueAmplitudes) };
        if (job.Get(analysis))
        {
            // As in the filter, dead and auxiliary traces take no part.
            float[] live = [.. gather.Samples];
            foreach (var trace in Enumerable.Range(0, gather.Count).Where(trace => !gather.IsLive(trace)))
            {
                Array.Clear(live, trace * gather.SampleCount, gather.SampleCount);
            }

            using var analyser = new ShotAnalyser(gather.Time, pins);
            view = view with { Analysis = analyser.Analyse(gather.Geometry, live, job.Terminal.Cancellation) };
        }

        figure.AddRemoval(gather.Time, gather.KnownGeometry, gather.Samples, cleaned, view);
    }
}
