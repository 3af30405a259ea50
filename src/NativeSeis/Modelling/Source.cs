namespace NativeSeis.Modelling;

/// <summary>What a source does.</summary>
public enum SourceKind
{
    /// <summary>A downward force. The wavelet is in newtons.</summary>
    Force,

    /// <summary>An explosion or an air gun. The wavelet is its moment, in N m.</summary>
    Explosion,
}

/// <summary>The shape of a source, which decides how its waves spread.</summary>
public enum Spreading
{
    /// <summary>A point, as in the field.</summary>
    Point,

    /// <summary>A line along y, as in a 2-D world. Strengths are per metre of it.</summary>
    Line,
}

/// <summary>A source. Its place is in the geometry.</summary>
/// <param name="Kind">What it does.</param>
/// <param name="Wavelet">Its time function.</param>
/// <param name="Spreading">Its shape.</param>
public sealed record Source(SourceKind Kind, Wavelet Wavelet, Spreading Spreading = Spreading.Point);
