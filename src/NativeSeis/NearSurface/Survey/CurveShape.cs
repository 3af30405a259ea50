namespace NativeSeis.NearSurface;

/// <summary>What a curve shows before any layers are fitted to it.</summary>
internal static class CurveShape
{
    /// <summary>A boundary raises a curve by at least this ratio.</summary>
    private const double LeastDispersion = 1.15;

    /// <summary>
    /// A curve has levelled off if three picks near its slowest fall by less than this, as d ln c / d ln f. A layer's
    /// does so where the wavelength is under about 1.6 thicknesses.
    /// </summary>
    private const double LevelSlope = 0.55;
    private const int Span = 3;

    /// <summary>
    /// Whether it rises enough to show a boundary. The lesser of two picks counts, since one may be wild.
    /// </summary>
    public static bool IsDispersive(this IReadOnlyList<LocalVelocity> curve) =>
        Math.Min(curve[0].Velocity, curve[1].Velocity) >= LeastDispersion * curve.Slowest();

    /// <summary>Whether its shortest waves lie within the top layer. Only then do they give that layer's Vs.</summary>
    public static bool LevelsOff(this IReadOnlyList<LocalVelocity> curve)
    {
        bool IsLevel(LocalVelocity from, LocalVelocity to) =>
            Math.Log(from.Velocity / to.Velocity) <= LevelSlope * Math.Log(to.Frequency / from.Frequency);

        // A curve is level at its top too, so only its lower half counts.
        var halfWay = Math.Sqrt(curve.Slowest() * curve.Max(pick => pick.Velocity));
        var bottom = Math.Min(LeastDispersion * curve.Slowest(), halfWay);
        return curve
            .Zip(curve.Skip(Span - 1))
            .Any(pair => pair.Second.Velocity <= bottom && IsLevel(pair.First, pair.Second));
    }

    public static double Slowest(this IReadOnlyList<LocalVelocity> curve) => curve.Min(pick => pick.Velocity);
}
