using System.Text.Json.Nodes;
using NativeSeis.IO;

namespace NativeSeis.Tests.Cli;

public sealed class GroundRollCommandTests : Sandbox
{
    [Fact]
    public void CleansEveryShotInOrderAndPassesTheHeadersOn()
    {
        var shots = Enumerable
            .Range(1, 5)
            .Select(number => Shots.Record(number, Geometry.Line(60 + 10 * number, 60, 12)))
            .ToArray();
        Save("in.sgy", shots);
        var run = Succeed(
            "groundroll @in.sgy @out.sgy --method thinness --noise @noise.su "
                + "--map @map.csv --plot @plot.png --report @report.jsonl --threads 3"
        );
        Succeed("groundroll @in.sgy @single.sgy --method thinness --threads 1");

        Assert.Equal(File.ReadAllBytes(At("single.sgy")), File.ReadAllBytes(At("out.sgy")));
        foreach (var (shot, output, noise) in shots.Zip(Truth.Read(At("out.sgy")), Truth.Read(At("noise.su"))))
        {
            Truth.AtLeast(
                13,
                Truth.Decibels(Shots.Reflections(shot.Geometry), output.Samples, Truth.Beyond(shot.Geometry, shot.Time))
            );
            Truth.AtLeast(120, Truth.Decibels(shot.Samples, Truth.Sum(output.Samples, noise.Samples)));
            Assert.Equal(Truth.Read(At("in.sgy"))[shot.Read(0, HeaderField.Record) - 1].Header(7), output.Header(7));
        }

        var map = File.ReadAllLines(At("map.csv"));
        Assert.Equal(("x,y,thickness,velocity,confidence,p_time,s_time,depth_seen", 111), (map[0], map.Length));
        Truth.Near(
            900,
            (double)JsonNode.Parse(File.ReadLines(At("report.jsonl")).Last())!["modes"]![0]!["velocity"]!,
            0.01
        );
        Assert.Contains("5 gathers", run.Error);
        Assert.Contains("groundroll --method thinness", (string)Succeed("info @out.sgy --json").Json["text"]!);
        using var picture = SkiaSharp.SKBitmap.Decode(At("plot.png"));
        Assert.Equal(4 * 560, picture.Width);
    }

    [Fact]
    public void WorksInAPipe()
    {
        var output = Succeed(
            "groundroll - -",
            File.ReadAllBytes(Save("in.su", Shots.Record(1), Shots.Record(2)))
        ).Output;
        var gathers = Truth.Read(Put("out.su", output));
        Assert.Equal(2, gathers.Count);
        Truth.AtLeast(
            13,
            Truth.Decibels(Shots.Reflections(Shots.Line), gathers[1].Samples, Truth.Beyond(Shots.Line, Shots.Time))
        );
    }

    [Fact]
    public void AuxiliaryTracesPassAndNaNsDoNotSpread()
    {
        var shot = Shots.Record();
        HeaderField.TraceKind.Write(shot.Header(0), 4);
        HeaderField.TraceKind.Write(shot.Header(20), 2);
        shot.Trace(0)[5] = shot.Trace(40)[600] = float.NaN;
        Save("in.sgy", shot);
        Assert.Contains("trace 1 holds NaN", Succeed("groundroll @in.sgy @out.sgy").Error);

        var output = Truth.Read(At("out.sgy"))[0];
        shot.Trace(0)[5] = 0;
        Assert.Equal(shot.Trace(0), output.Trace(0));
        Assert.Equal(shot.Trace(20), output.Trace(20));
        Truth.AtLeast(
            13,
            Truth.Decibels(Shots.Reflections(Shots.Line), output.Samples, i => i / Shots.Time.Count is > 3 and not 20)
        );
    }

    [Fact]
    public void TooFewTracesIsAWarning()
    {
        Save("in.sgy", Shots.Record(1, Geometry.Line(2, 100, 10)));
        Assert.Contains("2 live traces", Succeed("groundroll @in.sgy @out.sgy --map @map.csv --plot @p.png").Error);
        Assert.Equal(Truth.Read(At("in.sgy"))[0].Samples, Truth.Read(At("out.sgy"))[0].Samples);
    }

    [Fact]
    public void PicturesHaveTimeDownwardAndPositiveBlack()
    {
        var gather = new Gather(new(100, 0.004), Geometry.Line(10, 10, 10));
        gather.Samples.Fill(-1);
        Enumerable.Range(0, 5).ToList().ForEach(trace => gather.Trace(trace)[..50].Fill(1));
        Save("in.sgy", gather);
        Succeed("plot @in.sgy @p.png");
        using var picture = SkiaSharp.SKBitmap.Decode(At("p.png"));
        Assert.Equal(
            [true, false, false],
            new[] { (300, 200), (300, 600), (800, 200) }.Select(at => picture.GetPixel(at.Item1, at.Item2).Red < 128)
        );
    }

    [Fact]
    public void TheReportAndThePicturesShowWhatWasFound()
    {
        var shot = RawShots.Production;
        Save("in.sgy", shot.Time, shot.Geometry, shot.Recorded);
        var report = Succeed("groundroll @in.sgy @out.sgy --report - --plot @balanced.png").Json;
        Assert.Equal(1, (double)report["groundRollConfidence"]!);
        Assert.InRange((double)report["reflectionShare"]!, 0, 0.05);

        Succeed("groundroll @in.sgy @out.sgy --plot @analysis.png --plot-analysis");
        Succeed("groundroll @in.sgy @out.sgy --plot @true.png --plot-true");
        Assert.Distinct(
            Directory.GetFiles(Folder, "*.png").Select(path => Convert.ToHexString(File.ReadAllBytes(path)))
        );
        Refuses(2, "groundroll @in.sgy @other.sgy --plot-analysis", "without --plot");
    }

    [Fact]
    public void InfoVersionHelpAndTheDemoWork()
    {
        Assert.Contains("demo.png", Succeed("demo @demo").Text);
        var info = Succeed("info @demo/guided-clean.sgy --json").Json;
        Assert.Equal(
            ("segy", 480, 750, 0.004, 0.0, 1, 0),
            (
                (string)info["format"]!,
                (int)info["traces"]!,
                (int)info["samples"]!,
                (double)info["dt"]!,
                (double)info["t0"]!,
                (int)info["gathers"]!,
                info["warnings"]!.AsArray().Count
            )
        );
        Assert.Contains("vector width", Succeed("--version").Text);
        Assert.Contains("Example:", Succeed("groundroll --help").Text);
    }
}
