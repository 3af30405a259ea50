using System.Buffers.Binary;
using NativeSeis.IO;

namespace NativeSeis.Tests.IO;

/// <summary>SEG-Y and SU files that mislead, and what must be read from them and written.</summary>
public sealed class SegyFaultTests : Sandbox
{
    private const int Head = 3600;
    private static readonly Fixture Plain = new();
    private static readonly Fixture Extended = Plain with
    {
        Extensions = 1,
        Binary = [(3501, 2, 0x0201), (3507, 2, 1)],
    };

    [Theory]
    [InlineData("in.sgy", 512, 0)]
    [InlineData("in.sgy", 280, 0)]
    [InlineData("in.sgy", 1, 0x1A)]
    [InlineData("in.sgy", 3000, 0x20)]
    [InlineData("in.su", 512, 0)]
    public void PaddingIsNoDamage(string name, int bytes, byte fill)
    {
        Put(name, [.. name == "in.su" ? Plain.Su() : Plain.Segy(), .. Enumerable.Repeat(fill, bytes)]);
        var padding = bytes == 1 ? "one byte" : $"{bytes} bytes";
        Assert.Contains($"{padding} after its last trace", Succeed($"convert @{name} @o.sgy").Error);
        Assert.Equal(Plain.Expected(), Samples("o.sgy"));
        Assert.Equal(Plain.Segy().Length, new FileInfo(At("o.sgy")).Length);
    }

    [Fact]
    public void SalvageKeepsTheTracesBeforeACutAndNeverWritesNothing()
    {
        Put("in.sgy", Plain.Segy().AsSpan(..^20));
        Assert.Contains("cut short in trace 12", Succeed("convert @in.sgy @o.sgy --salvage").Error);
        Assert.Equal(Plain.Expected()[..110], Samples("o.sgy"));

        Put("stub.sgy", Plain.Segy().AsSpan(..(Head + 260)));
        Refuses(1, "convert @stub.sgy @p.sgy --salvage", "no whole trace");
    }

    [Fact]
    public void ACountOnlyInTheExtensionIsRead()
    {
        var file = Extended with
        {
            Binary = [.. Extended.Binary, (3221, 2, 0)],
            Fields = _ => [(115, 2, 0), (377, 4, 10)],
        };
        Put("in.sgy", file.Segy());
        Assert.Equal(Plain.Expected(), Samples("in.sgy"));
    }

    [Fact]
    public void APrivateExtensionIsNeitherReadNorChanged()
    {
        var name = BinaryPrimitives.ReadInt64BigEndian("PRIVATE1"u8);
        Put(
            "in.sgy",
            (Extended with { Fields = _ => [(369, 8, Bits(777)), (385, 8, Bits(50)), (473, 8, name)] }).Segy()
        );
        Succeed("convert @in.sgy @o.sgy --byte-order little");
        var gather = Truth.Read(At("o.sgy"))[0];
        Assert.Equal((0.002, 10), (gather.Interval, gather.Geometry.Distance(0)));
        Assert.Equal(
            File.ReadAllBytes(At("in.sgy"))[(Head + 240)..(Head + 480)],
            File.ReadAllBytes(At("o.sgy"))[(Head + 240)..(Head + 480)]
        );
    }

    [Fact]
    public void NewPositionsReachTheExtensionAndLeaveTheMidpointWhereItWas()
    {
        Put(
            "in.sgy",
            (
                Extended with
                {
                    Fields = trace => [(71, 2, -100), (181, 4, 50_000_500), (353, 8, Bits(5 + trace % 4))],
                }
            ).Segy()
        );
        Put("p.csv", "channel,sx,gx\n1,0,20\n2,0,40\n3,0,60\n4,0,80");
        Succeed("convert @in.sgy @o.sgy --positions @p.csv");
        var gather = Truth.Read(At("o.sgy"))[0];
        Assert.Equal(80, gather.Geometry.Distance(3));
        Assert.Equal((1, 500_005), (gather.Read(0, new(71, 2)), gather.Read(0, new(181, 4))));
    }

    [Theory]
    [InlineData("@o.sgy --t0 0.00025", -100, 1250)]
    [InlineData("@o.sgy --t0 0.02", -10, 125)]
    [InlineData("@o.su", 0, 12)]
    public void ANewTimeScalarRescalesTheStatics(string output, int scalar, int statics)
    {
        Put(
            "in.sgy",
            (
                Plain with
                {
                    Binary = [(3501, 2, 0x0100)],
                    Fields = _ => [(215, 2, -10), (99, 2, 125), (109, 2, 40)],
                }
            ).Segy()
        );
        Succeed("convert @in.sgy " + output);
        var gather = Truth.Read(At(output.Split(' ')[0][1..]))[0];
        Assert.Equal((scalar, statics), (gather.Read(0, new(215, 2)), gather.Read(0, new(99, 2))));
    }

    [Fact]
    public void RevisionZeroHasNoTimeScalar()
    {
        Put("in.sgy", (Plain with { Fields = _ => [(215, 2, 100), (109, 2, 40)] }).Segy());
        Assert.Equal(0.04, Truth.Read(At("in.sgy"))[0].FirstTime);
        Succeed("convert @in.sgy @o.sgy --t0 0.0125");
        Assert.Equal(0.0125, Truth.Read(At("o.sgy"))[0].FirstTime, 12);
    }

    [Theory]
    [InlineData(1, 5, false)]
    [InlineData(5, 1, false)]
    [InlineData(2, 1, false)]
    [InlineData(2, 5, false)]
    [InlineData(5, 2, false)]
    [InlineData(1, 2, false)]
    [InlineData(5, 5, true)]
    [InlineData(1, 1, true)]
    [InlineData(2, 2, true)]
    public void SamplesAreReadAsWhatTheyAre(int actual, int label, bool swapped)
    {
        var gather = new Gather(new(600, 0.002), Geometry.Line(4, 10, 10));
        for (var i = 0; i < gather.Samples.Length; i++)
        {
            gather.Samples[i] = MathF.Round(30_000 * MathF.Sin(0.31f * i) * MathF.Exp(-(i % 600) / 150f));
        }

        Save("true.sgy", gather);
        Succeed($"convert @true.sgy @in.sgy --sample-format {(actual == 1 ? "ibm" : "ieee")}");
        var bytes = File.ReadAllBytes(At("in.sgy"));
        bytes[3225] = (byte)label;
        for (var i = 0; i < gather.Samples.Length; i++)
        {
            var word = bytes.AsSpan(Head + 240 * (1 + i / 600) + 4 * i, 4);
            if (actual == 2)
            {
                BinaryPrimitives.WriteInt32BigEndian(word, (int)gather.Samples[i]);
            }

            if (swapped)
            {
                word.Reverse();
            }
        }

        Put("in.sgy", bytes);
        Assert.Contains(swapped ? "other byte order" : "labelled", Succeed("convert @in.sgy @o.sgy").Error);
        Assert.Equal(gather.Samples.ToArray(), Samples("o.sgy"));
    }

    [Fact]
    public void AStaleCountIsMendedAndNotCopied()
    {
        Put("in.sgy", (Plain with { Binary = [(3221, 2, 250)] }).Segy());
        Succeed("convert @in.sgy @o.sgy");
        Assert.Equal(10, File.ReadAllBytes(At("o.sgy"))[3221]);
    }

    [Fact]
    public void FieldsThatChangeTheirMeaningDrawAWarning()
    {
        Put("in.su", (Plain with { Fields = _ => [(181, 4, BitConverter.SingleToInt32Bits(0.002f))] }).Su());
        Assert.Contains("bytes 181-240", Succeed("convert @in.su @o.sgy").Error);
    }

    [Fact]
    public void ARecordNamedAsAListIsRead()
    {
        Put("in.txt", Plain.Segy());
        Assert.Equal(Plain.Expected(), Samples("in.txt"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void ChannelsThatRestartStartAGatherInEveryShard(int shards)
    {
        Put("in.sgy", (Plain with { Fields = _ => [(9, 4, 7)] }).Segy());
        var counts = Enumerable
            .Range(0, shards)
            .SelectMany(shard =>
            {
                using var reader = SeismicReader.Open(At("in.sgy"), new() { Shard = (shard, shards) });
                return reader.Gathers().Select(gather => gather.Count).ToList();
            });
        Assert.Equal([4, 4, 4], counts);
    }

    [Fact]
    public void OneSourceUnderTwoScalarsIsOneGather()
    {
        Put(
            "in.sgy",
            (
                Plain with
                {
                    Fields = trace => trace % 2 == 0 ? [(71, 2, 1), (73, 4, 5)] : [(71, 2, -10), (73, 4, 50)],
                }
            ).Segy()
        );
        Assert.Equal([4, 4, 4], Truth.Read(At("in.sgy")).Select(gather => gather.Count));
    }

    [Fact]
    public void AnotherCableOfOneShotStartsNoGather()
    {
        Put("in.sgy", (Plain with { Fields = trace => [(9, 4, 7), (85, 4, 100 * (trace / 4))] }).Segy());
        Assert.Equal(12, Assert.Single(Truth.Read(At("in.sgy"))).Count);
    }

    [Fact]
    public void OneWildDelayMovesNoOtherTraceAndACoarseIntervalIsNamed()
    {
        Put("in.sgy", (Plain with { Fields = trace => [(109, 2, trace == 0 ? 30_000 : 4)] }).Segy());
        Assert.Equal(0.004, Truth.Read(At("in.sgy"))[0].FirstTime);
        Assert.Contains("trace 1 starts at 30 s", Succeed("info @in.sgy").Error);
        Assert.Contains("interval is 4 s", Succeed("info @in.sgy --dt 4").Error);
    }

    private static long Bits(double value) => BitConverter.DoubleToInt64Bits(value);
}
