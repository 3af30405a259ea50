using NativeSeis.Figures;
using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;

namespace NativeSeis.Tests.NearSurface;

/// <summary>The map of a whole survey. The manual's errors are held to within a quarter, which is 2 dB.</summary>
public sealed class SurveyMapTests
{
    private static readonly Layer Soil = new(700, 280, 1650, 12, 30);
    private static readonly Layer Rock = new(1700, 600, 2000, null, 30);

    [Fact]
    public void MapsALineAndItsTrough()
    {
        var (survey, map) = Surveys.Line;
        Holds(
            new(1, 0.006, 0.029, 0.009, 0.114, 0.007),
            SurveyScores.Errors(map, place => survey.Truth(place).Layers[0])
        );
        Assert.Null(map.Warning);
        Assert.InRange(ThicknessAt(map, 376) - Math.Max(ThicknessAt(map, 320), ThicknessAt(map, 432)), 1.5, 3);
    }

    [Fact]
    public void MapsAnAreaWithAnHonestConfidence()
    {
        var (survey, map) = Surveys.Area;
        Holds(
            new(1, 0.006, 0.017, 0.009, 0.138, 0.009),
            SurveyScores.Errors(map, place => survey.Truth(place).Layers[0])
        );
        Assert.All(map.Receivers, point =>
            Truth.Near(
                survey.Truth(point.Place).Layers[0].Thickness!.Value,
                point.Thickness,
                2 * (1 - point.Confidence) / 4
            )
        );
    }

    [SkippableFact]
    public void MapsTheReferenceLine()
    {
        var folder = Truth.Data("surveys/modelled-line");
        var map = SurveyScores.Map(Truth.Read(Path.Combine(folder, "shots.sgy")));
        Holds(
            new(1, 0.015, 0.048, 0.006, 0.065, 0.01),
            SurveyScores.Errors(map, SurveyScores.ModelledLineTruth(folder))
        );
        Assert.InRange(ThicknessAt(map, 620) - Math.Max(ThicknessAt(map, 540), ThicknessAt(map, 700)), 3, 5);
    }

    [SkippableFact]
    public void TheHalvesOfAFieldSurveyAgreeAndItGetsNoFalseBase()
    {
        var shots = Truth.Read(Truth.Data("surveys/danube/shots.sgy"));
        var differences = SurveyScores.Disagreements(shots);
        Assert.InRange(differences.Length, 2500, 5000);
        Assert.InRange(Truth.Median(differences), 0, 1.25 * 0.014);

        var map = SurveyScores.Map(shots);
        Assert.All(map.Receivers, point => Assert.Equal(double.NaN, point.Thickness));
        Assert.Contains("resolve no base", map.Warning);
        Assert.InRange(map.Receivers.Count(point => point.Velocity is > 270 and < 380), 135, 144);
    }

    /// <summary>At 16 m every wave above 9 Hz is aliased, and above 18 Hz twice.</summary>
    [Theory]
    [InlineData(5)]
    [InlineData(16)]
    public void CurvesAreTheFundamentalsHoweverAliased(double step)
    {
        var earth = new EarthModel(Soil, Rock);
        var map = SurveyScores.Map(Surveys.Flat(earth, step, frequency: 14));
        var picks = map.Receivers[24].Curve.Where(pick => pick.Frequency > 11).ToList();
        Assert.InRange(picks[^1].Frequency, 24, 50);
        Assert.All(picks, pick =>
            Truth.Near(RayleighModes.PhaseVelocities(earth, pick.Frequency, 1)[0], pick.Velocity, 0.04)
        );
        Truth.Near(12, map.Receivers[24].Thickness, 0.08);
    }

    [Fact]
    public void ABaseTooDeepToSeeGetsNoThickness()
    {
        var map = SurveyScores.Map(
            Surveys.Flat(new(Soil with { Thickness = 60 }, Rock), step: 4, frequency: 25, new(500, 0.002))
        );
        Assert.All(map.Receivers, point =>
            Assert.Equal((double.NaN, double.NaN, 0), (point.Thickness, point.STime, point.Confidence))
        );
        Truth.Near(280, map.Receivers[24].Velocity, 0.03);
        Assert.InRange(map.Receivers[24].DepthSeen, 5, 30);
        Assert.Contains("resolve no base", map.Warning);
    }

    [Fact]
    public void ThreeLayersAreFittedWhereTwoFail()
    {
        var earth = new EarthModel(
            new Layer(420, 190, 1600, 4, 30),
            new Layer(720, 320, 1750, 10, 30),
            Rock with
            {
                Vs = 750,
            }
        );
        var point = SurveyScores.Map(Surveys.Flat(earth, step: 7, frequency: 18)).Receivers[24];
        Assert.Equal(3, point.Model!.Layers.Count);
        Truth.Near(190, point.Model.Layers[0].Vs, 0.06);
        Truth.Near(4, point.Model.Top(1), 0.15);
        Truth.Near(14, point.Model.Top(2), 0.25);
        Assert.InRange(point.Confidence, 0, 0.6);
    }

    [Fact]
    public void NoiseGivesAnEmptyMapAndAReason()
    {
        var shots = Surveys.Flat(new(Soil, Rock), step: 8, frequency: 14);
        foreach (var (seed, shot) in shots.Index())
        {
            Truth.Noise(shot.Samples.Length, seed).CopyTo(shot.Samples);
        }

        var map = SurveyScores.Map(shots);
        Assert.Equal(48, map.Receivers.Count(point => double.IsNaN(point.Velocity) && point.Curve.Count == 0));
        Assert.Contains("no gather shows ground roll", map.Warning);
        Assert.Null(map.ToModel());
    }

    [Fact]
    public void AGuidedWaveKeepsTheThinnessLaw()
    {
        var map = SurveyScores.Map([Shots.Record()]);
        Assert.True(map.IsGuided);
        var point = map.Receivers[60];
        Truth.Near(Shots.Thickness(point.Place.X, point.Place.Y), point.Thickness, 0.03);
        Truth.Near(point.Thickness / 900, point.PTime, 0.02);
    }

    [Fact]
    public void TheThinnessLawIsFittedToACurve()
    {
        static LocalVelocity Pick(int frequency) =>
            new(frequency, 1 / Math.Sqrt(Math.Pow(900, -2) - Math.Pow(4 * 30 * frequency, -2)), 0.01, 1, 1);
        var law = GuidedLaw.Fit([.. Enumerable.Range(9, 20).Select(Pick)]);
        Assert.Equal(
            (900, 30, 0),
            (Math.Round(law.Velocity, 3), Math.Round(law.Thickness, 3), Math.Round(law.Misfit, 6))
        );
    }

    [Fact]
    public void ReceiverGathersMapTheGroundUnderTheirSources()
    {
        var (survey, map) = Surveys.Line;
        Gather Turned(Gather shot)
        {
            var gather = new Gather(shot.Time, shot.Geometry.Reciprocal());
            shot.Samples.CopyTo(gather.Samples);
            return gather;
        }

        Assert.Equal(MapCsv.FormatCurves(map), MapCsv.FormatCurves(SurveyScores.Map([.. survey.Shots.Select(Turned)])));
    }

    [Fact]
    public void AStationThatWasSurveyedTwiceIsOneStation()
    {
        var (survey, map) = Surveys.Line;
        Gather Moved(Gather shot, int number)
        {
            Position[] receivers =
            [
                .. shot.Geometry.Receivers.ToArray().Select(place => place with { Y = 0.3 * (number % 2) }),
            ];
            var gather = new Gather(shot.Time, new(shot.Geometry.Sources, receivers));
            shot.Samples.CopyTo(gather.Samples);
            return gather;
        }

        var twice = SurveyScores.Map([.. survey.Shots.Select(Moved)]);
        Assert.Equal(128, twice.Receivers.Count);
        Assert.All(twice.Receivers, point => Truth.Near(ThicknessAt(map, point.Place.X), point.Thickness, 0.01));
    }

    /// <summary>
    /// The waves are all over three times as long as the layer is thick, so its Vs and thickness trade off.
    /// </summary>
    [Fact]
    public void ACurveThatEndsBeforeItLevelsOffGivesNoLayer()
    {
        var earth = new EarthModel(Soil, Rock);
        LocalVelocity Pick(int row) =>
            new(
                ImageAxes.Frequency(row),
                RayleighModes.PhaseVelocities(earth, ImageAxes.Frequency(row), 1)[0],
                0.01,
                1,
                10
            );
        using var workers = new Workers(null);
        var layering = Layering.Of(2);
        var fit = new LateralInversion(
            layering,
            [
                [.. Enumerable.Range(10, 11).Select(Pick)],
            ]
        ).Solve(workers).Fits.Single();
        var point = LayerVerdict.Judge(default, fit, layering, count: 1);
        Assert.Equal((double.NaN, double.NaN), (point.Thickness, point.Velocity));
    }

    /// <summary>
    /// A buried charge's higher modes, and the level part of an aliased copy, must not pass for the fundamental.
    /// </summary>
    [Theory]
    [InlineData(572, 316, 21.4, 1219, 604, 7, 12, 8.6)]
    [InlineData(1640, 563, 17, 3407, 1333, 24, 19, 0)]
    public void TheFundamentalIsFoundAmongOtherRidges(
        double vp,
        double vs,
        double thickness,
        double baseVp,
        double baseVs,
        double step,
        double frequency,
        double depth
    )
    {
        var earth = new EarthModel(new Layer(vp, vs, 1700, thickness, 30), new Layer(baseVp, baseVs, 2050, null, 60));
        var point = SurveyScores.Map(Surveys.Flat(earth, step, frequency, depth: depth)).Receivers[24];
        Truth.Near(thickness, point.Thickness, 0.1);
        Truth.Near(vs, point.Velocity, 0.05);
    }

    [Fact]
    public void AFilterMeasuresAsAMeterDoesAndCleansAsBefore()
    {
        var (survey, map) = Surveys.Line;
        var mapper = new SurveyMapper();
        using var filter = new AutoFilter(survey.Shots[0].Time) { MeasuresGround = true, ChecksSource = true };
        using var plain = new AutoFilter(filter.Time);
        foreach (var shot in survey.Shots)
        {
            float[] inPlace = [.. shot.Samples];
            filter.Apply(shot.Geometry, inPlace, inPlace);
            mapper.Add(filter.Measurement!);
            Assert.Equal(Shots.Clean(plain, shot.Geometry, [.. shot.Samples]).Output, inPlace);
        }

        Assert.Equal(MapCsv.Format(map), MapCsv.Format(mapper.Solve()));
    }

    [Fact]
    public void MoreShotsOverTheSameReceiversTakeNoMoreMemory()
    {
        var shot = Surveys.Line.Survey.Shots[4];
        using var meter = new SurveyMeter(shot.Time);
        var measured = meter.Measure(shot.Geometry, shot.Samples);
        var mapper = new SurveyMapper();
        mapper.Add(measured);
        var before = GC.GetAllocatedBytesForCurrentThread();
        for (var again = 0; again < 1000; again++)
        {
            mapper.Add(measured);
        }

        // One receiver's image alone is larger.
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000);
    }

    [Fact]
    public void SavedSumsLoadWholeOrAreRefused()
    {
        var (survey, map) = Surveys.Line;
        var mapper = new SurveyMapper();
        using var meter = new SurveyMeter(survey.Shots[0].Time);
        Array.ForEach([.. survey.Shots], shot => mapper.Add(meter.Measure(shot.Geometry, shot.Samples)));
        using var saved = new MemoryStream();
        mapper.Save(saved);
        var bytes = saved.ToArray();
        Assert.Equal(MapCsv.Format(map), MapCsv.Format(SurveyMapper.Load(new MemoryStream(bytes)).Solve()));

        var random = new Random(1);
        for (var trial = 0; trial < 40; trial++)
        {
            // The first ten bytes are gzip's own header, which holds nothing that matters.
            var place = random.Next(10, bytes.Length - 10);
            byte[] damaged =
                trial % 2 == 0 ? bytes[..place] : [.. bytes[..place], (byte)~bytes[place], .. bytes[(place + 1)..]];
            Assert.Throws<InvalidDataException>(() => SurveyMapper.Load(new MemoryStream(damaged)));
        }
    }

    private static double ThicknessAt(NearSurfaceMap map, double x) =>
        map.Receivers.Single(point => point.Place.X == x).Thickness;

    private static void Holds(MapErrors documented, MapErrors found)
    {
        Func<MapErrors, double>[] figures =
        [
            e => e.Thickness,
            e => e.ThicknessDecile,
            e => e.Vs,
            e => e.PTime,
            e => e.STime,
        ];
        Assert.Equal(documented.Covered, found.Covered);
        Assert.All(figures, figure => Assert.True(figure(found) <= 1.25 * figure(documented), $"{found}"));
    }
}
