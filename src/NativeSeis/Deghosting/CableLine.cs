using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>One even line of a gather, and how it lies to the source.</summary>
internal sealed class CableLine
{
    /// <summary>A spacing, in metres, for traces that lie in no line.</summary>
    private const double NoSpacing = 1;

    /// <summary>
    /// The least cosine of a wave's azimuth from the line. Abreast of the source the line's own wavenumber says
    /// nothing of the other.
    /// </summary>
    private const double LeastCosine = 0.5;

    private readonly Scratch<int> cells = new();
    private double firstAlong;
    private double aside;

    /// <summary>The trace at each station, or -1.</summary>
    public ReadOnlySpan<int> Cells => cells.Span;

    public int Count => cells.Length;

    /// <summary>Metres between stations.</summary>
    public double Step { get; private set; }

    /// <summary>False for traces that lie in no line, and so show no angles.</summary>
    public bool HasAngles { get; private set; }

    /// <summary>The station nearest the source.</summary>
    public int Nearest => (int)Math.Clamp(Math.Round(-firstAlong / Step), 0, Count - 1);

    /// <summary>The least distance from the source, in metres.</summary>
    public double LeastDistance => double.Hypot(Along(Nearest), aside);

    /// <summary>Becomes one row of a patch.</summary>
    public CableLine Set(Geometry geometry, ArrayLayout layout, Patch patch, int row)
    {
        layout.Cells(patch).Slice(row * patch.X, patch.X).CopyTo(cells.Take(patch.X));
        Step = patch.StepX;
        HasAngles = true;
        var first = Math.Max(0, Cells.IndexOfAnyExcept(-1));
        var last = Cells.LastIndexOfAnyExcept(-1);
        if (last <= first)
        {
            firstAlong = 0;
            aside = 0;
            return this;
        }

        // The distances to the two ends give the source's place along the line, and beside it.
        var near = geometry.Distance(cells[first]);
        var far = geometry.Distance(cells[last]);
        var chord = geometry.Offset(cells[first]).DistanceTo(geometry.Offset(cells[last])) + Simd.Tiny;
        var along = (far * far - near * near - chord * chord) / (2 * chord);
        firstAlong = along - first * Step;
        aside = Math.Sqrt(Math.Max(0, near * near - along * along));
        return this;
    }

    /// <summary>Becomes some traces that lie in no line.</summary>
    public CableLine Set(ReadOnlySpan<int> traces)
    {
        traces.CopyTo(cells.Take(traces.Length));
        Step = NoSpacing;
        HasAngles = false;
        firstAlong = 0;
        aside = 0;
        return this;
    }

    /// <summary>
    /// Which way waves from the source run over some stations: 1 up the line, -1 down it, and 0 for both ways.
    /// </summary>
    public int Outward(int first, int last)
    {
        var before = Along(Math.Max(first, 0));
        var after = Along(Math.Min(last, Count - 1));
        return before > -Step ? 1
            : after < Step ? -1
            : 0;
    }

    /// <summary>
    /// The whole horizontal wavenumber over the line's own, for waves that come straight from the source.
    /// </summary>
    public double Stretch(double station)
    {
        var along = Math.Abs(Along(station)) + Step;
        return 1 / Math.Max(LeastCosine, along / double.Hypot(along, aside));
    }

    /// <summary>A value of the live trace nearest a station.</summary>
    public double At(int station, ReadOnlySpan<double> ofTraces)
    {
        station = Math.Clamp(station, 0, Count - 1);
        var after = Cells[station..].IndexOfAnyExcept(-1);
        var before = Cells[..station].LastIndexOfAnyExcept(-1);
        var isAfter = before < 0 || (after >= 0 && after <= station - before);
        return ofTraces[cells[isAfter ? station + after : before]];
    }

    private double Along(double station) => firstAlong + station * Step;
}
