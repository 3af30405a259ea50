using NativeSeis.IO;
using static NativeSeis.C.Boundary;

// This mirrors nativeseis.h, and only C writes it.
#pragma warning disable CS0649

namespace NativeSeis.C;

internal unsafe struct CRead : IOptions
{
    public nuint Size;
    public double FirstOffset;
    public double OffsetStep;
    public long Shard;
    public long Shards;
    public double Interval;
    public double* FirstTime;
    public long Samples;
    public double CoordinateScale;
    public double ElevationScale;
    public byte* Format;
    public byte* ByteOrder;
    public byte* SampleFormat;
    public byte* Units;
    public byte* CoordinateUnit;
    public byte* Geometry;
    public byte* GatherBy;
    public byte* Header;
    public byte* Positions;
    public byte** Sps;
    public nuint SpsCount;
    public long Salvage;

    public static int FirstSize => 40;

    public readonly ReadOptions Read() =>
        new()
        {
            Offsets = OffsetStep == 0 ? null : (FirstOffset, OffsetStep),
            Shard = Shards == 0 ? null : checked(((int)Shard, (int)Shards)),
            Interval = Interval.Given(),
            FirstTime = Members.Given(FirstTime),
            Samples = Samples.Given(),
            CoordinateScale = CoordinateScale.Given(),
            ElevationScale = ElevationScale.Given(),
            Format = Choice<SeismicFormat>(Format, ReadSetting.Format),
            ByteOrder = Choice<ByteOrder>(ByteOrder, ReadSetting.ByteOrder),
            SampleFormat = Choice<SampleFormat>(SampleFormat, ReadSetting.SampleFormat),
            Units = Choice<LengthUnit>(Units, ReadSetting.Units),
            CoordinateUnit = Choice<CoordinateUnit>(CoordinateUnit, ReadSetting.CoordinateUnit),
            Geometry = Choice<GeometrySource>(Geometry, ReadSetting.Geometry),
            GatherBy = GatherBy is null ? Array.Empty<HeaderField>() : HeaderField.ParseList(Text(GatherBy)),
            HeaderMap = Header is null
                ? new Dictionary<HeaderField, HeaderField>()
                : HeaderField.ParseMap(Text(Header)),
            Positions = ReadTable(),
            Salvage = Salvage != 0,
        };

    private static T? Choice<T>(byte* word, string setting)
        where T : struct, Enum
    {
        if (OptionalText(word) is not { } text)
        {
            return null;
        }

        var names = string.Join(", ", Choices.Names<T>());
        return Choices.Find<T>(text)
            ?? throw new ArgumentException($"{setting} is '{text}', which is none of {names}.");
    }

    private readonly PositionTable? ReadTable()
    {
        Require.That(Positions is null || SpsCount == 0, $"Give {ReadSetting.Positions}, not both.");
        return Positions is not null ? PositionTable.ReadCsv(Text(Positions))
            : SpsCount > 0 ? PositionTable.ReadSps(Texts(Sps, SpsCount, "sps"))
            : null;
    }
}
