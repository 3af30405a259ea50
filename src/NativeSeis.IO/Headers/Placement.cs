namespace NativeSeis.IO;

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
    public Position Source => new(SourceX, SourceY, (SourceDepth ?? 0) - (SourceElevation ?? 0));

    public Position Receiver => new(ReceiverX, ReceiverY, 0 - (ReceiverElevation ?? 0));

    /// <summary>A source above the datum gets an elevation, and one below it a depth.</summary>
    public static Placement Of(Position source, Position receiver) =>
        new(source.X, source.Y, receiver.X, receiver.Y)
        {
            SourceElevation = Math.Max(0, -source.Depth),
            SourceDepth = Math.Max(0, source.Depth),
            ReceiverElevation = -receiver.Depth,
        };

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
