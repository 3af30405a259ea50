using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// The whole ghost of equation 2, at every angle and frequency, as the Wiener filter G* S / (|G|² S + N). The signal's
/// power S and the noise's N are measured in each gather. Where the depth varies along the cable, the same estimate is
/// found by iteration.
/// </summary>
public sealed class FkDeghoster : ArrayDeghoster
{
    private readonly WholeArrayFilter filter;

    /// <summary>Designs the deghoster for a time axis.</summary>
    /// <param name="time">The time axis.</param>
    /// <param name="options">The depth and the sea surface's reflectivity.</param>
    /// <param name="compute">Threads and the Fourier back end.</param>
    public FkDeghoster(Sampling time, DeghostOptions? options = null, ComputeOptions? compute = null)
        : base(time, options, compute, DeghostMethod.Fk)
    {
        Axis = WholeArrayFilter.Axis(time);
        filter = new(Workers, Engine, Options);
    }

    private protected override FrequencyAxis Axis { get; }

    private protected override void Remove(
        FkGrid grid,
        Patch patch,
        ReadOnlySpan<int> cells,
        Traces input,
        Traces output
    ) => filter.Apply(grid, patch, cells, Depths, input, output);
}
