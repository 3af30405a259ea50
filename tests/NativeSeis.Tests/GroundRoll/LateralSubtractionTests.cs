using NativeSeis.Figures;
using NativeSeis.GroundRoll;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;

namespace NativeSeis.Tests.GroundRoll;

/// <summary>The elastic method with a survey's own model. A few shots stand for the manual's median.</summary>
public sealed class LateralSubtractionTests
{
    [Theory]
    [InlineData(false, 15.1, 12.3, 4)]
    [InlineData(true, 13.1, 12.8, 1, 7, 13, 19, 25)]
    public void TheMapCleansBetterThanItsFlatLayers(bool isArea, double removed, double kept, params int[] shots)
    {
        var (survey, map) = isArea ? Surveys.Area : Surveys.Line;
        (double Removed, double Kept) Median(ElasticOptions options)
        {
            var scores = Array.ConvertAll(shots, shot =>
                SurveyScores.Subtract(survey.Shots[shot], options, SurveyCone.Own)
            );
            return (
                Truth.Median(scores.Select(score => score.Removed)),
                Truth.Median(scores.Select(score => score.Kept))
            );
        }

        var model = map.ToModel()!;
        var lateral = Median(new() { LateralModel = model });
        Truth.Documented(removed, lateral.Removed, "removed");
        Truth.Documented(kept, lateral.Kept, "kept");
        Truth.AtLeast(1, lateral.Removed - Median(new() { Model = model.Median }).Removed, "the gain over flat layers");
    }

    [SkippableTheory]
    [InlineData("modelled-line", 10, 18.1, 13.9)]
    [InlineData("danube", 67, 7.5, 13.7)]
    public void CleansTheReferenceSurveys(string name, int shot, double removed, double kept)
    {
        var shots = Truth.Read(Truth.Data($"surveys/{name}/shots.sgy"));
        var options = new ElasticOptions { LateralModel = SurveyScores.Map(shots).ToModel() };
        var score = SurveyScores.Subtract(
            shots[shot],
            options,
            name == "danube" ? SurveyCone.Danube : SurveyCone.ModelledLine
        );
        Truth.Documented(removed, score.Removed, "removed");
        Truth.Documented(kept, score.Kept, "kept");
    }

    [SkippableFact]
    public void CleansAHammerRecord()
    {
        var shot = Truth.Load("field/masw-one-mode.dat");
        using var estimator = new NearSurfaceEstimator(shot.Time, null, new() { Threads = 2 });
        var score = SurveyScores.Subtract(
            shot,
            new() { Model = estimator.Estimate(shot.Geometry, shot.Samples).Model },
            SurveyCone.Hammer
        );
        Truth.Documented(8.7, score.Removed, "removed");
        Truth.Documented(12.2, score.Kept, "kept");
    }

    [Fact]
    public void AModelInOtherCoordinatesDrawsAWarning()
    {
        var (survey, map) = Surveys.Line;
        var moved = new LateralModel(
            map.ToModel()!.Points.Select(point => (point.Place with { Y = 5e6 }, point.Model))
        );
        using var filter = new ElasticFilter(survey.Shots[0].Time, new() { LateralModel = moved, Exact = true });
        var (_, report) = Shots.Clean(filter, survey.Shots[0].Geometry, [.. survey.Shots[0].Samples]);
        Assert.Contains("outside the model", report.Warning);
    }

    [Fact]
    public void AModelIsItsPointsAndBlendsBetweenThem()
    {
        static EarthModel Earth(double thickness) =>
            new(new Layer(700, 300, 1700, thickness), new Layer(1700, 700, 2000));
        var model = new LateralModel([(new(100, 50), Earth(10)), (new(120, 50), Earth(20))]);
        Truth.Near(10, model.At(new(100, 50)).Layers[0].Thickness!.Value, 1e-6);
        Truth.Near(15, model.At(new(110, 80)).Layers[0].Thickness!.Value, 1e-6);

        var grid = model.Section(cell: 1);
        Assert.Equal((100, 120), (grid.X.First, grid.X.Last));
        Assert.Equal((300, 700, 300), (grid.At(100, 9).Vs, grid.At(100, 11).Vs, grid.At(120, 19).Vs));
        Assert.Throws<ArgumentException>(() =>
            new LateralModel([(new(0), Earth(10)), (new(1), new(new Layer(700, 300, 1700)))])
        );
    }
}
