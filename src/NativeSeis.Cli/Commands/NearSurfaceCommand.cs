using System.CommandLine;
using NativeSeis.IO;
using NativeSeis.NearSurface;
using NativeSeis.Reports;

namespace NativeSeis.Cli.Commands;

internal sealed class NearSurfaceCommand : Verb
{
    private readonly Argument<string> from = File("IN", "Shot gathers of vertical geophones.");
    private readonly Argument<string> to = File(
        "MODEL.json",
        "The layers and their misfit; for several shots, the best-fitting one's, and each shot's under \"shots\"."
    );
    private readonly Option<int?> layers = Whole(
        "--layers",
        "Layers, the half-space included. [default: the best of 2 to 4]",
        2,
        8
    );
    private readonly Option<double?> sourceDepth = Number(
        "--source-depth",
        "M",
        "A buried source is taken for an explosion. [default: the headers']",
        0,
        1e4
    );
    private readonly Option<string?> uphole = Text(
        "--uphole",
        "FILE.csv",
        "Uphole times (columns depth and time) to take P velocities from."
    );
    private readonly Option<string?> plot = Text(
        "--plot",
        "FILE.png",
        "Draws the first shot's picks, image, curves, profile and wavelet; for several shots, a section too."
    );
    private readonly Option<string?> picks = Text(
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
        var (file, picture, table, figure) = (
            job.CreateFile(job.Get(to)),
            job.CreatePicture(job.Get(plot)),
            job.CreateFile(job.Get(picks)),
            new Figure(3) { PanelHeight = 520 }
        );
        List<(int Record, Position Source, NearSurfaceReport Report)> shots = [];
        Job.Write(table, "record,curve,frequency,velocity,weight\n");
        job.Stream(
            reader,
            compute.Read(job),
            (time, resources) => new NearSurfaceEstimator(time, options, resources),
            (estimator, gather, _) => estimator.Estimate(gather.Geometry, gather.Samples, job.Terminal.Cancellation),
            (gather, _, report) =>
            {
                var record = gather.Read(0, HeaderField.Record);
                Job.Write(
                    table,
                    string.Concat(
                        report.Curves.SelectMany(
                            (curve, i) =>
                                curve.Picks.Select(pick =>
                                    $"{record},{i},{pick.Frequency:0.###},{pick.Velocity:0.##},{pick.Weight:0.###}\n"
                                )
                        )
                    )
                );
                if (report.Model is null || report.Misfit > 0.05 || report.WaveformMisfit > 0.6)
                {
                    job.Terminal.WarnOfGather(
                        gather,
                        report.Model is null
                            ? "it shows no surface wave, and gives no model"
                            : $"flat layers fit it poorly (the picks to {100 * report.Misfit:F1} %, and {100 * report.WaveformMisfit:F0} % of the waveforms are left), so trust the picks more than the model"
                    );
                }

                if (report.Model is not null && shots.Count == 0 && picture is not null)
                {
                    figure.AddNearSurface(gather.Geometry, report);
                }

                if (report.Model is not null)
                {
                    shots.Add(
                        (
                            record,
                            gather.Geometry.Sources[Enumerable.Range(0, gather.Count).First(gather.IsLive)],
                            report with
                            {
                                Image = null,
                                FirstBreaks = [],
                                Curves = [],
                                Wavelet = shots.Count == 0 ? report.Wavelet : null,
                            }
                        )
                    );
                }
            },
            ComponentChoice.Main
        );

        var best =
            shots.Count > 0
                ? shots.MinBy(shot => shot.Report.Misfit + 0.1 * shot.Report.WaveformMisfit).Report
                : throw new SeismicFormatException(
                    reader.Name,
                    "no gather shows a surface wave that a model could be fitted to"
                );
        static string Misfits(NearSurfaceReport report) =>
            $"\"misfit\": {report.Misfit:0.####}, \"waveformMisfit\": {report.WaveformMisfit:0.####}";
        List<(string, string)> notes =
        [
            ("misfit", $"{best.Misfit:0.####}"),
            ("waveformMisfit", $"{best.WaveformMisfit:0.####}"),
        ];
        if (shots is [{ Report.Wavelet: var (axis, samples) }])
        {
            notes.Add(
                (
                    "wavelet",
                    $"{{ \"t0\": {axis.First:0.######}, \"dt\": {axis.Interval}, \"samples\": [{string.Join(", ", samples.Select(sample => $"{sample:0.####}"))}] }}"
                )
            );
        }
        else
        {
            notes.Add(
                (
                    "shots",
                    $"[\n    {string.Join(",\n    ", shots.Select(shot => $"{{ \"record\": {shot.Record}, \"x\": {shot.Source.X:0.##}, \"y\": {shot.Source.Y:0.##}, {Misfits(shot.Report)}, \"layers\": [{string.Join(", ", shot.Report.Model!.Layers.Select(ModelJson.Format))}] }}"))}\n  ]"
                )
            );
            figure.AddSection([.. shots.Select(shot => (shot.Source, shot.Report.Model!))]);
        }

        Job.Write(file, ModelJson.Format(best.Model!, notes));
        job.Draw(picture, figure);
        job.Commit();
        job.Terminal.Note(
            $"{shots.Count} shot{(shots.Count == 1 ? "" : "s; the best")}: picks fit to {100 * best.Misfit:F1} %"
                + string.Concat(
                    best.Model!.Layers.Select(layer =>
                        $"\n  vs {layer.Vs:F0}, vp {layer.Vp:F0} m/s, {(layer.Thickness is { } thickness ? $"{thickness:F1} m thick" : "half-space")}, q {layer.Q:F0}"
                    )
                )
        );
    }
}
