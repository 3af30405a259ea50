namespace NativeSeis.GroundRoll;

/// <summary>
/// Merges the thickness seen by many gathers into one value a receiver. Each measurement counts by its confidence, and
/// a smoothed solve over neighbouring receivers fills the places that no gather saw well. Memory grows with the number
/// of receiver positions, not with the number of gathers.
/// </summary>
public sealed class ThicknessMap
{
    /// <summary>Three on each side along a line; over an area, a ring.</summary>
    private const int Neighbours = 6;

    /// <summary>No count of gathers can take a sum of terms under this out of a double's range.</summary>
    private const double Largest = 1e100;

    /// <summary>Each sweep carries a value along a whole line, so this many is ample.</summary>
    private const int Sweeps = 30;

    /// <summary>What a receiver's neighbours count for together, against a confidence of 1.</summary>
    private const double Smoothness = 0.25;

    private readonly Dictionary<(long X, long Y), int> index = [];
    private readonly List<ThicknessTotal> receivers = [];

    /// <summary>What has been added, a total a receiver, for another map to take in.</summary>
    public IEnumerable<ThicknessTotal> Totals => receivers;

    /// <summary>Adds one gather's measurements. Positions that round to the same decimetre are one receiver.</summary>
    public void Add(ReadOnlySpan<ThicknessSample> samples)
    {
        foreach (var sample in samples)
        {
            var weight = sample.Confidence * sample.Confidence;
            Merge(
                sample is { Confidence: > 0, Thickness: > 0, Velocity: > 0 }
                    ? new(
                        sample.X,
                        sample.Y,
                        weight,
                        weight * Math.Log(sample.Thickness),
                        weight * sample.Velocity,
                        weight * sample.Confidence
                    )
                    : new(sample.X, sample.Y, 0, 0, 0, 0)
            );
        }
    }

    /// <summary>Adds one of another map's <see cref="Totals"/>.</summary>
    public void Merge(ThicknessTotal total)
    {
        Require.That(double.IsFinite(total.X + total.Y), $"A receiver's position is not finite.", nameof(total));
        Require.That(
            Math.Abs(total.Weight)
                + Math.Abs(total.LogThickness)
                + Math.Abs(total.Velocity)
                + Math.Abs(total.Confidence)
                < Largest,
            $"The measurements at {total.X}, {total.Y} are not finite, or too large to be summed.",
            nameof(total)
        );
        var key = Stations.Key(new(total.X, total.Y));
        if (index.TryAdd(key, receivers.Count))
        {
            receivers.Add(total);
            return;
        }

        var sums = receivers[index[key]];
        receivers[index[key]] = new(
            sums.X,
            sums.Y,
            sums.Weight + total.Weight,
            sums.LogThickness + total.LogThickness,
            sums.Velocity + total.Velocity,
            sums.Confidence + total.Confidence
        );
    }

    /// <summary>
    /// The map, in the order in which receivers were first seen. Values are NaN only where no measurement is connected.
    /// </summary>
    public IReadOnlyList<ThicknessSample> Solve()
    {
        var near = Stations.Nearest([.. receivers.Select(sums => new Position(sums.X, sums.Y))], Neighbours);
        var thickness = Relax(near, sums => sums.LogThickness);
        var velocity = Relax(near, sums => sums.Velocity);
        return
        [
            .. receivers.Select(
                (sums, i) =>
                    new ThicknessSample(
                        sums.X,
                        sums.Y,
                        Math.Exp(thickness[i]),
                        velocity[i],
                        sums.Weight > 0 ? sums.Confidence / sums.Weight : 0
                    )
            ),
        ];
    }

    /// <summary>
    /// Gauss-Seidel sweeps, in both directions, of each value towards its own measurements and its neighbours' mean.
    /// </summary>
    private double[] Relax(int[][] near, Func<ThicknessTotal, double> weighted)
    {
        var values = receivers.Select(sums => sums.Weight > 0 ? weighted(sums) / sums.Weight : double.NaN).ToArray();
        for (var sweep = 0; sweep < Sweeps; sweep++)
        {
            for (var step = 0; step < values.Length; step++)
            {
                var i = sweep % 2 == 0 ? step : values.Length - 1 - step;
                double sum = weighted(receivers[i]);
                double weight = receivers[i].Weight;
                foreach (var other in near[i])
                {
                    if (!double.IsNaN(values[other]))
                    {
                        sum += values[other] * Smoothness / Neighbours;
                        weight += Smoothness / Neighbours;
                    }
                }

                values[i] = weight > 0 ? sum / weight : double.NaN;
            }
        }

        return values;
    }
}

/// <summary>The measurements at one receiver: the sum of their weights, and the weighted sums of the rest.</summary>
public readonly record struct ThicknessTotal(
    double X,
    double Y,
    double Weight,
    double LogThickness,
    double Velocity,
    double Confidence
);
