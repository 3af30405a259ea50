namespace NativeSeis.IO;

/// <summary>One way to read the headers' coordinates.</summary>
/// <param name="Scale">The factor on them; null for each header's own scalar.</param>
/// <param name="Unit">What they measure.</param>
internal readonly record struct CoordinateReading(double? Scale, CoordinateUnit Unit)
{
    /// <summary>The bare numbers.</summary>
    public static CoordinateReading Raw => new(1, CoordinateUnit.Length);
}

/// <summary>The lengths in one trace header. An extension's field overrides the main header's.</summary>
/// <param name="view">Where the fields lie.</param>
/// <param name="metres">The metres in the file's unit of length.</param>
internal sealed class HeaderLengths(HeaderView view, double metres)
{
    public double Metres => metres;

    /// <summary>In the file's unit.</summary>
    public double Offset(ReadOnlySpan<byte> header) => Value(header, HeaderField.Offset, ExtensionField.Offset, 1);

    /// <summary>The coordinates, scaled, and in decimal degrees if they are angles.</summary>
    public Placement Stated(ReadOnlySpan<byte> header, CoordinateReading reading)
    {
        var factor = reading.Scale ?? HeaderBytes.Factor(view.Read(header, HeaderField.CoordinateScalar)) ?? 1;
        var place = new Placement(
            Value(header, HeaderField.SourceX, ExtensionField.SourceX, factor),
            Value(header, HeaderField.SourceY, ExtensionField.SourceY, factor),
            Value(header, HeaderField.ReceiverX, ExtensionField.ReceiverX, factor),
            Value(header, HeaderField.ReceiverY, ExtensionField.ReceiverY, factor)
        );
        return Projection.ToDegrees(place, reading.Unit);
    }

    /// <summary>
    /// The coordinates in metres, or null if they cannot be angles. The default centre is the source.
    /// </summary>
    public Placement? Plan(ReadOnlySpan<byte> header, CoordinateReading reading, Projection? centre = null)
    {
        var place = Stated(header, reading);
        return reading.Unit == CoordinateUnit.Length
            ? place.Scaled(metres)
            : (centre ?? new(place.SourceX, place.SourceY)).Apply(place);
    }

    /// <summary>Only the heights, in metres, under a factor.</summary>
    public Placement Heights(ReadOnlySpan<byte> header, double factor)
    {
        var receiverDepth = HeaderBytes.Extended(header, ExtensionField.ReceiverDepth);
        var receiverSurface = Value(header, HeaderField.ReceiverElevation, ExtensionField.ReceiverElevation, factor);
        var sourceDepth = Value(header, HeaderField.SourceDepth, ExtensionField.SourceDepth, factor);
        var sourceSurface = Value(header, HeaderField.SourceElevation, ExtensionField.SourceElevation, factor);
        return new()
        {
            SourceElevation = Surface(sourceSurface, sourceDepth) * metres,
            SourceDepth = sourceDepth * metres,
            ReceiverElevation = (Surface(receiverSurface, receiverDepth) - receiverDepth) * metres,
        };
    }

    /// <summary>
    /// Marine headers may state one depth twice: as a depth, and as an elevation below the sea surface.
    /// </summary>
    private static double Surface(double elevation, double depth) => depth > 0 && elevation == -depth ? 0 : elevation;

    private double Value(ReadOnlySpan<byte> header, HeaderField field, ExtensionField extended, double factor)
    {
        const int DivisorDigits = 9;
        var exact = HeaderBytes.Extended(header, extended);
        if (exact != 0)
        {
            return exact;
        }

        // Dividing by 100 gives the nearest double, which multiplying by 0.01 may not.
        var stored = view.Read(header, field);
        return factor < 1 ? stored / Math.Round(1 / factor, DivisorDigits) : stored * factor;
    }
}
