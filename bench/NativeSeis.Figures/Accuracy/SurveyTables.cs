using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;
using NativeSeis.Reports;

namespace NativeSeis.Figures;

/// <summary>The figures of the near-surface map, and of subtraction with it.</summary>
internal static class SurveyTables
{
    /// <summary>So many shots of a survey, evenly spread, are cleaned. Each takes seconds.</summary>
    private const int ShotsCleaned = 10;

    public static void Picture(Manual manual)
    {
        var line = SurveyScores.Map(ModelledSurvey.Line().Shots);
        var area = SurveyScores.Map(ModelledSurvey.Area().Shots);
        manual.Picture(
            "map.png",
            new Figure(columns: 2) { PanelHeight = 420 }
                .AddMap(line)
                .AddCurves(line)
                .AddMap(area)
        );
    }

    public static void Make(Manual manual, string data)
    {
        var folder = Path.Combine(data, "surveys", "modelled-line");
        var reference = SurveyScores.Read(Path.Combine(folder, "shots.sgy"));
        var danube = SurveyScores.Read(Path.Combine(data, "surveys", "danube", "shots.sgy"));
        var line = ModelledSurvey.Line();
        var area = ModelledSurvey.Area();
        manual.Table(
            "accuracy.md",
            [
                ["Survey", "Receivers with a thickness", "Thickness", "Its ninth decile", "Vs", "P time", "S time"],
                Errors("modelled-line", reference, SurveyScores.ModelledLineTruth(folder)),
                Errors("Our line", line.Shots, place => line.Truth(place).Layers[0]),
                Errors("Our area", area.Shots, place => area.Truth(place).Layers[0]),
            ],
            "map"
        );

        var differences = SurveyScores.Disagreements(danube);
        manual.Table(
            "accuracy.md",
            [
                ["Survey", "Phase velocities compared", "Median", "Ninth decile"],
                [
                    "danube",
                    $"{differences.Length}",
                    Percent(Scores.Quantile(differences, 0.5)),
                    Percent(Scores.Quantile(differences, 0.9)),
                ],
            ],
            "halves"
        );

        var hammer = Records.Read(Path.Combine(data, "field", "masw-one-mode.dat"));
        manual.Table(
            "accuracy.md",
            [
                ["Survey", "Removed, median", "Worst", "Kept, median", "Worst"],
                Subtraction("modelled-line", reference, SurveyCone.ModelledLine),
                Subtraction("Our line", line.Shots, SurveyCone.Own),
                Subtraction("Our area", area.Shots, SurveyCone.Own),
                Subtraction("danube, field", danube, SurveyCone.Danube),
                Subtraction("masw-one-mode, one field shot with its own model", [hammer], SurveyCone.Hammer),
            ],
            "subtraction"
        );
    }

    private static string Percent(double share) => $"{100 * share:F1}";

    private static string[] Errors(string name, IReadOnlyList<Gather> shots, Func<Position, Layer> truth)
    {
        var errors = SurveyScores.Errors(SurveyScores.Map(shots), truth);
        double[] shares =
        [
            errors.Covered,
            errors.Thickness,
            errors.ThicknessDecile,
            errors.Vs,
            errors.PTime,
            errors.STime,
        ];
        return [name, .. shares.Select(Percent)];
    }

    private static ElasticOptions Model(IReadOnlyList<Gather> shots)
    {
        if (shots is not [var only])
        {
            return new() { LateralModel = SurveyScores.Map(shots).ToModel() };
        }

        using var estimator = new NearSurfaceEstimator(only.Time, null, Records.Compute);
        return new() { Model = estimator.Estimate(only.Geometry, only.Samples).Model };
    }

    private static string[] Subtraction(string name, IReadOnlyList<Gather> shots, SurveyCone cone)
    {
        var options = Model(shots);
        var step = (shots.Count + ShotsCleaned - 1) / ShotsCleaned;
        var scores = shots
            .Where((_, i) => i % step == step / 2)
            .Select(shot => SurveyScores.Subtract(shot, options, cone))
            .ToList();
        string[] Cells(IEnumerable<double> values) => [$"{Scores.Quantile(values, 0.5):F1}", $"{values.Min():F1}"];
        return [name, .. Cells(scores.Select(score => score.Removed)), .. Cells(scores.Select(score => score.Kept))];
    }
}
