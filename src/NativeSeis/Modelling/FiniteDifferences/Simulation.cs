using System.Numerics.Tensors;
using NativeSeis.Kernels;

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

    /// <summary>
    /// The rows of a group are to fit in this much second-level cache. More steps than the most gain nothing. Measured.
    /// </summary>
    private const int CacheBytes = 600 << 10,
        MostStepsInGroup = 16;

    /// <summary>Each thread's front lies this many longs from the next, on cache lines of its own.</summary>
    private const int FrontPitch = 16;

    /// <summary>
    /// A front counts the groups finished above this bit, and below it the rows that its group is done with.
    /// </summary>
    private const int GroupShift = 32;

    /// <summary>The sides are looked at every so many steps, and progress is told every so many groups.</summary>
    private const int WatchEvery = 16,
        ReportEvery = 64;

    /// <summary>The cells just inside the absorbing sides on which the entering waves are measured.</summary>
    private const int Doorway = 8;

    /// <summary>A weaker drive is left out, since it would bring subnormal floats.</summary>
    private const float LeastDrive = 1e-15f;

    private readonly ElasticStencil stencil;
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

    /// <summary>
    /// The largest motion so far at the surface just inside the sides. It starts above the grid's own noise.
    /// </summary>
    private float entered = 1e-9f;

    /// <summary>
    /// Whether the motion deep in the sides has outgrown all that ever entered them. The remaining steps are then
    /// skipped.
    /// </summary>
    private bool grew;

    public Simulation(ElasticStencil stencil, TimeSteps clock, Source source, Tap[] drive, Probe[] probes, int traces)
    {
        this.stencil = stencil;
        this.clock = clock;
        this.source = source;
        drives = ByRow(drive.ToLookup(tap => tap.Row));
        this.probes = ByRow(probes.ToLookup(probe => probe.Tap.Row));
        record = new float[traces * clock.Samples];
        earlier = new float[record.Length];
    }

    /// <summary>Takes every step, and fills the output. False if waves grew in the absorbing sides.</summary>
    public bool Run(Workers workers, Span<float> output, IProgress<double>? progress)
    {
        var stepsInGroup = Math.Clamp(CacheBytes / (Lag * stencil.RowBytes) - 1, 1, MostStepsInGroup);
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
        return !grew;
    }

    private static long Mark(long group, int rows) => (group << GroupShift) + rows;

    private T[][] ByRow<T>(ILookup<int, T> items) =>
        [.. Enumerable.Range(0, stencil.Rows).Select(row => items[row].ToArray())];

    private ref long Front(int group) => ref fronts[group % (fronts.Length / FrontPitch) * FrontPitch];

    /// <summary>Takes a group of steps down the grid, staying behind the group before it.</summary>
    private void Advance(int group, long firstStep, int steps, CancellationToken cancellation)
    {
        for (var row = 0; row < stencil.Rows + Lag * steps; row++)
        {
            if (group > 0)
            {
                WaitFor(group - 1, Math.Min(row + Reach + 1, stencil.Rows), cancellation);
            }

            for (var i = 0; i < steps && !grew; i++)
            {
                Velocities(firstStep + i, row - Lag * i);
                Stresses(firstStep + i, row - Lag * i - Reach);
            }

            // The last row is marked once only: from then on a later group may own this front.
            var finished = Math.Max(row - Lag * (steps - 1) - 1, 0);
            if (finished <= stencil.Rows)
            {
                Volatile.Write(ref Front(group), Mark(group, finished));
            }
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

    /// <summary>The rows to advance when a step reaches one. Those at the surface wait, and go together.</summary>
    private (int First, int End) RowsAt(int row) =>
        row switch
        {
            < ElasticStencil.SurfaceRows - 1 => (0, 0),
            ElasticStencil.SurfaceRows - 1 => (0, row + 1),
            _ => (row, Math.Min(row + 1, stencil.Rows)),
        };

    private void Velocities(long step, int reached)
    {
        var (first, end) = RowsAt(reached);
        for (var row = first; row < end; row++)
        {
            stencil.Velocities(row);
            if (row == 0 && step % WatchEvery == 0)
            {
                WatchSides();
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
        var (first, end) = RowsAt(reached);
        for (var row = first; row < end; row++)
        {
            stencil.Stresses(row);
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

    private void WatchSides()
    {
        const int Rim = ElasticStencil.Rim;
        for (var sheet = Sheet.Vx; sheet <= Sheet.Vz; sheet++)
        {
            var surface = stencil[sheet, 0];
            var entering = Math.Max(
                Simd.Peak(surface[Rim..(Rim + Doorway)]),
                Simd.Peak(surface[^(Rim + Doorway)..^Rim])
            );
            var deepInside = Math.Max(Simd.Peak(surface[..(Rim / 2)]), Simd.Peak(surface[^(Rim / 2)..]));
            entered = Math.Max(entered, entering);
            grew |= !(deepInside < entered);
        }
    }
}
