namespace NativeSeis.IO;

/// <summary>The unit of the lengths in headers and tables.</summary>
public enum LengthUnit
{
    /// <summary>Metres.</summary>
    Metres,

    /// <summary>International feet.</summary>
    Feet,
}

/// <summary>What coordinates measure. The values are those of trace header bytes 89-90.</summary>
public enum CoordinateUnit
{
    /// <summary>Metres or feet.</summary>
    Length = 1,

    /// <summary>Longitude and latitude in seconds of arc.</summary>
    ArcSeconds = 2,

    /// <summary>Longitude and latitude in decimal degrees.</summary>
    Degrees = 3,

    /// <summary>Longitude and latitude packed as DDDMMSS.</summary>
    Dms = 4,
}
