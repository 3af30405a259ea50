using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Turns a point source's record on a line through it into a line source's, and back. Over flat layers the line source
/// is the sum of point sources along y, L(x) = ∫ u(√(x² + y²)) dy, with a further factor x/r for radial motion.
/// </summary>
/// <remarks>
/// A station needs only those farther out on its side, and a few nearer for interpolation. So, in order of distance,
/// the matrix is nearly triangular, and its LU factors serve both ways.
/// </remarks>
internal sealed class AbelTransform
{
    /// <summary>The matrix of this many takes 64 MB.</summary>
    public const int MostStations = 4096;

    /// <summary>In stations, and beyond any survey. The integral's cost grows as the root of this distance.</summary>
    public const int FarthestSource = 100_000;

    /// <summary>
    /// Half the length of the interpolating sinc, in stations, and the power of its window. Tuned on exact records.
    /// </summary>
    private const int Reach = 6,
        WindowPower = 4;

    /// <summary>The matrix's diagonals below the main one: the sinc's reach, on both sides of the source.</summary>
    private const int Below = 2 * Reach + 2;

    /// <summary>The step of the midpoint rule, in stations: two points to the shortest half wavelength.</summary>
    private const double Step = 0.5;

    /// <summary>A station this near the source is on it.</summary>
    private const double AtSource = 1e-3;

    private readonly int[] order;
    private readonly float[] factors;

    /// <summary>
    /// For even stations, of which the first lies <paramref name="first"/> stations along from the source.
    /// </summary>
    public AbelTransform(int count, double first, Parity parity)
    {
        order = [.. Enumerable.Range(0, count).OrderBy(cell => Math.Abs(first + cell))];
        factors = new float[count * count];
        var row = new float[count];
        for (var i = 0; i < count; i++)
        {
            Array.Clear(row);
            var x = first + order[i];
            var side = Math.Abs(x) < AtSource ? 0 : Math.Sign(x);
            if (side == 0 && parity != Parity.Even)
            {
                row[order[i]] = 1;
            }
            else
            {
                Integrate(row, first, x, side == 0 ? 1 : side, parity);
                Integrate(row, first, x, side == 0 ? -1 : side, parity);
            }

            for (var j = 0; j < count; j++)
            {
                Row(i)[j] = row[order[j]];
            }

            for (var j = Math.Max(0, i - Below); j < i; j++)
            {
                // Gaussian elimination, which leaves its multiplier in place of the zero.
                Row(i)[j] /= Row(j)[j];
                var rest = Row(i)[(j + 1)..];
                TensorPrimitives.MultiplyAdd(Row(j)[(j + 1)..], -Row(i)[j], rest, rest);
            }
        }
    }

    /// <summary>From the point source to the line source.</summary>
    public void Forward(Span<ComplexVector> line)
    {
        for (var i = 0; i < order.Length; i++)
        {
            line[order[i]] = Sum(line, i, i, order.Length);
        }

        for (var i = order.Length - 1; i >= 0; i--)
        {
            line[order[i]] += Sum(line, i, Math.Max(0, i - Below), i);
        }
    }

    /// <summary>From the line source to the point source.</summary>
    public void Inverse(Span<ComplexVector> line)
    {
        for (var i = 0; i < order.Length; i++)
        {
            line[order[i]] -= Sum(line, i, Math.Max(0, i - Below), i);
        }

        for (var i = order.Length - 1; i >= 0; i--)
        {
            line[order[i]] = (line[order[i]] - Sum(line, i, i + 1, order.Length)) * (1 / Row(i)[i]);
        }
    }

    /// <summary>
    /// Adds the integral over y ≥ 0, by the midpoint rule in half stations, with a windowed sinc between receivers.
    /// </summary>
    private static void Integrate(Span<float> row, double first, double x, int side, Parity parity)
    {
        for (var y = Step / 2; ; y += Step)
        {
            var distance = double.Hypot(x, y);
            var place = side * distance - first;
            var isPastEnd = side > 0 ? place >= row.Length + Reach : place <= -Reach;
            if (isPastEnd)
            {
                return;
            }

            var weight = parity == Parity.Even ? Step : Step * Math.Abs(x) / distance;
            var nearest = Math.Max(0, (int)Math.Ceiling(place - Reach));
            for (var cell = nearest; cell < Math.Min(row.Length, place + Reach); cell++)
            {
                var lag = cell - place;
                var window = Math.Pow(1 - lag * lag / (Reach * Reach), WindowPower);
                row[cell] += (float)(weight * Trig.Sinc(lag) * window);
            }
        }
    }

    private Span<float> Row(int i) => factors.AsSpan(i * order.Length, order.Length);

    [MethodImpl(Simd.Hot)]
    private ComplexVector Sum(ReadOnlySpan<ComplexVector> line, int i, int from, int to)
    {
        ComplexVector sum = default;
        var row = Row(i);
        for (var j = from; j < to; j++)
        {
            sum = sum.Plus(line[order[j]], new Vector<float>(row[j]));
        }

        return sum;
    }
}
