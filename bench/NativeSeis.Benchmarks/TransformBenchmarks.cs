using BenchmarkDotNet.Attributes;
using NativeSeis.Fourier;
using NativeSeis.Workloads;

namespace NativeSeis.Benchmarks;

[MemoryDiagnoser]
public class TransformBenchmarks
{
    private Action run = () => { };

    public static IEnumerable<FftBackend> Backends => Machine.Backends;

    [ParamsSource(nameof(Backends))]
    public FftBackend Backend { get; set; }

    [Params("256", "1024", "2000", "4096", "128x512", "16x16x256")]
    public string Shape { get; set; } = "";

    [Params(1, 64)]
    public int Batch { get; set; }

    [GlobalSetup]
    public void Plan() =>
        run = TimedKernels.RoundTrip(
            new(new() { Backend = Backend, Measure = true }),
            Array.ConvertAll(Shape.Split('x'), int.Parse),
            Batch
        );

    [Benchmark]
    public void ForwardAndBack() => run();
}
