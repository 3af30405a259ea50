using NativeSeis.IO;

namespace NativeSeis.Tests.IO;

/// <summary>What field recorders put in SEG-2 and SEG-D files.</summary>
public sealed class RecorderFaultTests : Sandbox
{
    private static readonly Fixture Engineering = new() { Format = 4, Little = true };
    private static readonly Fixture Tape = new() { Format = 0x8058 };

    /// <summary>The bytes before a revision 2 record's first trace, and in each trace.</summary>
    private const int Head = 224,
        TraceBytes = 92;

    [Theory]
    [InlineData("FEET", null, 3.048)]
    [InlineData("FEET", LengthUnit.Feet, 3.048)]
    [InlineData("FEET", LengthUnit.Metres, 10)]
    [InlineData("CENTIMETERS", null, 0.1)]
    [InlineData("CUBITS", LengthUnit.Metres, 10)]
    public void Seg2UnitsAreAppliedOnce(string stated, LengthUnit? given, double metres) =>
        Assert.Equal(metres, Read(Engineering.Seg2(units: stated), new() { Units = given })[0].Geometry.Distance(0), 4);

    [Fact]
    public void AnUnknownSeg2UnitIsRefused() =>
        Assert.Contains(
            "'CUBITS'",
            Assert.Throws<SeismicFormatException>(() => Read(Engineering.Seg2(units: "CUBITS"))).Message
        );

    [Fact]
    public void Seg2KeywordsEndAtTheirTerminatorAndNameTheSensorAndTheRecorder()
    {
        string[] sensors = ["VERTICAL_GEOPHONE", "HORIZONTAL_INLINE_GEOPHONE", "SH_HORIZONTAL_GEOPHONE", "HYDROPHONE"];
        string[] Keywords(int trace) =>
            ["SOURCE_LOCATION -2\0 250", "RECEIVER " + sensors[trace % 4], "DELAY 0.2", "UNIT_UNIQUE_ID 1"];
        var gather = Read(Engineering.Seg2(units: "METERS", keywords: Keywords))[0];
        Assert.Equal((2, -0.2), (gather.Geometry.Distance(0), gather.FirstTime));
        Assert.Equal(
            [12, 14, 13, 11],
            Enumerable.Range(0, 4).Select(trace => gather.Read(trace, HeaderField.TraceKind))
        );
    }

    [Theory]
    [InlineData("padding", "are padding")]
    [InlineData("much padding", "are padding")]
    [InlineData("vendor", "are no SEG-D record")]
    [InlineData("label", null)]
    [InlineData("trailer", null)]
    public void NoSegdRecordIsDropped(string between, string? warning)
    {
        byte[] Record(int number)
        {
            var record = Tape.Segd(between == "trailer" ? 3 : 2, number);
            record[47] = (byte)(between == "trailer" ? 2 : 0);
            return between switch
            {
                "label" => [.. "   1SD2.1RECORD"u8, .. new byte[113], .. record],
                "padding" => [.. record, .. new byte[701]],
                "much padding" => [.. record, .. new byte[200_000]],
                _ => [.. record, .. Enumerable.Repeat((byte)7, 64)],
            };
        }

        List<string> warnings = [];
        var gathers = Read([.. Record(1), .. Record(2), .. Record(3)], new() { OnWarning = warnings.Add });
        Assert.Equal([1, 2, 3], gathers.Select(gather => gather.Read(0, HeaderField.Record)));
        Assert.All(gathers, gather => Assert.Equal(Tape.Expected(-1), gather.Samples.ToArray()));
        Assert.Equal(warning is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, text => Assert.Contains(warning!, text));
    }

    [Fact]
    public void SegdSensorsAreNamedAndAuxiliariesTakeNoOffset()
    {
        var record = Tape.Segd(2);
        for (var trace = 1; trace < 12; trace++)
        {
            record[Head + trace * TraceBytes + 40] = (byte)(trace % 2 == 1 ? 2 : 7);
        }

        var gather = Read(record, new() { Offsets = (10, 5) })[0];
        Assert.Equal(
            [(12, 10.0), (14, 10), (12, 15), (14, 15)],
            Enumerable
                .Range(1, 4)
                .Select(trace => (gather.Read(trace, HeaderField.TraceKind), gather.Geometry.Distance(trace)))
        );
    }

    [Theory]
    [InlineData(0, new[] { -1f, -4, -7 })]
    [InlineData(1, new[] { -2.5f, -8.5f, -14.5f })]
    public void AnAuxiliarySetTakesTheSeismicAxis(int halvings, float[] start)
    {
        var longer = (Tape with { Samples = 20 }).Segd(2).AsSpan(Head, TraceBytes + 40);
        var usual = Tape.Segd(2);
        byte[] record = [.. usual[..Head], .. longer, .. usual[(Head + TraceBytes)..]];
        record[96 + 11] = (byte)(halvings << 4);
        var gather = Assert.Single(Read(record));
        Assert.Equal(new Sampling(10, 0.002), gather.Time);
        Assert.Equal(start, gather.Trace(0)[..3].ToArray());
        Assert.Equal(Tape.Expected(-1)[10..], gather.Samples[10..].ToArray());
    }

    [Fact]
    public void ARecordWithNoSampleAtItsEndTimeIsRead()
    {
        var record = Tape.Segd(1);
        record[96 + 5] = record[128 + 5] = 10;
        Assert.Equal(Tape.Expected(-1), Read(record)[0].Samples.ToArray());
    }

    private List<Gather> Read(byte[] content, ReadOptions? options = null)
    {
        using var reader = SeismicReader.Open(Put("record", content), options);
        return [.. reader.Gathers()];
    }
}
