namespace NativeSeis.Quality;

/// <summary>
/// The stack's axes. The azimuth is anticlockwise from east, in radians, and lengths are in metres.
/// </summary>
internal sealed record StackLine(Sampling Time, double X, double Y, double Azimuth, double Station, double BinLength)
{
    /// <summary>The most samples in a bin: about a screen's height, and more.</summary>
    public const int MostSamples = 2000;

    /// <summary>The line of a first shot; null if its receivers lie in none.</summary>
    public static StackLine? Of(Sampling time, Geometry geometry)
    {
        var lines = new ReceiverLines();
        lines.Find(geometry, [.. Enumerable.Repeat(1f, geometry.Count)]);
        if (lines.Spacing == 0 || time.Last <= time.Interval)
        {
            return null;
        }

        var nearest = Enumerable
            .Range(0, lines.Count)
            .MinBy(i => lines[i].Length < 2 ? double.MaxValue : lines[i].ToArray().Min(geometry.Distance));
        var first = geometry.Offset(lines[nearest][0]);
        var last = geometry.Offset(lines[nearest][^1]);
        var azimuth = Math.Atan((last.Y - first.Y) / (last.X - first.X));
        var interval = time.Interval * Math.Ceiling((time.Last / time.Interval + 1) / MostSamples);
        var source = geometry.Sources[lines[nearest][0]];
        var axis = new Sampling((int)(time.Last / interval) + 1, interval);
        return double.IsNaN(azimuth) ? null : new(axis, source.X, source.Y, azimuth, lines.Spacing, lines.Spacing / 2);
    }

    /// <summary>
    /// Sources on a station or halfway between put midpoints on quarter stations, so the bins' edges are set an
    /// eighth of a station off, where none falls.
    /// </summary>
    public int Index(double along) => (int)Math.Floor((along + Station / 8) / BinLength);

    public Position Centre(int index)
    {
        var along = (index + 0.5) * BinLength - Station / 4;
        return new(X + along * Math.Cos(Azimuth), Y + along * Math.Sin(Azimuth));
    }
}
