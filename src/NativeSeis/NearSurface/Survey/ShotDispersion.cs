using NativeSeis.Kernels;

namespace NativeSeis.NearSurface;

/// <summary>
/// One gather's local dispersion images and first breaks, in memory that the next gather reuses.
/// </summary>
internal sealed class ShotDispersion
{
    private readonly Scratch<Position> places = new();
    private readonly Scratch<(double Distance, double Time)> breaks = new();
    private readonly Scratch<int> slots = new();
    private readonly Scratch<int> images = new();

    /// <summary>Whether the gather shows ground roll. One that shows none adds only its receivers' places.</summary>
    public bool HasGroundRoll { get; set; }

    /// <summary>In metres below the ground; zero for a gather with no ground roll.</summary>
    public double SourceDepth { get; set; }

    /// <summary>The distance between its stations, likewise.</summary>
    public double Spacing { get; set; }

    public ReadOnlySpan<Position> Places => places.Span;

    /// <summary>Each trace's first break, in metres and seconds. The time is NaN where none was picked.</summary>
    public Span<(double Distance, double Time)> FirstBreaks => breaks.Span;

    /// <summary>The rows of <see cref="ImageAxes"/> that were measured.</summary>
    public int FirstRow { get; private set; }

    public int RowCount { get; private set; }

    /// <summary>Whether a trace has an image.</summary>
    public bool Covers(int trace) => slots[trace] >= 0;

    /// <summary>A trace's <see cref="ImageRow"/>s, one after another.</summary>
    public Span<int> Image(int trace) => images.Row(slots[trace], RowCount * ImageRow.Length);

    /// <summary>Starts a gather. By reciprocity, a receiver gather sees the ground under its sources.</summary>
    public void Begin(Geometry geometry)
    {
        var isReceiverGather = geometry.Count > 1 && !geometry.Receivers.ContainsAnyExcept(geometry.Receivers[0]);
        (isReceiverGather ? geometry.Sources : geometry.Receivers).CopyTo(places.Take(geometry.Count));
        breaks.Take(geometry.Count).Fill((0, double.NaN));
        slots.Take(geometry.Count).Fill(-1);
        RowCount = 0;
        HasGroundRoll = false;
        SourceDepth = 0;
        Spacing = 0;
    }

    /// <summary>Makes room for the images of some traces.</summary>
    public void Reserve(ReadOnlySpan<int> traces, int firstRow, int rowCount)
    {
        FirstRow = firstRow;
        RowCount = rowCount;
        images.Take((long)traces.Length * rowCount * ImageRow.Length);
        for (var slot = 0; slot < traces.Length; slot++)
        {
            slots[traces[slot]] = slot;
        }
    }
}
