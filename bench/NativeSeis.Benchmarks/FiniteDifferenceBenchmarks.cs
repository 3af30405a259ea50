using System.Runtime.Intrinsics;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using NativeSeis.Workloads;

namespace NativeSeis.Benchmarks;

[MemoryDiagnoser]
[Config(typeof(Widths))]
public class FiniteDifferenceBenchmarks
{
    [Params(1, 2)]
    public int Threads { get; set; }

    [Benchmark]
    public double Layered() => TimedEarths.Layered(Threads, 25);

    [Benchmark]
    public double General() => TimedEarths.General(Threads, 25);

    private sealed class Widths : ManualConfig
    {
        public Widths()
        {
            // With no SIMD at all a run takes a minute, and no processor that .NET supports is without it.
            string[] widths = Vector512.IsHardwareAccelerated ? ["128", "256", "512"] : ["128", "256"];
            foreach (var bits in widths)
            {
                AddJob(Job.ShortRun.WithEnvironmentVariable("DOTNET_MaxVectorTBitWidth", bits).WithId(bits + " bits"));
            }
        }
    }
}
