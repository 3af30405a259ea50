using System.Buffers.Binary;

namespace NativeSeis.IO;

/// <summary>Stores positions in a trace header. Every field that shares a scalar with them keeps its meaning.</summary>
internal static class HeaderPositions
{
    private const int FinestDivisor = 10_000;

    /// <summary>A scaled length this close to a whole number is one.</summary>
    private const double Exact = 1e-6;

    private static HeaderField MidpointX => new(181, 4);

    private static HeaderField MidpointY => new(185, 4);

    /// <summary>The two datums and the two water depths, which lie under the scalar of the heights.</summary>
    private static readonly HeaderField[] Datums = [new(53, 4), new(57, 4), new(61, 4), new(65, 4)];

    /// <summary>Stores a trace's positions, given in the file's unit of length.</summary>
    /// <param name="header">The header and its extensions.</param>
    /// <param name="place">The positions.</param>
    /// <param name="hasMidpoint">Whether bytes 181-188 are SEG-Y's CDP coordinates, which share the scalar.</param>
    public static void Write(Span<byte> header, Placement place, bool hasMidpoint = false)
    {
        var east = place.ReceiverX - place.SourceX;
        var offset = Math.CopySign(place.Distance, east != 0 ? east : place.ReceiverY - place.SourceY);
        WriteCoordinates(header, place, hasMidpoint);
        HeaderField.Offset.Write(header, (long)Math.Round(offset));

        // An extension keeps the receiver's depth apart from the elevation of the surface above it.
        var depth = HeaderBytes.Extended(header, ExtensionField.ReceiverDepth);
        place = place with { ReceiverElevation = place.ReceiverElevation + depth };
        WriteHeights(header, place);
        Renew(header, ExtensionField.ReceiverElevation, place.ReceiverElevation);
        Renew(header, ExtensionField.SourceElevation, place.SourceElevation);
        Renew(header, ExtensionField.SourceDepth, place.SourceDepth);
        Renew(header, ExtensionField.SourceX, place.SourceX);
        Renew(header, ExtensionField.SourceY, place.SourceY);
        Renew(header, ExtensionField.ReceiverX, place.ReceiverX);
        Renew(header, ExtensionField.ReceiverY, place.ReceiverY);
        Renew(header, ExtensionField.Offset, offset);
    }

    private static void WriteCoordinates(Span<byte> header, Placement place, bool hasMidpoint)
    {
        var oldFactor = HeaderBytes.Factor(HeaderField.CoordinateScalar.Read(header)) ?? 1;
        var wereAngles = ((CoordinateUnit)HeaderField.CoordinateUnit.Read(header)).IsAngle();
        ReadOnlySpan<(HeaderField, double)> coordinates =
        [
            (HeaderField.SourceX, place.SourceX),
            (HeaderField.SourceY, place.SourceY),
            (HeaderField.ReceiverX, place.ReceiverX),
            (HeaderField.ReceiverY, place.ReceiverY),
            (MidpointX, wereAngles ? (place.SourceX + place.ReceiverX) / 2 : oldFactor * MidpointX.Read(header)),
            (MidpointY, wereAngles ? (place.SourceY + place.ReceiverY) / 2 : oldFactor * MidpointY.Read(header)),
        ];
        var midpointIsUsed = hasMidpoint && (MidpointX.Read(header) != 0 || MidpointY.Read(header) != 0);
        WriteScaled(header, HeaderField.CoordinateScalar, midpointIsUsed ? coordinates : coordinates[..^2]);
        HeaderField.CoordinateUnit.Write(header, (int)CoordinateUnit.Length);
    }

    private static void WriteHeights(Span<byte> header, Placement place)
    {
        var oldFactor = HeaderBytes.Factor(HeaderField.ElevationScalar.Read(header)) ?? 1;
        (HeaderField, double) Height(ReadOnlySpan<byte> old, HeaderField field, double? given = null) =>
            (field, given ?? oldFactor * field.Read(old));

        ReadOnlySpan<(HeaderField, double)> heights =
        [
            Height(header, HeaderField.ReceiverElevation, place.ReceiverElevation),
            Height(header, HeaderField.SourceElevation, place.SourceElevation),
            Height(header, HeaderField.SourceDepth, place.SourceDepth),
            Height(header, Datums[0]),
            Height(header, Datums[1]),
            Height(header, Datums[2]),
            Height(header, Datums[3]),
        ];
        WriteScaled(header, HeaderField.ElevationScalar, heights);
    }

    /// <summary>Corrects a field of the extension if it is in use.</summary>
    private static void Renew(Span<byte> header, ExtensionField field, double? value)
    {
        if (value is not null && HeaderBytes.Extended(header, field) != 0)
        {
            BinaryPrimitives.WriteDoubleBigEndian(header[HeaderBytes.OffsetOf(field)..], value.Value);
        }
    }

    /// <summary>
    /// Stores lengths under one scalar: the coarsest that loses nothing, else the finest that the fields can hold.
    /// </summary>
    private static void WriteScaled(
        Span<byte> header,
        HeaderField scalar,
        ReadOnlySpan<(HeaderField Field, double Value)> values
    )
    {
        var divisor = 1;
        for (; divisor < FinestDivisor; divisor *= 10)
        {
            var isExact = true;
            var hasRoom = true;
            foreach (var (field, value) in values)
            {
                isExact &= Math.Abs(value * divisor - Math.Round(value * divisor)) < Exact;
                hasRoom &= field.Holds(Math.Round(value * divisor * 10));
            }

            if (isExact || !hasRoom)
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
}
