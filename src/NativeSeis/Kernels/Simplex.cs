namespace NativeSeis.Kernels;

/// <summary>
/// Nelder and Mead's search for a minimum. Math.NET's stops on the spread of the values and throws away its best point
/// when it runs out of steps; the misfits here have sharp, V-shaped floors, so this one stops on the spread of the
/// points.
/// </summary>
internal static class Simplex
{
    /// <summary>The usual moves of the worst point, as shares of the way to it from the others' centre.</summary>
    private const double Reflection = -1,
        Expansion = -2,
        Contraction = 0.5;

    /// <summary>Searches from a point. A value of NaN counts as the worst.</summary>
    /// <param name="function">What to minimise.</param>
    /// <param name="start">The first point.</param>
    /// <param name="steps">The first step along each axis.</param>
    /// <param name="tolerance">The search ends when all points lie within this share of those steps.</param>
    /// <param name="mostCalls">Or when the function has been called this often.</param>
    public static (double[] Point, double Value) Minimise(
        Func<double[], double> function,
        double[] start,
        double[] steps,
        double tolerance,
        int mostCalls
    )
    {
        var calls = 0;
        Vertex At(double[] point)
        {
            calls++;
            var value = function(point);
            return new(point, double.IsNaN(value) ? double.MaxValue : value);
        }

        double[] Stepped(int axis) => [.. start.Select((value, i) => value + (i == axis ? steps[i] : 0))];
        double StepsApart(Vertex a, Vertex b) =>
            steps.Select((step, i) => Math.Abs((a.Point[i] - b.Point[i]) / step)).Max();

        Vertex[] vertices = [At([.. start]), .. Enumerable.Range(0, start.Length).Select(axis => At(Stepped(axis)))];
        while (true)
        {
            Array.Sort(vertices, (a, b) => a.Value.CompareTo(b.Value));
            var best = vertices[0];
            if (calls >= mostCalls || vertices.All(vertex => StepsApart(vertex, best) < tolerance))
            {
                return (best.Point, best.Value);
            }

            if (Replacement(vertices, At) is { } better)
            {
                vertices[^1] = better;
            }
            else
            {
                vertices =
                [
                    best,
                    .. vertices.Skip(1).Select(vertex => At(Between(best.Point, vertex.Point, Contraction))),
                ];
            }
        }
    }

    /// <summary>A better point for the worst of some sorted ones; null if the whole simplex must shrink.</summary>
    private static Vertex? Replacement(Vertex[] vertices, Func<double[], Vertex> at)
    {
        var worst = vertices[^1];
        double[] centre = [.. worst.Point.Select((_, i) => vertices.SkipLast(1).Average(vertex => vertex.Point[i]))];
        Vertex Move(double share) => at(Between(centre, worst.Point, share));

        var mirrored = Move(Reflection);
        if (mirrored.Value < vertices[0].Value)
        {
            var farther = Move(Expansion);
            return farther.Value < mirrored.Value ? farther : mirrored;
        }

        if (mirrored.Value < vertices[^2].Value)
        {
            return mirrored;
        }

        var nearer = Move(mirrored.Value < worst.Value ? -Contraction : Contraction);
        return nearer.Value < Math.Min(worst.Value, mirrored.Value) ? nearer : null;
    }

    private static double[] Between(double[] from, double[] to, double share) =>
        [.. from.Zip(to, (a, b) => a + share * (b - a))];

    private sealed record Vertex(double[] Point, double Value);
}
