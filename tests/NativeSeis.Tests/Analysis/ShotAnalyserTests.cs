using NativeSeis.Analysis;
using NativeSeis.Figures;

namespace NativeSeis.Tests.Analysis;

public sealed class ShotAnalyserTests
{
    [Theory]
    [InlineData(5)]
    [InlineData(10)]
    [InlineData(3)]
    [InlineData(19)]
    public void FindsTheFirstBreaksTheConeAndTheModes(int seed)
    {
        var shot = RawShots.Of(seed);
        var analysis = Analyse(shot.Time, shot.Geometry, shot.Recorded);
        var soil = shot.NearSurface.Layers[0];

        // The source's wavelet starts about half a period after the shot, and peaks at one and a half.
        var delays = analysis
            .Traces.Zip(shot.FirstBreaks, (trace, truth) => (trace.FirstBreak - truth) * shot.SourceFrequency)
            .ToArray();
        Assert.InRange(Scores.Quantile(delays, 0.1), 0.2, 1.6);
        Assert.InRange(Scores.Quantile(delays, 0.9), 0.2, 1.6);
        Truth.Near(shot.NearSurface.Layers[^1].Vp, analysis.FirstBreakVelocity!.Value, 0.1);

        var cone = analysis.Cone!;
        Assert.Equal(1, cone.Confidence);
        Assert.InRange(cone.Front, 0.9 * shot.ConeFront, 0.55 * analysis.FirstBreakVelocity.Value);
        Assert.InRange(cone.Core, shot.ConeBack, 1.3 * soil.Vs);
        Assert.InRange(cone.MeanFrequency, 0.4 * shot.SourceFrequency, shot.SourceFrequency);

        // Unwrapped, the strongest ridge lies on one of the layers' true modes.
        var pick = analysis.Modes[0].Curve.Picks.MaxBy(pick => pick.Weight);
        var modes = NativeSeis.NearSurface.RayleighModes.PhaseVelocities(shot.NearSurface, pick.Frequency, 4);
        Truth.Near(modes.MinBy(velocity => Math.Abs(velocity - pick.Velocity)), pick.Velocity, 0.1);
    }

    [Theory]
    [InlineData(0.02)]
    [InlineData(0.25)]
    public void PicksACorrelatedVibratorRecordInNoise(double noise)
    {
        // A sweep from 10 to 60 Hz correlates to a wavelet with no onset. Its side lobes precede the arrival.
        static double Klauder(double lag) =>
            lag == 0 ? 1 : (Math.Sin(Math.Tau * 60 * lag) - Math.Sin(Math.Tau * 10 * lag)) / (Math.Tau * 50 * lag);
        var time = new Sampling(750, 0.002);
        var geometry = Geometry.Line(96, 100, 25);
        double Arrival(int trace) => 0.04 + geometry.Distance(trace) / 2500;
        var gather = Truth.Noise(geometry.Count * time.Count, 1, noise / 2);
        for (var i = 0; i < gather.Length; i++)
        {
            gather[i] += (float)Klauder(time[i % time.Count] - Arrival(i / time.Count));
        }

        var analysis = Analyse(time, geometry, gather);
        Truth.Near(2500, analysis.FirstBreakVelocity!.Value, 0.02);
        Truth.AtLeast(88, analysis.Traces.Where((trace, i) => Math.Abs(trace.FirstBreak - Arrival(i)) < 0.04).Count());
        Assert.Null(analysis.Cone);
    }

    [Fact]
    public void MeasuresEachTracesLevelAndBias()
    {
        var shot = RawShots.Production;
        var usual = Analyse(shot.Time, shot.Geometry, shot.Recorded).Traces;
        var changed = Analyse(shot.Time, shot.Geometry, shot.Changed(shot.Recorded, (trace, sample) => trace switch
                {
                    30 => 0.02 * sample,
                    60 => sample + 7,
                    90 => 0,
                    _ => sample,
                })).Traces;
        Truth.Near(0.02, changed[30].Level / usual[30].Level, 0.1);
        Truth.Near(1, changed[31].Level / usual[31].Level, 0.1);
        Truth.Near(7, changed[60].Bias, 0.005);
        Assert.Equal(new(double.NaN, 0, 0), changed[90]);
    }

    [Fact]
    [Trait("Category", "Kernel")]
    public void NoiseAloneShowsNothing()
    {
        var analysis = Analyse(Shots.Time, Shots.Line, Truth.Noise(Shots.Line.Count * Shots.Time.Count, 5));
        Assert.Null(analysis.Cone);
        Assert.Null(analysis.FirstBreakVelocity);
        Assert.Empty(analysis.Modes);
        Assert.DoesNotContain(analysis.Traces, trace => double.IsFinite(trace.FirstBreak));
    }

    [Fact]
    public void AGatherThatIsTooSmallSaysSo()
    {
        var analysis = Analyse(Shots.Time, Geometry.Line(5, 10, 10), Truth.Noise(5 * Shots.Time.Count, 5));
        Assert.Contains("5 live traces", analysis.Warning);
        Assert.Equal(5, analysis.Traces.Count);
    }

    private static ShotAnalysis Analyse(Sampling time, Geometry geometry, ReadOnlySpan<float> gather)
    {
        using var analyser = new ShotAnalyser(time);
        return analyser.Analyse(geometry, gather);
    }
}
