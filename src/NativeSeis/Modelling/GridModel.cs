namespace NativeSeis.Modelling;

/// <summary>
/// An earth that varies in x and z, on a square grid whose first row lies at the free surface. Beyond its edges it goes
/// on unchanged. Immutable.
/// </summary>
public sealed class GridModel
{
    /// <summary>The most cells that a model, or the grid of a simulation, may have.</summary>
    public const int MaxCells = 1 << 27;

    private readonly float[] vp;
    private readonly float[] vs;
    private readonly float[] density;
    private readonly float[] quality;

    /// <summary>Checks and copies the properties, each column after column with depth fastest.</summary>
    /// <param name="x">The columns' positions, in metres. Rows have the same interval.</param>
    /// <param name="vp">P velocities, in m/s.</param>
    /// <param name="vs">S velocities, in m/s; zero in a fluid.</param>
    /// <param name="density">In kg/m³.</param>
    /// <param name="q">Quality factors; empty for no loss.</param>
    public GridModel(
        Sampling x,
        ReadOnlySpan<float> vp,
        ReadOnlySpan<float> vs,
        ReadOnlySpan<float> density,
        ReadOnlySpan<float> q = default
    )
    {
        Require.That(
            vp.Length is > 0 and <= MaxCells && vp.Length % x.Checked().Count == 0,
            $"A grid of {x.Count} columns cannot have {vp.Length} cells; the limit is {MaxCells}."
        );
        Require.That(
            vs.Length == vp.Length && density.Length == vp.Length && (q.IsEmpty || q.Length == vp.Length),
            $"The grid's properties differ in size."
        );
        X = x;
        Rows = vp.Length / x.Count;
        this.vp = vp.ToArray();
        this.vs = vs.ToArray();
        this.density = density.ToArray();
        quality = q.ToArray();
        for (var i = 0; i < vp.Length; i++)
        {
            Require.That(Cell(i).Fault() is null, $"Column {i / Rows + 1}, row {i % Rows + 1}: {Cell(i).Fault()}.");
            SlowestVelocity = Math.Min(SlowestVelocity, Cell(i).SlowestVelocity);
        }
    }

    /// <summary>The columns' positions.</summary>
    public Sampling X { get; }

    /// <summary>The number of rows.</summary>
    public int Rows { get; }

    /// <summary>The slowest body wave's velocity, in m/s.</summary>
    public double SlowestVelocity { get; } = double.MaxValue;

    /// <summary>The properties of the cell nearest a point.</summary>
    public Layer At(double x, double depth) => Cell(ColumnAt(x), RowAt(depth));

    internal int ColumnAt(double x) => (int)Math.Clamp(Math.Round((x - X.First) / X.Interval), 0, X.Count - 1);

    internal int RowAt(double depth) => (int)Math.Clamp(Math.Round(depth / X.Interval), 0, Rows - 1);

    internal Layer Cell(int column, int row) => Cell(column * Rows + row);

    private Layer Cell(int i) => new(vp[i], vs[i], density[i], null, quality.Length > 0 ? quality[i] : null);
}
