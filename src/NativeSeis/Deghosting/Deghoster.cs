using System.Numerics;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// Removes the sea surface's ghost, G = 1 - r₀ exp(2i kz z), from pressure, leaving the upgoing wave at the sensor's
/// depth. Source: L. Amundsen and H. Zhou (2013), "Low-frequency seismic deghosting", Geophysics.
/// </summary>
/// <remarks>
/// A deghoster is designed once and applied to any number of gathers, by one thread at a time. A trace that is all
/// zeros, or holds a NaN or an infinity, is dead: it passes through and touches no other.
/// </remarks>
public abstract class Deghoster : IDisposable
{
    /// <summary>No cable doubles or halves its depth from one channel to the next.</summary>
    private const double WildDepthRatio = 2;

    private readonly Scratch<float> copy = new();
    private readonly Scratch<double> depths = new();
    private NotchFinder? finder;

    private protected Deghoster(Sampling time, DeghostOptions? options, ComputeOptions? compute)
    {
        Time = time.Checked();
        Options = (options ?? new()).Checked();
        Workers = new(compute);
    }

    /// <summary>The time axis of the gathers.</summary>
    public Sampling Time { get; }

    /// <summary>Whether the last gather's depth was found from its notches alone.</summary>
    internal bool FoundDepth { get; private set; }

    private protected DeghostOptions Options { get; }

    private protected Workers Workers { get; }

    private protected TraceLevels Levels { get; } = new();

    /// <summary>Each live trace's depth.</summary>
    private protected Span<double> Depths => depths.Span;

    private protected NotchFinder Finder => finder ??= new(Workers, Time);

    /// <summary>Designs the deghoster of a method that is chosen at run time.</summary>
    public static Deghoster Create(
        DeghostMethod method,
        Sampling time,
        DeghostOptions? options = null,
        ComputeOptions? compute = null
    ) =>
        method switch
        {
            DeghostMethod.LowFrequency => new LowFrequencyDeghoster(time, options, compute),
            DeghostMethod.Vertical => new VerticalDeghoster(time, options, compute),
            DeghostMethod.Derivative => new DerivativeDeghoster(time, options, compute),
            DeghostMethod.Fk => new FkDeghoster(time, options, compute),
            DeghostMethod.Local => new LocalDeghoster(time, options, compute),
            _ => throw new ArgumentException($"{method} is no deghosting method."),
        };

    /// <summary>Deghosts one gather.</summary>
    /// <param name="geometry">The positions of its traces, with depths below the sea surface.</param>
    /// <param name="pressure">The recorded samples.</param>
    /// <param name="upgoing">The deghosted samples. It may be the input.</param>
    /// <param name="cancellation">Stops the work, leaving the output unfinished.</param>
    public DeghostReport Apply(
        Geometry geometry,
        ReadOnlySpan<float> pressure,
        Span<float> upgoing,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(geometry);
        Require.Gather(pressure, geometry.Count, Time);
        Require.Gather(upgoing, geometry.Count, Time);
        Workers.Begin(cancellation);
        return Traces.Pin(Time.Count, pressure, upgoing, copy, (input, output) => Run(geometry, input, output));
    }

    /// <summary>Frees the Fourier plans.</summary>
    public void Dispose()
    {
        Workers.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Writes every live trace of the output, and completes the report.</summary>
    private protected abstract DeghostReport Remove(
        Geometry geometry,
        Traces input,
        Traces output,
        DeghostReport report
    );

    /// <summary>The gather that the depth is found in and the filter is given. It may change the levels.</summary>
    private protected virtual Traces Condition(Geometry geometry, Traces input) => input;

    /// <summary>The geometry with the ghost's side as its receivers.</summary>
    private protected Geometry Oriented(Geometry geometry) =>
        Options.Side == GhostSide.Source ? geometry.Reciprocal() : geometry;

    /// <summary>The least, greatest and mean depth of the live traces; NaN if there are none.</summary>
    private protected (double Shallowest, double Deepest, double Mean) DepthRange()
    {
        var shallowest = double.NaN;
        var deepest = double.NaN;
        double sum = 0;
        for (var trace = 0; trace < depths.Length; trace++)
        {
            if (Levels[trace] > 0)
            {
                shallowest = double.MinNumber(shallowest, depths[trace]);
                deepest = double.MaxNumber(deepest, depths[trace]);
                sum += depths[trace];
            }
        }

        return (shallowest, deepest, sum / Levels.Live);
    }

    private DeghostReport Run(Geometry geometry, Traces input, Traces output)
    {
        Levels.Measure(Workers, input);
        var conditioned = Condition(geometry, input);
        Levels.CopyDead(input, output);
        var oriented = Oriented(geometry);
        var (depth, noNotch) = CommonDepth(oriented, conditioned);
        FoundDepth = Options.FindDepth && Levels.Live > 0 && noNotch is null;
        var wildDepth = SetDepths(oriented, depth);
        var (shallowest, deepest, _) = DepthRange();
        var report = Remove(geometry, conditioned, output, new(default, shallowest, deepest));
        return report with { Warning = Invariant.Join(noNotch, wildDepth, report.Warning) };
    }

    /// <summary>
    /// The depth that is given or found for every trace; null for each one's own. Where none can be found, the stated
    /// depths stand in, with a warning.
    /// </summary>
    private (double? Depth, string? Warning) CommonDepth(Geometry oriented, Traces input)
    {
        if (!Options.FindDepth || Levels.Live == 0)
        {
            return (Options.Depth, null);
        }

        if (Finder.Find(oriented, input, Levels, Options) is { } found)
        {
            return (found, null);
        }

        var hasDepths = Enumerable
            .Range(0, oriented.Count)
            .All(trace => Levels[trace] == 0 || PlausibleDepth(oriented, trace) > 0);
        Require.That(
            Options.Depth is not null || hasDepths,
            $"No {SideName} depth is found: {Finder.Reason}. Give it in metres."
        );
        return (Options.Depth, $"no {SideName} depth is found, and the stated one is used: {Finder.Reason}");
    }

    /// <summary>Sets each live trace's depth, and returns a warning if a stated one is wild.</summary>
    private string? SetDepths(Geometry oriented, double? common)
    {
        string? wildDepth = null;
        depths.Zeroed(oriented.Count);
        for (var trace = 0; trace < oriented.Count; trace++)
        {
            if (Levels[trace] == 0)
            {
                continue;
            }

            var stated = oriented.Receivers[trace].Depth;
            var used = common ?? PlausibleDepth(oriented, trace);
            if (common is null && used != stated)
            {
                wildDepth ??= NeighbourDepths.Warning(trace, SideName, stated, used);
            }

            depths[trace] = CheckedDepth(trace, used);
        }

        return wildDepth;
    }

    private string SideName => Options.Side == GhostSide.Source ? "source" : "receiver";

    private double CheckedDepth(int trace, double depth)
    {
        if (!(depth > 0))
        {
            var fault =
                depth == 0
                    ? $"no {SideName} depth (it is zero)"
                    : Invariant.Text($"its {SideName} {-depth} m above the sea surface");
            throw new ArgumentException(
                $"Trace {trace + 1} has {fault}. "
                    + $"Give the {SideName}'s DeghostOptions.Depth in metres, or DeghostOptions.FindDepth."
            );
        }

        DeghostOptions.DepthBounds.Check(depth, "A trace's depth");
        return depth;
    }

    /// <summary>A trace's stated depth, or its neighbours' if they agree with each other and not with it.</summary>
    private double PlausibleDepth(Geometry geometry, int trace)
    {
        var stated = geometry.Receivers[trace].Depth;
        if (NeighbourDepths.Around(geometry, Levels, trace) is not { } around)
        {
            return stated;
        }

        var agree = around.Least > 0 && around.Greatest < WildDepthRatio * around.Least;
        var differs = stated > WildDepthRatio * around.Greatest || stated < around.Least / WildDepthRatio;
        return agree && differs ? around.Median : stated;
    }

    /// <summary>Filters each live trace by a response that depends on its depth alone.</summary>
    private protected void EachTrace(
        FrequencyAxis axis,
        Func<ComplexVector, double, ComplexVector> response,
        Traces input,
        Traces output
    ) => Workers.ForBatches(input.Count, (worker, first, count) =>
        {
            var transform = worker.Transform(axis.Padded);
            var cache = worker.Own<Response>();
            for (var slot = 0; slot < count; slot++)
            {
                transform.Load(slot, input[first + slot], Levels[first + slot] > 0 ? 1 : 0);
            }

            transform.Filter(count, axis.Blocks, slot =>
                Levels[first + slot] > 0 ? cache.At(axis, response, depths[first + slot]) : []
            );
            for (var slot = 0; slot < count; slot++)
            {
                if (Levels[first + slot] > 0)
                {
                    transform.Row(slot)[..Time.Count].CopyTo(output[first + slot]);
                }
            }
        });

    /// <summary>Equation 9, 1/G at vertical incidence, stabilised.</summary>
    private protected ComplexVector Vertical(ComplexVector omega, double depth)
    {
        var ghost = Ghost.At(omega * (float)(1 / Options.WaterVelocity), depth, Options.Reflectivity);
        var stabilisation = new Vector<float>((float)(Options.Stabilisation ?? DeghostOptions.UsualStabilisation));
        return ghost.Conjugate * (Vector<float>.One / (ghost.Norm + stabilisation));
    }

    /// <summary>One thread's response for the depth that it last saw.</summary>
    private sealed class Response
    {
        private readonly Scratch<ComplexVector> gains = new();
        private (FrequencyAxis Axis, double Depth) designed;

        public ReadOnlySpan<ComplexVector> At(
            FrequencyAxis axis,
            Func<ComplexVector, double, ComplexVector> response,
            double depth
        )
        {
            var values = gains.Take(axis.Blocks);
            if (designed == (axis, depth))
            {
                return values;
            }

            for (var block = 0; block < values.Length; block++)
            {
                values[block] = response(axis.Omega(block), depth) * (1f / axis.Padded);
            }

            designed = (axis, depth);
            return values;
        }
    }
}
