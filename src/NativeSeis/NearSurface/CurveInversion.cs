using NativeSeis.Kernels;
using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// A model as a point to search over. Each layer has the logarithms of its Vs and of Vp/Vs - √2, and all but the last
/// that of their thickness; the logarithm of one Q comes last. Density follows Vp by Gardner's rule.
/// </summary>
internal static class ModelPoint
{
    public static Layer[] Layers(double[] point) =>
        [
            .. Enumerable
                .Range(0, point.Length / 3)
                .Select(i =>
                {
                    var vs = Math.Clamp(Math.Exp(point[3 * i]), 30, 4000);
                    var vp = Math.Min(vs * (Math.Sqrt(2) + Math.Clamp(Math.Exp(point[3 * i + 1]), 0.05, 14)), 8000);
                    return new Layer(
                        vp,
                        vs,
                        Math.Clamp(310 * Math.Pow(vp, 0.25), 1600, 2700),
                        3 * i + 3 < point.Length ? Math.Clamp(Math.Exp(point[3 * i + 2]), 0.1, 2000) : null,
                        Math.Clamp(Math.Exp(point[^1]), 3, 500)
                    );
                }),
        ];

    public static double[] Steps(int length, double scale) =>
        [
            .. Enumerable
                .Range(0, length)
                .Select(i =>
                    scale
                    * (
                        i == length - 1
                            ? 10
                            : (i % 3) switch
                            {
                                0 => 1,
                                1 => 6,
                                _ => 2,
                            }
                    )
                ),
        ];
}

/// <summary>
/// Fits layers to picked ridges without being told which mode each is. A pick costs by its distance to the nearest
/// mode, and a little for that mode's number, so that a thick slow layer cannot explain everything with a thicket of
/// modes.
/// </summary>
internal sealed class CurveInversion
{
    private const double Tolerance = 0.03;
    private const int MostPicks = 36;

    private readonly (double Frequency, DispersionPick[] Picks)[] rows;
    private readonly DispersionPick[] picks;
    private readonly IReadOnlyList<Refractor> refractors;

    public CurveInversion(IReadOnlyList<DispersionCurve> curves, IReadOnlyList<Refractor> refractors)
    {
        // A few frequencies, evenly spread in their logarithm, stand for all.
        DispersionPick[] all = [.. curves.SelectMany(curve => curve.Picks)];
        var low = all.Min(pick => pick.Frequency);
        var high = all.Max(pick => pick.Frequency);
        rows =
        [
            .. Enumerable
                .Range(0, MostPicks / 2)
                .Select(i => low * Math.Pow(high / low, (i + 0.5) / (MostPicks / 2)))
                .Select(wanted => all.MinBy(pick => Math.Abs(pick.Frequency - wanted)).Frequency)
                .Distinct()
                .Select(frequency => (frequency, all.Where(pick => pick.Frequency == frequency).ToArray())),
        ];
        picks = [.. rows.SelectMany(row => row.Picks)];
        this.refractors = refractors;
    }

    /// <summary>The best few models of each number of layers, from seeded random starts.</summary>
    public List<(double[] Point, double Cost)> Search(Crew crew, int[] layerCounts)
    {
        const int Starts = 8;
        var found = new (double[] Point, double Cost)[layerCounts.Length * Starts];
        crew.For(found.Length, (_, item) =>
        {
            var layers = layerCounts[item / Starts];
            var random = new Random(item);
            var start = Enumerable
                .Range(0, 40 * layers)
                .Select(_ => Draw(random, layers))
                .MinBy(point => Cost(point, 3 * Tolerance))!;
            start = Simplex
                .Minimise(
                    point => Cost(point, 2 * Tolerance),
                    start,
                    ModelPoint.Steps(start.Length, 0.1),
                    0.05,
                    60 * layers
                )
                .Point;
            found[item] = Simplex.Minimise(
                point => Cost(point, Tolerance),
                start,
                ModelPoint.Steps(start.Length, 0.04),
                0.02,
                80 * layers
            );
        });
        return [.. found.OrderBy(result => result.Cost + 0.015 * result.Point.Length / 3)];
    }

    /// <summary>
    /// The weighted root mean square of the picks' relative distances to their nearest modes, each counted to at most
    /// 10 %.
    /// </summary>
    public double Misfit(Layer[] layers) =>
        Math.Sqrt(Mean(layers, (distance, _) => Math.Min(distance * distance, 0.01)));

    public double Cost(double[] point, double tolerance = Tolerance)
    {
        var layers = ModelPoint.Layers(point);
        return Mean(layers, (distance, mode) =>
                Math.Log(1 + Math.Min(distance * distance, 0.25) / (tolerance * tolerance)) + 0.25 * mode
            )
            + 0.03 * Prior(layers, point);
    }

    /// <summary>
    /// Ground stiffens downward, Vp is about twice Vs, and Vp is what the first breaks say; each only weakly.
    /// </summary>
    public double Prior(Layer[] layers, double[] point)
    {
        double cost = 0;
        double top = 0;
        for (var i = 0; i < layers.Length; top += layers[i++].Thickness ?? 0)
        {
            cost += 0.3 * Math.Pow(point[3 * i + 1] - Math.Log(0.8), 2);
            cost +=
                i > 0
                    ? 200 * Math.Pow(Math.Min(0, Math.Log(layers[i].Vs / layers[i - 1].Vs)), 2)
                        + 20 * Math.Pow(Math.Min(0, Math.Log(layers[i].Vp / layers[i - 1].Vp)), 2)
                    : 0;
            cost += PVelocity(top + (layers[i].Thickness / 2 ?? 0.3 * top)) is { } seen
                ? Math.Log(1 + Math.Pow(Math.Log(layers[i].Vp / seen) / 0.2, 2))
                : 0;
        }

        return cost;
    }

    private double? PVelocity(double depth)
    {
        foreach (var (velocity, thickness) in refractors)
        {
            if (thickness is null || (depth -= thickness.Value) < 0)
            {
                return velocity;
            }
        }

        return null;
    }

    private double Mean(Layer[] layers, Func<double, int, double> cost)
    {
        double sum = 0;
        double weights = 0;
        foreach (var (frequency, row) in rows)
        {
            var roots = RayleighModes.Roots(
                layers,
                frequency,
                8,
                1.15 * row.Max(pick => pick.Velocity),
                precise: false
            );
            foreach (var pick in row)
            {
                // With no mode near, the distance is that to the limit of all modes, which still points the way.
                var least = cost(
                    0.15
                        + Math.Abs(
                            Math.Log(pick.Velocity / Math.Min(layers[^1].Vs, Math.Max(pick.Velocity, layers[0].Vs)))
                        ),
                    0
                );
                for (var mode = 0; mode < roots.Count; mode++)
                {
                    least = Math.Min(least, cost(Math.Log(pick.Velocity / roots[mode]), mode));
                }

                sum += pick.Weight * least;
                weights += pick.Weight;
            }
        }

        return sum / weights;
    }

    /// <summary>
    /// A random model between the picks' velocities, with boundaries within the depths that their wavelengths reach.
    /// </summary>
    private double[] Draw(Random random, int layers)
    {
        double Between(double low, double high) => Math.Log(low) + random.NextDouble() * Math.Log(high / low);
        var slowest = picks.Min(pick => pick.Velocity);
        var fastest = picks.Max(pick => pick.Velocity);
        var shortest = picks.Min(pick => pick.Velocity / pick.Frequency);
        var longest = picks.Max(pick => pick.Velocity / pick.Frequency);
        double[] velocities =
        [
            .. Enumerable
                .Range(0, layers)
                .Select(i =>
                    i == 0 ? Between(0.75 * slowest, 1.12 * slowest)
                    : i == layers - 1 ? Between(1.02 * fastest, 1.7 * fastest)
                    : Between(slowest, 1.2 * fastest)
                )
                .Order(),
        ];
        double[] depths =
        [
            0,
            .. Enumerable.Range(1, layers - 1).Select(_ => Math.Exp(Between(0.25 * shortest, 0.7 * longest))).Order(),
        ];
        return
        [
            .. Enumerable
                .Range(0, layers)
                .SelectMany(i =>
                    new[]
                    {
                        velocities[i],
                        Between(0.3, 3),
                        Math.Log(i + 1 < layers ? depths[i + 1] - depths[i] + 0.1 : 30),
                    }
                ),
        ];
    }
}
