using NativeSeis.GroundRoll;
using NativeSeis.Modelling;

namespace NativeSeis.Tests.GroundRoll;

public sealed class DenseSpreadTests
{
    /// <summary>The same kilometre of ground is recorded with ever more stations.</summary>
    [Theory]
    [InlineData(10)]
    [InlineData(2.5)]
    [InlineData(1)]
    [InlineData(0.25)]
    public void MoreStationsLoseNothing(double spacing)
    {
        var time = new Sampling(750, 0.002);
        var geometry = Geometry.Line((int)(1000 / spacing), -497, spacing);
        var signal = Truth.Noise(geometry.Count * time.Count, 1, 0.005);
        SyntheticShot.AddReflections(
            time,
            geometry,
            Wavelet.Ricker(25),
            [new(0.02, 2100, 60), new(0.5, 2100, 1), new(1.2, 2700, -0.8)],
            signal
        );
        float[] input = [.. signal];
        foreach (var (velocity, frequency) in new[] { (650, 18), (400, 12), (950, 24) })
        {
            SyntheticShot.AddGuidedWave(
                time,
                geometry,
                Wavelet.Ricker(frequency),
                velocity,
                (x, _) => 26 + 4 * Math.Sin(x / 700),
                40,
                input
            );
        }

        using var filter = new AutoFilter(time);
        var output = new float[input.Length];
        filter.Apply(geometry, input, output);
        bool IsLate(int i) => i % time.Count * time.Interval > 0.45;
        Truth.AtLeast(28.5, Truth.Decibels(signal, output, IsLate) - Truth.Decibels(signal, input, IsLate));
    }
}
