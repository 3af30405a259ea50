using System.Globalization;
using System.IO.Compression;
using CsCheck;
using NativeSeis.IO;

namespace NativeSeis.Tests.IO;

public sealed class FormatTests : Sandbox
{
    private static readonly Fixture Plain = new();

    public static TheoryData<int, bool> SegyFormats => Pairs([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 15, 16]);

    public static TheoryData<int, bool> Seg2Formats => Pairs([1, 2, 3, 4, 5]);

    [Theory]
    [MemberData(nameof(SegyFormats))]
    public void ReadsEverySegySampleFormatInBothByteOrders(int format, bool little)
    {
        var fixture = new Fixture { Format = format, Little = little };
        var sign = format >= 10 ? 1 : -1;
        var (gathers, _) = Open(fixture.Segy(sign));
        Assert.Equal(fixture.Expected(sign), Samples(gathers));
        Assert.Equal(
            (3, new Sampling(10, 0.002), 40.0),
            (gathers.Count, gathers[2].Time, gathers[2].Geometry.Distance(3))
        );
    }

    [Theory]
    [InlineData("tape label", null)]
    [InlineData("extended text", null)]
    [InlineData("open-ended text", null)]
    [InlineData("junk text count", "only without them")]
    [InlineData("extensions 2.0", null)]
    [InlineData("extensions 2.1", null)]
    [InlineData("trailer", null)]
    [InlineData("open-ended trailer", null)]
    [InlineData("40000 samples", null)]
    [InlineData("70000 samples", null)]
    [InlineData("varying", "vary in length")]
    [InlineData("stale trace count", "claim 462 samples")]
    [InlineData("stale binary count", "trace headers' 10 fit")]
    [InlineData("two intervals", "ReadOptions.Interval overrides")]
    public void TakesTheLayoutThatFitsAndPassesItOn(string oddity, string? warning)
    {
        var fixture = oddity switch
        {
            "extended text" => Plain with
            {
                Binary = [(3505, 2, 2)],
                AfterHeaders = [.. Fixture.Card("one"), .. Fixture.Card("two")],
            },
            "open-ended text" => Plain with
            {
                Binary = [(3505, 2, -1)],
                AfterHeaders = [.. Fixture.Card("one"), .. Fixture.Card("(( seg: ENDtext ))")],
            },
            "junk text count" => Plain with { Binary = [(3505, 2, 777)] },
            "extensions 2.0" => Plain with { Extensions = 2, Binary = [(3501, 1, 2), (3507, 4, 2)], Little = true },
            "extensions 2.1" => Plain with { Extensions = 1, Binary = [(3501, 2, 0x0201), (3507, 2, 1), (3509, 2, 1)] },
            "trailer" => Plain with { Binary = [(3501, 1, 2), (3529, 4, 1), (3513, 8, 12)] },
            "open-ended trailer" => Plain with { Binary = [(3501, 1, 2), (3529, 4, -1)] },
            "40000 samples" => Plain with { Samples = 40000, Traces = 2 },
            "70000 samples" => Plain with { Samples = 70000, Traces = 2, Binary = [(3501, 1, 2), (3269, 4, 70000)] },
            "varying" => Plain with { Lengths = trace => 10 - trace % 3 * 2 },
            "stale trace count" => Plain with { Fields = _ => [(115, 2, 462)] },
            "stale binary count" => Plain with { Binary = [(3221, 2, 999)] },
            "two intervals" => Plain with { Fields = _ => [(117, 2, 4000)] },
            _ => Plain,
        };
        byte[] bytes =
        [
            .. oddity == "tape label" ? Fixture.Card("0001SY1.0RECORD")[..128] : [],
            .. fixture.Segy(),
            .. oddity.Contains("trailer", StringComparison.Ordinal) ? Fixture.Card("the end") : [],
        ];
        var (gathers, warnings) = Open(bytes);
        Assert.Equal(fixture.Expected(), Samples(gathers));
        Assert.Equal(0.002, gathers[0].Interval);
        Assert.True(
            warning is null ? warnings.Length == 0 : warnings.Contains(warning, StringComparison.Ordinal),
            warnings
        );

        Put("in.sgy", bytes);
        Succeed("convert @in.sgy @same.sgy --sample-format same");
        var same = File.ReadAllBytes(At("same.sgy"));
        var misstates = warning is not (null or "vary in length");
        Assert.Equal(!misstates, bytes.SequenceEqual(same));
        Assert.True(!misstates || Open(same).Item2.Length == 0, "the mended headers still draw a warning");
        Succeed("convert @in.sgy @ibm.sgy --sample-format ibm --byte-order little");
        (gathers, warnings) = Open(File.ReadAllBytes(At("ibm.sgy")));
        Assert.Equal(fixture.Expected(), Samples(gathers));
        Assert.Empty(warnings);
    }

    [Fact]
    public void AppliesTimeScalarsAndWeights()
    {
        var (gathers, _) = Open(
            (
                Plain with
                {
                    Format = 3,
                    Binary = [(3501, 2, 0x0100)],
                    Fields = _ => [(109, 2, -125), (215, 2, -10), (169, 2, 1)],
                }
            ).Segy()
        );
        Assert.Equal((-0.0125, Fixture.Value(0, 1) / 2), (gathers[0].Time.First, gathers[0].Samples[1]));
    }

    [Fact]
    public void SeesIeeeSamplesLabelledIbm()
    {
        var gather = new Gather(new(300, 0.002), Geometry.Line(4, 10, 10));
        Truth.Noise(1200, 1, 50).CopyTo(gather.Samples);
        var bytes = File.ReadAllBytes(Save("a.sgy", gather));
        bytes[3225] = 1;
        var (gathers, warnings) = Open(bytes);
        Assert.Equal(gather.Samples.ToArray(), Samples(gathers));
        Assert.Contains("labelled IBM", warnings);
        Assert.NotEqual(
            gather.Samples.ToArray(),
            Samples(Open(bytes, new() { SampleFormat = SampleFormat.Ibm }).Gathers)
        );
    }

    [Theory]
    [InlineData(10, false)]
    [InlineData(10, true)]
    [InlineData(1028, false)]
    [InlineData(1028, true)]
    public void ReadsSuFromFilesAndPipesAndWritesItBackUnchanged(int samples, bool little)
    {
        var fixture = new Fixture
        {
            Samples = samples,
            Little = little,
            Traces = 40,
            Fields = trace => [(181, 4, 0x01020304), (229, 4, trace)],
        };
        Assert.Equal(fixture.Expected(), Samples(Open(fixture.Su()).Gathers));
        Assert.Equal(fixture.Su(), Succeed("convert - -", fixture.Su()).Output);
    }

    [Theory]
    [MemberData(nameof(Seg2Formats))]
    public void ReadsSeg2UnderAnyCulture(int format, bool little)
    {
        var fixture = new Fixture { Format = format, Little = little };
        var culture = CultureInfo.CurrentCulture;
        var german = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        german.NumberFormat.NumberDecimalSeparator = ",";
        german.NumberFormat.NumberGroupSeparator = ".";
        CultureInfo.CurrentCulture = german;
        try
        {
            Put("shot.dat", fixture.Seg2());
            Succeed("convert @shot.dat @shot.sgy");
            foreach (var gather in new[] { "shot.dat", "shot.sgy" }.Select(name => Assert.Single(Truth.Read(At(name)))))
            {
                Assert.Equal(fixture.Expected(-1), gather.Samples.ToArray());
                Assert.Equal(new Sampling(10, 62.5e-6, -0.0125), gather.Time);
                Assert.Equal(15 * 0.3048, gather.Geometry.Distance(2), 1e-3);
            }
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }

        Refuses(1, "convert @shot.dat @shot.su", "62.5", "write SEG-Y");
    }

    [Theory]
    [InlineData(1, 0x8058)]
    [InlineData(2, 0x8036)]
    [InlineData(3, 0x8038)]
    [InlineData(3, 0x8058)]
    public void ReadsSegd(int revision, int format)
    {
        var fixture = new Fixture { Format = format };
        var (gathers, _) = Open([.. fixture.Segd(revision), .. fixture.Segd(revision, 0x13)]);
        Assert.Equal([12, 13], gathers.Select(gather => gather.Read(0, HeaderField.Record)));
        Assert.Equal(fixture.Expected(-1), gathers[1].Samples.ToArray());
        Assert.Equal(
            (new Sampling(10, 0.002), false, true),
            (gathers[0].Time, gathers[0].IsLive(0), gathers[0].IsLive(1))
        );
    }

    [Fact]
    public void ReadsPastFourGigabytes()
    {
        // A sparse file: only its first and last traces take room.
        const long Traces = 20_000;
        const long Size = 240 + 4 * 60_000;
        var fixture = new Fixture
        {
            Samples = 60_000,
            Traces = 1,
            Fields = _ => [(115, 4, 0), (9, 4, 7)],
        };
        using (var file = File.OpenWrite(Put("big.sgy", fixture.Segy())))
        {
            file.Position = 3600 + (Traces - 1) * Size;
            file.Write(fixture.Su(-1));
        }

        using var reader = SeismicReader.Open(At("big.sgy"), new() { Shard = ((int)Traces - 1, (int)Traces) });
        var last = Assert.Single(reader.Gathers());
        Assert.Equal(Traces, last.TraceNumber(0));
        Assert.Equal(fixture.Expected(-1), last.Samples.ToArray());
    }

    [Fact]
    public void RoundTripsKeepEverySampleAndByte() =>
        Gen.Select(Gen.Int[1, 20], Gen.Int[1, 70], Gen.Bool, Gen.Int[0, 2], Gen.Int)
            .Sample(
                (traces, samples, little, kind, seed) =>
                {
                    var gather = new Gather(new(samples, 0.004, -0.1), Geometry.Line(traces, 5.25, 12.5));
                    Truth.Noise(traces * samples, seed, Math.Pow(10, seed % 20)).CopyTo(gather.Samples);
                    var options = new WriteOptions
                    {
                        Format = kind == 0 ? SeismicFormat.Su : SeismicFormat.Segy,
                        SampleFormat = kind == 2 ? SampleFormat.Ibm : SampleFormat.Ieee,
                        ByteOrder = little ? ByteOrder.Little : ByteOrder.Big,
                    };
                    var bytes = Write(gather, options);
                    using var reader = SeismicReader.Open(new MemoryStream(bytes), "memory");
                    var back = Assert.Single(reader.Gathers());
                    Truth.AtLeast(kind == 2 ? 120 : 999, Truth.Decibels(gather.Samples, back.Samples));
                    Assert.Equal(
                        (gather.Time, gather.Geometry.Receivers[^1]),
                        (back.Time, back.Geometry.Receivers[^1])
                    );
                    Assert.Equal(bytes, Write(back, options with { Like = reader }));
                },
                seed: "0N0XIzNsQ0O2",
                iter: 300,
                threads: 1
            );

    [Theory]
    [InlineData("segy")]
    [InlineData("segy2")]
    [InlineData("su")]
    [InlineData("pipe")]
    [InlineData("seg2")]
    [InlineData("segd")]
    [InlineData("segd3")]
    public void MutatedFilesEndInSuccessOrOurOwnException(string kind)
    {
        var placed = Plain with { Fields = trace => [(81, 4, 10 + 10 * (trace % 4)), (89, 2, 2), (109, 2, 4)] };
        var original = kind switch
        {
            "segy" => placed.Segy(),
            "segy2" => (placed with { Format = 1, Extensions = 1, Binary = [(3501, 2, 0x0201), (3507, 2, 1)] }).Segy(),
            "su" or "pipe" => placed.Su(),
            "seg2" => (Plain with { Format = 3, Little = true }).Seg2(),
            _ => (Plain with { Format = 0x8036 }).Segd(kind == "segd" ? 2 : 3),
        };
        var random = new Random(11);
        var refused = 0;
        for (var trial = 0; trial < 2500 * Effort; trial++)
        {
            var bytes = original[..(trial % 4 == 0 ? random.Next(original.Length) : original.Length)];
            var start = kind.StartsWith("segy", StringComparison.Ordinal) && bytes.Length > 3200 ? 3200 : 0;
            for (var change = random.Next(12); change > 0 && bytes.Length > 0; change--)
            {
                bytes[random.Next(start, trial % 2 == 0 ? bytes.Length : Math.Min(bytes.Length, start + 900))] = (byte)(
                    random.Next(3) == 0 ? 255 : random.Next(random.Next(2) == 0 ? 4 : 256)
                );
            }

            try
            {
                using var reader = SeismicReader.Open(
                    kind == "pipe" ? new Pipe(bytes) : new MemoryStream(bytes),
                    "mutant",
                    new() { Salvage = trial % 3 == 0 }
                );
                Assert.InRange(SeismicSummary.Read(reader).Traces, 0, bytes.Length);
            }
            catch (SeismicFormatException)
            {
                refused++;
            }
        }

        Assert.InRange(refused / Effort, 100, 2400);
    }

    [SkippableFact]
    public void SegyioReadsWhatWeWrite()
    {
        Put(
            "in.sgy",
            (
                Plain with
                {
                    Format = 3,
                    Little = true,
                    Binary = [(3505, 2, -1)],
                    AfterHeaders = Fixture.Card("((SEG: EndText))"),
                    Fields = _ => [(115, 2, 462)],
                }
            ).Segy(-1)
        );
        foreach (
            var (name, flags, open) in new[]
            {
                ("a.sgy", "", "open(f"),
                ("b.sgy", "--sample-format ibm", "open(f"),
                ("c.sgy", "--byte-order little", "open(f, endian='little'"),
                ("d.su", "", "su.open(f, endian='little'"),
            }
        )
        {
            Succeed($"convert @in.sgy @{name} {flags}");
            Assert.Equal(
                $"12 10 40 {Plain.Expected(-1).Sum()}",
                Segyio(
                    $"f = r'{At(name)}'\ns = segyio.{open}, ignore_geometry=True)\nprint(s.tracecount, "
                        + $"s.header[11][115], s.header[11][37], int(s.trace.raw[:].sum()))"
                )
            );
        }
    }

    [SkippableFact]
    public void OpensEveryReferenceFileWithTheValuesThatSegyioReads()
    {
        foreach (
            var file in Directory
                .GetFiles(Truth.Data("field"))
                .Concat(Directory.GetFiles(Truth.Data("formats"), "*.*", SearchOption.AllDirectories))
                .Where(file => !file.EndsWith(".gz", StringComparison.Ordinal))
        )
        {
            Succeed($"info {file}");
        }

        foreach (
            var name in new[]
            {
                "field/land-18-shots.sgy",
                "field/streamer-4-shots.sgy",
                "field/seabed-z.sgy",
                "formats/segy/f3.sgy",
                "formats/segy/shot-gather.sgy",
            }
        )
        {
            var theirs = Segyio(
                $"print(abs(segyio.open(r'{Truth.Data(name)}', ignore_geometry=True).trace.raw[:].astype(float)).sum())"
            );
            Truth.Near(
                double.Parse(theirs, CultureInfo.InvariantCulture),
                Samples(Truth.Read(Truth.Data(name))).Sum(value => Math.Abs((double)value)),
                1e-9
            );
        }

        var f3 = Samples(Truth.Read(Truth.Data("formats/segy/f3.sgy")));
        Assert.All("1lsb 1msb 2msb 3msb 5msb 6msb 7lsb 7msb 9msb".Split(' '), format =>
            Assert.Equal(f3, Samples(Truth.Read(Truth.Data($"formats/segy/Format{format}.sgy"))))
        );
        using var values = new StreamReader(
            new GZipStream(File.OpenRead(Truth.Data("formats/20bit-values.txt.gz")), CompressionMode.Decompress)
        );
        Truth.AtLeast(
            130,
            Truth.Decibels(
                [
                    .. values
                        .ReadToEnd()
                        .Trim()
                        .Split('\n')
                        .Select(line => float.Parse(line, CultureInfo.InvariantCulture)),
                ],
                Truth.Load("formats/20bit.seg2").Samples
            )
        );
        var segd = Truth.Load("formats/sercel.segd");
        Assert.Equal((86, 2001), (segd.Count, segd.SampleCount));
        Assert.Equal(220 * 0.3048, Truth.Load("field/land-18-shots.sgy").Geometry.Distance(1), 1e-9);
    }

    internal static (List<Gather> Gathers, string Warnings) Open(byte[] bytes, ReadOptions? options = null)
    {
        using var reader = SeismicReader.Open(new MemoryStream(bytes), "fixture", options);
        List<Gather> gathers = [.. reader.Gathers()];
        gathers.ForEach(gather => _ = gather.GeometrySource);
        return (gathers, string.Join('\n', reader.Warnings));
    }

    internal static float[] Samples(List<Gather> gathers) =>
        [.. gathers.SelectMany(gather => gather.Samples.ToArray())];

    private static byte[] Write(Gather gather, WriteOptions options)
    {
        using var stream = new MemoryStream();
        using var writer = SeismicWriter.Create(stream, "memory", options);
        writer.Write(gather);
        writer.Complete();
        return stream.ToArray();
    }

    private static TheoryData<int, bool> Pairs(int[] formats)
    {
        var data = new TheoryData<int, bool>();
        Array.ForEach(formats, format => Array.ForEach([false, true], little => data.Add(format, little)));
        return data;
    }
}
