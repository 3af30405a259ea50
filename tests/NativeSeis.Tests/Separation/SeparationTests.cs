using System.Numerics;
using NativeSeis.Figures;
using NativeSeis.Modelling;
using NativeSeis.Separation;
using static NativeSeis.Field;
using static NativeSeis.Tests.Earths;

namespace NativeSeis.Tests.Separation;

public sealed class SeparationTests
{
    private static readonly Sampling Time = new(320, 0.004);
    private static readonly Geometry Buried = Geometry.Line(321, -1280, 8, 30);
    private static readonly Geometry OnBed = Geometry.Line(241, -1200, 10, 150, 10);
    private static readonly LandOptions OnLand = new()
    {
        Inputs = [Vx, Vz, Tx, Tz],
        Vp = 1800,
        Vs = 1200,
        Density = 1500,
    };
    private static readonly SeabedOptions AtSea = new()
    {
        Inputs = [Pressure, Vz, Vx],
        Vp = 2500,
        Vs = 1200,
        Density = 2000,
    };

    [Theory]
    [InlineData(SeparationForm.Flat, 40)]
    [InlineData(SeparationForm.Rugged, 28)]
    [Trait("Category", "Kernel")]
    public void BothFormsKeepOnlyTheUpgoingWavesOnLand(SeparationForm form, double least)
    {
        var record = Record(Land, Line(SourceKind.Force), Time, Buried, [.. Total(Vx, Vz, Tx, Tz), .. Up(Vx, Vz)]);
        Assert.Equal(form, Check(least, new LandSeparator(Time, OnLand with { Form = form }), Buried, record).Form);
    }

    [Fact]
    public void DisplacementsAndSeparatePAndSWork()
    {
        // Velocity is the derivative of displacement, so velocities with the tractions' rates are a displacement
        // record.
        Channel[] parts = [new(Vz, WavePart.UpP), new(Vx, WavePart.UpSV), new(Vz, WavePart.Down)];
        var record = Record(Land, Line(SourceKind.Force), Time, Buried, [.. Total(Vx, Vz, Tx, Tz), .. parts]);
        var size = Buried.Count * Time.Count;
        Filter(record.AsSpan(2 * size, 2 * size), Time, s => s);
        Check(20, new LandSeparator(Time, OnLand with { Displacement = true, Outputs = parts }), Buried, record);
    }

    [Fact]
    public void TwoBuriedLevelsNeedNoTractions()
    {
        float[] upper = Record(Land, Line(SourceKind.Force), Time, Buried, [.. Total(Vx, Vz), .. Up(Vx, Vz)]);
        float[] lower = Record(Land, Line(SourceKind.Force), Time, Geometry.Line(321, -1280, 8, 36), Total(Vx, Vz));
        Check(
            35,
            new LandSeparator(Time, OnLand with { Inputs = [Vx, Vz, DeepVx, DeepVz], LevelGap = 6 }),
            Buried,
            [.. upper[..lower.Length], .. lower, .. upper[lower.Length..]]
        );
    }

    [Fact]
    public void UnevenAndDeadStationsAreBridged()
    {
        var random = new Random(2);
        var uneven = new Geometry(
            new Position(0),
            [.. Enumerable.Range(0, 401).Select(i => new Position(6 * (i - 200 + 0.3 * random.NextDouble()), 0, 30))]
        );
        var record = Record(Land, Line(SourceKind.Force), Time, uneven, [.. Total(Vx, Vz, Tx, Tz), .. Up(Vx, Vz)]);
        Assert.Equal(SeparationForm.Rugged, Check(22, new LandSeparator(Time, OnLand), uneven, record).Form);

        record = Record(Land, Line(SourceKind.Force), Time, Buried, [.. Total(Vx, Vz, Tx, Tz), .. Up(Vx, Vz)]);
        Enumerable
            .Range(0, 6)
            .ToList()
            .ForEach(channel => record.AsSpan((channel * Buried.Count + 220) * Time.Count, Time.Count).Clear());
        Assert.Equal(SeparationForm.Flat, Check(25, new LandSeparator(Time, OnLand), Buried, record).Form);
    }

    [Fact]
    public void AnUndulatingBedIsSeparatedAtADatum()
    {
        // In water, a surface of any shape has the traction -pn, so a wavy one above a flat bed tests equation 4
        // exactly.
        var wavy = new Geometry(
            new Position(0, 0, 10),
            [.. Enumerable.Range(0, 301).Select(i => new Position(8 * (i - 150), 0, 125 + 18 * Math.Sin(i / 9.0)))]
        );
        var source = Line(SourceKind.Explosion, 12);
        float[] record =
        [
            .. Record(Seabed, source, Time, wavy, Total(Pressure, Vz, Vx)),
            .. Record(Seabed, source, Time, Geometry.Line(301, -1200, 8, 90, 10), Up(Pressure)),
        ];
        Assert.Equal(
            90,
            Check(35, new SeabedSeparator(Time, AtSea with { Datum = 90, Outputs = Up(Pressure) }), wavy, record).Datum
        );
    }

    [Fact]
    public void APointSourceLineIsCorrected()
    {
        var record = Record(
            Land,
            new(SourceKind.Force, Wavelet.Ricker(15)),
            Time,
            Buried,
            [.. Total(Vx, Vz, Tx, Tz), .. Up(Vx, Vz)]
        );
        double Score(bool corrected) =>
            Scores(new LandSeparator(Time, OnLand with { PointSource = corrected }), Buried, record, trace =>
                Math.Abs(trace - 160) is > 25 and < 128
            )
                .Scores.Min();
        Truth.AtLeast(20, Score(true));
        Truth.AtLeast(8, Score(true) - Score(false));
    }

    [Fact]
    public void AreasAreSeparatedInThreeDimensionsWhateverTheirHeading()
    {
        var time = new Sampling(110, 0.008);
        var (sin, cos) = Math.SinCos(0.5);
        Geometry Area(double depth, double sourceDepth) =>
            new(
                new Position(0, 0, sourceDepth),
                [
                    .. Enumerable
                        .Range(0, 61 * 61)
                        .Select(i => (X: 24.0 * (i % 61 - 30), Y: 24.0 * (i / 61 - 30)))
                        .Select(p => new Position(p.X * cos - p.Y * sin, p.X * sin + p.Y * cos, depth)),
                ]
            );
        static bool Middle(int trace) => Math.Abs(trace % 61 - 30) < 20 && Math.Abs(trace / 61 - 30) < 20;
        var sea = Scores(
            new SeabedSeparator(time, new() { Inputs = [Pressure, Vz] }),
            Area(150, 10),
            Record(
                Seabed,
                new(SourceKind.Explosion, Wavelet.Ricker(8)),
                time,
                Area(150, 10),
                [.. Total(Pressure, Vz), .. Up(Pressure)]
            ),
            Middle
        );
        var land = Scores(
            new LandSeparator(time, OnLand with { Inputs = [Vx, Vy, Vz, Tx, Ty, Tz], Outputs = Up(Vz) }),
            Area(70, 0),
            Record(
                Land,
                new(SourceKind.Force, Wavelet.Ricker(7)),
                time,
                Area(70, 0),
                [.. Total(Vx, Vy, Vz, Tx, Ty, Tz), .. Up(Vz)]
            ),
            Middle
        );
        Assert.True(sea.Report.Areal && land.Report.Areal);
        Truth.AtLeast(30, sea.Scores[0]);
        Truth.AtLeast(25, land.Scores[0]);
    }

    [Fact]
    public void SHIsPartedFromItsGhost()
    {
        // Plane SH waves at 25° from the vertical, one rising and one sinking: τzy = ±ρβ cos θ vy.
        var wavelet = Wavelet.Ricker(15);
        var (sin, cos) = Math.SinCos(0.436);
        var size = Buried.Count * Time.Count;
        float[] Plane(double delay) =>
            [
                .. Enumerable
                    .Range(0, size)
                    .Select(i =>
                        (float)wavelet[Time[i % Time.Count] - delay - Buried.Receivers[i / Time.Count].X * sin / 1200]
                    ),
            ];
        float[] up = Plane(0.45);
        float[] down = Plane(0.55);
        float[] none = new float[size];
        float[] traction = [.. Truth.Sum(up, down, -1).Select(value => (float)(value * 1500 * 1200 * cos))];
        Check(
            25,
            new LandSeparator(
                Time,
                OnLand with
                {
                    Inputs = [Vx, Vy, Vz, Tx, Ty, Tz],
                    Outputs = [new(Vy, WavePart.UpSH)],
                }
            ),
            Buried,
            [.. none, .. Truth.Sum(up, down), .. none, .. none, .. traction, .. none, .. up]
        );
    }

    [Fact]
    public void TurnedHorizontalsAreFoundAndRotated()
    {
        var record = Record(Seabed, Line(SourceKind.Explosion), Time, OnBed, [.. Total(Pressure, Vz, Vx), .. Up(Vx)]);
        var size = OnBed.Count * Time.Count;
        var (sin, cos) = MathF.SinCos(float.DegreesToRadians(90 - 200));
        float[] turned =
        [
            .. record[..(2 * size)],
            .. record[(2 * size)..(3 * size)].Select(value => value * cos),
            .. record[(2 * size)..(3 * size)].Select(value => -value * sin),
            .. record[(3 * size)..],
        ];
        Assert.Equal(
            200,
            Check(
                30,
                new SeabedSeparator(
                    Time,
                    AtSea with
                    {
                        Inputs = [Pressure, Vz, Vx, Vy],
                        Azimuth = double.NaN,
                        Outputs = Up(Vx),
                    }
                ),
                OnBed,
                turned
            ).Azimuth!.Value,
            0.5
        );
    }

    [Fact]
    public void ASoftBedIsFittedAndCalibratedWithoutRefractions()
    {
        var soft = new EarthModel(new Layer(1480, 0, 1020, 120), new Layer(1750, 650, 1750));
        var bed = Geometry.Line(401, -1000, 5, 120, 8);
        var record = Record(soft, Line(SourceKind.Explosion), Time, bed, [.. Total(Pressure, Vz, Vx), .. Up(Pressure)]);
        System.Numerics.Tensors.TensorPrimitives.Multiply(
            record.AsSpan(bed.Count * Time.Count, 2 * bed.Count * Time.Count),
            4e5f,
            record.AsSpan(bed.Count * Time.Count)
        );
        var options = new SeabedOptions
        {
            Inputs = [Pressure, Vz, Vx],
            WaterVelocity = 1480,
            WaterDensity = 1020,
            Calibrate = true,
        };
        Truth.Near(
            1 / 4e5,
            Check(25, new SeabedSeparator(Time, options with { Outputs = Up(Pressure) }), bed, record).Gain!.Value,
            0.02
        );
        var (_, report) = Scores(new SeabedSeparator(Time, options with { Outputs = Up(Vz) }), bed, record, _ => true);
        Truth.Near(1750, report.Vp!.Value, 0.02);
        Truth.Near(650, report.Vs!.Value, 0.1);
    }

    [Fact]
    public void ACoarseArrayAndALowDatumAreReported()
    {
        var coarse = Geometry.Line(61, -1200, 40, 30);
        var record = Record(Land, Line(SourceKind.Force), Time, coarse, [.. Total(Vx, Vz, Tx, Tz), .. Up(Vx, Vz)]);
        Assert.Contains(
            "too coarse",
            Assert.Single(Scores(new LandSeparator(Time, OnLand), coarse, record, _ => true).Report.Warnings)
        );
        Assert.Contains(
            "below the highest receiver",
            Assert
                .Throws<ArgumentException>(() =>
                    Scores(new LandSeparator(Time, OnLand with { Datum = 40 }), coarse, record, _ => true)
                )
                .Message
        );
        Assert.Contains(
            "traction",
            Assert
                .Throws<ArgumentException>(() => new LandSeparator(Time, OnLand with { Inputs = [Vx, Vz, Tz] }))
                .Message
        );
    }

    [SkippableTheory]
    [InlineData("green-buried", "vx vz tx tz vx-up vz-up", 54.0, 50.0)]
    [InlineData("green-surface", "vx vz vx-up vz-up", 67.0, 52.0)]
    [InlineData("green-rugged", "vx vz tx tz vz-up", 59.0)]
    [InlineData("seabed", "p vz vx p-up vz-up vx-up", 85.0, 75.0, 56.0)]
    public void MeetsItsFiguresOnTheReferenceRecords(string folder, string files, params double[] figures)
    {
        var (time, geometry, record) = Known(folder, files);
        CheckDocumented(
            figures,
            folder switch
            {
                "seabed" => new SeabedSeparator(time, AtSea),
                "green-surface" => new LandSeparator(time, OnLand with { Inputs = [Vx, Vz] }),
                "green-rugged" => new LandSeparator(time, OnLand with { Datum = 5, Outputs = Up(Vz) }),
                _ => (Separator)new LandSeparator(time, OnLand),
            },
            geometry,
            record
        );
    }

    [Fact]
    public void WavesThatLeaveARuggedLineAreNotDiffractedBack()
    {
        // The ground roll passes the near end at 0.6 s.
        var line = Geometry.Line(241, -640, 8, 30);
        var record = Record(Land, Line(SourceKind.Force), Time, line, [.. Total(Vx, Vz, Tx, Tz), .. Up(Vx, Vz)]);
        Check(38, new LandSeparator(Time, OnLand with { Form = SeparationForm.Rugged }), line, record);
    }

    [SkippableFact]
    public void FitsTheVelocitiesOfTheReferenceSurfaceRecord()
    {
        var (time, geometry, record) = Known("green-surface", "vx vz vx-up vz-up");
        Truth.Near(
            1200,
            CheckDocumented([61, 46], new LandSeparator(time, new() { Inputs = [Vx, Vz] }), geometry, record).Vs!.Value,
            0.002
        );
    }

    [SkippableTheory]
    [InlineData(-3.7e4, false, 82)]
    [InlineData(2e-3, false, 82)]
    [InlineData(-12, true, 61)]
    public void CalibratesTheReferenceGeophone(double factor, bool coil, double least)
    {
        var (time, geometry, record) = Known("seabed", "p vz p-up");
        Filter(record.AsSpan(record.Length / 3, record.Length / 3), time, s =>
            factor * (coil ? s * s / (s * s + 1.4 * Math.Tau * 10 * s + Math.Pow(Math.Tau * 10, 2)) : 1)
        );
        Check(least, new SeabedSeparator(time, new() { Inputs = [Pressure, Vz], Calibrate = true }), geometry, record);
        Assert.Contains(
            "SeabedOptions.Calibrate",
            Scores(new SeabedSeparator(time, new() { Inputs = [Pressure, Vz] }), geometry, record, _ =>
                true
            ).Report.Warnings[0]
        );
    }

    private static (Sampling, Geometry, float[]) Known(string folder, string files)
    {
        var gathers = Array.ConvertAll(files.Split(' '), name => Truth.Load($"known/{folder}/{name}.sgy"));
        return (gathers[0].Time, gathers[0].Geometry, [.. gathers.SelectMany(gather => gather.Samples.ToArray())]);
    }

    /// <summary>Filters traces by a function of the Laplace variable.</summary>
    private static void Filter(Span<float> traces, Sampling time, Func<Complex, Complex> response) =>
        Sensors.Filtered(traces, time, response).CopyTo(traces);

    /// <summary>Runs on a record that holds the inputs and then the answers.</summary>
    private static (double[] Scores, SeparationReport Report) Scores(
        Separator separator,
        Geometry geometry,
        float[] record,
        Func<int, bool> counts
    )
    {
        using (separator)
        {
            var size = geometry.Count * separator.Time.Count;
            var output = new float[separator.Outputs.Count * geometry.Count * separator.Time.Count];
            var report = separator.Apply(geometry, record.AsSpan(0, separator.Inputs.Count * size), output);
            return (
                [
                    .. separator.Outputs.Select(
                        (_, i) =>
                            Truth.Decibels(
                                record.AsSpan((separator.Inputs.Count + i) * size, size),
                                output.AsSpan(i * size, size),
                                at => counts(at / separator.Time.Count)
                            )
                    ),
                ],
                report
            );
        }
    }

    private static (double[] Scores, SeparationReport Report) InnerScores(
        Separator separator,
        Geometry geometry,
        float[] record
    ) =>
        Scores(separator, geometry, record, trace =>
            trace >= geometry.Count / 10 && trace < geometry.Count - geometry.Count / 10
        );

    private static SeparationReport Check(double least, Separator separator, Geometry geometry, float[] record)
    {
        var (scores, report) = InnerScores(separator, geometry, record);
        Truth.AtLeast(least, scores.Min(), string.Join(" ", scores.Select(score => Math.Round(score, 1))));
        return report;
    }

    private static SeparationReport CheckDocumented(
        double[] figures,
        Separator separator,
        Geometry geometry,
        float[] record
    )
    {
        var (scores, report) = InnerScores(separator, geometry, record);
        Assert.Equal(figures.Length, scores.Length);
        Assert.All(figures.Zip(scores), pair => Truth.Documented(pair.First, pair.Second));
        return report;
    }
}
