using NativeSeis.Tests.IO;

namespace NativeSeis.Tests.Cli;

/// <summary>The flags that override an input's headers, and those of info and plot.</summary>
public sealed class ReadingFlagTests : Sandbox
{
    /// <summary>Receivers at x = 100, 130, ... and 5 down, with 700, 1400, ... in bytes 181 to 184.</summary>
    private static readonly Fixture Placed = new()
    {
        Traces = 4,
        Fields = trace => [(81, 4, 100 + 30 * trace), (41, 4, -5), (181, 4, 700 * (trace + 1))],
    };

    [Theory]
    [InlineData("--geometry coordinates", 100, 5)]
    [InlineData("--geometry offsets", 10, 5)]
    [InlineData("--geometry coordinates --coordinate-scale 0.1", 10, 5)]
    [InlineData("--geometry coordinates --elevation-scale 2", 100, 10)]
    [InlineData("--geometry coordinates --units feet", 30.48, 1.524)]
    [InlineData("--geometry coordinates --header gx=181", 700, 5)]
    public void AnOverrideMovesTheReceivers(string flags, double nearest, double depth)
    {
        Put("in.sgy", Placed.Segy());
        Assert.Equal(nearest, (double)Succeed($"info @in.sgy --json {flags}").Json["minOffset"]!, 0.01);
        Succeed($"convert @in.sgy @out.sgy {flags}");
        Assert.Equal(depth, Truth.Read(At("out.sgy"))[0].Geometry.Receivers[1].Depth, 0.01);
    }

    [Fact]
    public void TheFormatAndTheByteOrderCanBeGiven()
    {
        var fixture = new Fixture { Little = true };
        Put("in.bin", fixture.Su());
        Succeed("convert @in.bin @out.sgy --input-format su --input-byte-order little");
        Assert.Equal(fixture.Expected(), Truth.Read(At("out.sgy")).SelectMany(gather => gather.Samples.ToArray()));
        Refuses(1, "convert @in.bin @bad.sgy --input-format su --input-byte-order big", "in.bin");
        Refuses(1, "convert @in.bin @bad.sgy --input-format seg2", "in.bin");
    }

    [Fact]
    public void SpsFilesPlaceTheTraces()
    {
        static string Point(char kind, int point, double x) =>
            FormattableString.Invariant($"{kind}{1.0, 10:F2}{point, 10:F2}  1{"", 22}{x, 9:F1}{4e6, 10:F1}{0, 6:F1}\n");
        Put("in.sgy", new Fixture { Traces = 4 }.Segy());
        Put("a.s", Point('S', 1, 500000));
        Put("a.r", string.Concat(Enumerable.Range(0, 4).Select(i => Point('R', 101 + i, 500100 + 25 * i))));
        Put(
            "a.x",
            FormattableString.Invariant(
                $"X{1, 6}{1, 8}11{1.0, 10:F2}{1.0, 10:F2}1{1, 5}{4, 5}1{1.0, 10:F2}{101.0, 10:F2}{104.0, 10:F2}1\n"
            )
        );
        Succeed("convert @in.sgy @out.sgy --sps @a.s,@a.r,@a.x");
        var geometry = Truth.Read(At("out.sgy"))[0].Geometry;
        Assert.Equal([100, 125, 150, 175], Enumerable.Range(0, 4).Select(geometry.Distance));
    }

    [Fact]
    public void InfoPrintsTheTextHeaderWhenAsked()
    {
        Put("in.sgy", Placed.Segy());
        Assert.DoesNotContain("a fixture", Succeed("info @in.sgy").Text);
        Assert.Contains("C 1 a fixture", Succeed("info @in.sgy --text").Text);
    }

    [Fact]
    public void PlotDrawsTheGatherAndTheGainAskedFor()
    {
        var loud = Shots.Record(2);
        loud.Trace(5).Fill(100);
        Save("in.sgy", Shots.Record(1), loud);
        string[] settings = ["", "--gather 2", "--gather 2 --balance", "--gather 2 --clip 0.01"];
        var pictures = settings.Select(flags =>
        {
            Succeed($"plot @in.sgy @out.png {flags}");
            return Convert.ToBase64String(File.ReadAllBytes(At("out.png")));
        });
        Assert.Distinct(pictures.ToList());
        Refuses(1, "plot @in.sgy @none.png --gather 3", "2 gathers");
    }
}
