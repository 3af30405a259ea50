using NativeSeis.Kernels;

namespace NativeSeis.Modelling;

/// <summary>
/// Layers that change from place to place, given as flat layers under some points in plan. Between the points each
/// property is interpolated, and beyond them it goes on unchanged. Immutable.
/// </summary>
public sealed class LateralModel
{
    /// <summary>A place takes its layers from this many points, by the inverse square of their distances.</summary>
    private const int Blended = 4;

    /// <summary>In metres. It keeps the weight of a point finite at that very point.</summary>
    private const double Touching = 1e-3;

    /// <summary>A section reaches this many times as deep as the deepest boundary.</summary>
    private const double BelowBoundary = 1.2;

    private readonly (Position Place, EarthModel Model)[] points;

    /// <summary>The points in the order of <see cref="Axis"/>, and how far along it they lie.</summary>
    private readonly int[] order;
    private readonly double[] along;

    /// <summary>Checks and keeps the points. All have as many layers, solid ones, and all or none have a Q.</summary>
    public LateralModel(IEnumerable<(Position Place, EarthModel Model)> points)
    {
        this.points = [.. points];
        Require.That(this.points.Length > 0, $"A model needs at least one point.");
        var first = this.points[0].Model.Layers;
        foreach (var (i, (place, model)) in this.points.Index())
        {
            Require.That(
                Bounds.Any.Holds(place.X) && Bounds.Any.Holds(place.Y),
                $"Point {i + 1} lies nowhere on earth."
            );
            Require.That(
                model.Layers.Count == first.Count,
                $"Point {i + 1} has {model.Layers.Count} layers, and the first has {first.Count}."
            );
            Require.That(model.Layers.All(layer => layer.Vs > 0), $"Point {i + 1} has a fluid layer.");
            Require.That(
                model.Layers.All(layer => layer.Q is null == first[0].Q is null),
                $"Point {i + 1}: every layer of every point needs a q, if any has one."
            );
        }

        Axis = SurveyAxis.Of([.. this.points.Select(point => point.Place)]);
        order = [.. Enumerable.Range(0, this.points.Length).OrderBy(i => Axis.Along(this.points[i].Place))];
        along = Array.ConvertAll(order, i => Axis.Along(this.points[i].Place));
        Median = Typical([.. this.points.Select(point => point.Model)]);
    }

    /// <summary>The points, as given.</summary>
    public IReadOnlyList<(Position Place, EarthModel Model)> Points => points;

    /// <summary>Flat layers with the median of each property.</summary>
    public EarthModel Median { get; }

    /// <summary>The straight line that the points lie nearest to.</summary>
    public SurveyAxis Axis { get; }

    /// <summary>The layers under a place.</summary>
    public EarthModel At(Position place)
    {
        var near = Nearest(place);
        double Weight((int Point, double Distance) other) => Math.Pow(other.Distance + Touching, -2);
        var total = near.Sum(Weight);
        return Combine(Median, value => near.Sum(other => Weight(other) * value(points[other.Point].Model)) / total);
    }

    /// <summary>The distance from a place to the nearest point, in metres.</summary>
    public double DistanceTo(Position place) => Nearest(place)[0].Distance;

    /// <summary>
    /// The section along <see cref="Axis"/>, from end to end. Its x is <see cref="SurveyAxis.Along"/>.
    /// </summary>
    /// <param name="cell">The size of its cells, in metres.</param>
    public GridModel Section(double cell)
    {
        Require.Positive(cell, "The cell's size");
        var columns = Math.Min(Math.Ceiling((along[^1] - along[0]) / cell) + 1, int.MaxValue);
        return Section(new((int)columns, cell, along[0]), x => At(Axis.At(x)));
    }

    /// <summary>The index of the point nearest a place.</summary>
    internal int NearestPoint(Position place) => Nearest(place)[0].Point;

    /// <summary>Flat layers with the median of each property of some models that have as many.</summary>
    internal static EarthModel Typical(IReadOnlyList<EarthModel> models) =>
        Combine(models[0], value => Robust.Median([.. models.Select(value)]));

    /// <summary>
    /// A grid of some columns' layers. A cell that a boundary cuts has the mean slowness of its two parts.
    /// </summary>
    internal static GridModel Section(Sampling x, Func<double, EarthModel> modelAt)
    {
        Require.That(x.Count <= GridModel.MaxCells, $"Cells of {x.Interval} m are too small for this section.");
        EarthModel[] columns = [.. Enumerable.Range(0, x.Count).Select(column => modelAt(x[column]))];
        var deepest = columns.Max(model => model.Top(model.Layers.Count - 1));
        var rows = Math.Ceiling(BelowBoundary * deepest / x.Interval) + 2;
        Require.That(rows * x.Count <= GridModel.MaxCells, $"Cells of {x.Interval} m are too small for this section.");
        float[] Cells(Func<Layer, double> property) =>
            [.. columns.SelectMany(model => Enumerable.Range(0, (int)rows).Select(row => Cell(model, row, property)))];

        float Cell(EarthModel model, int row, Func<Layer, double> property)
        {
            var top = (row - 0.5) * x.Interval;
            var upper = model.LayerAt(top);
            var lower = model.LayerAt(top + x.Interval);
            var share = upper == lower ? 1 : (model.Top(upper + 1) - top) / x.Interval;
            return (float)(1 / (share / property(model.Layers[upper]) + (1 - share) / property(model.Layers[lower])));
        }

        var q = columns[0].Layers[0].Q is null ? [] : Cells(layer => layer.Q!.Value);
        return new(x, Cells(layer => layer.Vp), Cells(layer => layer.Vs), Cells(layer => layer.Density), q);
    }

    /// <summary>Layers like a pattern's, each of whose properties is some mean over several models.</summary>
    private static EarthModel Combine(EarthModel pattern, Func<Func<EarthModel, double>, double> mean) =>
        new(
            pattern.Layers.Select(
                (layer, i) =>
                    new Layer(
                        mean(model => model.Layers[i].Vp),
                        mean(model => model.Layers[i].Vs),
                        mean(model => model.Layers[i].Density),
                        layer.Thickness is null ? null : mean(model => model.Layers[i].Thickness!.Value),
                        layer.Q is null ? null : mean(model => model.Layers[i].Q!.Value)
                    )
            )
        );

    /// <summary>
    /// The nearest points, the nearest first. The search runs outward along the axis until none can be nearer.
    /// </summary>
    private List<(int Point, double Distance)> Nearest(Position place)
    {
        var here = Axis.Along(place);
        var found = Array.BinarySearch(along, here);
        var start = found < 0 ? ~found : found;
        List<(int Point, double Distance)> near = [];
        void Search(int from, int step)
        {
            for (var i = from; i >= 0 && i < order.Length; i += step)
            {
                if (near.Count == Blended && Math.Abs(along[i] - here) >= near[^1].Distance)
                {
                    return;
                }

                var distance = place.DistanceTo(points[order[i]].Place);
                near.Insert(near.FindLastIndex(other => other.Distance <= distance) + 1, (order[i], distance));
                if (near.Count > Blended)
                {
                    near.RemoveAt(Blended);
                }
            }
        }

        Search(start, step: 1);
        Search(start - 1, step: -1);
        return near;
    }
}
