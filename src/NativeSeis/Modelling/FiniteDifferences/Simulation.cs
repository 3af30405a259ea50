using System.Numerics.Tensors;

namespace NativeSeis.Modelling;

/// <summary>One run of the finite differences.</summary>
/// <remarks>
/// Several time steps pass down the grid together, a few rows apart, so that each row is fetched once for all of them.
/// Threads take successive groups of steps and follow one another down, and the result does not depend on their number.
/// </remarks>
internal sealed class Simulation
{
    /// <summary>The stencil reaches this many rows, so a step's stresses trail its velocities by as many.</summary>
    private const int Reach = 2;

    /// <summary>The next step trails those stresses likewise.</summary>
    private const int Lag = 2 * Reach;

    /// <summary>A step takes this many rows at once, which share most of what their stencils fetch. Measured.</summary>
    private const int Band = 4;

    /// <summary>
    /// The rows of a group are to fit in this much second-level cache. If that leaves under the fewest steps, the group
    /// is made for the third level, and takes the most; more gain nothing. Measured.
    /// </summary>
    private const int CacheBytes = 600 << 10,
        FewestStepsInGroup = 3,
        MostStepsInGroup = 16;

    /// <summary>Each thread's front lies this many longs from the next, on cache lines of its own.</summary>
    private const int FrontPitch = 16;

    /// <summary>
    /// A front counts the groups finished above this bit, and below it the rows that its group is done with.
    /// </summary>
    private const int GroupShift = 32;

    /// <summary>Progress is told every so many groups.</summary>
    private const int ReportEvery = 64;

    /// <summary>A weaker drive is left out, since it would bring subnormal floats.</summary>
    private const float LeastDrive = 1e-15f;

    private readonly ElasticStencil stencil;
    private readonly SideWatch sides;
    private readonly TimeSteps clock;
    private readonly Source source;
    private readonly Tap[][] drives;
    private readonly Probe[][] probes;
    private readonly float[] record;

    /// <summary>
    /// The stresses of the half step before each sample are summed apart, since another thread may take that step.
    /// </summary>
    private readonly float[] earlier;

    private long[] fronts = [];

    public Simulation(
        ElasticStencil stencil,
        SideWatch sides,
        TimeSteps clock,
        Source source,
        Tap[] drive,
        Probe[] probes,
        int traces
    )
    {
        this.stencil = stencil;
        this.sides = sides;
        this.clock = clock;
        this.source = source;
        drives = ByRow(drive.ToLookup(tap => tap.Row));
        this.probes = ByRow(probes.ToLookup(probe => probe.Tap.Row));
        record = new float[traces * clock.Samples];
        earlier = new float[record.Length];
    }

    /// <summary>Takes every step, and fills the output. It stops early if the sides are lost.</summary>
    public void Run(Workers workers, Span<float> output, IProgress<double>? progress)
    {
        var fitting = CacheBytes / (Lag * stencil.RowBytes) - 1;
        var stepsInGroup = fitting < FewestStepsInGroup ? MostStepsInGroup : Math.Min(fitting, MostStepsInGroup);
        var groups = (int)((clock.Count + stepsInGroup - 1) / stepsInGroup);
        fronts = new long[FrontPitch * (workers.Count + 1)];
        workers.InOrder(groups, (_, group) =>
        {
            var first = (long)group * stepsInGroup;
            Advance(group, first, (int)Math.Min(stepsInGroup, clock.Count - first), workers.Cancellation);
            if (group % ReportEvery == 0)
            {
                progress?.Report((double)group / groups);
            }
        });
        TensorPrimitives.Add<float>(record, earlier, output);
    }

    private static long Mark(long group, int rows) => (group << GroupShift) + rows;

    private T[][] ByRow<T>(ILookup<int, T> items) =>
        [.. Enumerable.Range(0, stencil.Rows).Select(row => items[row].ToArray())];

    private ref long Front(int group) => ref fronts[group % (fronts.Length / FrontPitch) * FrontPitch];

    /// <summary>Takes a group of steps down the grid, staying behind the group before it.</summary>
    private void Advance(int group, long firstStep, int steps, CancellationToken cancellation)
    {
        var finished = 0;
        for (var reached = Band; finished < stencil.Rows; reached += Band)
        {
            if (group > 0)
            {
                WaitFor(group - 1, Math.Min(reached + Reach, stencil.Rows), cancellation);
            }

            for (var i = 0; i < steps && !sides.IsLost; i++)
            {
                Velocities(firstStep + i, reached - Lag * i);
                Stresses(firstStep + i, reached - Lag * i - Reach);
            }

            // The last row is marked once only: from then on a later group may own this front.
            finished = Ready(reached - Lag * (steps - 1) - Reach);
            Volatile.Write(ref Front(group), Mark(group, finished));
        }
    }

    private void WaitFor(int group, int rows, CancellationToken cancellation)
    {
        var wait = default(SpinWait);
        while (Volatile.Read(ref Front(group)) < Mark(group, rows))
        {
            cancellation.ThrowIfCancellationRequested();
            wait.SpinOnce(sleep1Threshold: -1);
        }
    }

    /// <summary>
    /// The rows that are done when a step has reached so many. Those at the surface wait, and go together.
    /// </summary>
    private int Ready(int reached) => reached < ElasticStencil.SurfaceRows ? 0 : Math.Min(reached, stencil.Rows);

    private void Velocities(long step, int reached)
    {
        var first = Ready(reached - Band);
        var end = Ready(reached);
        if (first == end)
        {
            return;
        }

        stencil.Velocities(first, end, sides.LevelAt(step));
        for (var row = first; row < end; row++)
        {
            if (row == 0)
            {
                sides.Watch(step);
            }

            if (source.Kind == SourceKind.Force && drives[row].Length > 0)
            {
                Drive(row, source.Wavelet[clock.At(step) - clock.Length / 2]);
            }

            Read(row, step, record, stresses: false);
        }
    }

    private void Stresses(long step, int reached)
    {
        var first = Ready(reached - Band);
        var end = Ready(reached);
        stencil.Stresses(first, end);
        for (var row = first; row < end; row++)
        {
            if (source.Kind == SourceKind.Explosion && drives[row].Length > 0)
            {
                var now = clock.At(step);
                Drive(row, source.Wavelet[now + clock.Length / 2] - source.Wavelet[now - clock.Length / 2]);
            }

            Read(row, step, record, stresses: true);
            Read(row, step + 1, earlier, stresses: true);
        }
    }

    private void Drive(int row, double strength)
    {
        if (!(Math.Abs(strength) > LeastDrive))
        {
            return;
        }

        foreach (var tap in drives[row])
        {
            stencil[tap.Sheet, row][tap.Column] += tap.Weight * (float)strength;
        }
    }

    private void Read(int row, long step, float[] into, bool stresses)
    {
        if (probes[row].Length == 0 || clock.Sample(step) is not { } sample)
        {
            return;
        }

        foreach (var (trace, tap) in probes[row])
        {
            var isStress = tap.Sheet is not (Sheet.Vx or Sheet.Vz);
            if (isStress == stresses)
            {
                into[trace * clock.Samples + sample] += tap.Weight * stencil[tap.Sheet, row][tap.Column];
            }
        }
    }
}
