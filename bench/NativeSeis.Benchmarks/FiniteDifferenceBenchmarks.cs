using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using NativeSeis.Cli;

namespace NativeSeis.Benchmarks;

[MemoryDiagnoser]
[Config(typeof(Widths))]
public class FiniteDifferenceBenchmarks
{
    [Params(1, 2)]
    public int Threads { get; set; }

    [Benchmark]
    public double Simulate() => Workloads.Simulate(Threads, 50);

    private sealed class Widths : ManualConfig
    {
        public Widths()
        {
            AddJob(
                BenchmarkDotNet
                    .Jobs.Job.ShortRun.WithEnvironmentVariable("DOTNET_EnableHWIntrinsic", "0")
                    .WithId("scalar")
            );
            foreach (
                var bits in new[] { "128", "256", "512" }.Where(bits =>
                    bits != "512" || System.Runtime.Intrinsics.Vector512.IsHardwareAccelerated
                )
            )
            {
                AddJob(
                    BenchmarkDotNet
                        .Jobs.Job.ShortRun.WithEnvironmentVariable("DOTNET_MaxVectorTBitWidth", bits)
                        .WithId(bits + " bits")
                );
            }
        }
    }
}
