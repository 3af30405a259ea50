using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// The whole ghost of equation 2, at every angle and frequency, as the Wiener filter G* S / (|G|² S + N). The signal's
/// power S and the noise's N are measured in each gather. Where the depth varies along the cable, the same estimate is
/// found by iteration.
/// </summary>
/// <param name="time">The time axis.</param>
/// <param name="options">The depth and the sea surface's reflectivity.</param>
/// <param name="compute">Threads and the Fourier back end.</param>
public sealed class FkDeghoster(Sampling time, DeghostOptions? options = null, ComputeOptions? compute = null)
    : ArrayDeghoster(time, options, compute, DeghostMethod.Fk)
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

    private protected override FrequencyAxis Axis { get; } = FrequencyAxis.Pad(time, Padding, Damping);

    private protected override void Remove(
        FkGrid grid,
        Patch patch,
        ReadOnlySpan<int> cells,
        Traces input,
        Traces output
    )
    {
        var isLevel = patch.Deepest - patch.Shallowest <= Level * patch.Deepest;
        var relief = isLevel ? 0 : (patch.Deepest - patch.Shallowest) / 2;
        Engine.Load(0, input);
        wiener.Measure(Workers, Engine, grid, new(Options, patch.Depth, relief));
        var deghost = isLevel ? Engine.Filtering(wiener, 1, 1) : slanted.Solver(Engine, grid, wiener, cells, Depths);
        Workers.For(grid.Frequency.Blocks, deghost);
        Engine.Store(0, output);
    }
}
