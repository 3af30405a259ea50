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
        Assert.True((double)table["generalGridMcellsPerSecond"]! > 0);
    }

    [Fact]
    public void TheUsersOwnShapesAreTimedWithEachBatchAndCountOfThreads()
    {
        var table = Succeed("bench --json --seconds 0 --shape 101,12x20 --batch 1,16 --threads 1,2").Json;
        var managed = table["transforms"]!.AsArray().Where(row => (string?)row!["backend"] == "managed");
        Assert.Equal(
            from shape in (string[])["[101]", "[12,20]"]
            from rest in (string[])["1 1", "1 2", "16 1", "16 2"]
            select $"{shape} {rest}",
            managed.Select(row => $"{row!["shape"]!.ToJsonString()} {row["batch"]} {row["threads"]}")
        );
        Assert.Equal(8, table["transforms"]!.AsArray().Count(row => (bool)row!["auto"]!));
        Assert.Null(table["operators"]);

        Refuses(2, "bench --shape 2x2x2x2", "one, two or three");
        Refuses(2, "bench --shape 64x", "--shape takes");
        Refuses(2, "bench --shape 4096x4096 --batch 100", "smaller --shape or --batch");
    }
}
