namespace NativeSeis.Kernels;

/// <summary>
/// Nelder and Mead's search for a minimum. Math.NET's stops on the spread of the values and throws away its best point
/// when it runs out of steps; the misfits here have sharp, V-shaped floors, so this one stops on the spread of the
/// points.
/// </summary>
internal static class Simplex
{
    public static (double[] Point, double Value) Minimise(
        Func<double[], double> function,
        double[] start,
        double[] steps,
        double tolerance,
        int mostCalls
    )
    {
        var calls = 0;
        (double[] Point, double Value) At(double[] point) =>
            (point, function(point) is var value && ++calls > 0 && double.IsNaN(value) ? double.MaxValue : value);
        static double[] Between(double[] from, double[] to, double share) =>
            [.. from.Zip(to, (a, b) => a + share * (b - a))];

        var vertices = Enumerable
            .Range(-1, start.Length + 1)
            .Select(axis => At([.. start.Select((value, i) => value + (i == axis ? steps[i] : 0))]))
            .ToArray();
        for (; ; )
        {
            Array.Sort(vertices, (a, b) => a.Value.CompareTo(b.Value));
            var best = vertices[0];
            var worst = vertices[^1];
            if (
                calls >= mostCalls
                || vertices.All(vertex =>
                    vertex.Point.Select((value, i) => Math.Abs((value - best.Point[i]) / steps[i])).Max() < tolerance
                )
            )
            {
                return best;
            }

            double[] centre = [.. start.Select((_, i) => vertices.SkipLast(1).Average(vertex => vertex.Point[i]))];
            var mirrored = At(Between(centre, worst.Point, -1));
            if (mirrored.Value < vertices[^2].Value)
            {
                vertices[^1] =
                    mirrored.Value < best.Value
                    && At(Between(centre, worst.Point, -2)) is var farther
                    && farther.Value < mirrored.Value
                        ? farther
                        : mirrored;
            }
            else if (
                At(Between(centre, worst.Point, mirrored.Value < worst.Value ? -0.5 : 0.5)) is var nearer
                && nearer.Value < Math.Min(worst.Value, mirrored.Value)
            )
            {
                vertices[^1] = nearer;
            }
            else
            {
                vertices = [best, .. vertices.Skip(1).Select(vertex => At(Between(best.Point, vertex.Point, 0.5)))];
            }
        }
    }
}
