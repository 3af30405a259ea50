using System.CommandLine;
using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.NearSurface;

namespace NativeSeis.Cli;

/// <summary>The options that write the near surface under a whole survey.</summary>
internal sealed class MapFlags
{
    private readonly Option<string?> map = Flag.Text(
        "--map",
        "FILE.csv",
        "Writes the layer under each receiver, from all shots: thickness, velocity and statics. --plot draws it too."
    );
    private readonly Option<string?> curves = Flag.Text(
        "--curves",
        "FILE.csv",
        "Writes the ground roll's phase velocities under each receiver, from all shots."
    );

    public Option[] All => [map, curves];

    /// <summary>Opens the files that were asked for.</summary>
    public List<SurveyFile> Create(Job job)
    {
        (Option<string?> Flag, SurveyProduct Product)[] products =
        [
            (map, SurveyProduct.Map),
            (curves, SurveyProduct.Curves),
        ];
        return
        [
            .. products
                .Where(each => job.Has(each.Flag))
                .Select(each => new SurveyFile(job, job.Get(each.Flag)!, each.Product)),
        ];
    }

    /// <summary>
    /// Solves a survey, and says why its map is empty, if it is. A shard is only a part, and says nothing.
    /// </summary>
    public static NearSurfaceMap Solve(
        Job job,
        string input,
        NearSurfaceSurvey survey,
        ComputeOptions compute,
        bool warns
    )
    {
        var solved = survey.Solve(compute, job.Terminal.Cancellation);
        if (warns && job.Shard is null && solved.Warning is { } warning)
        {
            job.Terminal.Warn($"{input}: {warning}.");
        }

        return solved;
    }

    /// <summary>Adds a gather to a survey, and warns if offsets stand for the coordinates of more than one.</summary>
    public static void Add(Job job, NearSurfaceSurvey survey, Gather gather, ShotMeasurement measured)
    {
        survey.Add(gather, measured);
        if (survey.Mapper.Gathers > 1 && gather.GeometrySource is GeometrySource.Offsets or GeometrySource.Given)
        {
            job.Terminal.Warn(
                $"{gather.File}: it has offsets and no coordinates, so every shot is put at x = 0, and the map is "
                    + $"their mean by offset, of no real place; give --positions or --sps.",
                kind: "map of offsets"
            );
        }
    }

    public static string Summary(NearSurfaceMap map)
    {
        var known = map.Receivers.Where(point => double.IsFinite(point.Thickness)).ToList();
        double[] velocities = [.. map.Receivers.Select(point => point.Velocity).Where(double.IsFinite)];
        List<string> findings = [$"Map of {map.Receivers.Count} receivers, {known.Count} with a thickness"];
        if (known.Count > 0)
        {
            findings.Add($"{known.Min(point => point.Thickness):F1} to {known.Max(point => point.Thickness):F1} m");
        }

        if (velocities.Length > 0)
        {
            findings.Add($"{(map.IsGuided ? "guided at" : "vs")} {velocities.Min():F0} to {velocities.Max():F0} m/s");
        }

        return string.Join("; ", findings);
    }
}
