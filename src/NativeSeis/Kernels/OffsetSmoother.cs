using System.Numerics;
using System.Runtime.CompilerServices;

namespace NativeSeis.Kernels;

/// <summary>
/// Minimises Σ wⱼ|yⱼ - xⱼ|² + Σ λⱼ|yⱼ₊₁ - yⱼ|² along a line of traces. The system is tridiagonal and the same for every
/// column, so it is factored once and the columns fill the SIMD lanes.
/// </summary>
internal sealed class OffsetSmoother
{
    /// <summary>Keeps the pivot of a trace with no weight and no link off zero.</summary>
    private const double Tiny = 1e-300;

    private readonly Scratch<(double Own, double Previous, double Next)> factors = new();
    private readonly Scratch<double> ones = new();

    /// <summary>
    /// A trace's factors, for those who sweep by themselves: first yⱼ = Own xⱼ + Previous yⱼ₋₁ forward, then
    /// yⱼ += Next yⱼ₊₁ back.
    /// </summary>
    public (Vector<float> Own, Vector<float> Previous, Vector<float> Next) this[int trace]
    {
        [MethodImpl(Simd.Inline)]
        get
        {
            var (own, previous, next) = factors[trace];
            return (new((float)own), new((float)previous), new((float)next));
        }
    }

    /// <summary>Factors the system for equal weights and λ = length².</summary>
    public void FactorEven(int traces, double length)
    {
        ones.Take(traces).Fill(1);
        Factor(ones.Span, length * length);
    }

    /// <summary>Factors the system for weights w and one λ for every link.</summary>
    public void Factor(ReadOnlySpan<double> weights, double stiffness) => Factor(weights, [], stiffness);

    /// <summary>Factors the system for weights w and links λⱼ, each times a common stiffness.</summary>
    public void Factor(ReadOnlySpan<double> weights, ReadOnlySpan<double> links, double stiffness)
    {
        var rows = factors.Take(weights.Length);
        double carried = 0;
        for (var j = 0; j < rows.Length; j++)
        {
            // Written as information carried along the line, the elimination has no subtraction to lose digits in.
            var link =
                j + 1 == rows.Length ? 0
                : links.IsEmpty ? stiffness
                : stiffness * links[j];
            var known = weights[j] + carried;
            var pivot = 1 / (known + link + Tiny);
            var previous =
                j == 0 ? 0
                : links.IsEmpty ? stiffness
                : stiffness * links[j - 1];
            rows[j] = (weights[j] * pivot, previous * pivot, link * pivot);
            carried = known * link * pivot;
        }
    }

    /// <summary>Smooths one value a trace, in place.</summary>
    public void Solve(Span<double> values)
    {
        var rows = factors.Span;
        double last = 0;
        for (var j = 0; j < rows.Length; j++)
        {
            last = rows[j].Own * values[j] + rows[j].Previous * last;
            values[j] = last;
        }

        for (var j = rows.Length - 2; j >= 0; j--)
        {
            values[j] += rows[j].Next * values[j + 1];
        }
    }

    /// <summary>Smooths a row of vectors a trace. The two spans may be the same.</summary>
    [MethodImpl(Simd.Hot)]
    public void Solve(ReadOnlySpan<Vector<float>> x, Span<Vector<float>> y)
    {
        var rows = factors.Span;
        var width = x.Length / rows.Length;
        if (width == 1)
        {
            SolveColumn(x, y);
            return;
        }

        for (var j = 0; j < rows.Length; j++)
        {
            Vector<float> own = new((float)rows[j].Own);
            Vector<float> previous = new((float)rows[j].Previous);
            var from = x.Slice(j * width, width);
            var before = j == 0 ? from : y.Slice((j - 1) * width, width);
            var to = y.Slice(j * width, width);
            for (var i = 0; i < to.Length; i++)
            {
                to[i] = Simd.Fma(previous, before[i], own * from[i]);
            }
        }

        for (var j = rows.Length - 2; j >= 0; j--)
        {
            var next = new Vector<float>((float)rows[j].Next);
            var after = y.Slice((j + 1) * width, width);
            var to = y.Slice(j * width, width);
            for (var i = 0; i < to.Length; i++)
            {
                to[i] = Simd.Fma(next, after[i], to[i]);
            }
        }
    }

    /// <summary>With one vector a trace, each step waits for the last, which is therefore kept in a register.</summary>
    [MethodImpl(Simd.Hot)]
    private void SolveColumn(ReadOnlySpan<Vector<float>> x, Span<Vector<float>> y)
    {
        var rows = factors.Span;
        var last = Vector<float>.Zero;
        for (var j = 0; j < rows.Length; j++)
        {
            last = Simd.Fma(new((float)rows[j].Previous), last, (float)rows[j].Own * x[j]);
            y[j] = last;
        }

        for (var j = rows.Length - 2; j >= 0; j--)
        {
            last = Simd.Fma(new((float)rows[j].Next), last, y[j]);
            y[j] = last;
        }
    }
}
