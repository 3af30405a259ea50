using System.Buffers.Binary;

namespace NativeSeis.IO;

/// <summary>Byte order and scalars in the headers of SEG-Y and SU.</summary>
internal static class HeaderBytes
{
    public const int Size = 240;

    /// <summary>Runs of fields as (bytes each, how many); single bytes are never swapped.</summary>
    private static readonly (int, int)[] Common = [(4, 7), (2, 4), (4, 8), (2, 2), (4, 4), (2, 46)];
    private static readonly (int, int)[] SegyTrace =
    [
        .. Common,
        (4, 5),
        (2, 2),
        (4, 1),
        (2, 5),
        (4, 1),
        (2, 1),
        (4, 1),
        (2, 2),
    ];
    private static readonly (int, int)[] SuTrace = [.. Common, (4, 7), (2, 16)];
    private static readonly (int, int)[] FirstExtension = [(8, 17), (4, 2), (8, 1), (4, 1), (2, 2), (8, 2)];
    private static readonly (int, int)[] Binary = [(4, 3), (2, 24), (4, 3), (8, 2), (4, 3), (1, 202), (2, 2)];

    /// <summary>
    /// Reverses every number of a trace header and its first extension. Doing it twice changes nothing.
    /// </summary>
    public static void SwapTrace(Span<byte> header, SeismicFormat format)
    {
        Swap(header, format == SeismicFormat.Su ? SuTrace : SegyTrace);
        if (HasStandardExtension(header))
        {
            Swap(header[Size..], FirstExtension);
        }
    }

    /// <summary>
    /// Reverses every number of the 400-byte binary header. Revision 2.1 split bytes 3507-3510 in two.
    /// </summary>
    public static void SwapBinary(Span<byte> header)
    {
        Swap(header, Binary);
        Swap(
            header[306..],
            header[300] == 2 && header[301] == 0 ? [(4, 1), (2, 1), (8, 2), (4, 1)] : [(2, 3), (8, 2), (4, 1)]
        );
    }

    /// <summary>
    /// The factor that a scalar stands for, or null if it is not zero or a power of ten up to 10,000.
    /// </summary>
    public static double? Factor(int scalar) =>
        Math.Abs(scalar) is 0 or 1 ? 1
        : Math.Abs(scalar) is 10 or 100 or 1000 or 10000 ? (scalar > 0 ? scalar : -1.0 / scalar)
        : null;

    /// <summary>
    /// Whether the first extension is the standard's: named SEG00001 in ASCII or EBCDIC, or not named. Any other is its
    /// writer's own, and passes through unread.
    /// </summary>
    public static bool HasStandardExtension(ReadOnlySpan<byte> header)
    {
        if (header.Length < 2 * Size)
        {
            return false;
        }

        var name = header.Slice(2 * Size - 8, 8);
        return name.SequenceEqual("SEG00001"u8)
            || name is [0xE2, 0xC5, 0xC7, 0xF0, 0xF0, 0xF0, 0xF0, 0xF1]
            || !name.ContainsAnyExcept((byte)0, (byte)' ');
    }

    /// <summary>A float64 of the first extension header, or zero if there is none.</summary>
    public static double Extended(ReadOnlySpan<byte> header, int firstByte) =>
        HasStandardExtension(header)
        && BinaryPrimitives.ReadDoubleBigEndian(header[(Size + firstByte - 1)..]) is var value
        && Math.Abs(value) < 1e12
            ? value
            : 0;

    /// <summary>
    /// Stores lengths under one scalar: the coarsest that loses nothing, else the finest that the fields can hold.
    /// </summary>
    public static void WriteScaled(
        Span<byte> header,
        HeaderField scalar,
        params ReadOnlySpan<(HeaderField Field, double Value)> values
    )
    {
        var divisor = 1;
        for (; divisor < 10000; divisor *= 10)
        {
            bool exact = true,
                room = true;
            foreach (var (field, value) in values)
            {
                exact &= Math.Abs(value * divisor - Math.Round(value * divisor)) < 1e-6;
                room &= field.Holds(Math.Round(value * divisor * 10));
            }

            if (exact || !room)
            {
                break;
            }
        }

        scalar.Write(header, divisor == 1 ? 1 : -divisor);
        foreach (var (field, value) in values)
        {
            field.Write(header, (long)Math.Round(value * divisor));
        }
    }

    /// <summary>Stores a trace's positions, given in the file's unit of length.</summary>
    /// <param name="header">The header and its extensions.</param>
    /// <param name="place">The positions.</param>
    /// <param name="hasMidpoint">Whether bytes 181-188 are SEG-Y's CDP coordinates, which share the scalar.</param>
    public static void WritePositions(Span<byte> header, Placement place, bool hasMidpoint = false)
    {
        HeaderField cdpX = new(181, 4),
            cdpY = new(185, 4);
        var oldFactor = Factor(HeaderField.CoordinateScalar.Read(header)) ?? 1;
        var wereAngles = HeaderField.CoordinateUnit.Read(header) is >= 2 and <= 4;
        ReadOnlySpan<(HeaderField, double)> coordinates =
        [
            (HeaderField.SourceX, place.SourceX),
            (HeaderField.SourceY, place.SourceY),
            (HeaderField.ReceiverX, place.ReceiverX),
            (HeaderField.ReceiverY, place.ReceiverY),
            (cdpX, wereAngles ? (place.SourceX + place.ReceiverX) / 2 : oldFactor * cdpX.Read(header)),
            (cdpY, wereAngles ? (place.SourceY + place.ReceiverY) / 2 : oldFactor * cdpY.Read(header)),
        ];
        var midpointIsUsed = hasMidpoint && (cdpX.Read(header) != 0 || cdpY.Read(header) != 0);
        WriteScaled(header, HeaderField.CoordinateScalar, midpointIsUsed ? coordinates : coordinates[..4]);
        HeaderField.CoordinateUnit.Write(header, (int)CoordinateUnit.Length);

        var east = place.ReceiverX - place.SourceX;
        var offset = Math.CopySign(place.Distance, east != 0 ? east : place.ReceiverY - place.SourceY);
        HeaderField.Offset.Write(header, (long)Math.Round(offset));

        // An extension keeps the receiver's depth apart from the elevation of the surface above it.
        place = place with { ReceiverElevation = place.ReceiverElevation + Extended(header, 41) };
        ReadOnlySpan<(int, double?)> exact =
        [
            (33, place.ReceiverElevation),
            (49, place.SourceElevation),
            (57, place.SourceDepth),
            (97, place.SourceX),
            (105, place.SourceY),
            (113, place.ReceiverX),
            (121, place.ReceiverY),
            (129, offset),
        ];
        foreach (var (firstByte, value) in exact)
        {
            if (value is not null && Extended(header, firstByte) != 0)
            {
                BinaryPrimitives.WriteDoubleBigEndian(header[(Size + firstByte - 1)..], value.Value);
            }
        }

        // The scalar of the three heights also covers four datum and water depths, which must keep their meaning.
        var old = Factor(HeaderField.ElevationScalar.Read(header)) ?? 1;
        Span<(HeaderField, double)> heights = stackalloc (HeaderField, double)[7];
        for (var i = 0; i < heights.Length; i++)
        {
            var field = new HeaderField(41 + 4 * i, 4);
            heights[i] = (
                field,
                i switch
                {
                    0 => place.ReceiverElevation,
                    1 => place.SourceElevation,
                    2 => place.SourceDepth,
                    _ => null,
                }
                    ?? old * field.Read(header)
            );
        }

        WriteScaled(header, HeaderField.ElevationScalar, heights);
    }

    private static void Swap(Span<byte> bytes, ReadOnlySpan<(int Size, int Count)> runs)
    {
        foreach (var (size, count) in runs)
        {
            for (var i = 0; i < count; i++, bytes = bytes[size..])
            {
                bytes[..size].Reverse();
            }
        }
    }
}

/// <summary>
/// One trace's positions as headers hold them: elevations up, and the source's depth below its surface. Heights may be
/// unknown.
/// </summary>
internal readonly record struct Placement(
    double SourceX,
    double SourceY,
    double ReceiverX,
    double ReceiverY,
    double? SourceElevation = null,
    double? SourceDepth = null,
    double? ReceiverElevation = null
)
{
    /// <summary>Each field times a factor of its own.</summary>
    public Placement Scaled(Placement factors) =>
        new(
            SourceX * factors.SourceX,
            SourceY * factors.SourceY,
            ReceiverX * factors.ReceiverX,
            ReceiverY * factors.ReceiverY,
            SourceElevation * factors.SourceElevation,
            SourceDepth * factors.SourceDepth,
            ReceiverElevation * factors.ReceiverElevation
        );

    public double Distance => double.Hypot(ReceiverX - SourceX, ReceiverY - SourceY);

    public Placement Scaled(double factor) =>
        new(
            SourceX * factor,
            SourceY * factor,
            ReceiverX * factor,
            ReceiverY * factor,
            SourceElevation * factor,
            SourceDepth * factor,
            ReceiverElevation * factor
        );
}
