using BenchmarkDotNet.Attributes;
using NativeSeis.Workloads;

namespace NativeSeis.Benchmarks;

/// <summary>Each operator on one thread, on 480 traces of 2000 samples.</summary>
[MemoryDiagnoser]
public class OperatorBenchmarks
{
    private Action run = () => { };

    public static IEnumerable<string> Names => TimedOperator.Names;

    [ParamsSource(nameof(Names))]
    public string Name { get; set; } = "";

    [Params(1, 6)]
    public int Lines { get; set; }

    [GlobalSetup]
    public void Design() => run = TimedOperator.Create(Name, TimedShot.For(Name, Lines), new() { Threads = 1 }).Run;

    [Benchmark]
    public void Apply() => run();
}
