using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>The Wiener inverse of the ghost over a whole line or area at once.</summary>
internal sealed class WholeArrayFilter(Workers workers, FkEngine engine, DeghostOptions options)
{
    /// <summary>A cable counts as level if its depth varies by less than this share.</summary>
    private const double Level = 0.01;

    /// <summary>
    /// The inverse rings in the notches, so time is padded by three tenths and damped by exp(-3). Tuned on exact
    /// records.
    /// </summary>
    private const double Padding = 1.3,
        Damping = 3;

    private readonly GhostWiener wiener = new();
    private readonly SlantedCable slanted = new();

    /// <summary>The axis on which a ghost is inverted.</summary>
    public static FrequencyAxis Axis(Sampling time) => FrequencyAxis.Pad(time, Padding, Damping);

    /// <summary>Deghosts a patch, for which the engine is prepared.</summary>
    public void Apply(
        FkGrid grid,
        Patch patch,
        ReadOnlySpan<int> cells,
        ReadOnlySpan<double> depths,
        Traces input,
        Traces output
    )
    {
        var isLevel = patch.Deepest - patch.Shallowest <= Level * patch.Deepest;
        var relief = isLevel ? 0 : (patch.Deepest - patch.Shallowest) / 2;
        engine.Load(0, input);
        wiener.Measure(workers, engine, grid, new(options, patch.Depth, relief));
        var deghost = isLevel ? engine.Filtering(wiener, 1, 1) : slanted.Solver(engine, grid, wiener, cells, depths);
        workers.For(grid.Frequency.Blocks, deghost);
        engine.Store(0, output);
    }
}
