using System.Buffers.Binary;
using System.Globalization;

namespace NativeSeis.IO;

/// <summary>An integer in the 240-byte trace header. In memory, headers are always big-endian.</summary>
public readonly record struct HeaderField
{
    internal const int HeaderSize = 240;

    /// <summary>Describes a field.</summary>
    /// <param name="firstByte">Its first byte, counted from 1 as the standard does.</param>
    /// <param name="size">2 or 4 bytes.</param>
    public HeaderField(int firstByte, int size)
    {
        if (size is not (2 or 4) || firstByte < 1 || firstByte + size > HeaderSize + 1)
        {
            throw new ArgumentException(
                $"A header field is 2 or 4 bytes within bytes 1 to 240, not {size} at {firstByte}."
            );
        }

        FirstByte = firstByte;
        Size = size;
    }

    /// <summary>The field record number, <c>fldr</c>.</summary>
    public static HeaderField Record => new(9, 4);

    /// <summary>The channel, <c>tracf</c>.</summary>
    public static HeaderField Channel => new(13, 4);

    /// <summary>The ensemble, <c>cdp</c>.</summary>
    public static HeaderField Ensemble => new(21, 4);

    /// <summary>The trace identification code, <c>trid</c>.</summary>
    public static HeaderField TraceKind => new(29, 2);

    /// <summary>The signed offset, <c>offset</c>.</summary>
    public static HeaderField Offset => new(37, 4);

    /// <summary>The source's x, <c>sx</c>.</summary>
    public static HeaderField SourceX => new(73, 4);

    /// <summary>The source's y, <c>sy</c>.</summary>
    public static HeaderField SourceY => new(77, 4);

    /// <summary>The receiver's x, <c>gx</c>.</summary>
    public static HeaderField ReceiverX => new(81, 4);

    /// <summary>The receiver's y, <c>gy</c>.</summary>
    public static HeaderField ReceiverY => new(85, 4);

    /// <summary>Its first byte, counted from 1.</summary>
    public int FirstByte { get; }

    /// <summary>Its length in bytes.</summary>
    public int Size { get; }

    internal static HeaderField Sequence => new(1, 4);

    internal static HeaderField SourcePoint => new(17, 4);

    internal static HeaderField Stack => new(31, 2);

    internal static HeaderField Fold => new(33, 2);

    internal static HeaderField ReceiverElevation => new(41, 4);

    internal static HeaderField SourceElevation => new(45, 4);

    internal static HeaderField SourceDepth => new(49, 4);

    internal static HeaderField ElevationScalar => new(69, 2);

    internal static HeaderField CoordinateScalar => new(71, 2);

    internal static HeaderField CoordinateUnit => new(89, 2);

    internal static HeaderField Delay => new(109, 2);

    internal static HeaderField Samples => new(115, 2);

    internal static HeaderField Interval => new(117, 2);

    internal static HeaderField Weighting => new(169, 2);

    internal static HeaderField TimeScalar => new(215, 2);

    private static (string Name, int Byte, int Size)[] Names { get; } =
    [
        ("tracl", 1, 4),
        ("tracr", 5, 4),
        ("fldr", 9, 4),
        ("tracf", 13, 4),
        ("ep", 17, 4),
        ("cdp", 21, 4),
        ("cdpt", 25, 4),
        ("trid", 29, 2),
        ("nvs", 31, 2),
        ("offset", 37, 4),
        ("gelev", 41, 4),
        ("selev", 45, 4),
        ("sdepth", 49, 4),
        ("gdel", 53, 4),
        ("sdel", 57, 4),
        ("swdep", 61, 4),
        ("gwdep", 65, 4),
        ("scalel", 69, 2),
        ("scalco", 71, 2),
        ("sx", 73, 4),
        ("sy", 77, 4),
        ("gx", 81, 4),
        ("gy", 85, 4),
        ("counit", 89, 2),
        ("sut", 95, 2),
        ("delrt", 109, 2),
        ("ns", 115, 2),
        ("dt", 117, 2),
        ("trwf", 169, 2),
        ("cdpx", 181, 4),
        ("cdpy", 185, 4),
        ("iline", 189, 4),
        ("xline", 193, 4),
        ("sp", 197, 4),
    ];

    private bool Unsigned => this == Samples || this == Interval;

    /// <summary>
    /// Reads a Seismic Unix name such as <c>fldr</c>, or a place: <c>189</c> for four bytes there, <c>171:2</c> for
    /// two.
    /// </summary>
    /// <exception cref="ArgumentException">The text names no field.</exception>
    public static HeaderField Parse(string text)
    {
        var named = Array.Find(Names, field => field.Name.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase));
        if (named.Name is not null)
        {
            return new(named.Byte, named.Size);
        }

        var parts = text.Split(':', 2);
        if (
            int.TryParse(parts[0], CultureInfo.InvariantCulture, out var first)
            && int.TryParse(parts.ElementAtOrDefault(1) ?? "4", CultureInfo.InvariantCulture, out var size)
        )
        {
            return new(first, size);
        }

        var known = string.Join(", ", Names.Select(field => field.Name));
        throw new ArgumentException($"'{text}' is no header field. Give BYTE, BYTE:2, or one of {known}.");
    }

    /// <summary>Reads fields parted by commas, such as <c>gx,gy</c>.</summary>
    /// <exception cref="ArgumentException">One of them is no field.</exception>
    public static IReadOnlyList<HeaderField> ParseList(string text) => [.. text.Split(',').Select(Parse)];

    /// <summary>
    /// Reads standard fields with their places, such as <c>gx=181,fldr=197:2</c>. A bare byte number keeps the field's
    /// size.
    /// </summary>
    /// <exception cref="ArgumentException">The text is no such list.</exception>
    public static IReadOnlyDictionary<HeaderField, HeaderField> ParseMap(string text)
    {
        Dictionary<HeaderField, HeaderField> map = [];
        foreach (var pair in text.Split(','))
        {
            if (pair.Split('=') is not [var name, var place])
            {
                throw new ArgumentException($"'{pair}' is no field with its place, such as gx=181.");
            }

            var field = Parse(name);
            var isBare = int.TryParse(place, CultureInfo.InvariantCulture, out var first);
            if (!map.TryAdd(field, isBare ? new(first, field.Size) : Parse(place)))
            {
                throw new ArgumentException($"{field} is given twice.");
            }
        }

        return map;
    }

    /// <summary>The field's value in a header.</summary>
    public int Read(ReadOnlySpan<byte> header) =>
        Size == 4 ? BinaryPrimitives.ReadInt32BigEndian(header[(FirstByte - 1)..])
        : Unsigned ? BinaryPrimitives.ReadUInt16BigEndian(header[(FirstByte - 1)..])
        : BinaryPrimitives.ReadInt16BigEndian(header[(FirstByte - 1)..]);

    /// <summary>Sets the field in a header.</summary>
    /// <exception cref="ArgumentException">The field cannot hold the value.</exception>
    public void Write(Span<byte> header, long value)
    {
        if (!Holds(value))
        {
            throw new ArgumentException($"The header field {this} cannot hold {value}.");
        }

        if (Size == 4)
        {
            BinaryPrimitives.WriteInt32BigEndian(header[(FirstByte - 1)..], (int)value);
        }
        else
        {
            BinaryPrimitives.WriteInt16BigEndian(header[(FirstByte - 1)..], (short)value);
        }
    }

    /// <summary>The field's name, or its place.</summary>
    public override string ToString()
    {
        var self = this;
        return Array.Find(Names, field => new HeaderField(field.Byte, field.Size) == self).Name
            ?? $"{FirstByte}:{Size}";
    }

    internal bool Holds(double value) =>
        Size == 4 ? value is >= int.MinValue and <= int.MaxValue
        : Unsigned ? value is >= 0 and <= ushort.MaxValue
        : value is >= short.MinValue and <= short.MaxValue;
}
