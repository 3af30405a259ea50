using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>
/// A line or an area of receivers, set on a grid. <see cref="Start"/> is its first cell in its layout.
/// </summary>
/// <param name="Start">Where its cells begin.</param>
/// <param name="X">Stations along the lines.</param>
/// <param name="StepX">Metres between them.</param>
/// <param name="Y">Lines; 1 for a single line.</param>
/// <param name="StepY">Metres between them.</param>
/// <param name="Scatter">The farthest that a receiver lies from its cell, in stations.</param>
/// <param name="Shallowest">The least receiver depth.</param>
/// <param name="Deepest">The greatest.</param>
internal readonly record struct Patch(
    int Start,
    int X,
    double StepX,
    int Y,
    double StepY,
    double Scatter,
    double Shallowest,
    double Deepest
)
{
    public int Cells => X * Y;

    /// <summary>A grid padded by a share of each side, and by no fewer than 32 stations along the lines.</summary>
    public FkGrid Grid(FrequencyAxis frequency, double padding) =>
        new(
            frequency,
            FkAxis.Pad(X, StepX, Math.Max(32, (int)(padding * X))),
            FkAxis.Pad(Y, StepY, Math.Max(16, (int)(padding * Y)))
        );
}

/// <summary>
/// Sets a gather's live traces on grids: one area if its lines are close and regular, and otherwise a patch a line.
/// Positions are offsets, so shot and receiver gathers are alike. x runs along the lines, towards the east (or the
/// north, for lines near north).
/// </summary>
internal sealed class ArrayLayout
{
    /// <summary>Lines farther apart than this many stations alias too much to be transformed across.</summary>
    private const double WidestLines = 4.01;

    private readonly List<int> cells = [];
    private readonly List<Patch> patches = [];
    private readonly Scratch<double> along = new();
    private readonly Scratch<double> across = new();
    private readonly Scratch<double> work = new();
    private readonly Scratch<int> order = new();

    public ReceiverLines Lines { get; } = new();

    public IReadOnlyList<Patch> Patches => patches;

    /// <summary>The direction of x, as its east and north components.</summary>
    public (double East, double North) Direction { get; private set; }

    /// <summary>The trace in each cell of a patch, or -1.</summary>
    public ReadOnlySpan<int> Cells(Patch patch) =>
        System.Runtime.InteropServices.CollectionsMarshal.AsSpan(cells).Slice(patch.Start, patch.Cells);

    /// <summary>A live trace's distance along its line, from an arbitrary start.</summary>
    public double Along(int trace) => along[trace];

    public void Find(Geometry geometry, ReadOnlySpan<float> levels, bool areas)
    {
        cells.Clear();
        patches.Clear();
        Lines.Find(geometry, levels);
        Direction = (1, 0);
        if (Lines.Spacing == 0)
        {
            return;
        }

        System.Numerics.Complex doubled = 0;
        for (var line = 0; line < Lines.Count; line++)
        {
            var first = geometry.Offset(Lines[line][0]);
            var last = geometry.Offset(Lines[line][^1]);
            doubled +=
                new System.Numerics.Complex(last.X - first.X, last.Y - first.Y)
                * new System.Numerics.Complex(last.X - first.X, last.Y - first.Y);
        }

        var (north, east) = Math.SinCos(doubled.Phase / 2 + (doubled.Phase < -0.99 * Math.PI ? Math.PI : 0));
        Direction = (east, north);
        along.Take(geometry.Count);
        across.Take(geometry.Count);
        var least = double.MaxValue;
        var most = double.MinValue;
        foreach (var trace in Lines.Order)
        {
            var offset = geometry.Offset(trace);
            along[trace] = offset.X * east + offset.Y * north;
            across[trace] = offset.Y * east - offset.X * north;
            least = Math.Min(least, across[trace]);
            most = Math.Max(most, across[trace]);
        }

        var traces = order.Take(Lines.Order.Length);
        Lines.Order.CopyTo(traces);
        if (most - least < 0.5 * Lines.Spacing)
        {
            // One straight line, whatever gaps it has.
            Sort(traces, along);
            if (along[traces[^1]] - along[traces[0]] < 4 * Lines.Spacing * traces.Length && !HasTwins(traces))
            {
                AddLine(geometry, traces);
                return;
            }
        }
        else if (areas && TryArea(geometry, traces))
        {
            return;
        }

        for (var line = 0; line < Lines.Count; line++)
        {
            traces = order.Take(Lines[line].Length);
            Lines[line].CopyTo(traces);
            traces[..(along[traces[0]] > along[traces[^1]] ? traces.Length : 0)].Reverse();
            for (var j = 1; j < traces.Length; j++)
            {
                along[traces[j]] =
                    along[traces[j - 1]] + geometry.Offset(traces[j]).DistanceTo(geometry.Offset(traces[j - 1]));
            }

            AddLine(geometry, traces);
        }
    }

    private static (double Shallowest, double Deepest) Depths(Geometry geometry, ReadOnlySpan<int> traces)
    {
        var least = double.MaxValue;
        var most = double.MinValue;
        foreach (var trace in traces)
        {
            least = Math.Min(least, geometry.Receivers[trace].Depth);
            most = Math.Max(most, geometry.Receivers[trace].Depth);
        }

        return (least, most);
    }

    /// <summary>
    /// Whether the lines lie on top of one another, as the two sides of a spread with unsigned offsets do.
    /// </summary>
    private bool HasTwins(ReadOnlySpan<int> sorted)
    {
        var twins = 0;
        for (var j = 1; j < sorted.Length; j++)
        {
            twins += along[sorted[j]] - along[sorted[j - 1]] < 0.1 * Lines.Spacing ? 1 : 0;
        }

        return Lines.Count > 1 && twins > sorted.Length / 10;
    }

    private void Sort(Span<int> traces, Scratch<double> by)
    {
        var keys = work.Take(traces.Length);
        for (var j = 0; j < traces.Length; j++)
        {
            keys[j] = by[traces[j]];
        }

        keys.Sort(traces);
    }

    private void AddLine(Geometry geometry, ReadOnlySpan<int> traces)
    {
        var start = cells.Count;
        for (var j = 0; j < traces.Length; j++)
        {
            for (
                var missing = j == 0 ? 0 : Math.Round((along[traces[j]] - along[traces[j - 1]]) / Lines.Spacing) - 1;
                missing > 0;
                missing--
            )
            {
                cells.Add(-1);
            }

            cells.Add(traces[j]);
        }

        var count = cells.Count - start;
        var step =
            along[traces[^1]] > along[traces[0]] ? (along[traces[^1]] - along[traces[0]]) / (count - 1) : Lines.Spacing;
        double scatter = 0;
        for (var cell = 0; cell < count; cell++)
        {
            scatter = cells[start + cell] is >= 0 and var trace
                ? Math.Max(scatter, Math.Abs((along[trace] - along[traces[0]]) / step - cell))
                : scatter;
        }

        var (shallowest, deepest) = Depths(geometry, traces);
        patches.Add(new(start, count, step, 1, 1, scatter, shallowest, deepest));
    }

    private bool TryArea(Geometry geometry, Span<int> traces)
    {
        var x = Axis(traces, along);
        var y = Axis(traces, across);
        if (x.Count < 4 || y.Count < 4 || y.Step > WidestLines * x.Step || (long)x.Count * y.Count > 2L * traces.Length)
        {
            return false;
        }

        System.Runtime.InteropServices.CollectionsMarshal.SetCount(cells, x.Count * y.Count);
        System.Runtime.InteropServices.CollectionsMarshal.AsSpan(cells).Fill(-1);
        double scatter = 0;
        foreach (var trace in traces)
        {
            double column = (along[trace] - x.First) / x.Step;
            double row = (across[trace] - y.First) / y.Step;
            var cell =
                (int)Math.Clamp(Math.Round(row), 0, y.Count - 1) * x.Count
                + (int)Math.Clamp(Math.Round(column), 0, x.Count - 1);
            scatter = Math.Max(scatter, Math.Max(Math.Abs(column - cell % x.Count), Math.Abs(row - cell / x.Count)));
            if (cells[cell] >= 0 || scatter > 0.3)
            {
                cells.Clear();
                return false;
            }

            cells[cell] = trace;
        }

        var (shallowest, deepest) = Depths(geometry, traces);
        patches.Add(new(0, x.Count, x.Step, y.Count, y.Step, scatter, shallowest, deepest));
        return true;
    }

    /// <summary>The even axis through the clusters of one coordinate.</summary>
    private (int Count, double First, double Step) Axis(Span<int> traces, Scratch<double> coordinate)
    {
        Sort(traces, coordinate);
        var values = work.Span;
        var clusters = 0;
        for (int j = 1, start = 0; j <= values.Length; j++)
        {
            if (j == values.Length || values[j] - values[j - 1] > 0.4 * Lines.Spacing)
            {
                values[clusters++] = values[(start + j - 1) / 2];
                start = j;
            }
        }

        var first = values[0];
        var length = values[clusters - 1] - values[0];
        for (var j = 0; j + 1 < clusters; j++)
        {
            values[j] = values[j + 1] - values[j];
        }

        var steps = clusters < 2 ? 0 : (int)Math.Min(1e6, Math.Round(length / Robust.Median(values[..(clusters - 1)])));
        return (steps + 1, first, length / Math.Max(1, steps));
    }
}
