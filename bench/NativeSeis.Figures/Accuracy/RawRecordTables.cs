using NativeSeis.Modelling;

namespace NativeSeis.Figures;

/// <summary>The default method's figures on raw records.</summary>
internal static class RawRecordTables
{
    public static void Modelled(Manual manual)
    {
        ModelledScore[] scores =
        [
            .. ModelledScore.Seeds.Select(seed => ModelledScore.Of(RawShot.Create(seed, Records.Compute))),
        ];
        Func<ModelledScore, double>[] figures =
        [
            score => score.Input,
            score => score.Fan,
            score => score.Cone,
            score => score.Quiet,
            score => score.Breaks,
            score => score.Honest,
        ];
        string[] Row(string name, double quantile) =>
            [name, .. figures.Select(figure => Cell(Scores.Quantile(scores.Select(figure), quantile)))];
        var wins = scores.Count(score => score.Cone > score.Fan);
        manual.Table(
            "accuracy.md",
            [
                ["", "Input", "Tuned fan", "Cone", "Quiet", "Breaks", "Honest"],
                Row("Median", 0.5),
                Row("Worst", 0),
                ["Shots above the fan", "", "", $"{wins} of {scores.Length}", "", "", ""],
            ],
            "modelled"
        );
    }

    public static void Field(Manual manual, string data)
    {
        FieldScore[] scores =
        [
            .. Directory
                .GetDirectories(Path.Combine(data, "raw"))
                .Select(FieldScore.Of)
                .OrderBy(score => (!score.HasGroundRoll, score.Name)),
        ];
        Func<FieldScore, double>[] figures =
        [
            score => score.Removed,
            score => score.Kept,
            score => score.Plain,
            score => score.Breaks,
            score => score.Honest,
        ];
        string[] Row(FieldScore score) =>
            [
                score.Name,
                score.HasGroundRoll ? "yes" : "no",
                $"{score.Report.Confidence:F1}",
                .. figures.Select(figure => Cell(figure(score))),
            ];
        string[] Summary(string name, double quantile) =>
            [name, "", "", .. figures.Select(figure => Cell(Scores.Quantile(scores.Select(figure), quantile)))];
        manual.Table(
            "accuracy.md",
            [
                ["Record", "Ground roll", "Confidence", "Removed", "Kept", "Plain", "Breaks", "Honest"],
                .. scores.Select(Row),
                Summary("Median", 0.5),
                Summary("Worst", 0),
            ],
            "field"
        );
    }

    private static string Cell(double decibels) =>
        double.IsNaN(decibels) ? ""
        : decibels >= Scores.Ceiling ? "60"
        : $"{decibels:F1}";
}
