namespace NativeSeis.IO;

/// <summary>
/// Metres east and north on the plane that touches the WGS 84 ellipsoid at a centre. Lengths hold to 0.02 % within 100
/// km.
/// </summary>
internal readonly record struct Projection(double Longitude, double Latitude)
{
    private const double Radius = 6378137;
    private const double SquaredEccentricity = 6.69437999e-3;

    /// <summary>The projection about the whole degrees nearest to a source.</summary>
    public static Projection Near(Placement degrees) => new(Math.Round(degrees.SourceX), Math.Round(degrees.SourceY));

    /// <summary>A trace's coordinates in decimal degrees.</summary>
    public static Placement ToDegrees(Placement place, CoordinateUnit unit) =>
        place with
        {
            SourceX = ToDegrees(place.SourceX, unit),
            SourceY = ToDegrees(place.SourceY, unit),
            ReceiverX = ToDegrees(place.ReceiverX, unit),
            ReceiverY = ToDegrees(place.ReceiverY, unit),
        };

    public static bool AreAngles(Placement degrees) =>
        Math.Max(Math.Abs(degrees.SourceY), Math.Abs(degrees.ReceiverY)) <= 90
        && Math.Max(Math.Abs(degrees.SourceX), Math.Abs(degrees.ReceiverX)) <= 360;

    /// <summary>Projects the coordinates, and keeps the heights. Null if they cannot be angles.</summary>
    public Placement? Apply(Placement degrees)
    {
        if (!AreAngles(degrees))
        {
            return null;
        }

        var source = Apply(degrees.SourceX, degrees.SourceY);
        var receiver = Apply(degrees.ReceiverX, degrees.ReceiverY);
        return degrees with { SourceX = source.X, SourceY = source.Y, ReceiverX = receiver.X, ReceiverY = receiver.Y };
    }

    private static double ToDegrees(double value, CoordinateUnit unit)
    {
        const double MinutesInDegree = 60;
        const double SecondsInDegree = 3600;
        if (unit != CoordinateUnit.Dms)
        {
            return unit == CoordinateUnit.ArcSeconds ? value / SecondsInDegree : value;
        }

        var degrees = Math.Truncate(value / 10_000);
        var minutes = Math.Truncate(value % 10_000 / 100);
        var seconds = value % 100;
        return degrees + minutes / MinutesInDegree + seconds / SecondsInDegree;
    }

    private static (double FromAxis, double Height) Meridian(double latitude)
    {
        var (sin, cos) = Math.SinCos(double.DegreesToRadians(latitude));
        var normal = Radius / Math.Sqrt(1 - SquaredEccentricity * sin * sin);
        return (normal * cos, normal * (1 - SquaredEccentricity) * sin);
    }

    private (double X, double Y) Apply(double longitude, double latitude)
    {
        var here = Meridian(latitude);
        var centre = Meridian(Latitude);
        var (east, along) = Math.SinCos(double.DegreesToRadians(longitude - Longitude));
        var (up, level) = Math.SinCos(double.DegreesToRadians(Latitude));
        var north = level * (here.Height - centre.Height) - up * (here.FromAxis * along - centre.FromAxis);
        return (here.FromAxis * east, north);
    }
}
