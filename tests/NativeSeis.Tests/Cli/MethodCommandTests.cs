using System.Text;
using System.Text.Json.Nodes;
using NativeSeis.IO;
using NativeSeis.Modelling;

namespace NativeSeis.Tests.Cli;

/// <summary>model, separate, deghost and nearsurface, from the command line.</summary>
public sealed class MethodCommandTests : Sandbox
{
    private const string Earth = """
        {"version": 1, "layers": [
          {"vp": 700, "vs": 280, "density": 1650, "thickness": 12.5, "q": 30},
          {"vp": 1700, "vs": 600, "density": 2000}]}
        """;

    [Fact]
    public void AModelledSeabedIsSeparatedFromFilesOrFromOne()
    {
        Put("sea.json", ModelJson.Format(Earths.Seabed));
        const string Spread =
            "--fields p,vz,vx --offsets -1000:10 --traces 201 --samples 250 --dt 0.004 --spreading line";
        Succeed($"model @sea.json @parts {Spread}");
        Succeed($"model @sea.json @all.sgy {Spread}");
        Assert.Contains(
            "flat 2-D form",
            Succeed("separate seabed --p @parts/p.sgy --vz @parts/vz.sgy --out @a --plot @a.png").Error
        );
        Succeed(
            "separate seabed --p @all.sgy --vz @all.sgy --vx @all.sgy "
                + "--vp 2500 --vs 1200 --density 2000 --modes --out @b"
        );

        Assert.Equal(["p-down.sgy", "p-up.sgy"], Directory.GetFiles(At("a")).Select(Path.GetFileName).Order());
        Assert.True(File.Exists(At("b/vx-up-sv.sgy")));
        foreach (var name in new[] { "a/p-up.sgy", "b/p-up.sgy", "b/vz-up.sgy" })
        {
            Truth.AtLeast(
                40,
                Truth.Decibels(Samples("parts/" + name[2..]), Samples(name), Truth.Inner(201, new(250, 1))),
                name
            );
        }

        Truth.AtLeast(
            100,
            Truth.Decibels(Samples("parts/p.sgy"), Truth.Sum(Samples("a/p-up.sgy"), Samples("a/p-down.sgy")))
        );
        Succeed("separate seabed --p @all.sgy --vz @all.sgy --datum 100 --out @c");
        Assert.Equal(100, Truth.Read(Assert.Single(Directory.GetFiles(At("c"))))[0].Geometry.Receivers[7].Depth);
    }

    [Theory]
    [InlineData(21, 50, 0.004, 10, "21 traces")]
    [InlineData(20, 51, 0.004, 10, "51 samples")]
    [InlineData(20, 50, 0.002, 10, "sample interval is 0.002")]
    [InlineData(20, 50, 0.004, 10.5, "receiver of trace 2 lies 0.5 m")]
    public void ComponentsThatDifferAreRefused(int traces, int samples, double interval, double step, string difference)
    {
        Save("x.sgy", new Gather(new(50, 0.004), Geometry.Line(20, 10, 10)));
        Save("z.sgy", new Gather(new(samples, interval), Geometry.Line(traces, 10, step)));
        Refuses(1, "separate land --vx @x.sgy --vz @z.sgy --out @out", "z.sgy", difference);
    }

    [Fact]
    public void BothGhostsGoFromAShotOrderedFile()
    {
        // One plane wave at 30°, which leaves the source as it reaches the receiver, on a fixed spread.
        var time = new Sampling(300, 0.002);
        var wavelet = Wavelet.Ricker(20);
        Gather Shot(int number, bool ghosts)
        {
            var gather = new Gather(
                time,
                new(
                    new Position(10 * number, 0, 6),
                    [.. Enumerable.Range(0, 40).Select(i => new Position(400 + 10 * i, 0, 10))]
                ),
                number
            );
            for (var i = 0; i < gather.Samples.Length; i++)
            {
                double Wave(double depth) =>
                    wavelet[
                        time[i % 300]
                            - 0.05
                            - gather.Geometry.Distance(i / 300) / 3000
                            - 2 * depth * Math.Sqrt(0.75) / 1500
                    ];
                gather.Samples[i] = (float)(Wave(0) + (ghosts ? Wave(16) - Wave(10) - Wave(6) : 0));
            }

            return gather;
        }

        Save("in.sgy", [.. Enumerable.Range(1, 30).Select(number => Shot(number, true))]);
        var run = Succeed("deghost @in.sgy @out.sgy --side both --plot @out.png");
        Assert.Contains("source ghost of 40 gathers: local in 2-D, in receiver gathers;", run.Error);
        Assert.Equal(["in.sgy", "out.png", "out.sgy"], Files);
        Truth.AtLeast(
            15,
            Truth.Decibels(Shot(15, false).Samples, Truth.Read(At("out.sgy"))[14].Samples, Truth.Inner(40, time))
        );
    }

    [Fact]
    public void DeghostingNeedsADepthButNoPositions()
    {
        Save("flat.sgy", new(100, 0.002), Geometry.Line(20, 10, 10), Truth.Noise(2000, 1));
        Save("bare.sgy", new(100, 0.002), Geometry.Line(20, 0, 0, 8), Truth.Noise(2000, 1));
        Refuses(1, "deghost @flat.sgy @out.sgy", "flat.sgy", "no receiver depth", "--receiver-depth");
        Refuses(2, "deghost @flat.sgy @out.sgy --receiver-depth 0", "depth of zero");
        Assert.Contains("vertical, trace by trace; depth 8 m", Succeed("deghost @bare.sgy @out.sgy").Error);
    }

    [Fact]
    public void ALineOfShotsGivesASectionWhoseModelCanBeUsed()
    {
        var time = new Sampling(250, 0.004);
        var spread = Geometry.Line(24, 8, 5);
        var record = Earths.Record(
            Earths.Weathered,
            new(SourceKind.Force, Wavelet.Ricker(16)),
            time,
            spread,
            new Channel(Field.Vz)
        );
        var shots = Enumerable
            .Range(1, 2)
            .Select(number => new Gather(
                time,
                new(
                    new Position(50 * number),
                    [.. spread.Receivers.ToArray().Select(place => new Position(place.X + 50 * number))]
                ),
                number
            ))
            .ToArray();
        Array.ForEach(shots, shot => record.CopyTo(shot.Samples));
        Save("in.sgy", shots);
        Put("up.csv", "Depth (m);Time (ms)\n4;5,7\n8;11,4\n12;17,1\n16;19,5\n20;21,8\n");
        Succeed("nearsurface @in.sgy @found.json --layers 2 --uphole @up.csv --plot @found.png --picks @picks.csv");
        Truth.Near(280, ModelJson.Read(At("found.json")).Layers[0].Vs, 0.03);
        Assert.Equal(
            [50, 100],
            JsonNode.Parse(File.ReadAllText(At("found.json")))!["shots"]!.AsArray().Select(shot => (int)shot!["x"]!)
        );
        Succeed("groundroll @in.sgy @out.sgy --model @found.json --engine exact");
        Truth.AtLeast(15, 20 * Math.Log10(Truth.Rms(record) / Truth.Rms(Samples("out.sgy"))));
    }

    [Fact]
    public void AGriddedModelRunsByFiniteDifferences()
    {
        Save("vs.sgy", new(10, 0.001), Geometry.Line(30, 0, 1), [.. Enumerable.Repeat(1200f, 300)]);
        Put("grid.json", """{"grid": {"spacing": 10, "vp": 1800, "vs": "vs.sgy", "density": 1500}}""");
        Put("layers.json", """{"layers": [{"vp": 1800, "vs": 1200, "density": 1500}]}""");
        const string Spread = "--offsets 50:50 --traces 4 --samples 120 --dt 0.004 --spreading line";
        Succeed($"model @grid.json @fd.sgy {Spread} --source-x 40");
        Succeed($"model @layers.json @exact.sgy {Spread}");
        Truth.AtLeast(25, Truth.Decibels(Samples("exact.sgy"), Samples("fd.sgy")));
        Refuses(1, $"model @grid.json @bad.sgy {Spread} --cell 3 --time-step 0.01", "unstable", "0.00101");
    }

    [Fact]
    public void AModelReadsTheSameHoweverItWasSaved()
    {
        var expected = ModelJson.Read(Put("clean.json", Earth)).Layers;
        Assert.Equal(new Layer(700, 280, 1650, 12.5, 30), expected[0]);
        byte[][] forms =
        [
            Encoding.Unicode.GetBytes("\uFEFF" + Earth),
            Encoding.UTF8.GetBytes(
                "\uFEFF// mine\r\n" + Earth.ToUpperInvariant().Replace("}]", "},]", StringComparison.Ordinal)
            ),
            Encoding.UTF8.GetBytes(ModelJson.Format(new EarthModel(expected))),
        ];
        Assert.All(forms, form => Assert.Equal(expected, ModelJson.Read(Put("saved.json", form)).Layers));
    }

    [Theory]
    [InlineData("12.5", "12,5", "decimal point")]
    [InlineData("thickness", "thicknes", "\"thicknes\"")]
    [InlineData("280", "0.28", "Layer 1: vs")]
    [InlineData("1650", "1.65", "kg/m³")]
    [InlineData("\"version\": 1", "\"version\": 2", "version 2")]
    [InlineData("2000}", "2000, \"thickness\": 5}", "half-space")]
    public void ABadModelNamesItsFault(string old, string replacement, string cause)
    {
        Put("earth.json", Earth.Replace(old, replacement, StringComparison.Ordinal));
        Refuses(1, "model @earth.json @out.sgy", "earth.json", cause);
    }

    [Fact]
    public void MutatedModelsEndInSuccessOrOurOwnException()
    {
        var random = new Random(6);
        var refused = 0;
        for (var trial = 0; trial < 800 * Effort; trial++)
        {
            var bytes = Encoding.UTF8.GetBytes(Earth);
            bytes[random.Next(bytes.Length)] =
                random.Next(3) == 0 ? (byte)random.Next(256) : "019e-.\"[{, "u8[random.Next(11)];
            var error = Record.Exception(() =>
                ModelJson.Read(
                    Put("earth.json", bytes.AsSpan(0, trial % 9 == 0 ? random.Next(bytes.Length) : bytes.Length))
                )
            );
            refused +=
                error is null ? 0
                : Assert.IsType<SeismicFormatException>(error).File.Length > 0 ? 1
                : 0;
        }

        Assert.InRange(refused / Effort, 100, 799);
    }
}
