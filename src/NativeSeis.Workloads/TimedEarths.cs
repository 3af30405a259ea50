using NativeSeis.Modelling;

namespace NativeSeis.Workloads;

/// <summary>
/// Finite differences to be timed, with their set-up. Each simulates some samples of 2 ms on so many threads, and gives
/// the number of cell updates.
/// </summary>
internal static class TimedEarths
{
    /// <summary>
    /// With its absorbing rim, a grid of this cell, depth and half-width, in metres, has 1040 × 520 cells.
    /// </summary>
    private const double Cell = 2,
        Depth = 976,
        Reach = 964;

    private const double Interval = 0.002;

    private static readonly EarthModel Layers = new(new Layer(1800, 1000, 1800, 300), new Layer(2600, 1400, 2100));
    private static readonly Lazy<GridModel> Grid = new(Undulating);
    private static readonly Source Force = new(SourceKind.Force, Wavelet.Ricker(30, delay: 0.02), Spreading.Line);
    private static readonly FiniteDifferenceOptions Options = new() { Spacing = Cell, Depth = Depth };

    /// <summary>Flat layers without loss.</summary>
    public static double Layered(int threads, int samples) =>
        Run(new(new(samples, Interval), Layers, Force, Options, new() { Threads = threads }), samples);

    /// <summary>An earth in which every cell has its own velocities, density and Q.</summary>
    public static double General(int threads, int samples) =>
        Run(new(new(samples, Interval), Grid.Value, Force, Options, new() { Threads = threads }), samples);

    private static double Run(FiniteDifferenceModeller modeller, int samples)
    {
        using (modeller)
        {
            var grid = modeller.Record(Geometry.Line(2, Reach, Reach), [Field.Vz], new float[2 * samples]);
            return (double)grid.Columns * grid.Rows * grid.Steps;
        }
    }

    /// <summary>Gradients from the top layer to the half-space, which rise and fall along the line.</summary>
    private static GridModel Undulating()
    {
        const double Wavelength = 500;
        const double Relief = 0.05;
        var x = new Sampling((int)(2 * Reach / Cell) + 1, Cell);
        var rows = (int)(Depth / Cell);
        double Share(int cell) =>
            (1 - Relief) * (cell % rows) / rows + Relief * Math.Pow(Math.Sin(Math.PI * x[cell / rows] / Wavelength), 2);
        float[] Between(double top, double bottom) =>
            [.. Enumerable.Range(0, x.Count * rows).Select(cell => (float)double.Lerp(top, bottom, Share(cell)))];
        var (top, bottom) = (Layers.Layers[0], Layers.Layers[1]);
        return new(
            x,
            Between(top.Vp, bottom.Vp),
            Between(top.Vs, bottom.Vs),
            Between(top.Density, bottom.Density),
            q: Between(30, 100)
        );
    }
}
