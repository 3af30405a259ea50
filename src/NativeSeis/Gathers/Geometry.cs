namespace NativeSeis;

/// <summary>A point of a survey, in metres.</summary>
/// <param name="X">Easting, or distance along a line.</param>
/// <param name="Y">Northing.</param>
/// <param name="Depth">Positive down, from the sea surface or the datum.</param>
public readonly record struct Position(double X, double Y = 0, double Depth = 0)
{
    /// <summary>The horizontal distance to another point.</summary>
    public double DistanceTo(Position other) =>
        Math.Sqrt((X - other.X) * (X - other.X) + (Y - other.Y) * (Y - other.Y));
}

/// <summary>Where the source and the receiver of each trace of a gather were. Immutable.</summary>
public sealed class Geometry
{
    private readonly Position[] sources;
    private readonly Position[] receivers;

    /// <summary>A shot gather.</summary>
    public Geometry(Position source, ReadOnlySpan<Position> receivers)
        : this(Enumerable.Repeat(source, receivers.Length).ToArray(), receivers) { }

    /// <summary>Any gather: a source and a receiver for each trace.</summary>
    public Geometry(ReadOnlySpan<Position> sources, ReadOnlySpan<Position> receivers)
    {
        Require.That(
            sources.Length == receivers.Length,
            $"There are {sources.Length} sources for {receivers.Length} receivers.",
            nameof(sources)
        );
        for (var i = 0; i < sources.Length; i++)
        {
            Require.That(
                double.IsFinite(sources[i].DistanceTo(receivers[i]) + sources[i].Depth + receivers[i].Depth),
                $"A position of trace {i + 1} is not finite."
            );
        }

        this.sources = sources.ToArray();
        this.receivers = receivers.ToArray();
    }

    /// <summary>The number of traces.</summary>
    public int Count => receivers.Length;

    /// <summary>Each trace's source.</summary>
    public ReadOnlySpan<Position> Sources => sources;

    /// <summary>Each trace's receiver.</summary>
    public ReadOnlySpan<Position> Receivers => receivers;

    /// <summary>Evenly spaced receivers along x, with the source at x = 0. All in metres.</summary>
    public static Geometry Line(
        int count,
        double firstOffset,
        double step,
        double receiverDepth = 0,
        double sourceDepth = 0
    ) =>
        new(
            new Position(0, 0, sourceDepth),
            [.. Enumerable.Range(0, count).Select(i => new Position(firstOffset + i * step, 0, receiverDepth))]
        );

    /// <summary>The horizontal distance from a trace's source to its receiver.</summary>
    public double Distance(int trace) => sources[trace].DistanceTo(receivers[trace]);

    /// <summary>A trace's receiver relative to its source in plan, with the receiver's own depth.</summary>
    public Position Offset(int trace) =>
        new(receivers[trace].X - sources[trace].X, receivers[trace].Y - sources[trace].Y, receivers[trace].Depth);

    /// <summary>The same traces with sources and receivers exchanged.</summary>
    public Geometry Reciprocal() => new(receivers, sources);

    /// <summary>The place among some traces of the first that lies nearest its source.</summary>
    internal int Apex(ReadOnlySpan<int> traces)
    {
        var apex = 0;
        for (var j = 1; j < traces.Length; j++)
        {
            apex = Distance(traces[j]) < Distance(traces[apex]) ? j : apex;
        }

        return apex;
    }
}
