using NativeSeis.Kernels;

namespace NativeSeis.NearSurface;

/// <summary>A layer as P waves see it.</summary>
/// <param name="Velocity">In m/s.</param>
/// <param name="Thickness">In metres; null for the deepest.</param>
public readonly record struct Refractor(double Velocity, double? Thickness);

/// <summary>Picks first arrivals, and turns them or uphole times into flat layers.</summary>
public static class FirstBreaks
{
    /// <summary>The first arrival's time on a trace, in seconds, or NaN if none stands out.</summary>
    /// <remarks>
    /// The first rise clear of the noise before it brackets the arrival, and Akaike's criterion places it.
    /// </remarks>
    public static double Pick(Sampling time, ReadOnlySpan<float> trace)
    {
        Require.Gather(trace, 1, time.Checked());
        var peak = Simd.Peak(trace);
        if (!float.IsNormal(peak))
        {
            return double.NaN;
        }

        // Nothing arrives before the shot, so what is recorded then measures the noise.
        var (start, strong) = (time.IndexAtOrAfter(0), 0);
        for (strong = start; strong < trace.Length && Math.Abs(trace[strong]) < 0.5f * peak; )
        {
            strong++;
        }

        var rise = -1;
        double sum = 0,
            squares = 0;
        for (var i = 0; i <= strong && i + 2 < trace.Length && rise < 0; i++)
        {
            var (mean, deviation) =
                i < 4 ? (0, 0.01) : (sum / i, Math.Sqrt(Math.Max(0, squares / i - sum * sum / i / i)));
            var level = Math.Max(5 * deviation, 0.004);
            rise =
                i >= start
                && Math.Abs(trace[i] / peak - mean) > level
                && Math.Abs(trace[i + 1] / peak - mean) + Math.Abs(trace[i + 2] / peak - mean) > level
                    ? i
                    : -1;
            (sum, squares) = (sum + trace[i] / peak, squares + Math.Pow(trace[i] / peak, 2));
        }

        // Without a sudden rise, the whole stretch up to the strong arrival is searched.
        var end = Math.Min(trace.Length, (rise < 0 ? strong : rise) + 4);
        var first = rise < 0 ? 0 : Math.Max(0, rise - 60);
        var (split, contrast) = Akaike(trace[first..end], peak);
        return rise >= 0 ? time[Math.Max(start, contrast > 4 ? Math.Min(rise, first + split) : rise)]
            : contrast > 9 && first + split >= start ? time[first + split]
            : double.NaN;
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
        var lines = Segments(picks);
        if (lines is [var only] && only.Intercept > 0.05 * only.Slowness * picks.Max(pick => pick.Distance))
        {
            // Every pick is a head wave. The direct wave is at most as fast as the line from the shot to the nearest.
            var nearest = picks.Where(pick => pick.Time > 0).MinBy(pick => pick.Distance);
            lines.InsertRange(
                0,
                nearest.Time / double.Hypot(nearest.Distance, sourceDepth) is var slowness
                && slowness > 1.15 * only.Slowness
                    ? [(slowness, 0.0)]
                    : []
            );
        }

        List<Refractor> layers = [];
        for (var n = 0; n < lines.Count; n++)
        {
            // A delay common to all picks, from the trigger or the wavelet, shows as the direct wave's intercept.
            double Vertical(int layer) =>
                Math.Sqrt(
                    lines[layer].Slowness * lines[layer].Slowness - lines[n + 1].Slowness * lines[n + 1].Slowness
                );
            var left =
                n + 1 == lines.Count
                    ? 0
                    : lines[n + 1].Intercept
                        - Math.Max(0, lines[0].Intercept)
                        + sourceDepth * Vertical(0)
                        - layers.Select((layer, i) => 2 * layer.Thickness!.Value * Vertical(i)).Sum();
            layers.Add(
                new(1 / lines[n].Slowness, n + 1 == lines.Count ? null : Math.Max(0.1, left / (2 * Vertical(n))))
            );
        }

        return layers;
    }

    /// <summary>
    /// The layers that fit vertical times from shots at several depths. One shot gives one layer's mean velocity.
    /// </summary>
    /// <param name="times">Depths in metres and uphole times in seconds.</param>
    public static IReadOnlyList<Refractor> FromUphole(IEnumerable<(double Depth, double Time)> times)
    {
        var lines = Segments(times.Prepend((0, 0)));
        double Top(int n) =>
            n == 0 ? 0 : (lines[n].Intercept - lines[n - 1].Intercept) / (lines[n - 1].Slowness - lines[n].Slowness);
        return
        [
            .. lines.Select(
                (line, n) =>
                    new Refractor(1 / line.Slowness, n + 1 == lines.Count ? null : Math.Max(0.1, Top(n + 1) - Top(n)))
            ),
        ];
    }

    /// <summary>Where a window is best cut into a quiet part and a loud one, and their ratio of variances.</summary>
    private static (int Split, double Contrast) Akaike(ReadOnlySpan<float> window, float peak)
    {
        double total = 0,
            before = 0;
        foreach (var sample in window)
        {
            total += Math.Pow(sample / peak, 2);
        }

        var best = (Value: double.MaxValue, Split: 0, Contrast: 0.0);
        for (var k = 1; k + 2 < window.Length; k++)
        {
            before += Math.Pow(window[k - 1] / peak, 2);
            double quiet = before / k + 1e-7,
                loud = (total - before) / (window.Length - k) + 1e-7,
                value = k * Math.Log(quiet) + (window.Length - k) * Math.Log(loud);
            best = k >= 3 && value < best.Value ? (value, k, loud / quiet) : best;
        }

        return (best.Split, best.Contrast);
    }

    /// <summary>
    /// Straight segments of falling slope. Another is added only if it takes off two fifths of the misfit.
    /// </summary>
    private static List<(double Slowness, double Intercept)> Segments(IEnumerable<(double X, double T)> picks)
    {
        // At most 40 points, dense near the source, each the median of its neighbours: robust, and few enough to try
        // every cut.
        var all = picks.Where(pick => double.IsFinite(pick.X + pick.T)).OrderBy(pick => pick.X).ToArray();
        (double X, double T)[] points =
        [
            .. all.Index()
                .GroupBy(pick => (int)(40 * Math.Sqrt((double)pick.Index / all.Length)))
                .Select(group =>
                    group
                        .Select(pick => pick.Item)
                        .OrderBy(pick => pick.T / Math.Max(pick.X, 1e-9))
                        .ElementAt(group.Count() / 2)
                ),
        ];
        var fits = new Dictionary<(int, int), (double Slowness, double Intercept, double Misfit)>();
        (double Slowness, double Intercept, double Misfit) Line(int from, int to)
        {
            if (!fits.TryGetValue((from, to), out var fit))
            {
                var part = points[from..to];
                var slope = Robust.Median([
                    .. part.SelectMany(
                        (a, i) => part.Skip(i + 1).Where(b => b.X > a.X + 1e-6).Select(b => (b.T - a.T) / (b.X - a.X))
                    ),
                ]);
                var intercept = Robust.Median([.. part.Select(point => point.T - slope * point.X)]);
                fits[(from, to)] = fit = (
                    slope,
                    intercept,
                    part.Sum(point => Math.Abs(point.T - intercept - slope * point.X))
                );
            }

            return fit;
        }

        List<(double, double)> best = [];
        var least = double.MaxValue;
        int[] inner = [.. Enumerable.Range(2, Math.Max(0, points.Length - 3))];
        foreach (
            var choices in (IEnumerable<int[]>[])
                [
                    [
                        [],
                    ],
                    inner.Select(a => new[] { a }),
                    inner.SelectMany(a => inner.Where(b => b > a + 1).Select(b => new[] { a, b })),
                ]
        )
        {
            var lines = choices
                .Select(cuts => cuts.Prepend(0).Zip(cuts.Append(points.Length), Line).ToArray())
                .Where(candidate =>
                    candidate[^1].Slowness > 1e-4
                    && candidate
                        .Zip(candidate.Skip(1))
                        .All(pair =>
                            pair.First.Slowness > 1.15 * pair.Second.Slowness
                            && pair.Second.Intercept > pair.First.Intercept
                        )
                )
                .MinBy(candidate => candidate.Sum(line => line.Misfit));
            if (lines?.Sum(line => line.Misfit + 1e-9) is { } misfit && misfit < 0.6 * least)
            {
                (best, least) = ([.. lines.Select(line => (line.Slowness, line.Intercept))], misfit);
            }
        }

        return best;
    }
}
