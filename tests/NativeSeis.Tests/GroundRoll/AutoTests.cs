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
            var gain = trace % 23 == 7 ? 0 : (float)(0.8 + 0.4 * random.NextDouble());
            var late = (float)(0.6 * random.NextDouble());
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

        // The first arrivals stay. Here they are direct waves and then the first reflection, and are over by 0.45 s.
        var beyond = Truth.Beyond(geometry, Time);
        Truth.AtLeast(least, Truth.Decibels(answer, output, i => beyond(i) && Time[i % Time.Count] > 0.45));
        Assert.InRange(report.Modes[0].Velocity, 0.85 * model.SlowestVelocity, 1.05 * model.Layers[^1].Vs);
        Truth.AtLeast(30, Truth.Decibels(answer, filter.Clean(geometry, answer).Output));
    }

    [Fact]
    public void CleansAHammerSpread()
    {
        var time = new Sampling(1000, 0.0005);
        var geometry = Geometry.Line(48, 4, 2);
        var answer = new float[48 * time.Count];
        var noise = Record(
            new(new Layer(400, 150, 1600, 3, 20), new Layer(1500, 260, 1850, null, 20)),
            new(SourceKind.Force, Wavelet.Ricker(35)),
            time,
            geometry,
            new Channel(Field.Vz)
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
        var time = new Sampling(400, 0.004);
        var geometry = Geometry.Line(50, 100, 10);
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
        var time = new Sampling(700, 0.002);
        var geometry = Geometry.Line(100, 200, 12.5);
        var answer = Shots.Reflections(geometry, time);
        float[] input = [.. answer];
        SyntheticShot.AddGuidedWave(time, geometry, Wavelet.Ricker(25), 1500, (_, _) => 60, 150, input);
        SyntheticShot.AddGuidedWave(time, geometry, Wavelet.Ricker(40), 1500, (_, _) => 20, 40, input);
        using GroundRollFilter auto = new AutoFilter(time);
        using GroundRollFilter one = new ThinnessFilter(time);
        var (output, report) = auto.Clean(geometry, input);
        Truth.AtLeast(2, report.Modes.Count);
        Assert.Equal(1, report.Confidence);
        Assert.Null(report.ReflectionShare);
        Truth.AtLeast(4, Truth.Decibels(answer, output) - Truth.Decibels(answer, one.Clean(geometry, input).Output));
    }

    [SkippableTheory]
    [InlineData("land-dense", 18)]
    [InlineData("land-aliased", 17)]
    [InlineData("land-rough", 19)]
    [InlineData("land-3d", 12)]
    [InlineData("guide-2d", 17)]
    [InlineData("guide-3d", 18)]
    public void MeetsItsFiguresOnTheReferenceRecords(string name, double least)
    {
        var input = Truth.Load($"known/{name}/input.sgy");
        var answer = Truth.Load($"known/{name}/answer.sgy");
        using var filter = new AutoFilter(input.Time);
        var (output, _) = filter.Clean(input.Geometry, input.Samples);
        Truth.AtLeast(least, Truth.Decibels(answer.Samples, output, Truth.Beyond(input.Geometry, input.Time)));
        Truth.AtLeast(30, Truth.Decibels(answer.Samples, filter.Clean(input.Geometry, answer.Samples).Output));
    }
}
