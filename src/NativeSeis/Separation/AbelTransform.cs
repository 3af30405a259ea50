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
    public const int MostStations = 4096;

    private const int Reach = 6;
    private const int Below = 2 * Reach + 2;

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
            var side = Math.Abs(x) < 1e-3 ? 0 : Math.Sign(x);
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
                TensorPrimitives.MultiplyAdd(
                    Row(j)[(j + 1)..],
                    -(Row(i)[j] /= Row(j)[j]),
                    Row(i)[(j + 1)..],
                    Row(i)[(j + 1)..]
                );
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
        for (
            var y = 0.25;
            side * double.Hypot(x, y) - first is var place && (side > 0 ? place < row.Length + Reach : place > -Reach);
            y += 0.5
        )
        {
            var weight = parity == Parity.Even ? 0.5 : 0.5 * Math.Abs(x) / double.Hypot(x, y);
            for (
                var cell = Math.Max(0, (int)Math.Ceiling(place - Reach));
                cell < Math.Min(row.Length, place + Reach);
                cell++
            )
            {
                row[cell] += (float)(
                    weight
                    * Trig.Sinc(cell - place)
                    * Math.Pow(1 - (cell - place) * (cell - place) / (Reach * Reach), 4)
                );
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
