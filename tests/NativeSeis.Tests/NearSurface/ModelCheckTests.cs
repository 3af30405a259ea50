using NativeSeis.Modelling;
using NativeSeis.NearSurface;

namespace NativeSeis.Tests.NearSurface;

/// <summary>One shot's model is held to its wavelengths and its first breaks.</summary>
public sealed class ModelCheckTests
{
    private const double Period = 0.02;
    private static readonly Layer Dry = new(600, 280, 1700);

    /// <summary>A level curve of 260 m/s, with wavelengths from 4 to 26 m.</summary>
    private static readonly CurveInversion Curves = new(
        [new([.. Enumerable.Range(10, 56).Select(frequency => new DispersionPick(frequency, 260, 1))])],
        []
    );

    [Fact]
    public void LayersTooThinOrTooDeepAreDropped()
    {
        Layer[] fitted =
        [
            Dry with
            {
                Vs = 150,
                Thickness = 0.4,
            },
            Dry with
            {
                Thickness = 9,
            },
            Dry with
            {
                Vs = 300,
                Thickness = 300,
            },
            new(4000, 2100, 2400),
        ];
        var layers = new ModelCheck(Curves, [], 0, Period).Apply(fitted)!;
        Assert.Equal([9.4, null], layers.Select(layer => layer.Thickness));
        Truth.Near(280, layers[0].Vs, 0.03);
    }

    [Fact]
    public void AWaterTableThatOnlyTheFirstBreaksShowIsAdded()
    {
        var intercept = 2 * 8 * Math.Sqrt(Math.Pow(600, -2) - Math.Pow(1800, -2));
        var layers = new ModelCheck(Curves, Picks(x => Math.Min(x / 600, intercept + x / 1800)), 0, Period).Apply([
            Dry,
        ])!;
        Assert.Equal(2, layers.Length);
        Truth.Near(8, layers[0].Thickness!.Value, 0.2);
        Truth.Near(600, layers[0].Vp, 0.1);
        Truth.Near(1800, layers[1].Vp, 0.1);
    }

    [Fact]
    public void SWavesFasterThanTheFirstBreaksAreRefused() =>
        Assert.Null(
            new ModelCheck(Curves, Picks(x => x / 600), 0, Period).Apply([
                Dry with
                {
                    Thickness = 3,
                },
                new(4000, 2100, 2400),
            ])
        );

    [SkippableTheory]
    [InlineData(47)]
    [InlineData(92)]
    public void AFieldShotsModelHasItsFirstBreaksAndNoUnseenLayer(int number)
    {
        var shot = Truth.Read(Truth.Data("surveys/danube/shots.sgy"))[number];
        using var estimator = new NearSurfaceEstimator(shot.Time, null, new() { Threads = 2 });
        var layers = estimator.Estimate(shot.Geometry, shot.Samples).Model!.Layers;
        Assert.All(layers, layer => Assert.InRange(layer.Vs, 250, 650));
        Assert.All(layers.SkipLast(1), layer => Assert.InRange(layer.Thickness!.Value, 1, 25));
        Assert.InRange(layers[^1].Vp, 1200, 2400);
    }

    private static (double, double)[] Picks(Func<double, double> time) =>
        [.. Enumerable.Range(1, 40).Select(station => (2.0 * station, time(2 * station)))];
}
