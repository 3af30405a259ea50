using NativeSeis.IO;

namespace NativeSeis.Tests.IO;

/// <summary>Units, revisions and duplicates in position tables, SPS files and upholes.</summary>
public sealed class TableFaultTests : Sandbox
{
    private static readonly Fixture Shot = new() { Traces = 2, PerShot = 2 };

    [Theory]
    [InlineData("channel,offset (m),gelev (ft)", null, 100, 3.048)]
    [InlineData("channel,offset,gelev (ft)", null, 100, 3.048)]
    [InlineData("channel,offset (US ft),gelev", null, 30.480061, 10)]
    [InlineData("channel,offset [cm],gelev (m above sea level)", null, 1, 10)]
    [InlineData("channel,offset_km,gelev_ft", null, 100_000, 3.048)]
    [InlineData("channel,offset (ft),gelev (ft)", LengthUnit.Feet, 30.48, 3.048)]
    [InlineData("channel,offset (ft),gelev (cubits)", LengthUnit.Metres, 100, 10)]
    public void AUnitBelongsToItsColumn(string headings, LengthUnit? given, double offset, double elevation)
    {
        var table = PositionTable.ReadCsv(Put("p.csv", headings + "\n1,100,10\n2,200,10"));
        var geometry = Read(Shot, new() { Positions = table, Units = given })[0].Geometry;
        Assert.Equal(offset, geometry.Distance(0), 5);
        Assert.Equal(-elevation, geometry.Receivers[0].Depth, 5);
    }

    [Fact]
    public void DegreesAreProjectedOrNoticedAndAnUnknownUnitIsRefused()
    {
        // A thousandth of a degree of longitude at the equator is 111.32 m.
        const string Rows = "\n1,10,0,10.001,0\n2,10,0,10.002,0";
        Put("in.sgy", Shot.Segy());
        Put("bare.csv", "channel,sx,sy,gx,gy" + Rows);
        Put("named.csv", "channel,sx (deg),sy,gx (deg),gy" + Rows);
        Put("odd.csv", "channel,sx (cubits),sy,gx,gy" + Rows);
        Assert.Contains(
            "111.3 to 222.6 m",
            Succeed("info @in.sgy --positions @bare.csv --coordinate-unit degrees").Text
        );
        Assert.Contains("111.3 to 222.6 m", Succeed("info @in.sgy --positions @named.csv").Text);
        Assert.Contains("longest offset is 2 mm", Succeed("info @in.sgy --positions @bare.csv").Error);
        Refuses(1, "convert @in.sgy @o.sgy --positions @odd.csv", "'cubits' is no known unit");
    }

    [Fact]
    public void ShardsInDegreesShareOneOrigin()
    {
        // The second shot is nearer to 11° than to 10°.
        var survey = Shot with
        {
            Traces = 4,
            Fields = trace =>
                [
                    (37, 4, 0),
                    (71, 2, -10000),
                    (89, 2, 3),
                    (73, 4, 104_900 + 200 * (trace / 2)),
                    (81, 4, 104_950 + trace),
                ],
        };
        Assert.Equal(
            Read(survey, new())[1].Geometry.Sources[0],
            Read(survey, new() { Shard = (1, 2) })[0].Geometry.Sources[0]
        );
    }

    [Theory]
    [InlineData("depth,time (s),elevation (m amsl)\n2,0.004,88")]
    [InlineData("depth,time\n0,0\n2,0.004")]
    [InlineData("depth_m,time_ms\n2,4")]
    [InlineData("depth (cm) time (ms)\n200 4")]
    public void UpholesAreReadInTheirUnits(string table) =>
        Assert.Equal([(2, 0.004)], UpholeCsv.Read(Put("u.csv", table)));

    [Theory]
    [InlineData("depth,time\n", "no depths")]
    [InlineData("depth,time (m)\n2,4", "no known unit")]
    public void BadUpholesAreRefused(string table, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<SeismicFormatException>(() => UpholeCsv.Read(Put("u.csv", table))).Message
        );

    [Theory]
    [InlineData(false, "H26 a comment", "LINE_001", 100, 50)]
    [InlineData(true, "H26 a comment", "LINE_001", 100, 50)]
    [InlineData(false, "H26 a comment", "SWATH_12_LINE_01", 100, 50)]
    [InlineData(false, "H00 SPS format version num.     SPS001,12.10.90;", "7", 100, 50)]
    [InlineData(true, "H00 SPS format version num.     SPS001;", "7", 100, 50)]
    [InlineData(true, "H200Description of grid units   American Feet;", "7", 30.480061, 15.24003)]
    [InlineData(true, "H201Factor to metre             0.3048;", "7", 30.48, 15.24)]
    [InlineData(false, "H20 Description of grid units   Feet;", "7", 30.48, 50)]
    public void SpsIsReadByItsRecords(bool modern, string header, string line, double offset, double elevation)
    {
        var sps = new Sps(modern, line);
        var geometry = Read(Shot, Table([header, .. sps.Spread, sps.Point('R', "SA", "PM", 1500)]))[0].Geometry;
        Assert.Equal(offset, geometry.Distance(0), 5);
        Assert.Equal(-elevation, geometry.Receivers[0].Depth, 5);
    }

    [Fact]
    public void SpsThatContradictsItselfIsRefused()
    {
        var sps = new Sps(true, "7");
        (string Card, string Cause)[] faults =
        [
            (sps.Point('R', "102", "G1", 2000), "already has another position"),
            (sps.Relation("T1", 2), "relations that disagree"),
            (sps.Relation("T2", 2), "on tapes T1 and T2"),
            ("H20 Description of grid units   Cubits;", "'Cubits' is not known"),
        ];
        foreach (var (card, cause) in faults)
        {
            var error = Assert.Throws<SeismicFormatException>(() =>
                Read(Shot, Table([.. sps.Spread, card]))[0].Geometry
            );
            Assert.Contains(cause, error.Message);
        }
    }

    [Fact]
    public void RecordNumbersRestartOnANewTape()
    {
        var sps = new Sps(true, "7");
        var options = Table([.. sps.Spread, sps.Relation("T1", 1, record: 2), sps.Relation("T2", 2)]);
        var survey = Shot with { Traces = 6, Fields = trace => [(9, 4, 1 + trace / 2 % 2)] };
        Assert.Equal([1000, 1000, 900], Read(survey, options).Select(gather => gather.Geometry.Sources[0].X));
        Assert.Equal(900, Read(survey, options with { Shard = (2, 3) })[0].Geometry.Sources[0].X);
    }

    [Fact]
    public void AKilledReceiverIsDeadUnlessItWasLaidAgain()
    {
        var sps = new Sps(false, "7");
        var killed = sps.Point('R', "102", "KL", null);
        var gather = Read(Shot, Table([.. sps.Spread[..^1], killed]))[0];
        Assert.Equal((true, false, 100), (gather.IsLive(0), gather.IsLive(1), gather.Geometry.Distance(0)));
        Assert.Equal(200, Read(Shot, Table([killed, .. sps.Spread]))[0].Geometry.Distance(1));
    }

    private ReadOptions Table(string[] cards) =>
        new() { Positions = PositionTable.ReadSps(Put("a.sps", string.Join('\n', cards))) };

    private List<Gather> Read(Fixture file, ReadOptions options)
    {
        using var reader = SeismicReader.Open(Put("in.sgy", file.Segy()), options);
        return [.. reader.Gathers()];
    }

    /// <summary>Writes the records of one line, by the standard's columns.</summary>
    private sealed record Sps(bool Modern, string Line)
    {
        public string[] Spread =>
            [
                Point('S', "1", "E1", 1000),
                Point('S', "2", "E1", 900),
                Relation("T1", 1),
                Point('R', "101", "G1", 1100),
                Point('R', "102", "G1", 1200),
            ];

        public string Point(char kind, string point, string code, int? x)
        {
            var name = Modern ? $"{kind}{Line, 10}{point, 10}  1{code}" : $"{kind}{Line, -16}{point, 8}1{code}";
            return x is null ? name : $"{name, -46}{x, 9}{0, 10}{50, 6}";
        }

        public string Relation(string tape, int source, int record = 1) =>
            Modern
                ? $"X{tape, -6}{record, 8}11{Line, 10}{source, 10}1{1, 5}{2, 5}1{Line, 10}{101, 10}{102, 10}1"
                : $"X{tape, -6}{record, 4}11{Line, -16}{source, 8}1{1, 4}{2, 4}1{Line, -16}{101, 8}{102, 8}1";
    }
}
