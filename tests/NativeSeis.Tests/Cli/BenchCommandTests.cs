namespace NativeSeis.Tests.Cli;

public sealed class BenchCommandTests : Sandbox
{
    [Fact]
    public void EveryBackEndAndMethodGetsARow()
    {
        var table = Succeed("bench --json --seconds 0").Json;
        Assert.Equal(System.Numerics.Vector<float>.Count, (int)table["vectorWidth"]!);
        Assert.Equal(6 * table["backends"]!.AsObject().Count, table["transforms"]!.AsArray().Count);
        Assert.Equal(
            NativeSeis.Workloads.TimedOperator.Names,
            table["operators"]!.AsArray().Select(row => (string?)row!["name"])
        );
    }
}
