using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// A model as a point to search over. Each layer has the logarithms of its Vs and of Vp/Vs - √2, and all but the last
/// that of their thickness; the logarithm of one Q comes last. Density follows Vp by Gardner's rule.
/// </summary>
internal static class ModelPoint
{
    /// <summary>The numbers of one layer, and their places among those.</summary>
    public const int PerLayer = 3,
        LogVs = 0,
        LogExcess = 1,
        LogThickness = 2;

    /// <summary>In m/s: that of the upper mantle.</summary>
    public const double FastestVp = 8000;

    /// <summary>Gardner's ρ = 310 Vp^¼, in SI units.</summary>
    private const double GardnerFactor = 310,
        GardnerPower = 0.25;

    /// <summary>
    /// A search's steps in Vp/Vs, thickness and Q, over those in Vs. The curves depend that much less on them. Tuned on
    /// modelled shots.
    /// </summary>
    private const double ExcessStep = 6,
        ThicknessStep = 2,
        QStep = 10;

    /// <summary>What ground can be, from peat to granite.</summary>
    public static readonly Bounds Vs = new(30, 4000),
        Thickness = new(0.1, 2000);
    private static readonly Bounds Excess = new(0.05, 14),
        Density = new(1600, 2700),
        Q = new(3, 500);

    public static int LayerCount(double[] point) => point.Length / PerLayer;

    public static Layer[] Layers(double[] point) =>
        [.. Enumerable.Range(0, LayerCount(point)).Select(i => Layer(point, i))];

    /// <summary>A search's first steps, given that in the logarithm of Vs.</summary>
    public static double[] Steps(int length, double vsStep)
    {
        double[] ofLayer = [1, ExcessStep, ThicknessStep];
        return [.. Enumerable.Range(0, length).Select(i => vsStep * (i == length - 1 ? QStep : ofLayer[i % PerLayer]))];
    }

    public static double DensityOf(double vp) => Density.Clamp(GardnerFactor * Math.Pow(vp, GardnerPower));

    private static Layer Layer(double[] point, int i)
    {
        var own = point.AsSpan(PerLayer * i, PerLayer);
        var vs = Vs.Clamp(Math.Exp(own[LogVs]));
        var vp = Math.Min(vs * (Math.Sqrt(2) + Excess.Clamp(Math.Exp(own[LogExcess]))), FastestVp);
        var isHalfSpace = i == LayerCount(point) - 1;
        return new(
            vp,
            vs,
            DensityOf(vp),
            isHalfSpace ? null : Thickness.Clamp(Math.Exp(own[LogThickness])),
            Q.Clamp(Math.Exp(point[^1]))
        );
    }
}
