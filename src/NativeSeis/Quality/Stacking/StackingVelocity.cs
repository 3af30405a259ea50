namespace NativeSeis.Quality;

/// <summary>
/// A stacking velocity by two-way time: linear between its points, and constant past the first and the last.
/// </summary>
public sealed class StackingVelocity
{
    /// <summary>In m/s: wide enough for any earth, and narrow enough to catch km/s.</summary>
    private static readonly Bounds Velocities = new(50, 20_000);

    private readonly (double Time, double Velocity)[] points;

    /// <summary>Takes times in seconds, which must rise, and velocities in m/s.</summary>
    public StackingVelocity(params IEnumerable<(double Time, double Velocity)> points)
    {
        this.points = [.. points];
        Require.That(this.points.Length > 0, $"A stacking velocity needs at least one point.");
        foreach (var (i, point) in this.points.Index())
        {
            Velocities.Check(point.Velocity, "A stacking velocity, in m/s,");
            var rises = i == 0 || point.Time > this.points[i - 1].Time;
            Require.That(double.IsFinite(point.Time) && rises, $"A stacking velocity's times must rise.");
        }
    }

    /// <summary>The points.</summary>
    public IReadOnlyList<(double Time, double Velocity)> Points => points;

    /// <summary>The velocity at a time.</summary>
    public double this[double time]
    {
        get
        {
            var next = Array.FindIndex(points, point => point.Time > time);
            if (next <= 0)
            {
                return points[next == 0 ? 0 : ^1].Velocity;
            }

            var place = (time - points[next - 1].Time) / (points[next].Time - points[next - 1].Time);
            return double.Lerp(points[next - 1].Velocity, points[next].Velocity, place);
        }
    }

    /// <summary>The points, as "1800 m/s at 0 s, 3100 m/s at 3 s".</summary>
    public override string ToString() =>
        points is [var only]
            ? Invariant.Text($"{only.Velocity:F0} m/s")
            : string.Join(
                ", ",
                points.Select(point => Invariant.Text($"{point.Velocity:F0} m/s at {point.Time:0.##} s"))
            );
}
