using NativeSeis.Figures;

namespace NativeSeis.Tests.Cli;

/// <summary>Lifelike streamers, nodes and land lines, from the command line.</summary>
public sealed class RawRecordCommandTests : Sandbox
{
    [Fact]
    public void DeghostSaysWhatItTookOut()
    {
        var shot = StreamerShot.Create(5);
        Save("in.sgy", StreamerShot.Time, shot.Geometry, shot.Recorded);
        var said = Run("deghost @in.sgy @out.sgy").Error;
        Truth.Documented(25.3, Records.InnerScore(StreamerShot.Time, shot.Upgoing, Samples("out.sgy")));
        Assert.Matches(@"mean depth of 15\.\d+ m.*swell taken from \d+ traces; direct wave subtracted in 1", said);

        said = Run("deghost @in.sgy @kept.sgy --method local --keep-swell --keep-direct-wave").Error;
        Assert.Contains("local in 2-D", said);
        Assert.DoesNotMatch("swell|direct wave", said);
        Assert.Equal(2, Run("deghost @in.sgy @fk.sgy --method fk --keep-swell").Code);
    }

    [Fact]
    public void ANodeIsCalibratedOrLeavesNoFiles()
    {
        var node = NodeGather.Create(2);
        var gathers = node.Recorded.Chunk(node.Upgoing.Length).ToArray();
        Save("p.sgy", NodeGather.Time, node.Geometry, gathers[0]);
        Save("vz.sgy", NodeGather.Time, node.Geometry, gathers[1]);
        Save("vx.sgy", NodeGather.Time, node.Geometry, gathers[2]);
        const string Command = "separate seabed --p @p.sgy --calibrate --point-source";
        var said = Run($"{Command} --vz @vz.sgy --vx @vx.sgy --vp 1600 --vs 350 --density 1600 --out @good").Error;
        Assert.Contains("vz hears -11 % of vx", said);
        Truth.Documented(25.3, Records.InnerScore(NodeGather.Time, node.Upgoing, Samples("good/p-up.sgy")));

        var failed = Run($"{Command} --vz @vx.sgy --out @bad");
        Assert.Equal(1, failed.Code);
        Assert.Contains("cannot be calibrated", failed.Error);
        Assert.False(File.Exists(At("bad/p-up.sgy")));
    }

    [Fact]
    public void LandSeparationTakesALossAndMayTrustTheGains()
    {
        var line = new LandLine(thickness: 250);
        var gathers = line.Recorded(coupling: 0.05, noise: 0.02).Chunk(line.Upgoing.Length).ToArray();
        Save("vx.sgy", LandLine.Time, LandLine.Geometry, gathers[0]);
        Save("vz.sgy", LandLine.Time, LandLine.Geometry, gathers[1]);
        const string Command = "separate land --vx @vx.sgy --vz @vz.sgy --vp 1200 --vs 600 --point-source";
        Assert.Matches(@"q [34]\d \(fitted\), receiver gains scattered by", Run($"{Command} --out @a").Error);
        Assert.EndsWith("vs 600 m/s, q 35", Run($"{Command} --q 35 --trust-gains --out @b").Error.Split('\n')[0]);
        Assert.DoesNotContain(", q ", Run($"{Command} --q none --out @c").Error);
    }
}
