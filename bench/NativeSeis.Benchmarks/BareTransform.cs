using NativeSeis.Fourier;
using NativeSeis.Native;
using NativeSeis.Workloads;

namespace NativeSeis.Benchmarks;

/// <summary>Real transforms in FFTW or MKL itself, with measured plans and no copies.</summary>
internal sealed unsafe class BareTransform : IDisposable
{
    private readonly NativePlan forward;
    private readonly NativePlan inverse;

    public BareTransform(FftBackend backend, int[] shape, int batch)
    {
        var library = NativeBackends.Load(new() { Backend = backend, Measure = true })!;
        var size = batch * shape.Aggregate((product, length) => product * length);
        forward = library.Plan(TransformKind.RealForward, shape, batch, false);
        inverse = library.Plan(TransformKind.RealInverse, shape, batch, false);
        Signal = TimedKernels.Aligned(size);
        Spectrum = TimedKernels.Aligned(2 * size / shape[^1] * (shape[^1] / 2 + 1));
    }

    public Memory<float> Signal { get; }

    public Memory<float> Spectrum { get; }

    public void Forward() => Execute(forward, Signal, Spectrum);

    public void RoundTrip()
    {
        Forward();
        Execute(inverse, Spectrum, Signal);
    }

    public void Dispose()
    {
        forward.Dispose();
        inverse.Dispose();
    }

    private static void Execute(NativePlan plan, Memory<float> input, Memory<float> output)
    {
        using var from = input.Pin();
        using var to = output.Pin();
        plan.Execute((float*)from.Pointer, (float*)to.Pointer);
    }
}
