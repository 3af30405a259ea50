using NativeSeis.GroundRoll;
using NativeSeis.Modelling;
using static NativeSeis.Tests.Earths;

namespace NativeSeis.Tests.GroundRoll;

public sealed class AutoTests
{
    private static readonly Sampling Time = new(700, 0.004);

    [Theory]
    [InlineData("dense", 16)]
    [InlineData("aliased", 10)]
    [InlineData("stiff, at 50 m", 10)]
    [InlineData("patch", 10)]
    [InlineData("dense patch", 10)]
    [InlineData("rough", 8)]
    [InlineData("scattered", 10)]
    public void CleansOtherEarthsAndSpacings(string kind, double least)
    {
        var model = kind switch
        {
            "stiff, at 50 m" => new(new Layer(1500, 650, 1900, 35, 50), new Layer(2800, 1150, 2200, null, 50)),
            "aliased" => new(
                new Layer(600, 240, 1600, 6, 35),
                new Layer(1100, 420, 1800, 18, 35),
                new Layer(1900, 750, 2050, null, 50)
            ),
            _ => Weathered,
        };
        var geometry = kind switch
        {
            "dense" or "scattered" => Geometry.Line(160, -636, 8),
            "stiff, at 50 m" => Geometry.Line(80, -1975, 50),
            "patch" => Shots.Patch(new(0), 25, 4, 80, 25, 200),
            "dense patch" => Shots.Patch(new(0), 25, 40, 40, 25, 25),
            _ => Geometry.Line(96, -1045, 22),
        };
        var (input, answer) = Shot(model, Time, geometry);
        if (kind == "scattered")
        {
            // A scatterer beside the line sends the wave out again.
            var echo = Shot(
                model,
                Time,
                new(
                    new Position(0),
                    [
                        .. geometry
                            .Receivers.ToArray()
                            .Select(place => new Position(260 + place.DistanceTo(new(250, 70)))),
                    ]
                ),
                8
            );
            input = Truth.Sum(input, Truth.Sum(echo.Input, echo.Answer, -1));
        }

        var random = new Random(4);
        for (var trace = 0; kind == "rough" && trace < geometry.Count; trace++)
        {
            var (gain, late) = (
                trace % 23 == 7 ? 0 : (float)(0.8 + 0.4 * random.NextDouble()),
                (float)(0.6 * random.NextDouble())
            );
            foreach (var gather in new[] { input, answer })
            {
                for (var i = (trace + 1) * Time.Count - 1; i > trace * Time.Count; i--)
                {
                    gather[i] = gain * float.Lerp(gather[i], gather[i - 1], late);
                }
            }
        }

        using var filter = new AutoFilter(Time);
        var (output, report) = filter.Clean(geometry, input);
        Truth.AtLeast(least, Truth.Decibels(answer, output, Truth.Beyond(geometry, Time)));
        Assert.InRange(report.Modes[0].Velocity, 0.85 * model.SlowestVelocity, 1.05 * model.Layers[^1].Vs);
        Truth.AtLeast(30, Truth.Decibels(answer, filter.Clean(geometry, answer).Output));
    }

    [Fact]
    public void CleansAHammerSpread()
    {
        var (time, geometry) = (new Sampling(1000, 0.0005), Geometry.Line(48, 4, 2));
        var (answer, noise) = (
            new float[48 * time.Count],
            Record(
                new(new Layer(400, 150, 1600, 3, 20), new Layer(1500, 260, 1850, null, 20)),
                new(SourceKind.Force, Wavelet.Ricker(35)),
                time,
                geometry,
                new Channel(Field.Vz)
            )
        );
        SyntheticShot.AddReflections(
            time,
            geometry,
            Wavelet.Ricker(80, 0),
            [new(0.12, 1400, 1), new(0.2, 1550, -1), new(0.33, 1700, 1)],
            answer
        );
        var input = Truth.Sum(answer, noise, (float)(10 * Truth.Rms(answer) / Truth.Rms(noise)));
        using var filter = new AutoFilter(time);
        Truth.AtLeast(10, Truth.Decibels(answer, filter.Clean(geometry, input).Output, i => i / time.Count >= 8));
    }

    [Fact]
    [Trait("Category", "Kernel")]
    public void PinsAreKeptAndNothingChangesOutsideThem()
    {
        var (time, geometry) = (new Sampling(400, 0.004), Geometry.Line(50, 100, 10));
        var (input, answer) = Shots.Guided(geometry, time);
        using var filter = new AutoFilter(time, new() { ConeVelocity = 1100, HighestFrequency = 55 });
        var (output, report) = filter.Clean(geometry, input);
        Assert.Equal((1100, 55), (report.ConeVelocity, report.HighestFrequency));
        Truth.AtLeast(8, Truth.Decibels(answer, output));
        Truth.AtLeast(
            999,
            Truth.Decibels(input, output, i => time[i % time.Count] < geometry.Distance(i / time.Count) / 1100 - 0.08)
        );
        var removed = Spectrum.Mean(time, Truth.Sum(input, output, -1));
        Truth.AtLeast(
            45,
            removed.Max(point => point.Decibels)
                - removed.Where(point => point.Frequency > 62).Max(point => point.Decibels)
        );
    }

    [Fact]
    public void HigherGuidedModesAreSubtractedInTurn()
    {
        var (time, geometry) = (new Sampling(700, 0.002), Geometry.Line(100, 200, 12.5));
        var answer = Shots.Reflections(geometry, time);
        float[] input = [.. answer];
        SyntheticShot.AddGuidedWave(time, geometry, Wavelet.Ricker(25), 1500, (_, _) => 60, 150, input);
        SyntheticShot.AddGuidedWave(time, geometry, Wavelet.Ricker(40), 1500, (_, _) => 20, 40, input);
        using GroundRollFilter auto = new AutoFilter(time),
            one = new ThinnessFilter(time);
        var (output, report) = auto.Clean(geometry, input);
        Truth.AtLeast(2, report.Modes.Count);
        Truth.AtLeast(4, Truth.Decibels(answer, output) - Truth.Decibels(answer, one.Clean(geometry, input).Output));
    }

    [SkippableTheory]
    [InlineData("land-dense", 16)]
    [InlineData("land-aliased", 10)]
    [InlineData("land-rough", 8)]
    [InlineData("land-3d", 10)]
    [InlineData("guide-2d", null)]
    [InlineData("guide-3d", null)]
    public void MeetsItsFiguresOnTheReferenceRecords(string name, int? least)
    {
        var (input, answer) = (Truth.Load($"known/{name}/input.sgy"), Truth.Load($"known/{name}/answer.sgy"));
        using GroundRollFilter filter = new AutoFilter(input.Time),
            thinness = new ThinnessFilter(input.Time);
        double Score(GroundRollFilter method) =>
            Truth.Decibels(
                answer.Samples,
                method.Clean(input.Geometry, input.Samples).Output,
                Truth.Beyond(input.Geometry, input.Time)
            );
        Truth.AtLeast(least ?? Score(thinness), Score(filter));
        Truth.AtLeast(30, Truth.Decibels(answer.Samples, filter.Clean(input.Geometry, answer.Samples).Output));
    }

    [SkippableTheory]
    [InlineData("land-3d-line.sgy", 1400, 600)]
    [InlineData("land-18-shots.sgy", 700, 150)]
    [InlineData("land-crooked.su", 3000, 500)]
    [InlineData("shallow-water.su", 1700, 900)]
    public void PlantedReflectionsComeBackFromFieldRecords(string name, double front, double back)
    {
        var shot = Truth.Load("field/" + name, new() { Offsets = (1408, -25) });
        float[] Cone(ReadOnlySpan<float> samples) =>
            [
                .. samples
                    .ToArray()
                    .Where(
                        (_, i) =>
                            (shot.Time[i % shot.SampleCount], shot.Geometry.Distance(i / shot.SampleCount))
                                is var (t, r)
                            && t > r / front
                            && t < r / back + 0.2
                    ),
            ];
        var planted = Shots.Reflections(shot.Geometry, new(shot.SampleCount, shot.Time.Interval));
        planted = Truth.Sum(
            new float[planted.Length],
            planted,
            (float)(Truth.Rms(Cone(shot.Samples)) / Truth.Rms(Cone(planted)) / 5)
        );
        using AutoFilter filter = new(shot.Time),
            gentle = new(shot.Time, new() { Strength = 0.4 });
        var (output, report) = filter.Clean(shot.Geometry, shot.Samples);
        Truth.AtLeast(
            12,
            Truth.Decibels(
                planted,
                Truth.Sum(filter.Clean(shot.Geometry, Truth.Sum(shot.Samples, planted)).Output, output, -1)
            )
        );
        Truth.AtLeast(6, 20 * Math.Log10(Truth.Rms(Cone(shot.Samples)) / Truth.Rms(Cone(output))));
        Truth.AtLeast(gentle.Clean(shot.Geometry, shot.Samples).Report.RemovedDecibels, report.RemovedDecibels);
    }
}
