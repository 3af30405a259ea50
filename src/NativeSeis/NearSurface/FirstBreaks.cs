using NativeSeis.Analysis;

namespace NativeSeis.NearSurface;

/// <summary>A layer as P waves see it.</summary>
/// <param name="Velocity">In m/s.</param>
/// <param name="Thickness">In metres; null for the deepest.</param>
public readonly record struct Refractor(double Velocity, double? Thickness)
{
    /// <summary>The P velocity that some layers give at a depth, if there are any.</summary>
    internal static double? VelocityAt(IEnumerable<Refractor> refractors, double depth)
    {
        foreach (var (velocity, thickness) in refractors)
        {
            depth -= thickness ?? double.PositiveInfinity;
            if (depth < 0)
            {
                return velocity;
            }
        }

        return null;
    }
}

/// <summary>Picks first arrivals, and turns them or uphole times into flat layers.</summary>
public static class FirstBreaks
{
    /// <summary>The thinnest layer given, in metres. Scattered picks can otherwise make one negative.</summary>
    private const double ThinnestLayer = 0.1;

    /// <summary>
    /// A line whose intercept exceeds this share of its travel time is a head wave, not the direct one.
    /// </summary>
    private const double HeadWaveIntercept = 0.05;

    /// <summary>
    /// The first arrival's time on one trace of an impulsive source, in seconds, or NaN if none stands out.
    /// </summary>
    /// <remarks><see cref="ShotAnalyser"/> picks a whole gather, and copes with vibrators and noise.</remarks>
    public static double Pick(Sampling time, ReadOnlySpan<float> trace)
    {
        Require.Gather(trace, 1, time.Checked());
        return Onset.Pick(time, trace);
    }

    /// <summary>
    /// The layers whose direct and head waves fit first arrivals: up to three straight segments, each faster than the
    /// last.
    /// </summary>
    /// <param name="picks">
    /// Distances in metres and times in seconds. NaN times are passed over, and wild ones count little.
    /// </param>
    /// <param name="sourceDepth">The source's depth, taken to be in the top layer.</param>
    public static IReadOnlyList<Refractor> FromRefractions(
        IEnumerable<(double Distance, double Time)> picks,
        double sourceDepth = 0
    )
    {
        (double Distance, double Time)[] all = [.. picks];
        var segments = TravelTimeSegments.Fit(all);
        if (
            segments is [var only]
            && only.Intercept > HeadWaveIntercept * only.Slowness * all.Max(pick => pick.Distance)
        )
        {
            // Every pick is a head wave. The direct wave is at most as fast as the line from the shot to the nearest.
            var nearest = all.Where(pick => pick.Time > 0).MinBy(pick => pick.Distance);
            var slowness = nearest.Time / double.Hypot(nearest.Distance, sourceDepth);
            if (slowness > TravelTimeSegments.LeastContrast * only.Slowness)
            {
                segments.Insert(0, new(slowness, Intercept: 0));
            }
        }

        List<Refractor> layers = [];
        for (var n = 0; n < segments.Count; n++)
        {
            double? thickness = n + 1 < segments.Count ? Thickness(segments, layers, sourceDepth) : null;
            layers.Add(new(1 / segments[n].Slowness, thickness));
        }

        return layers;
    }

    /// <summary>
    /// The layers that fit vertical times from shots at several depths. One shot gives one layer's mean velocity.
    /// </summary>
    /// <param name="times">Depths in metres and uphole times in seconds.</param>
    public static IReadOnlyList<Refractor> FromUphole(IEnumerable<(double Depth, double Time)> times)
    {
        var segments = TravelTimeSegments.Fit(times.Prepend((0, 0)));
        List<Refractor> layers = [];
        double top = 0;
        for (var n = 0; n + 1 < segments.Count; n++)
        {
            // A layer ends where its segment crosses the next.
            var bottom =
                (segments[n + 1].Intercept - segments[n].Intercept) / (segments[n].Slowness - segments[n + 1].Slowness);
            layers.Add(new(1 / segments[n].Slowness, Math.Max(ThinnestLayer, bottom - top)));
            top = bottom;
        }

        if (segments.Count > 0)
        {
            layers.Add(new(1 / segments[^1].Slowness, null));
        }

        return layers;
    }

    /// <summary>
    /// The next layer's thickness, from the intercept of the head wave along its base: Σ 2h √(pᵢ² - p²).
    /// </summary>
    private static double Thickness(List<TravelTimeSegment> segments, List<Refractor> above, double sourceDepth)
    {
        var head = segments[above.Count + 1];
        double VerticalSlowness(int layer) =>
            Math.Sqrt(segments[layer].Slowness * segments[layer].Slowness - head.Slowness * head.Slowness);

        // A delay common to all picks, from the trigger or the wavelet, shows as the direct wave's intercept.
        var delay = Math.Max(0, segments[0].Intercept);
        var left = head.Intercept - delay + sourceDepth * VerticalSlowness(0);
        for (var layer = 0; layer < above.Count; layer++)
        {
            left -= 2 * above[layer].Thickness!.Value * VerticalSlowness(layer);
        }

        return Math.Max(ThinnestLayer, left / (2 * VerticalSlowness(above.Count)));
    }
}
