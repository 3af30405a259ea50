using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Running;
using NativeSeis.Benchmarks;

if (args is ["table", var page, var program, .. var sections])
{
    new RatioTable(program).Write(page, sections);
}
else
{
    BenchmarkSwitcher
        .FromAssembly(typeof(RatioTable).Assembly)
        .Run(
            args,
            DefaultConfig.Instance.WithArtifactsPath("artifacts/bench").WithBuildTimeout(TimeSpan.FromMinutes(5))
        );
}
