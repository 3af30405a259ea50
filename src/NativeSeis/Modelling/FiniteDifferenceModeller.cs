using NativeSeis.Kernels;

namespace NativeSeis.Modelling;

/// <summary>Settings of <see cref="FiniteDifferenceModeller"/>.</summary>
public sealed record FiniteDifferenceOptions
{
    /// <summary>
    /// Cells in the slowest wavelength at the wavelet's peak frequency. The default keeps a Rayleigh wave in phase for
    /// 20 wavelengths.
    /// </summary>
    public double CellsPerWavelength { get; init; } = 36;

    /// <summary>The cell's size in metres, in place of the one that <see cref="CellsPerWavelength"/> gives.</summary>
    public double? Spacing { get; init; }

    /// <summary>
    /// The time step in seconds. It is shortened to divide the sample interval, and refused if it is unstable.
    /// </summary>
    public double? TimeStep { get; init; }

    /// <summary>
    /// Where the absorbing bottom starts, in metres. The default is two of the bottom's wavelengths below the last
    /// boundary, source and receiver.
    /// </summary>
    public double? Depth { get; init; }
}

/// <summary>The grid that a simulation ran on.</summary>
/// <param name="Columns">Cells along x, with the absorbing rim.</param>
/// <param name="Rows">Cells in depth.</param>
/// <param name="Spacing">The cell's size, in metres.</param>
/// <param name="TimeStep">In seconds.</param>
/// <param name="Steps">How many were taken.</param>
/// <param name="Sponged">
/// Whether guided waves grew in the PML, so that the run was repeated with sturdier and louder sides.
/// </param>
public sealed record FiniteDifferenceGrid(
    int Columns,
    int Rows,
    double Spacing,
    double TimeStep,
    long Steps,
    bool Sponged
);

/// <summary>
/// 2-D elastic waves by Virieux's staggered grid: second order in time, fourth in space, with a free surface, a
/// convolutional PML on the other sides, nearly constant Q, and fluid cells. The source is a line.
/// </summary>
/// <remarks>
/// Several time steps pass down the grid together, a few rows apart, so that each row is fetched once for all of them.
/// Threads take successive groups of steps and follow one another down, and the result does not depend on their number.
/// </remarks>
public sealed class FiniteDifferenceModeller : IDisposable
{
    /// <summary>
    /// A step's stresses trail its velocities by two rows, and the next step trails those by two more.
    /// </summary>
    private const int Lag = 4;

    private const int CacheBytes = 600 << 10;

    private readonly Sampling time;
    private readonly Source source;
    private readonly FiniteDifferenceOptions options;
    private readonly Crew crew;
    private readonly Func<double, double, Layer> earth;
    private readonly GridModel? gridded;
    private readonly double slowest;
    private readonly double deepest;
    private readonly double seabed;
    private readonly bool lossy;

    /// <summary>Prepares a layered model, in which only the offsets matter.</summary>
    public FiniteDifferenceModeller(
        Sampling time,
        EarthModel model,
        Source source,
        FiniteDifferenceOptions? options = null,
        ComputeOptions? compute = null
    )
        : this(time, source, options, compute, (_, depth) => model.Layers[model.LayerAt(depth)])
    {
        slowest = model.SlowestVelocity;
        deepest = model.Top(model.Layers.Count - 1);
        lossy = model.Layers.Any(layer => layer.Q is not null);
        seabed = model.Top(Math.Max(0, model.Layers.ToList().FindIndex(layer => layer.Vs > 0)));
    }

    /// <summary>Prepares a gridded model, in which sources and receivers lie at their x.</summary>
    public FiniteDifferenceModeller(
        Sampling time,
        GridModel model,
        Source source,
        FiniteDifferenceOptions? options = null,
        ComputeOptions? compute = null
    )
        : this(time, source, options, compute, model.At)
    {
        gridded = model;
        slowest = model.SlowestVelocity;
        deepest = (model.Rows - 1) * model.X.Interval;
        lossy = model.At(0, 0).Q is not null;
    }

    private FiniteDifferenceModeller(
        Sampling time,
        Source source,
        FiniteDifferenceOptions? options,
        ComputeOptions? compute,
        Func<double, double, Layer> earth
    )
    {
        Require.That(source.Spreading == Spreading.Line, $"Finite differences are 2-D, so the source must be a line.");
        source.Wavelet.RequireSampledBy(time.Checked());
        this.time = time;
        this.source = source;
        this.options = options ?? new();
        this.earth = earth;
        Require.Within(this.options.CellsPerWavelength, 4, 1000, "The cells in a wavelength");
        Require.Positive(this.options.Spacing, "The cell's size");
        Require.Positive(this.options.TimeStep, "The time step");
        Require.Positive(this.options.Depth, "The grid's depth");
        crew = new(compute);
    }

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
        crew.Begin(cancellation);
        return Simulate(geometry, fields, output, 0, progress)
            ?? Simulate(geometry, fields, output, 0.15, progress)
            ?? Simulate(geometry, fields, output, 1, progress)
            ?? throw new ArgumentException(
                "Waves grow without bound at the sides of this model. Give its layers a q, or use the exact modeller."
            );
    }

    /// <summary>Frees the modeller's resources.</summary>
    public void Dispose() => crew.Dispose();

    /// <summary>One run, or null if waves grew in the absorbing sides.</summary>
    private FiniteDifferenceGrid? Simulate(
        Geometry geometry,
        IReadOnlyList<Field> fields,
        Span<float> output,
        double sturdiness,
        IProgress<double>? progress
    )
    {
        // Flat layers are symmetric about the source, so one side serves for both.
        var origin = gridded is null ? geometry.Sources[0] with { X = 0 } : geometry.Sources[0];
        Position[] places =
        [
            .. Enumerable
                .Range(0, geometry.Count)
                .Select(trace =>
                    geometry.Receivers[trace] with
                    {
                        X = gridded is null ? geometry.Distance(trace) : geometry.Receivers[trace].X,
                    }
                ),
        ];
        var grid = Build(origin, places, sturdiness > 0, out var spacing);
        Require.That(
            !(options.TimeStep > grid.Limit),
            $"A time step of {options.TimeStep} s is unstable: "
                + $"with cells of {spacing:G4} m and waves of {grid.Fastest:F0} m/s the limit is {grid.Limit:G4} s."
        );

        // Leapfrog runs fast by (ωΔt)²/24; the second bound holds that to 0.04 % at twice the peak frequency on the
        // default grid.
        var perSample = (int)
            Math.Ceiling(
                time.Interval
                    / (
                        options.TimeStep
                        ?? Math.Min(
                            0.95 * grid.Limit,
                            0.28 / (options.CellsPerWavelength * source.Wavelet.PeakFrequency)
                        )
                    )
                    - 1e-9
            );
        var step = time.Interval / perSample;
        grid.SetStep(step, sturdiness);

        // Step s takes the velocities to start + sΔt, and the stresses half a step further.
        var lead = (long)Math.Ceiling(Math.Max(0, time.First) / step) + 1;
        var start = time.First - lead * step;
        var steps = lead + (time.Count - 1L) * perSample + 1;
        var run = new Run(
            grid.Stencil,
            Drive(grid, origin, spacing, out var scale),
            Probes(grid, geometry, places, fields, scale),
            source,
            start,
            step,
            lead,
            perSample,
            time.Count,
            output.Length
        );
        var group = Math.Clamp(
            CacheBytes
                / (Lag * grid.Stencil.Columns * sizeof(float) * (5 + (gridded is null ? 0 : 6) + (lossy ? 6 : 0)))
                - 1,
            1,
            16
        );
        var groups = (int)((steps + group - 1) / group);
        var fronts = new long[16 * (crew.Count + 1)];
        crew.For(groups, (_, item) =>
        {
            run.Advance(
                (long)item * group,
                (int)Math.Min(group, steps - (long)item * group),
                item,
                fronts,
                crew.Cancellation
            );
            if (item % 64 == 0)
            {
                progress?.Report((double)item / groups);
            }
        });
        run.CopyTo(output);
        return run.Grew ? null : new(grid.Stencil.Columns, grid.Stencil.Rows, spacing, step, steps, sturdiness > 0);
    }

    private StaggeredGrid Build(Position origin, Position[] receivers, bool sponged, out double spacing)
    {
        var frequency = source.Wavelet.PeakFrequency;
        spacing = options.Spacing ?? slowest / (frequency * options.CellsPerWavelength);
        if (options.Spacing is null && seabed > spacing)
        {
            // The bed slips, so it belongs on a half row, where τxz lies.
            spacing = seabed / (Math.Ceiling(seabed / spacing - 0.5) + 0.5);
        }

        var lowest = Math.Max(origin.Depth, receivers.Max(place => place.Depth));
        var bottom = earth(origin.X, deepest + 1);
        var depth = Math.Max(
            options.Depth ?? Math.Max(deepest, lowest) + 2 * (bottom.Vs > 0 ? bottom.Vs : bottom.Vp / 2) / frequency,
            lowest + 4 * spacing
        );

        // A sponge echoes, so it is kept at a distance.
        var margin = (ElasticStencil.Rim + 6) * spacing + (sponged ? 12 * slowest / frequency : 0);
        var left = Math.Min(Math.Min(origin.X, receivers.Min(place => place.X)), gridded?.X.First ?? 0) - margin;
        var right = Math.Max(Math.Max(origin.X, receivers.Max(place => place.X)), gridded?.X.Last ?? 0) + margin;
        double columns = 16 * Math.Ceiling((right - left) / spacing / 16);
        double rows = Math.Ceiling(depth / spacing) + ElasticStencil.Rim;
        Require.That(
            columns * rows <= GridModel.MaxCells / 2,
            $"The grid would have {columns} × {rows} cells of {spacing:G3} m, past the limit of "
                + $"{GridModel.MaxCells / 2}. Lower the frequency, shorten the spread, or give a larger cell."
        );
        return new(earth, new((int)columns, (int)rows, gridded is null, lossy), left, spacing, frequency);
    }

    /// <summary>The source's taps, brought near 1, and the factor that undoes that.</summary>
    private Tap[] Drive(StaggeredGrid grid, Position origin, double spacing, out double scale)
    {
        // A moment M adds the body force -div M, so the stress that the grid holds is the elastic one less M.
        // On the surface row the moment's vertical part becomes a horizontal one.
        var surface = earth(origin.X, 0);
        Tap[] taps =
            source.Kind == SourceKind.Force
                ?
                [
                    .. grid.Taps(Sheet.Vz, origin.X, origin.Depth, 1)
                        .Select(tap => tap with { Weight = tap.Weight * grid.Material(Sheet.Bz, tap) }),
                ]
                :
                [
                    .. grid.Taps(Sheet.Txx, origin.X, origin.Depth, -1)
                        .Select(tap =>
                            tap with
                            {
                                Weight =
                                    tap.Weight * (tap.Row > 0 ? 1 : (float)(2 * Math.Pow(surface.Vs / surface.Vp, 2))),
                            }
                        ),
                    .. grid.Taps(Sheet.Tzz, origin.X, origin.Depth, -1).Where(tap => tap.Row > 0),
                ];
        scale =
            (source.Kind == SourceKind.Force ? 8 / (9 * spacing) : 1 / (spacing * spacing)) / StaggeredGrid.Impedance;
        return Array.ConvertAll(taps, tap =>
            tap with
            {
                Weight = (float)(tap.Weight / ElasticStencil.Height(tap.Row, tap.Sheet == Sheet.Vz)),
            }
        );
    }

    private (int Trace, Tap Tap)[] Probes(
        StaggeredGrid grid,
        Geometry geometry,
        Position[] places,
        IReadOnlyList<Field> fields,
        double scale
    ) =>
        [
            .. fields.SelectMany(
                (field, f) =>
                    places.SelectMany(
                        (place, trace) =>
                        {
                            // With plane strain, the mean stress is (τxx + τzz)(1 + ν)/3. Each half step on either side
                            // gives half of it.
                            var here = earth(place.X, Math.Max(0, place.Depth - 1e-6));
                            var mean =
                                -(3 * here.Vp * here.Vp - 4 * here.Vs * here.Vs)
                                / (6 * (here.Vp * here.Vp - here.Vs * here.Vs))
                                * StaggeredGrid.Impedance
                                * scale
                                / 2;
                            var taps =
                                field == Field.Pressure
                                    ? grid.Taps(Sheet.Txx, place.X, place.Depth, mean)
                                        .Concat(grid.Taps(Sheet.Tzz, place.X, place.Depth, mean))
                                : field == Field.Vz ? grid.Taps(Sheet.Vz, place.X, place.Depth, scale)
                                : grid.Taps(
                                    Sheet.Vx,
                                    place.X,
                                    place.Depth,
                                    gridded is null && geometry.Offset(trace).X < 0 ? -scale : scale
                                );
                            return taps.Select(tap => (f * places.Length + trace, tap));
                        }
                    )
            ),
        ];

    /// <summary>One simulation under way.</summary>
    private sealed class Run(
        ElasticStencil stencil,
        Tap[] drive,
        (int Trace, Tap Tap)[] probes,
        Source source,
        double start,
        double step,
        long lead,
        int perSample,
        int samples,
        int size
    )
    {
        private readonly Tap[][] drives = ByRow(stencil, drive, tap => tap);
        private readonly (int Trace, Tap Tap)[][] reads = ByRow(stencil, probes, probe => probe.Tap);

        /// <summary>
        /// The stresses of the half step before each sample are summed apart, since another thread may have taken that
        /// step.
        /// </summary>
        private readonly float[] record = new float[size],
            earlier = new float[size];

        /// <summary>The largest motion so far at the surface just inside the sides' absorbing layers.</summary>
        private float entered = 1e-9f;

        /// <summary>
        /// Whether the motion deep in the sides has outgrown all that ever entered them. The remaining steps are then
        /// skipped.
        /// </summary>
        public bool Grew { get; private set; }

        /// <summary>Takes a group of steps down the grid, staying behind the group before it.</summary>
        public void Advance(long first, int count, int group, long[] fronts, CancellationToken cancellation)
        {
            var slots = fronts.Length / 16;
            var length = stencil.Rows + Lag * count;
            for (var front = 0; front < length; front++)
            {
                // A front counts the groups finished, and then the rows of which this group has no more need.
                var needed = ((group - 1L) << 32) + Math.Min(front + 3, stencil.Rows);
                for (
                    var wait = default(SpinWait);
                    group > 0 && Volatile.Read(ref fronts[(group - 1) % slots * 16]) < needed;
                    wait.SpinOnce(-1)
                )
                {
                    cancellation.ThrowIfCancellationRequested();
                }

                for (var i = 0; i < count && !Grew; i++)
                {
                    Half(first + i, front - Lag * i, stresses: false);
                    Half(first + i, front - Lag * i - 2, stresses: true);
                }

                Volatile.Write(
                    ref fronts[group % slots * 16],
                    ((long)group << 32) + Math.Clamp(front - Lag * (count - 1) - 1, 0, stencil.Rows)
                );
            }
        }

        public void CopyTo(Span<float> output) =>
            System.Numerics.Tensors.TensorPrimitives.Add<float>(record, earlier, output);

        private static T[][] ByRow<T>(ElasticStencil stencil, T[] items, Func<T, Tap> tap) =>
            items.ToLookup(item => tap(item).Row) is var rows
                ? [.. Enumerable.Range(0, stencil.Rows).Select(row => rows[row].ToArray())]
                : [];

        private void Watch()
        {
            const int Rim = ElasticStencil.Rim;
            foreach (var sheet in (ReadOnlySpan<Sheet>)[Sheet.Vx, Sheet.Vz])
            {
                var surface = stencil[sheet, 0];
                entered = Math.Max(
                    entered,
                    Math.Max(Simd.Peak(surface[Rim..(Rim + 8)]), Simd.Peak(surface[^(Rim + 8)..^Rim]))
                );
                Grew |= !(Math.Max(Simd.Peak(surface[..(Rim / 2)]), Simd.Peak(surface[^(Rim / 2)..])) < entered);
            }
        }

        private void Half(long number, int last, bool stresses)
        {
            for (
                var row = last == ElasticStencil.SurfaceRows - 1 ? 0 : last;
                row <= last && last >= ElasticStencil.SurfaceRows - 1 && last < stencil.Rows;
                row++
            )
            {
                Row(number, row, stresses);
            }
        }

        private void Row(long number, int row, bool stresses)
        {
            if (stresses)
            {
                stencil.Stresses(row);
            }
            else
            {
                stencil.Velocities(row);
                if (row == 0 && number % 16 == 0)
                {
                    Watch();
                }
            }

            if (drives[row].Length > 0 && stresses == (source.Kind == SourceKind.Explosion))
            {
                var now = start + number * step;
                var strength = (float)(
                    stresses
                        ? source.Wavelet[now + step / 2] - source.Wavelet[now - step / 2]
                        : source.Wavelet[now - step / 2]
                );
                foreach (var tap in drives[row])
                {
                    stencil[tap.Sheet, row][tap.Column] += MathF.Abs(strength) > 1e-15f ? tap.Weight * strength : 0;
                }
            }

            for (var ahead = 0; reads[row].Length > 0 && ahead <= (stresses ? 1 : 0); ahead++)
            {
                if (Math.DivRem(number + ahead - lead, perSample) is (>= 0 and var sample, 0) && sample < samples)
                {
                    foreach (var (trace, tap) in reads[row])
                    {
                        (ahead == 0 ? record : earlier)[trace * samples + sample] +=
                            tap.Sheet > Sheet.Vz == stresses ? tap.Weight * stencil[tap.Sheet, row][tap.Column] : 0;
                    }
                }
            }
        }
    }
}
