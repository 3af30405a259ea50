using NativeSeis.Figures;
using NativeSeis.Separation;

namespace NativeSeis.Tests.Separation;

public sealed class RawLandTests
{
    private static readonly Lazy<LandLine> Thick = new(() => new(thickness: 250));

    [Fact]
    public void NoiseCostsNoMoreThanItsOwnLevel()
    {
        Truth.Documented(41.2, Thick.Value.Score(Thick.Value.Recorded(coupling: 0, noise: 0)).Score);
        Truth.Documented(23.9, Thick.Value.Score(Thick.Value.Recorded(coupling: 0, noise: 0.02)).Score);
        Truth.Documented(11.5, Thick.Value.Score(Thick.Value.Recorded(coupling: 0, noise: 0.1)).Score);
    }

    [Fact]
    public void TheGroundAndItsLossAreFittedThroughNoiseAndCoupling()
    {
        var (score, report) = Thick.Value.Score(Thick.Value.Recorded(coupling: 0.05, noise: 0.02), fitted: true);
        Truth.Documented(9.6, score);
        Truth.Near(LandLine.Top.Vs, report.Vs!.Value, 0.005);
        Truth.Near(LandLine.Top.Vp, report.Vp!.Value, 0.02);
        Truth.Near(40, report.Q!.Value, 0.1);
        Truth.Near(0.05, report.GainScatter!.Value, 0.3);
        Assert.Empty(report.Warnings);
    }

    [Fact]
    public void TheReceiversGainsAreEvenedOut()
    {
        var random = new Random(4);
        var time = new Sampling(50, 0.004);
        float[] truth =
        [
            .. Enumerable
                .Range(0, 200 * time.Count)
                .Select(i => MathF.Sin(i % time.Count) / MathF.Sqrt(20 + i / time.Count)),
        ];
        var gains = Enumerable.Range(0, 200).Select(j => j == 90 ? 0.05f : 0.9f + 0.2f * random.NextSingle()).ToArray();
        var gather = NativeSeis.Kernels.Traces.In(new(), 200, time.Count);
        truth.Select((sample, i) => sample * gains[i / time.Count]).ToArray().CopyTo(gather.All);
        new ReceiverGains().Correct([.. Enumerable.Range(0, 200)], gather);
        Truth.AtLeast(35, Truth.Decibels(truth, gather.All));
    }

    [Fact]
    public void AThinLayerIsLeftToTheGroundRollFilter()
    {
        var thin = new LandLine(thickness: 20);
        var report = thin.Score(thin.Recorded(coupling: 0.05, noise: 0.02)).Report;
        Assert.Contains(report.Warnings, warning => warning.Contains("does not beat the groundroll method"));
    }
}
