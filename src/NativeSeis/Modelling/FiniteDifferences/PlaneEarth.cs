namespace NativeSeis.Modelling;

/// <summary>What the finite differences need to know of an earth, layered or gridded. Lengths are in metres.</summary>
/// <param name="ColumnAt">The number of its column at an x.</param>
/// <param name="RowAt">The number of its row, or layer, at a depth.</param>
/// <param name="Cell">The material in a column and a row.</param>
/// <param name="SlowestVelocity">In m/s.</param>
/// <param name="Deepest">The depth below which nothing changes.</param>
/// <param name="IsLossy">Whether it has a Q anywhere.</param>
internal sealed record PlaneEarth(
    Func<double, int> ColumnAt,
    Func<double, int> RowAt,
    Func<int, int, Layer> Cell,
    double SlowestVelocity,
    double Deepest,
    bool IsLossy
)
{
    /// <summary>A grid's columns; null for flat layers, which are symmetric about the source.</summary>
    public Sampling? Columns { get; private init; }

    /// <summary>The depth of a flat seabed; zero if there is none.</summary>
    public double Seabed { get; private init; }

    public bool IsLayered => Columns is null;

    public Layer At(double x, double depth) => Cell(ColumnAt(x), RowAt(depth));

    public static PlaneEarth Of(EarthModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        var layers = model.Layers;
        var firstSolid = Math.Max(0, layers.ToList().FindIndex(layer => layer.Vs > 0));
        var isLossy = layers.Any(layer => layer.Q is not null);
        return new(
            _ => 0,
            model.LayerAt,
            (_, row) => layers[row],
            model.SlowestVelocity,
            model.Top(layers.Count - 1),
            isLossy
        )
        {
            Seabed = model.Top(firstSolid),
        };
    }

    public static PlaneEarth Of(GridModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        var bottom = (model.Rows - 1) * model.X.Interval;
        return new(
            model.ColumnAt,
            model.RowAt,
            model.Cell,
            model.SlowestVelocity,
            bottom,
            IsLossy: model.At(0, 0).Q is not null
        )
        {
            Columns = model.X,
        };
    }
}
