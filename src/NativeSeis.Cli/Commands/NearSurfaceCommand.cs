using System.CommandLine;
using NativeSeis.IO;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;
using NativeSeis.Reports;

namespace NativeSeis.Cli.Commands;

internal sealed class NearSurfaceCommand : Verb
{
    private readonly Argument<string> from = Flag.File("IN", "Shot gathers of vertical geophones.");
    private readonly Argument<string> to = Flag.File(
        "MODEL.json",
        "The layers and their misfit; for several shots, the best-fitting one's, and each shot's under \"shots\"."
    );
    private readonly Option<int?> layers = Flag.Whole(
        "--layers",
        "Layers, the half-space included. [default: the best of 2 to 4]",
        Bounds.Layers
    );
    private readonly Option<double?> sourceDepth = Flag.Number(
        "--source-depth",
        "M",
        "A buried source is taken for an explosion. [default: the headers']",
        Bounds.SourceDepth
    );
    private readonly Option<string?> uphole = Flag.Text(
        "--uphole",
        "FILE.csv",
        "Uphole times (columns depth and time) to take P velocities from."
    );
    private readonly Option<string?> plot = Flag.Text(
        "--plot",
        "FILE.png",
        "Draws the first shot's picks, image, curves, profile and wavelet; for several shots, a section too."
    );
    private readonly Option<string?> picks = Flag.Text(
        "--picks",
        "FILE.csv",
        "Writes the picked ridges: record, curve, frequency, velocity, weight."
    );
    private readonly InputFlags input = new();
    private readonly ComputeFlags compute = new();

    public NearSurfaceCommand()
        : base("nearsurface", "Finds the layers under each shot from its first breaks and its ground roll.") =>
        Takes([from, to, layers, sourceDepth, uphole, plot, picks, .. input.All, .. compute.All]);

    public override string Notes =>
        $"""
            It takes the ground under a spread as flat layers, and sees down to about half the longest wavelength.
            It fails where the ground roll is aliased at every frequency.
            {InputFlags.Hint}

            Example:
              nativeseis nearsurface shot.dat model.json --plot model.png
            """;

    public override void Run(Job job)
    {
        var options = new NearSurfaceOptions
        {
            Layers = job.Get(layers),
            SourceDepth = job.Get(sourceDepth),
            Uphole = job.Get(uphole) is { } times ? UpholeCsv.Read(job.Reads(times)) : [],
        };
        var reader = job.Open(job.Get(from), input.Read(job));
        var file = job.CreateFile(job.Get(to));
        var picture = job.CreatePicture(job.Get(plot));
        var table = job.CreateFile(job.Get(picks));
        var figure = new Figure(columns: 3) { PanelHeight = Figure.LowPanel };
        List<ShotModel> shots = [];
        Job.Write(table, PicksCsv.Heading);

        NearSurfaceEstimator Design(Sampling time, ComputeOptions resources) => new(time, options, resources);

        NearSurfaceReport Estimate(NearSurfaceEstimator estimator, Gather gather, Span<float> _) =>
            estimator.Estimate(gather.Geometry, gather.Samples, job.Terminal.Cancellation);

        void Take(Gather gather, ReadOnlySpan<float> _, NearSurfaceReport report)
        {
            Job.Write(table, PicksCsv.Format(gather.Read(0, HeaderField.Record), report.Curves));
            if (report.Warning is { } warning)
            {
                job.Terminal.WarnOfGather(gather, warning);
            }

            if (ShotModel.Of(gather, report) is not { } shot)
            {
                return;
            }

            if (shots.Count == 0 && picture is not null)
            {
                figure.AddNearSurface(gather.Geometry, report);
            }

            // Only a lone shot's wavelet is written, so no other is held.
            shots.Add(shots.Count == 0 ? shot : shot with { Wavelet = null });
        }

        job.Stream(reader.Name, compute.Read(job), pipeline =>
            GatherPipeline.Run(reader, Design, Estimate, Take, pipeline with { Components = ComponentChoice.Main })
        );
        if (shots.Count == 0)
        {
            throw new SeismicFormatException(
                reader.Name,
                "no gather shows a surface wave that a model could be fitted to"
            );
        }

        if (shots is not [{ Wavelet: not null }])
        {
            figure.AddSection([.. shots.Select(shot => (shot.Source, shot.Model))]);
        }

        Job.Write(file, ModelJson.Format(shots));
        job.Draw(picture, figure);
        job.Commit();
        job.Terminal.Note(Summary(shots));
    }

    private static string Summary(List<ShotModel> shots)
    {
        var best = ShotModel.Best(shots);
        var subject = shots.Count == 1 ? "1 shot" : $"{shots.Count} shots; the best";
        return string.Join(
            "\n  ",
            [$"{subject}: picks fit to {100 * best.Misfit:F1} %", .. best.Model.Layers.Select(Describe)]
        );
    }

    private static string Describe(Layer layer)
    {
        var extent = layer.Thickness is { } thickness ? $"{thickness:F1} m thick" : "half-space";
        return $"vs {layer.Vs:F0}, vp {layer.Vp:F0} m/s, {extent}, q {layer.Q:F0}";
    }
}
