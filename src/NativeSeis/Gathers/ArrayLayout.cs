using System.Numerics;
using System.Runtime.InteropServices;
using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>
/// Sets a gather's live traces on grids: one area if its lines are close and regular, and otherwise a patch a line.
/// Positions are offsets, so shot and receiver gathers are alike. x runs along the lines, towards the east (or the
/// north, for lines near north).
/// </summary>
internal sealed class ArrayLayout
{
    /// <summary>Lines farther apart than this many stations alias too much to be transformed across.</summary>
    private const double WidestLines = 4.01;

    // The rest are distances in stations. They are judgements of what a survey looks like, and none is tuned.

    /// <summary>Receivers that stray less than this from a straight line are on it.</summary>
    private const double StraightWithin = 0.5;

    /// <summary>A straight line with a mean step above this is mostly gaps, and is taken piece by piece.</summary>
    private const double SparsestLine = 4;

    /// <summary>
    /// Traces nearer than this are at one station. Lines overlap if one trace in ten has such a twin.
    /// </summary>
    private const double TwinsWithin = 0.1;

    private const int TracesForEachTwin = 10;

    /// <summary>A step in one coordinate above this leads to another row or column of an area.</summary>
    private const double NextRow = 0.4;

    /// <summary>The farthest that a receiver of an area may lie from its cell.</summary>
    private const double MostScatter = 0.3;

    /// <summary>An area has at least this many rows and columns, and at least half of its cells are filled.</summary>
    private const int FewestRows = 4;

    /// <summary>Keeps the count of an area's cells within a long.</summary>
    private const double MostRows = 1e6;

    /// <summary>Lines within a degree of north run north, so that rounding cannot turn them round.</summary>
    private const double NearlySouth = -0.99 * Math.PI;

    private readonly List<int> cells = [];
    private readonly List<Patch> patches = [];
    private readonly Scratch<double> along = new();
    private readonly Scratch<double> across = new();
    private readonly Scratch<double> sortKeys = new();
    private readonly Scratch<double> rowCentres = new();
    private readonly Scratch<double> rowGaps = new();
    private readonly Scratch<int> order = new();

    public ReceiverLines Lines { get; } = new();

    public IReadOnlyList<Patch> Patches => patches;

    /// <summary>The direction of x, as its east and north components.</summary>
    public (double East, double North) Direction { get; private set; }

    /// <summary>The trace in each cell of a patch, or -1.</summary>
    public ReadOnlySpan<int> Cells(Patch patch) => CollectionsMarshal.AsSpan(cells).Slice(patch.Start, patch.Cells);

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

        Direction = MeanDirection(geometry);
        var width = Project(geometry);
        var traces = order.Take(Lines.Order.Length);
        Lines.Order.CopyTo(traces);
        if (width < StraightWithin * Lines.Spacing)
        {
            if (TryStraightLine(geometry, traces))
            {
                return;
            }
        }
        else if (areas && TryArea(geometry, traces))
        {
            return;
        }

        for (var line = 0; line < Lines.Count; line++)
        {
            AddCrookedLine(geometry, Lines[line]);
        }
    }

    /// <summary>
    /// The lines' mean direction. Angles are doubled, so that it does not matter which way each is walked.
    /// </summary>
    private (double East, double North) MeanDirection(Geometry geometry)
    {
        Complex doubled = 0;
        for (var line = 0; line < Lines.Count; line++)
        {
            var first = geometry.Offset(Lines[line][0]);
            var last = geometry.Offset(Lines[line][^1]);
            var chord = new Complex(last.X - first.X, last.Y - first.Y);
            doubled += chord * chord;
        }

        var angle = doubled.Phase / 2 + (doubled.Phase < NearlySouth ? Math.PI : 0);
        var (north, east) = Math.SinCos(angle);
        return (east, north);
    }

    /// <summary>Sets each live trace's place along and across the lines, and returns the array's width.</summary>
    private double Project(Geometry geometry)
    {
        var (east, north) = Direction;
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

        return most - least;
    }

    /// <summary>Makes one patch of a straight line, whatever gaps it has.</summary>
    private bool TryStraightLine(Geometry geometry, Span<int> traces)
    {
        Sort(traces, along);
        var length = along[traces[^1]] - along[traces[0]];
        var isDense = length < SparsestLine * Lines.Spacing * traces.Length;
        if (!isDense || HasTwins(traces))
        {
            return false;
        }

        AddLine(geometry, traces);
        return true;
    }

    /// <summary>Makes a patch of a line, with distances measured along its bends.</summary>
    private void AddCrookedLine(Geometry geometry, ReadOnlySpan<int> line)
    {
        var traces = order.Take(line.Length);
        line.CopyTo(traces);
        if (along[traces[0]] > along[traces[^1]])
        {
            traces.Reverse();
        }

        for (var j = 1; j < traces.Length; j++)
        {
            var step = geometry.Offset(traces[j]).DistanceTo(geometry.Offset(traces[j - 1]));
            along[traces[j]] = along[traces[j - 1]] + step;
        }

        AddLine(geometry, traces);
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
            twins += along[sorted[j]] - along[sorted[j - 1]] < TwinsWithin * Lines.Spacing ? 1 : 0;
        }

        return Lines.Count > 1 && twins > sorted.Length / TracesForEachTwin;
    }

    private void Sort(Span<int> traces, Scratch<double> by)
    {
        var keys = sortKeys.Take(traces.Length);
        for (var j = 0; j < traces.Length; j++)
        {
            keys[j] = by[traces[j]];
        }

        keys.Sort(traces);
    }

    private void AddLine(Geometry geometry, ReadOnlySpan<int> traces)
    {
        var start = cells.Count;
        cells.Add(traces[0]);
        for (var j = 1; j < traces.Length; j++)
        {
            var stations = Math.Round((along[traces[j]] - along[traces[j - 1]]) / Lines.Spacing);
            for (var missing = 1; missing < stations; missing++)
            {
                cells.Add(-1);
            }

            cells.Add(traces[j]);
        }

        var count = cells.Count - start;
        var length = along[traces[^1]] - along[traces[0]];
        var step = length > 0 ? length / (count - 1) : Lines.Spacing;
        double scatter = 0;
        for (var cell = 0; cell < count; cell++)
        {
            var trace = cells[start + cell];
            if (trace >= 0)
            {
                scatter = Math.Max(scatter, Math.Abs((along[trace] - along[traces[0]]) / step - cell));
            }
        }

        var (shallowest, deepest) = Depths(geometry, traces);
        patches.Add(new(start, count, step, 1, 1, scatter, shallowest, deepest));
    }

    private bool TryArea(Geometry geometry, Span<int> traces)
    {
        var x = Axis(traces, along);
        var y = Axis(traces, across);
        var isMostlyEmpty = (long)x.Count * y.Count > 2L * traces.Length;
        if (x.Count < FewestRows || y.Count < FewestRows || y.Step > WidestLines * x.Step || isMostlyEmpty)
        {
            return false;
        }

        CollectionsMarshal.SetCount(cells, x.Count * y.Count);
        CollectionsMarshal.AsSpan(cells).Fill(-1);
        double scatter = 0;
        foreach (var trace in traces)
        {
            double column = (along[trace] - x.First) / x.Step;
            double row = (across[trace] - y.First) / y.Step;
            var cell =
                (int)Math.Clamp(Math.Round(row), 0, y.Count - 1) * x.Count
                + (int)Math.Clamp(Math.Round(column), 0, x.Count - 1);
            scatter = Math.Max(scatter, Math.Max(Math.Abs(column - cell % x.Count), Math.Abs(row - cell / x.Count)));
            if (cells[cell] >= 0 || scatter > MostScatter)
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
        var values = sortKeys.Span;
        var centres = rowCentres.Take(values.Length);
        var rows = 0;
        var start = 0;
        for (var j = 1; j <= values.Length; j++)
        {
            if (j == values.Length || values[j] - values[j - 1] > NextRow * Lines.Spacing)
            {
                centres[rows] = values[(start + j - 1) / 2];
                rows++;
                start = j;
            }
        }

        if (rows < 2)
        {
            return (1, centres[0], 0);
        }

        var gaps = rowGaps.Take(rows - 1);
        for (var j = 0; j < gaps.Length; j++)
        {
            gaps[j] = centres[j + 1] - centres[j];
        }

        var length = centres[rows - 1] - centres[0];
        var steps = (int)Math.Min(MostRows, Math.Round(length / Robust.Median(gaps)));
        return (steps + 1, centres[0], length / Math.Max(1, steps));
    }
}
