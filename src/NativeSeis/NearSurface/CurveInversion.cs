using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// Fits layers to picked ridges without being told which mode each is. A pick costs by its distance to the nearest
/// mode, and a little for that mode's number, so that a thick slow layer cannot explain everything with a thicket of
/// modes.
/// </summary>
/// <remarks>
/// A distance is the logarithm of a ratio of velocities. The weights and budgets were tuned on modelled shots.
/// </remarks>
internal sealed class CurveInversion
{
    /// <summary>
    /// Picks hold to about this distance. The first stages of a search allow two and three times as much.
    /// </summary>
    private const double Tolerance = 0.03;

    /// <summary>This many frequencies, evenly spread in their logarithm, stand for all.</summary>
    private const int Frequencies = 18;

    /// <summary>
    /// A pick costs no more beyond the first distance, and counts no more in the misfit beyond the second.
    /// </summary>
    private const double FarthestCost = 0.5,
        FarthestMisfit = 0.1;

    /// <summary>The cost of each higher mode and of each layer, and the weight of <see cref="ModelPrior"/>.</summary>
    private const double ModeCost = 0.25,
        LayerCost = 0.015,
        PriorWeight = 0.03;

    /// <summary>
    /// The weight of <see cref="Resolution.Excess"/>. A layer a third too thin costs about as much as a poor fit.
    /// </summary>
    private const double UnresolvedWeight = 3;

    /// <summary>Modes are sought up to this number, and to this many times the fastest pick.</summary>
    private const int MostModes = 8;
    private const double ModeReach = 1.15;

    /// <summary>A pick with no mode near it lies this far off, and farther if no mode could reach it.</summary>
    private const double NoModeDistance = 0.15;

    /// <summary>
    /// The searches for each number of layers. Each starts from the best of so many random models a layer.
    /// </summary>
    private const int Starts = 8,
        DrawsPerLayer = 40;

    /// <summary>Their budgets count for each layer.</summary>
    private static readonly ModelSearch Coarse = new(Step: 0.1, Tolerance: 0.05, MostCalls: 60),
        Fine = new(Step: 0.04, Tolerance: 0.02, MostCalls: 80);

    private readonly (double Frequency, DispersionPick[] Picks)[] rows;
    private readonly RandomModels randomModels;
    private readonly ModelPrior prior;

    public CurveInversion(IReadOnlyList<DispersionCurve> curves, IReadOnlyList<Refractor> refractors)
    {
        DispersionPick[] all = [.. curves.SelectMany(curve => curve.Picks)];
        var low = all.Min(pick => pick.Frequency);
        var high = all.Max(pick => pick.Frequency);
        var frequencies = Enumerable
            .Range(0, Frequencies)
            .Select(i => low * Math.Pow(high / low, (i + 0.5) / Frequencies))
            .Select(wanted => all.MinBy(pick => Math.Abs(pick.Frequency - wanted)).Frequency)
            .Distinct();
        rows =
        [
            .. frequencies.Select(frequency => (frequency, Array.FindAll(all, pick => pick.Frequency == frequency))),
        ];
        randomModels = new([.. rows.SelectMany(row => row.Picks)]);
        prior = new(refractors);
        Resolution = Resolution.Of(curves);
    }

    public Resolution Resolution { get; }

    /// <summary>Several models of each number of layers, from seeded random starts, the best first.</summary>
    public List<double[]> Search(Workers workers, int[] layerCounts)
    {
        var found = new (double[] Point, double Cost)[layerCounts.Length * Starts];
        workers.For(found.Length, (_, item) => found[item] = Search(layerCounts[item / Starts], new Random(item)));
        var ranked = found.OrderBy(result => result.Cost + LayerCost * ModelPoint.LayerCount(result.Point));
        return [.. ranked.Select(result => result.Point)];
    }

    /// <summary>The weighted root mean square of the picks' distances to their nearest modes.</summary>
    public double Misfit(Layer[] layers) =>
        Math.Sqrt(Mean(layers, (distance, _) => Math.Min(distance * distance, FarthestMisfit * FarthestMisfit)));

    /// <summary>What a search minimises. Its logarithm keeps one wrong pick from outweighing the rest.</summary>
    public double Cost(double[] point, double tolerance = Tolerance)
    {
        double OfPick(double distance, int mode)
        {
            var square = Math.Min(distance * distance, FarthestCost * FarthestCost);
            return Math.Log(1 + square / (tolerance * tolerance)) + ModeCost * mode;
        }

        var layers = ModelPoint.Layers(point);
        return Mean(layers, OfPick)
            + PriorWeight * prior.Cost(layers, point)
            + UnresolvedWeight * Resolution.Excess(layers);
    }

    private (double[] Point, double Cost) Search(int layers, Random random)
    {
        var draws = Enumerable.Range(0, DrawsPerLayer * layers).Select(_ => randomModels.Draw(random, layers));
        var start = draws.MinBy(point => Cost(point, 3 * Tolerance))!;
        var rough = Coarse.Times(layers).Run(point => Cost(point, 2 * Tolerance), start);
        return Fine.Times(layers).Run(point => Cost(point), rough.Point);
    }

    /// <summary>
    /// The weighted mean over the picks of each one's least cost, given its distance to a mode and that mode's number.
    /// </summary>
    private double Mean(Layer[] layers, Func<double, int, double> cost)
    {
        double sum = 0;
        double weights = 0;
        foreach (var (frequency, picks) in rows)
        {
            var fastest = ModeReach * picks.Max(pick => pick.Velocity);
            var modes = RayleighModes.Roots(layers, frequency, MostModes, fastest, RayleighModes.Rough);
            foreach (var pick in picks)
            {
                // The distance to the range that modes can have still points a search the right way.
                var reachable = Math.Min(layers[^1].Vs, Math.Max(pick.Velocity, layers[0].Vs));
                var least = cost(NoModeDistance + Math.Abs(Math.Log(pick.Velocity / reachable)), 0);
                for (var mode = 0; mode < modes.Count; mode++)
                {
                    least = Math.Min(least, cost(Math.Log(pick.Velocity / modes[mode]), mode));
                }

                sum += pick.Weight * least;
                weights += pick.Weight;
            }
        }

        return sum / weights;
    }
}
