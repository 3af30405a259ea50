using System.Text;
using NativeSeis.IO;
using static NativeSeis.Tests.IO.FormatTests;

namespace NativeSeis.Tests.IO;

public sealed class GeometryTests : Sandbox
{
    private const string Table =
        "record,channel,sx,sy,gx,gy\n1,1,0,0,10.5,0\n1,2,0,0,20.5,0\n1,3,0,0,30.5,0\n1,4,0,0,1040.5,0\n";

    private static readonly Fixture Shot = new() { Traces = 4 };

    [Theory]
    [InlineData(-100, 100, 1, null)]
    [InlineData(0, 1, 0, null)]
    [InlineData(10, 0.1, 1, null)]
    [InlineData(32, 1, 1, "no power of ten")]
    [InlineData(-1000, 1, 1, "contradict")]
    [InlineData(1, 10, 1, "contradict")]
    [InlineData(1, 1, 3, "marked as angles")]
    public void ScalarsAreCheckedAgainstTheOffsets(int scalar, double stored, int unit, string? warning)
    {
        var (gathers, warnings) = Open(
            (
                Shot with
                {
                    Fields = trace =>
                        [
                            (71, 2, scalar),
                            (73, 4, (long)(5000 * stored)),
                            (81, 4, (long)((5010 + 10 * trace) * stored)),
                            (89, 2, unit),
                        ],
                }
            ).Segy()
        );
        Assert.Equal(new Position(5040), gathers[0].Geometry.Receivers[3]);
        Assert.True(
            warning is null ? warnings.Length == 0 : warnings.Contains(warning, StringComparison.Ordinal),
            warnings
        );
    }

    [Theory]
    [InlineData(2, 3600 * 60, 1)]
    [InlineData(4, 600000, 1)]
    [InlineData(3, 60, 1 / 3600.0)]
    public void AnglesBecomeMetres(int unit, double sixtyDegrees, double second)
    {
        // At 60° N a second of latitude is 30.948 m, and one of longitude 15.500 m.
        var scale = unit == 3 ? 1e7 : 100;
        var fixture = Shot with
        {
            Fields = trace =>
                [
                    (37, 4, 0),
                    (89, 2, unit),
                    (77, 4, (long)(sixtyDegrees * scale)),
                    (81, 4, (long)(trace == 3 ? 9 * second * scale : 0)),
                    (85, 4, (long)((sixtyDegrees + (trace == 3 ? 0 : 9 + trace) * second) * scale)),
                ],
        };
        var geometry = Open(fixture.Segy(), new() { CoordinateScale = 1 / scale }).Gathers[0].Geometry;
        Truth.Near(9 * 30.948, geometry.Distance(0), 1e-3);
        Truth.Near(9 * 15.5, geometry.Distance(3), 1e-3);
    }

    [Fact]
    public void FeetDepthsAndRemappedBytesAreHonoured()
    {
        var fixture = Shot with
        {
            Binary = [(3255, 2, 2)],
            Fields = trace => [(181, 4, 10 + 10 * trace), (41, 4, -300), (49, 4, 150), (69, 2, -10)],
        };
        var gather = Open(
            fixture.Segy(),
            new()
            {
                HeaderMap = new Dictionary<HeaderField, HeaderField>
                {
                    [HeaderField.ReceiverX] = HeaderField.Parse("181"),
                },
            }
        ).Gathers[0];
        Assert.Equal(
            (GeometrySource.Coordinates, new Position(40 * 0.3048, 0, 30 * 0.3048), 15 * 0.3048),
            (gather.GeometrySource, gather.Geometry.Receivers[3], gather.Geometry.Sources[0].Depth)
        );
    }

    [Fact]
    public void NothingIsInvented()
    {
        var bare = (Shot with { Binary = [(3217, 2, 0)], Fields = _ => [(37, 4, 0), (117, 2, 0)] }).Segy();
        Assert.Contains(
            "ReadOptions.Offsets",
            Assert.Throws<SeismicFormatException>(() => Open(bare).Gathers[0].Geometry).Message
        );
        Assert.Contains(
            "ReadOptions.Interval",
            Assert.Throws<SeismicFormatException>(() => Open(bare).Gathers[0].Time).Message
        );
        var given = Open(bare, new() { Offsets = (100, -25), Interval = 0.001 }).Gathers[0];
        Assert.Equal((25, 0.001), (given.Geometry.Distance(3), given.Time.Interval));
    }

    [Fact]
    public void UnsortedFilesAreRegroupedAndWrittenBackInOrder()
    {
        var fixture = new Fixture { Fields = trace => [(9, 4, 1 + trace % 3), (21, 4, 50 + trace % 2)] };
        var first = Open(fixture.Segy()).Gathers[0];
        Assert.Equal([1, 4, 7, 10], Enumerable.Range(0, first.Count).Select(first.TraceNumber));
        Assert.Equal(
            [6, 6],
            Open(fixture.Segy(), new() { GatherBy = [HeaderField.Ensemble] }).Gathers.Select(gather => gather.Count)
        );

        Put("in.sgy", fixture.Segy());
        Succeed("groundroll @in.sgy @out.sgy --method lowcut --corners 0:0:500:500");
        Truth.AtLeast(
            100,
            Truth.Decibels(
                FormatTests.Samples(Truth.Read(At("in.sgy"))),
                FormatTests.Samples(Truth.Read(At("out.sgy")))
            )
        );
        Assert.Equal(
            File.ReadAllBytes(At("in.sgy")).Skip(3600).Chunk(280).Select(trace => trace[..240]),
            File.ReadAllBytes(At("out.sgy")).Skip(3600).Chunk(280).Select(trace => trace[..240])
        );
    }

    [Fact]
    public void AFolderOrAListIsOneInput()
    {
        foreach (var number in new[] { 10, 2, 1 })
        {
            Put($"day/{number}.sgy", (Shot with { Fields = _ => [(9, 4, number)] }).Segy());
        }

        Put("day/notes.doc", "rain");
        Put("list.txt", "\uFEFFday/10.sgy\r\n\r\nday/1.sgy\r\n");
        Assert.Equal([1, 2, 10], Truth.Read(At("day")).Select(gather => gather.Read(0, HeaderField.Record)));
        Assert.Equal([10, 1], Truth.Read(At("list.txt")).Select(gather => gather.Read(0, HeaderField.Record)));
        Refuses(1, "convert @day @day/2.sgy", "already reads");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void ShardsCoverEveryGatherOnce(int count)
    {
        var fixture = new Fixture { Traces = 23, PerShot = 7 };
        var gathers = Enumerable
            .Range(0, count)
            .SelectMany(index => Open(fixture.Segy(), new() { Shard = (index, count) }).Gathers)
            .ToList();
        Assert.Equal([7, 7, 7, 2], gathers.Select(gather => gather.Count));
        Assert.Equal(fixture.Expected(), FormatTests.Samples(gathers));
    }

    [Theory]
    [InlineData("clean")]
    [InlineData("marked")]
    [InlineData("utf-16")]
    [InlineData("semicolons")]
    [InlineData("titled")]
    [InlineData("tabs")]
    public void ATableReadsTheSameHoweverItWasSaved(string form)
    {
        Put("in.sgy", Shot.Segy());
        Put(
            "table.csv",
            form switch
            {
                "marked" => Encoding.UTF8.GetBytes("\uFEFF" + Table.ToUpperInvariant().ReplaceLineEndings("\r\n")),
                "utf-16" => Encoding.Unicode.GetBytes("\uFEFF" + Table),
                "semicolons" => Encoding.UTF8.GetBytes("sep=;\n" + Table.Replace(',', ';').Replace('.', ',')),
                "titled" => Encoding.Latin1.GetBytes(
                    "Línea 7,,,,,\n\n"
                        + Table
                            .Replace("\n1,3", "\n,,,,,\n\"1\", 3", StringComparison.Ordinal)
                            .Replace("gx", "Receiver X (m)", StringComparison.Ordinal)
                ),
                "tabs" => Encoding.UTF8.GetBytes(Table.Replace(',', '\t')),
                _ => Encoding.UTF8.GetBytes(Table),
            }
        );
        Succeed("convert @in.sgy @out.sgy --positions @table.csv");
        Assert.Equal(
            [10.5, 20.5, 30.5, 1040.5],
            Truth.Read(At("out.sgy"))[0].Geometry.Receivers.ToArray().Select(receiver => receiver.X)
        );
    }

    [Theory]
    [InlineData("1040.5", "\"1,040.5\"", "line 5", "thousands")]
    [InlineData("20.5", "20,5", "line 3", "semicolons")]
    [InlineData("30.5", "n/a", "line 4", "'n/a'")]
    [InlineData("1,4,", "1,3,", "line 5", "already")]
    [InlineData("1,4,", "2,4,", "record 1, channel 4", "no position")]
    [InlineData("sx", "east", "no column sx", "table.csv")]
    public void ABadTableNamesItsFault(string old, string replacement, string place, string cause)
    {
        Put("in.sgy", Shot.Segy());
        Put("table.csv", Table.Replace(old, replacement, StringComparison.Ordinal));
        Refuses(1, "convert @in.sgy @out.sgy --positions @table.csv", place, cause);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void SpsFilesPlaceEveryChannel(bool modern)
    {
        string Point(char kind, int line, int point, double x)
        {
            var name = modern
                ? FormattableString.Invariant($"{line, 10:F2}{point, 10:F2}  ")
                : $"{line, -16}{point, 8}";
            var depth = kind == 'S' ? 8 : 0;
            var head = FormattableString.Invariant($"{kind}{name}1      {depth, 4:F1}");
            return FormattableString.Invariant($"{head, -46}{x, 9:F1}{4000000 + line, 10:F1}{120, 6:F1}\n");
        }

        Put("a.sps", Point('S', 5, 1, 500000));
        Put("a.rps", string.Concat(Enumerable.Range(0, 4).Select(i => Point('R', 7, 101 + 2 * i, 500100 + 25 * i))));
        Put(
            "a.xps",
            modern
                ? "XTAPE1        111      5.00      1.001    1    41      7.00    107.00    101.001"
                : "XTAPE1    1115                      11   1   417                    107     1011"
        );
        var table = PositionTable.ReadSps(At("a.xps"), At("a.sps"), At("a.rps"));
        var geometry = Open(Shot.Segy(), new() { Positions = table }).Gathers[0].Geometry;
        Assert.Equal(
            (new Position(500000, 4000005, -112), new Position(500150, 4000007, -120)),
            (geometry.Sources[0], geometry.Receivers[1])
        );
        Assert.Equal("line 7 station 105", table.StationAt(geometry.Receivers[1]));
    }

    [Fact]
    public void MutatedTablesEndInSuccessOrOurOwnException()
    {
        var random = new Random(4);
        var refused = 0;
        for (var trial = 0; trial < 600 * Effort; trial++)
        {
            var bytes = Encoding.UTF8.GetBytes(
                trial % 2 == 0
                    ? Table
                    : "S      5.00      1.00  1       8.0             500000.0 4000005.0 120.0\nR "
                        + "     7.00    101.00  1                       500000.0 4000005.0\nXTAPE1 "
                        + "       111      5.00      1.001    1    41      7.00    101.00    101.001"
            );
            for (var change = 0; change < 3; change++)
            {
                bytes[random.Next(bytes.Length)] =
                    random.Next(2) == 0 ? (byte)random.Next(256) : ",;\"\n.-e9 "u8[random.Next(9)];
            }

            var path = Put("table", bytes.AsSpan(0, trial % 5 == 0 ? random.Next(bytes.Length) : bytes.Length));
            var error = Record.Exception(() =>
                Open(
                    Shot.Segy(),
                    new() { Positions = trial % 2 == 0 ? PositionTable.ReadCsv(path) : PositionTable.ReadSps(path) }
                )
            );
            refused +=
                error is null ? 0
                : Assert.IsType<SeismicFormatException>(error).File.Length > 0 ? 1
                : 0;
        }

        Assert.InRange(refused / Effort, 100, 599);
    }
}
