using NativeSeis.Figures;
using NativeSeis.GroundRoll;
using NativeSeis.Modelling;

namespace NativeSeis.Tests.GroundRoll;

/// <summary>What the ground-roll methods must leave alone, and must not invent.</summary>
public sealed class DoNoHarmTests
{
    private static readonly RawShot Shot = RawShots.Production;

    public static TheoryData<string> Methods => ["auto", "fk", "thinness", "lowcut"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void GathersWithNoGroundRollAreUnchangedAndHaveNoModes(string method)
    {
        var random = new Random(2);
        int[] signs = [.. Enumerable.Range(0, Shot.Geometry.Count).Select(_ => 2 * random.Next(2) - 1)];
        float[][] gathers =
        [
            [.. Shot.Reflections],
            Truth.Noise(Shot.Recorded.Length, 1),
            Shot.Changed(Shot.Reflections, (trace, sample) => signs[trace] * sample),
        ];
        using var filter = Create(method, Shot.Time);
        foreach (var gather in gathers)
        {
            var (output, report) = filter.Clean(Shot.Geometry, gather);
            Assert.Equal(gather, output);
            Assert.Empty(report.Modes);
            Assert.Contains("unchanged", report.Warning);
            Assert.DoesNotContain(filter.Thickness.ToArray(), sample => double.IsFinite(sample.Thickness));
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void LoudFirstBreaksAreNoGuidedMode(string method)
    {
        // A dense dynamite record: a head wave of 1700 m/s, far louder than the reflections behind it.
        var time = new Sampling(500, 0.001);
        var geometry = Geometry.Line(120, 30, 2.5);
        var wavelet = Wavelet.Ricker(70);
        float[] gather =
        [
            .. Enumerable
                .Range(0, geometry.Count * time.Count)
                .Select(i => (float)(30 * wavelet[time[i % time.Count] - geometry.Distance(i / time.Count) / 1700])),
        ];
        SyntheticShot.AddReflections(
            time,
            geometry,
            Wavelet.Ricker(90, 0),
            [new(0.15, 1750, 1), new(0.3, 1900, -1)],
            gather
        );
        using var filter = Create(method, time);
        var (output, report) = filter.Clean(geometry, gather);
        Assert.Equal(gather, output);
        Assert.Empty(report.Modes);
    }

    [Theory]
    [InlineData("weak", 0.01, 0)]
    [InlineData("loud", 30, 0)]
    [InlineData("biased", 1, 0.01)]
    public void OddTracesHarmNoNeighbour(string kind, double gain, double biasOverPeak)
    {
        // The weak ones lie in a run, and the others apart.
        bool IsOdd(int trace) => kind == "weak" ? trace is >= 50 and < 58 : trace % 7 == 3;
        var peak = Shot.Recorded.ToArray().Max(Math.Abs);
        double Bias(int trace) =>
            Shot.Recorded[trace * Shot.Time.Count + 9] == 0 ? 0 : biasOverPeak * peak * Math.Sin(trace);
        var spoiled = Shot.Changed(Shot.Recorded, (trace, sample) =>
            IsOdd(trace) ? gain * sample + Bias(trace) : sample
        );

        using var filter = new AutoFilter(Shot.Time);
        var usual = filter.Clean(Shot.Geometry, Shot.Recorded).Output;
        var restored = Shot.Changed(filter.Clean(Shot.Geometry, spoiled).Output, (trace, sample) =>
            IsOdd(trace) ? (sample - Bias(trace)) / gain : sample
        );
        Truth.AtLeast(-0.5, ModelledScore.InCone(Shot, restored) - ModelledScore.InCone(Shot, usual));
        Truth.AtLeast(
            18,
            Scores.Ratio(
                Shot.Time,
                usual,
                Scores.Subtract(restored, usual),
                ModelledScore.Windows(Shot).Cone(),
                quantile: 0.1
            )
        );
    }

    [Theory]
    [InlineData("elastic", 6)]
    [InlineData("lowcut", 2.5)]
    public void AModelOrALowCutInTheConeKeepsTheFirstBreaks(string method, double rise)
    {
        using var filter = Create(method, Shot.Time);
        var (output, report) = filter.Clean(Shot.Geometry, Shot.Recorded);
        Truth.AtLeast(58, Scores.Breaks(ModelledScore.Windows(Shot), [.. Shot.Recorded], output));
        Truth.AtLeast(rise, ModelledScore.InCone(Shot, output) - ModelledScore.InCone(Shot, [.. Shot.Recorded]));
        Assert.NotNull(report.ConeVelocity);
    }

    [Fact]
    public void ACorruptSampleIsNamedAndStaysOnItsTrace()
    {
        float[] spoiled = [.. Shot.Recorded];
        spoiled[40 * Shot.Time.Count + 300] = 1e30f;
        using var filter = new AutoFilter(Shot.Time);
        var (output, report) = filter.Clean(Shot.Geometry, spoiled);
        Assert.Contains("trace 41", report.Warning);
        Assert.Equal(1, output.Count(sample => !(Math.Abs(sample) < 1e10)));
        Truth.AtLeast(
            ModelledScore.InCone(Shot, filter.Clean(Shot.Geometry, Shot.Recorded).Output) - 0.5,
            ModelledScore.InCone(Shot, output)
        );
    }

    [Fact]
    public void TheResultChangesSmoothlyAsTheGroundRollGrows()
    {
        // From none found to plain, half a decibel at a time.
        var noise = Scores.Subtract([.. Shot.Recorded], [.. Shot.Reflections]);
        using var filter = new AutoFilter(Shot.Time);
        double[] confidences =
        [
            .. Enumerable
                .Range(-140, 101)
                .Select(step =>
                    filter
                        .Clean(Shot.Geometry, Truth.Sum(Shot.Reflections, noise, MathF.Pow(10, step / 40f)))
                        .Report.Confidence!.Value
                ),
        ];
        Assert.Equal((0, 1), (confidences[0], confidences[^1]));
        Assert.All(confidences.Zip(confidences.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, -0.05, 0.25));
    }

    [Fact]
    public void TheResultChangesSmoothlyWithTheFrequency()
    {
        // Read at a longer interval on a wider spread, the same samples are the same shot at a lower frequency. Over
        // this range the frames pass a whole rung of their ladder.
        float[] Clean(double stretch)
        {
            using var filter = new AutoFilter(new(Shot.Time.Count, stretch * Shot.Time.Interval));
            var geometry = new Geometry(
                new Position(0),
                [
                    .. Shot
                        .Geometry.Receivers.ToArray()
                        .Select(place => new Position(stretch * place.X, stretch * place.Y)),
                ]
            );
            return filter.Clean(geometry, Shot.Recorded).Output;
        }

        float[][] outputs = [.. Enumerable.Range(0, 22).Select(step => Clean(Math.Pow(1.02, step)))];
        double[] scores = [.. outputs.Select(output => ModelledScore.InCone(Shot, output))];
        Assert.All(scores.Zip(scores.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, -0.6, 0.6));
    }

    [Fact]
    public void RemovingReflectionsDrawsAWarning()
    {
        // Slow, steep reflections, with a cone and a band forced over them and their velocity overstated.
        var geometry = Geometry.Line(60, -885, 30);
        var gather = Truth.Noise(geometry.Count * Shots.Time.Count, 3, 0.01);
        Reflection[] reflections = [.. Enumerable.Range(0, 6).Select(i => new Reflection(0.4 + 0.3 * i, 1300, 1))];
        SyntheticShot.AddReflections(Shots.Time, geometry, Wavelet.Ricker(22, 0), reflections, gather);
        using var filter = new AutoFilter(
            Shots.Time,
            new()
            {
                ConeVelocity = 1300,
                HighestFrequency = 60,
                ReflectionVelocity = 3000,
                Strength = 4,
            }
        );
        var (_, report) = filter.Clean(geometry, gather);
        Truth.AtLeast(0.15, report.ReflectionShare!.Value);
        Assert.Contains("lines up as reflections do", report.Warning);
    }

    [Fact]
    public void StrengthTradesRemovalForSafety()
    {
        (double Cone, double Quiet) Score(double strength)
        {
            using var filter = new AutoFilter(Shot.Time, new() { Strength = strength });
            var (output, _) = filter.Clean(Shot.Geometry, Shot.Recorded);
            return (
                ModelledScore.InCone(Shot, output),
                Scores.Quiet(ModelledScore.Windows(Shot), [.. Shot.Recorded], [.. Shot.Reflections], output)
            );
        }

        var usual = Score(1);
        var gentle = Score(0.4);
        Truth.AtLeast(1, usual.Cone - gentle.Cone);
        Assert.InRange(usual.Quiet, Score(3).Quiet + 3, gentle.Quiet - 3);
    }

    private static GroundRollFilter Create(string method, Sampling time) =>
        method switch
        {
            "auto" => new AutoFilter(time),
            "fk" => new FanFilter(time),
            "elastic" => new ElasticFilter(time, new() { Model = Shot.NearSurface }),
            "lowcut" => new LowCutFilter(time, new() { ConeOnly = true }),
            _ => new ThinnessFilter(time),
        };
}
