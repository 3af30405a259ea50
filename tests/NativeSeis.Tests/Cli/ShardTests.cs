namespace NativeSeis.Tests.Cli;

public sealed class ShardTests : Sandbox
{
    [Theory]
    [InlineData(2, "sgy")]
    [InlineData(5, "sgy")]
    [InlineData(3, "su")]
    public void PartsMergeIntoTheUnshardedFiles(int count, string kind)
    {
        Save("in.sgy", Shots.Record(1), Shots.Record(2, Geometry.Line(100, 180, 12)), Shots.Record(3));
        Succeed($"groundroll @in.sgy @whole.{kind} --map @whole.csv --report @whole.jsonl");
        Enumerable
            .Range(0, count)
            .ToList()
            .ForEach(i =>
                Succeed(
                    $"groundroll @in.sgy @{i}.{kind} --map @{i}.csv --report "
                        + $"@{i}.jsonl --shard {i}/{count} --threads {i + 1}"
                )
            );
        foreach (var extension in new[] { kind, "csv", "jsonl" })
        {
            Succeed(
                $"merge "
                    + $"{string.Join(' ', Enumerable.Range(0, count).Reverse().Select(i => $"@{i}.{extension}"))} "
                    + $"--out @merged.{extension}"
            );
            Assert.Equal(File.ReadAllBytes(At($"whole.{extension}")), File.ReadAllBytes(At($"merged.{extension}")));
        }
    }

    [Fact]
    public void SeparationMergesEvenWithAnEmptyShard()
    {
        Save("p.sgy", Shots.Record(1));
        Save("vz.sgy", Shots.Record(1));
        const string Separate = "separate seabed --p @p.sgy --vz @vz.sgy --out";
        Array.ForEach(["@whole", "@a --shard 0/2", "@b --shard 1/2"], rest => Succeed($"{Separate} {rest}"));
        Succeed("merge @a/p-down.sgy @b/p-down.sgy --out @down.sgy");
        Assert.Equal(File.ReadAllBytes(At("whole/p-down.sgy")), File.ReadAllBytes(At("down.sgy")));
        Refuses(1, "merge @a/p-down.sgy @b/p-up.sgy --out @mixed.sgy", "foreign");
        Assert.Contains("already finished", Succeed($"{Separate} @a --shard 0/2").Error);
    }

    [Fact]
    public void WrongPartsAreRefusedAndFinishedOnesAreNotRedone()
    {
        Save("in.sgy", Shots.Record(1), Shots.Record(2));
        const string First = "groundroll @in.sgy @0.sgy --noise @n0.sgy --shard 0/2";
        Succeed(First);
        Succeed("groundroll @in.sgy @1.sgy --noise @n1.sgy --shard 1/2");
        Succeed("groundroll @in.sgy @other.sgy --shard 1/2 --strength 2");
        Refuses(1, "merge @0.sgy --out @all.sgy", "missing: 1");
        Refuses(1, "merge @0.sgy @1.sgy @1.sgy --out @all.sgy", "repeated");
        Refuses(1, "merge @0.sgy @other.sgy --out @all.sgy", "foreign");
        Refuses(1, "merge @0.sgy @n1.sgy --out @all.sgy", "foreign");
        Refuses(1, "merge @0.sgy @in.sgy --out @all.sgy", "no finished shard");

        Assert.Contains("already finished", Succeed(First + " --threads 1").Error);
        File.Delete(At("n0.sgy"));
        Assert.Contains("removed", Succeed(First).Error);
        Assert.Contains("removed", Succeed(First + " --strength 2").Error);
    }
}
