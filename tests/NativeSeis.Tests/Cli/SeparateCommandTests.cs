using NativeSeis.IO;
using NativeSeis.Modelling;

namespace NativeSeis.Tests.Cli;

/// <summary>Each way of running separate, against the exact modeller's upgoing waves.</summary>
public sealed class SeparateCommandTests : Sandbox
{
    private const int Traces = 201;
    private const string Spread = "--offsets -1000:10 --traces 201 --samples 250 --dt 0.004 --frequency 15";
    private const string Ground = "--vp 1800 --vs 1200 --density 1500";
    private const string Surface = $"separate land --vx @in/vx.sgy --vz @in/vz.sgy --out @out {Ground}";

    [Theory]
    [InlineData("", "flat 2-D", 67)]
    [InlineData("--form rugged", "rugged", 31)]
    [InlineData("--damping 7", "flat 2-D", 67)]
    public void ALandSurfaceIsSeparated(string flags, string form, double least)
    {
        Model(Earths.Land, "in", "--fields vx,vz --spreading line --source explosion --source-depth 100");
        Assert.Contains($"{form} form", Succeed($"{Surface} {flags}").Error);
        Truth.AtLeast(least, Score("vz-up"));
    }

    [Fact]
    public void APointSourceNeedsItsCorrection()
    {
        Model(Earths.Land, "in", "--fields vx,vz --source explosion --source-depth 100");
        Succeed(Surface);
        var uncorrected = Score("vz-up");
        Succeed($"{Surface} --point-source");
        Truth.AtLeast(uncorrected + 10, Score("vz-up"));
    }

    [Fact]
    public void BuriedReceiversAreSeparatedByTractionsOrByASecondLevel()
    {
        const string Shot = "--spreading line --source force";
        Model(Earths.Land, "in", $"--fields vx,vy,vz,tx,ty,tz {Shot} --receiver-depth 50");
        Model(Earths.Land, "deep", $"--fields vx,vy,vz {Shot} --receiver-depth 55");
        const string Motion = $"separate land --vx @in/vx.sgy --vy @in/vy.sgy --vz @in/vz.sgy --out @out {Ground}";
        Succeed($"{Motion} --tx @in/tx.sgy --ty @in/ty.sgy --tz @in/tz.sgy");
        Truth.AtLeast(30, Score("vz-up"));

        const string Deep = "--vx-deep @deep/vx.sgy --vy-deep @deep/vy.sgy --vz-deep @deep/vz.sgy";
        Succeed($"{Motion} {Deep}");
        Truth.AtLeast(30, Score("vz-up"));
        Succeed($"{Motion} {Deep} --level-gap 8");
        Assert.InRange(Score("vz-up"), -30, 10);
    }

    [Fact]
    public void SensorsThatPointNorthAreTurned()
    {
        // With x to the north, y is to the west.
        Model(Earths.Land, "in", "--fields vx,vy,vz --spreading line --source explosion --source-depth 100");
        Rewrite("in/vx.sgy", "west.sgy", trace => Scale(trace, -1));
        foreach (var azimuth in new[] { "0", "auto" })
        {
            Succeed(
                $"separate land --vx @in/vy.sgy --vy @west.sgy --vz @in/vz.sgy --out @out {Ground} --azimuth {azimuth}"
            );
            Truth.AtLeast(40, Score("vz-up"), azimuth);
        }
    }

    [Fact]
    public void TheWaterTheGeophonesGainAndDisplacementCanBeGiven()
    {
        var brine = new EarthModel([new(1600, 0, 1200, 150), .. Earths.Seabed.Layers.Skip(1)]);
        Model(brine, "in", "--fields p,vz --spreading line");
        const string Seabed = "separate seabed --p @in/p.sgy --out @out --water-velocity 1600 --water-density 1200";
        Succeed($"{Seabed} --vz @in/vz.sgy");
        Truth.AtLeast(40, Score("p-up"));

        Rewrite("in/vz.sgy", "volts.sgy", trace => Scale(trace, -30));
        Assert.Contains("--calibrate fits it", Succeed($"{Seabed} --vz @volts.sgy").Error);
        Succeed($"{Seabed} --vz @volts.sgy --calibrate");
        Truth.AtLeast(40, Score("p-up"));

        Rewrite("in/vz.sgy", "metres.sgy", Integrate);
        Succeed($"{Seabed} --vz @metres.sgy --displacement");
        Truth.AtLeast(30, Score("p-up"));
    }

    [Theory]
    [InlineData("vz")]
    [InlineData("vx vz")]
    public void OneWildDepthIsNamedAndHarmsNothing(string components)
    {
        Model(Earths.Land, "in", "--fields vx,vz --spreading line --source explosion --source-depth 100");
        Succeed(Surface);
        var before = Samples("out/vz-up.sgy");
        foreach (var component in components.Split(' '))
        {
            var gather = Truth.Read(At($"in/{component}.sgy"))[0];
            var receivers = gather.Geometry.Receivers.ToArray();
            receivers[70] = receivers[70] with { Depth = 9000 };
            Save($"in/{component}.sgy", gather.Time, new(gather.Geometry.Sources, receivers), gather.Samples);
        }

        Assert.Matches("warning: .*trace 71", Succeed(Surface).Error);
        Truth.AtLeast(100, Truth.Decibels(before, Samples("out/vz-up.sgy")));
    }

    private static void Scale(Span<float> trace, float factor) =>
        System.Numerics.Tensors.TensorPrimitives.Multiply(trace, factor, trace);

    /// <summary>Velocity to displacement, by the trapezoid rule.</summary>
    private static void Integrate(Span<float> trace)
    {
        float sum = 0;
        foreach (ref var sample in trace)
        {
            var step = sample * 0.004f;
            sample = sum + step / 2;
            sum += step;
        }
    }

    private void Model(EarthModel earth, string folder, string flags)
    {
        Put("earth.json", ModelJson.Format(earth));
        Succeed($"model @earth.json @{folder} {Spread} {flags}");
    }

    private void Rewrite(string from, string to, Action<Span<float>> change)
    {
        var gather = Truth.Read(At(from))[0];
        for (var trace = 0; trace < gather.Count; trace++)
        {
            change(gather.Trace(trace));
        }

        Save(to, gather.Time, gather.Geometry, gather.Samples);
    }

    private double Score(string part) =>
        Truth.Decibels(Samples($"in/{part}.sgy"), Samples($"out/{part}.sgy"), Truth.Inner(Traces, new(250, 0.004)));
}
