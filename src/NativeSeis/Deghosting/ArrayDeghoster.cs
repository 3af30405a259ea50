using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// A deghoster that tells each wave's angle from its neighbours, along a line or over an area of close lines. Traces
/// that lie in no even line of at least 12 get the vertical filter.
/// </summary>
public abstract class ArrayDeghoster : Deghoster
{
    /// <summary>On a shorter line, the prediction past its ends has too little to go on.</summary>
    private const int FewestTraces = 12;

    /// <summary>
    /// A receiver may lie half a station from its cell, and further by a share of the line's length: scatter that
    /// builds up slowly, as along a feathered cable, bends the angles only slightly.
    /// </summary>
    private const double MostScatter = 0.5,
        MostDrift = 0.02;

    /// <summary>The padding, as a share of each side. Tuned on exact records.</summary>
    private const double LinePadding = 1,
        AreaPadding = 0.4;

    private readonly Scratch<float> gains = new();
    private readonly DeghostMethod method;

    private protected ArrayDeghoster(
        Sampling time,
        DeghostOptions? options,
        ComputeOptions? compute,
        DeghostMethod method
    )
        : base(time, options, compute)
    {
        this.method = method;
        Engine = new(Workers);
    }

    private protected FkEngine Engine { get; }

    private protected ArrayLayout Layout { get; } = new();

    private protected abstract FrequencyAxis Axis { get; }

    /// <summary>
    /// Deghosts one patch, for which the engine is prepared. Its shallowest and deepest are those of the ghost's side.
    /// </summary>
    private protected abstract void Remove(
        FkGrid grid,
        Patch patch,
        ReadOnlySpan<int> cells,
        Traces input,
        Traces output
    );

    private protected override DeghostReport Remove(
        Geometry geometry,
        Traces input,
        Traces output,
        DeghostReport report
    )
    {
        var patches = Arrange(geometry);
        var covered = patches.Sum(patch => patch.Cells - Layout.Cells(patch).Count(-1));
        if (covered < Levels.Live)
        {
            EachTrace(FrequencyAxis.ForFilter(Time), Vertical, input, output);
        }

        foreach (var patch in patches)
        {
            Remove(geometry, patch, input, output);
        }

        return report with
        {
            Method = covered == 0 && Levels.Live > 0 ? DeghostMethod.Vertical : method,
            Areal = patches.Any(patch => patch.Y > 1),
            Warning =
                covered == Levels.Live
                    ? null
                    : $"{Levels.Live - covered} of its traces lie in no even line of {FewestTraces} or more, "
                        + $"and got the vertical filter",
        };
    }

    /// <summary>Lays the gather out, and returns the patches that are long and even enough.</summary>
    private protected IEnumerable<Patch> Arrange(Geometry geometry)
    {
        Layout.Find(geometry, Levels.Peaks, areas: true);
        return Layout.Patches.Where(patch =>
            patch.Cells >= FewestTraces && patch.Scatter < MostScatter + MostDrift * patch.X
        );
    }

    /// <summary>Deghosts one patch as a whole.</summary>
    private protected virtual void Remove(Geometry geometry, Patch patch, Traces input, Traces output)
    {
        var cells = Layout.Cells(patch);
        var shallowest = double.MaxValue;
        var deepest = 0.0;
        var peak = 0f;
        foreach (var trace in cells)
        {
            if (trace >= 0)
            {
                shallowest = Math.Min(shallowest, Depths[trace]);
                deepest = Math.Max(deepest, Depths[trace]);
                peak = Math.Max(peak, Levels[trace]);
            }
        }

        // Powers are compared, so the amplitudes are brought near 1.
        var grid = patch.Grid(Axis, patch.Y > 1 ? AreaPadding : LinePadding) with { ExtendsTime = true };
        gains.Take(patch.Cells).Fill(1 / peak);
        Engine.Prepare(grid, cells, fields: 2, gains.Span);
        Remove(grid, patch with { Shallowest = shallowest, Deepest = deepest }, cells, input, output);
    }
}
