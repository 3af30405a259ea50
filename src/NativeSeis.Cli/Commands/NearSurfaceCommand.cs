using System.CommandLine;
using NativeSeis.IO;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;
using NativeSeis.Reports;

namespace NativeSeis.Cli.Commands;

internal sealed class NearSurfaceCommand : Verb
{
    /// <summary>So few shots give a receiver little fold, and are fitted one by one in under a minute.</summary>
    private const int FewShots = 8;

    private readonly Argument<string> from = Flag.File("IN", "Shot gathers of vertical geophones.");
    private readonly Argument<string> to = Flag.File(
        "MODEL.json",
        "The layers and their misfit; for several shots, also those under each receiver and each shot."
    );
    private readonly Option<int?> layers = Flag.Whole(
        "--layers",
        "Layers, the half-space included. [default: the best of 2 to 4 for a shot, and of 2 and 3 for a survey]",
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
        "Draws a fitted shot's picks, image, curves, profile and wavelet, and a survey's section or plan."
    );
    private readonly Option<string?> picks = Flag.Text(
        "--picks",
        "FILE.csv",
        "Writes each shot's picked ridges: record, curve, frequency, velocity, weight."
    );
    private readonly Option<string?> breaks = Flag.Text(
        "--first-breaks",
        "FILE.csv",
        "Writes each trace's first break."
    );
    private readonly Option<string?> grid = Flag.Text(
        "--grid",
        "FILE.json",
        "Writes the section along the survey as a gridded model, with FILE-vp.sgy and so on beside it."
    );
    private readonly Option<Fit?> fit = Flag.Choice<Fit>(
        "--fit",
        $"Fits the survey alone, or each shot too, in seconds a shot. [default: shots, up to {FewShots} or from a pipe]"
    );
    private readonly MapFlags map = new();
    private readonly InputFlags input = new();
    private readonly ComputeFlags compute = new();

    public NearSurfaceCommand()
        : base("nearsurface", "Finds the layers under a shot or a survey from its first breaks and its ground roll.") =>
        Takes([
            from,
            to,
            layers,
            sourceDepth,
            uphole,
            fit,
            .. map.All,
            grid,
            picks,
            breaks,
            plot,
            .. input.All,
            .. compute.All,
        ]);

    private enum Fit
    {
        Survey,
        Shots,
    }

    public override string Notes =>
        $"""
            It sees down to about 0.4 of the longest wavelength, and gives no thickness where no base of a layer shows.
            It takes the ground to stiffen downward. One shot's fit takes it to be flat, too.
            {InputFlags.Hint}

            Example:
              nativeseis nearsurface shots.sgy model.json --map map.csv --plot section.png
            """;

    public override void Run(Job job)
    {
        var options = new NearSurfaceOptions
        {
            Layers = job.Get(layers),
            SourceDepth = job.Get(sourceDepth),
            Uphole = job.Get(uphole) is { } times ? UpholeCsv.Read(job.Reads(times)) : [],
        };
        var reading = input.Read(job);
        var reader = job.Open(job.Get(from), reading);
        job.RefuseIf(job.Shard is not null, "to a shard, which sees only a part of the survey", grid);
        var tables = map.Create(job);
        var model = new SurveyFile(job, job.Get(to), SurveyProduct.Model);
        var section = job.CreateFile(job.Get(grid));
        var picture = job.CreatePicture(job.Get(plot));
        var ridges = job.CreateFile(job.Get(picks));
        var arrivals = job.CreateFile(job.Get(breaks));
        var figure = new Figure(columns: 3) { PanelHeight = Figure.LowPanel };
        var survey = new NearSurfaceSurvey(options);
        var work = ChooseWork(job, reader, reading);
        Job.Write(ridges, PicksCsv.Heading);
        Job.Write(arrivals, FirstBreaksCsv.Heading);

        void Take(Gather gather, ReadOnlySpan<float> _, ShotExaminer.Findings found)
        {
            MapFlags.Add(job, survey, gather, found.Measurement);
            if (found.Own is { } own)
            {
                Job.Write(ridges, PicksCsv.Format(gather.Read(0, HeaderField.Record), own.Curves));
                Job.Write(arrivals, FirstBreaksCsv.Format(gather, own.FirstBreaks));
            }

            if (work == ShotWork.Layers)
            {
                ListFitted(job, survey, gather, found.Own!, picture is null ? null : figure);
            }
            else
            {
                survey.List(gather);
            }
        }

        job.Stream(reader.Name, compute.Read(job), pipeline =>
            GatherPipeline.Run(
                reader,
                (time, resources) => new ShotExaminer(time, options, resources),
                (examiner, gather, _) => examiner.Examine(gather, work, job.Terminal.Cancellation),
                Take,
                pipeline with
                {
                    Components = ComponentChoice.Main,
                }
            )
        );

        var isMapped = survey.Mapper.Gathers > 1 || tables.Count > 0 || work != ShotWork.Layers;
        var solved = MapFlags.Solve(job, reader.Name, survey, compute.Read(job), warns: isMapped);
        var lateral = solved.ToModel();
        var hasOtherUse = tables.Count > 0 || arrivals is not null || job.Shard is not null;
        if (lateral is null && (section is not null || (survey.Fitted.Count == 0 && !hasOtherUse)))
        {
            throw new SeismicFormatException(
                reader.Name,
                solved.IsGuided
                    ? "its waves are guided, and give no elastic layers; --map gives their thickness"
                    : "no gather shows a surface wave that a model could be fitted to"
            );
        }

        model.Write(survey, solved);
        tables.ForEach(table => table.Write(survey, solved));
        if (section is not null)
        {
            WriteGrid(job, section, lateral!);
        }

        if (isMapped && picture is not null)
        {
            figure.AddMap(solved).AddCurves(solved);
        }

        job.Draw(picture, figure);
        job.Commit();
        string?[] summary =
        [
            survey.Fitted.Count > 0 ? Summary(survey.Fitted) : null,
            isMapped ? MapFlags.Summary(solved) : null,
        ];
        job.Terminal.Note(string.Join('\n', summary.OfType<string>()));
    }

    /// <summary>The first shot that gives a model is drawn.</summary>
    private static void ListFitted(
        Job job,
        NearSurfaceSurvey survey,
        Gather gather,
        NearSurfaceReport report,
        Figure? figure
    )
    {
        if (report.Warning is { } warning)
        {
            job.Terminal.WarnOfGather(gather, warning);
        }

        if (ShotModel.Of(gather, report) is not { } shot)
        {
            return;
        }

        if (survey.Fitted.Count == 0)
        {
            figure?.AddNearSurface(gather.Geometry, report);
        }

        survey.List(shot);
    }

    /// <summary>Counts in the whole input, so that all its shards choose alike. A pipe cannot be read twice.</summary>
    private static bool HasManyShots(string path, SeismicReader opened, ReadOptions reading)
    {
        if (path == "-" || opened.TraceCount is null)
        {
            return false;
        }

        using var reader = SeismicReader.Open(path, reading with { Shard = null, OnWarning = null });
        return reader.Gathers().Skip(FewShots).Any();
    }

    private ShotWork ChooseWork(Job job, SeismicReader reader, ReadOptions reading)
    {
        var chosen = job.Get(fit) ?? (HasManyShots(job.Get(from), reader, reading) ? Fit.Survey : Fit.Shots);
        if (chosen == Fit.Shots)
        {
            return ShotWork.Layers;
        }

        return job.Has(picks) || job.Has(breaks) ? ShotWork.Picks : ShotWork.None;
    }

    private void WriteGrid(Job job, Stream file, LateralModel lateral)
    {
        if (!lateral.Axis.IsLine)
        {
            job.Terminal.Warn(
                "the receivers cover an area, so the grid is the section through its middle, the long way."
            );
        }

        var (text, properties) = ModelJson.FormatGrid(
            job.Get(grid) == "-" ? "grid" : job.Get(grid)!,
            lateral,
            cell: null
        );
        Job.Write(file, text);
        foreach (var (path, columns) in properties)
        {
            job.Create(path, new() { Note = "NativeSeis nearsurface: a trace is a column of the grid" }).Write(columns);
        }
    }

    private static string Summary(List<ShotModel> shots)
    {
        var best = ShotModel.Best(shots);
        var subject = shots.Count == 1 ? "1 shot" : $"{shots.Count} shots; the best by picks and waveforms";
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
