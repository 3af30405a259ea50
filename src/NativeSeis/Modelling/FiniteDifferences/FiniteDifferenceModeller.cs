namespace NativeSeis.Modelling;

/// <summary>
/// 2-D elastic waves by Virieux's staggered grid: second order in time, fourth in space, with a free surface, a
/// convolutional PML on the other sides, nearly constant Q, and fluid cells. The source is a line.
/// </summary>
/// <remarks>The result does not depend on the number of threads.</remarks>
public sealed class FiniteDifferenceModeller : IDisposable
{
    /// <summary>The default time step's share of the stability limit.</summary>
    private const double StabilityMargin = 0.95;

    /// <summary>
    /// The default step is at most this over the cells in a wavelength, in periods. Leapfrog runs fast by (ωΔt)²/24,
    /// and this holds that to 0.04 % at twice the peak frequency on the default grid.
    /// </summary>
    private const double AccurateStep = 0.28;

    /// <summary>Cells between the outermost source or receiver and the absorbing rim, at the sides and below.</summary>
    private const int SideCells = 6,
        BottomCells = 4;

    /// <summary>
    /// The bottom lies this many of its wavelengths below everything else, where surface waves have died.
    /// </summary>
    private const double BottomWavelengths = 2;

    private readonly Sampling time;
    private readonly PlaneEarth earth;
    private readonly Source source;
    private readonly FiniteDifferenceOptions options;
    private readonly Workers workers;

    /// <summary>Prepares a layered model, in which only the offsets matter.</summary>
    public FiniteDifferenceModeller(
        Sampling time,
        EarthModel model,
        Source source,
        FiniteDifferenceOptions? options = null,
        ComputeOptions? compute = null
    )
        : this(time, PlaneEarth.Of(model), source, options, compute) { }

    /// <summary>Prepares a gridded model, in which sources and receivers lie at their x.</summary>
    public FiniteDifferenceModeller(
        Sampling time,
        GridModel model,
        Source source,
        FiniteDifferenceOptions? options = null,
        ComputeOptions? compute = null
    )
        : this(time, PlaneEarth.Of(model), source, options, compute) { }

    private FiniteDifferenceModeller(
        Sampling time,
        PlaneEarth earth,
        Source source,
        FiniteDifferenceOptions? options,
        ComputeOptions? compute
    )
    {
        ArgumentNullException.ThrowIfNull(source);
        Require.That(source.Spreading == Spreading.Line, $"Finite differences are 2-D, so the source must be a line.");
        source.Wavelet.RequireSampledBy(time.Checked());
        this.time = time;
        this.earth = earth;
        this.source = source;
        this.options = (options ?? new()).Checked();
        workers = new(compute);
    }

    private double Frequency => source.Wavelet.PeakFrequency;

    /// <summary>Computes a gather of one source.</summary>
    /// <param name="geometry">The positions.</param>
    /// <param name="fields">What to record: Vx, Vz or Pressure.</param>
    /// <param name="output">Receives a gather for each field, one after another.</param>
    /// <param name="progress">Told the share done.</param>
    /// <param name="cancellation">Stops the work.</param>
    public FiniteDifferenceGrid Record(
        Geometry geometry,
        IReadOnlyList<Field> fields,
        Span<float> output,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(geometry);
        Require.Gather(output, geometry.Count * fields.Count, time);
        Require.That(
            geometry.Count > 0 && !geometry.Sources.ContainsAnyExcept(geometry.Sources[0]),
            $"There must be receivers, and one source."
        );
        Require.That(
            geometry.Sources[0].Depth >= 0 && geometry.Receivers.ToArray().All(place => place.Depth >= 0),
            $"Nothing may lie above the surface."
        );
        Require.That(
            fields.All(field => field is Field.Vx or Field.Vz or Field.Pressure),
            $"Finite differences record Vx, Vz and Pressure."
        );
        workers.Begin(cancellation);
        return Simulate(geometry, fields, output, progress);
    }

    /// <summary>Frees the modeller's resources.</summary>
    public void Dispose() => workers.Dispose();

    private FiniteDifferenceGrid Simulate(
        Geometry geometry,
        IReadOnlyList<Field> fields,
        Span<float> output,
        IProgress<double>? progress
    )
    {
        // Flat layers are symmetric about the source, so one side serves for both.
        Position Mirrored(int trace) => geometry.Receivers[trace] with { X = geometry.Distance(trace) };
        var origin = earth.IsLayered ? geometry.Sources[0] with { X = 0 } : geometry.Sources[0];
        Position[] receivers = earth.IsLayered
            ? [.. Enumerable.Range(0, geometry.Count).Select(Mirrored)]
            : [.. geometry.Receivers];

        var grid = LayOut([origin, .. receivers]);
        var clock = new TimeSteps(time, LongestStep(grid));
        grid.SetStep(clock.Length);

        var taps = new ShotTaps(earth, grid, source.Kind);
        var probes =
            from field in fields.Index()
            from trace in Enumerable.Range(0, geometry.Count)
            let isMirrored = earth.IsLayered && geometry.Offset(trace).X < 0
            from tap in taps.Receiver(field.Item, receivers[trace], isMirrored)
            select new Probe(field.Index * geometry.Count + trace, tap);
        var stencil = grid.Stencil;
        var sides = new SideWatch(stencil);
        var simulation = new Simulation(
            stencil,
            sides,
            clock,
            source,
            taps.Source(origin),
            [.. probes],
            fields.Count * geometry.Count
        );
        simulation.Run(workers, output, progress);
        Require.That(
            !sides.IsLost,
            $"Waves grow without bound at the sides of this model. Give its layers a q, or use the exact modeller."
        );
        return new(stencil.Columns, stencil.Rows, grid.Spacing, clock.Length, clock.Count, Sponged: sides.Level > 0);
    }

    private double LongestStep(StaggeredGrid grid)
    {
        Require.That(
            !(options.TimeStep > grid.Limit),
            $"A time step of {options.TimeStep} s is unstable: "
                + $"with cells of {grid.Spacing:G4} m and waves of "
                + $"{grid.Fastest:F0} m/s the limit is {grid.Limit:G4} s."
        );
        return options.TimeStep
            ?? Math.Min(StabilityMargin * grid.Limit, AccurateStep / (options.CellsPerWavelength * Frequency));
    }

    private double Spacing()
    {
        var spacing = earth.SlowestVelocity / (Frequency * options.CellsPerWavelength);
        if (earth.Seabed > spacing)
        {
            // The bed slips, so it belongs on a half row, where τxz lies.
            spacing = earth.Seabed / (Math.Ceiling(earth.Seabed / spacing - 0.5) + 0.5);
        }

        return options.Spacing ?? spacing;
    }

    /// <summary>A grid that holds the earth's changes, and some places, of which the source is the first.</summary>
    private StaggeredGrid LayOut(Position[] places)
    {
        var spacing = Spacing();
        var lowest = places.Max(place => place.Depth);
        var halfSpace = earth.At(places[0].X, earth.Deepest + 1);
        var bottomWavelength = (halfSpace.Vs > 0 ? halfSpace.Vs : halfSpace.Vp / 2) / Frequency;
        var usualDepth = Math.Max(earth.Deepest, lowest) + BottomWavelengths * bottomWavelength;
        var depth = Math.Max(options.Depth ?? usualDepth, lowest + BottomCells * spacing);

        var margin = (ElasticStencil.Rim + SideCells) * spacing;
        var left = Math.Min(places.Min(place => place.X), earth.Columns?.First ?? 0) - margin;
        var right = Math.Max(places.Max(place => place.X), earth.Columns?.Last ?? 0) + margin;
        var columns = ElasticStencil.ColumnStep * Math.Ceiling((right - left) / spacing / ElasticStencil.ColumnStep);
        var rows = Math.Ceiling(depth / spacing) + ElasticStencil.Rim;
        Require.That(
            columns * rows <= GridModel.MaxCells / 2,
            $"The grid would have {columns} × {rows} cells of {spacing:G3} m, past the limit of "
                + $"{GridModel.MaxCells / 2}. Lower the frequency, shorten the spread, or give a larger cell."
        );
        var stencil = new ElasticStencil((int)columns, (int)rows, earth.IsLayered, earth.IsLossy);
        return new(workers, earth, stencil, left, spacing, Frequency);
    }
}
