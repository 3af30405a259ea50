namespace NativeSeis.Modelling;

/// <summary>What the finite differences need to know of an earth, layered or gridded. Lengths are in metres.</summary>
/// <param name="At">The material at an x and a depth.</param>
/// <param name="SlowestVelocity">In m/s.</param>
/// <param name="Deepest">The depth below which nothing changes.</param>
/// <param name="IsLossy">Whether it has a Q anywhere.</param>
internal sealed record PlaneEarth(Func<double, double, Layer> At, double SlowestVelocity, double Deepest, bool IsLossy)
{
    /// <summary>A grid's columns; null for flat layers, which are symmetric about the source.</summary>
    public Sampling? Columns { get; private init; }

    /// <summary>The depth of a flat seabed; zero if there is none.</summary>
    public double Seabed { get; private init; }

    public bool IsLayered => Columns is null;

    public static PlaneEarth Of(EarthModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        var layers = model.Layers;
        var firstSolid = Math.Max(0, layers.ToList().FindIndex(layer => layer.Vs > 0));
        var isLossy = layers.Any(layer => layer.Q is not null);
        return new(
            (_, depth) => layers[model.LayerAt(depth)],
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
        return new(model.At, model.SlowestVelocity, bottom, IsLossy: model.At(0, 0).Q is not null)
        {
            Columns = model.X,
        };
    }
}
