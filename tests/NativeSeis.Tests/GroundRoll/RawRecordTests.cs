using NativeSeis.Figures;
using NativeSeis.GroundRoll;

namespace NativeSeis.Tests.GroundRoll;

/// <summary>The raw-record figures of docs/accuracy.md, each held to within 2 dB.</summary>
public sealed class RawRecordTests
{
    [Fact]
    public void ModelledShotsAreCleanedSafelyAndBetterThanByATunedFan()
    {
        ModelledScore[] scores = [.. ModelledScore.Seeds.Select(seed => ModelledScore.Of(RawShots.Of(seed)))];
        Holds(scores, score => score.Cone, median: 9, worst: 3);
        Holds(scores, score => score.Quiet, median: 31, worst: 17);
        Holds(scores, score => score.Breaks, median: 58, worst: 58);
        Holds(scores, score => score.Honest, median: 8, worst: 5.5);
        Truth.AtLeast(18, scores.Count(score => score.Cone > score.Fan));
        Assert.InRange(scores.Count(score => score.Report.Warning is not null), 0, 1);
        foreach (var (shot, score) in ModelledScore.Seeds.Select(RawShots.Of).Zip(scores))
        {
            Assert.InRange(score.Report.Modes[0].Velocity, 0.85 * shot.NearSurface.Layers[0].Vs, shot.ConeFront);
            Assert.All(score.Report.Modes, mode => Assert.Null(mode.Thickness));
        }
    }

    [SkippableFact]
    public void FieldRecordsLoseTheirGroundRollAndKeepTheirReflections()
    {
        FieldScore[] scores = [.. Directory.GetDirectories(Truth.Data("raw")).Select(FieldScore.Of)];
        Holds(scores, score => score.Kept, median: 14, worst: 12.5);
        Holds(scores, score => score.Plain, median: 58, worst: 29);
        Holds(scores, score => score.Breaks, median: 58, worst: 58);
        Holds(scores, score => score.Honest, median: 10, worst: 8);
        foreach (
            var (name, least) in new[]
            {
                ("3d-line", 9),
                ("yilmaz-10", 8),
                ("yilmaz-19", 7),
                ("stratton", 5),
                ("yilmaz-25", 3.5),
            }
        )
        {
            Truth.AtLeast(least, scores.Single(score => score.Name == name).Removed, name);
        }

        foreach (var score in scores.Where(score => !score.HasGroundRoll))
        {
            Assert.Empty(score.Report.Modes);
            Assert.Equal(0, score.Report.RemovedDecibels);
        }
    }

    [Fact]
    public void TheFanFindsItsCutAndLeavesTheFirstBreaks()
    {
        var shot = RawShots.Of(5);
        using var fan = new FanFilter(shot.Time);
        var (output, report) = fan.Clean(shot.Geometry, shot.Recorded);
        Truth.AtLeast(12, ModelledScore.InCone(shot, output) - ModelledScore.InCone(shot, [.. shot.Recorded]));
        Truth.AtLeast(40, Scores.Breaks(ModelledScore.Windows(shot), [.. shot.Recorded], output));
        Assert.NotEmpty(report.Modes);
    }

    private static void Holds<T>(T[] scores, Func<T, double> figure, double median, double worst)
    {
        Truth.AtLeast(median, Scores.Quantile(scores.Select(figure), 0.5), "The median");
        Truth.AtLeast(worst, Scores.Quantile(scores.Select(figure), 0), "The worst");
    }
}
