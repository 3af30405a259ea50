using System.Numerics;

namespace NativeSeis.Kernels;

/// <summary>
/// Bessel functions of the first kind, to 1e-9. Tables need millions, for which Math.NET's general routine is far too
/// slow.
/// </summary>
internal static class Bessel
{
    /// <summary>
    /// Up to this x the power series keeps nine digits, with this many terms. From there Hankel's expansion does.
    /// </summary>
    private const double SeriesLimit = 14;
    private const int SeriesTerms = 40;

    /// <summary>
    /// Hankel's expansion needs this many terms, and from <see cref="Far"/> on only the second number.
    /// </summary>
    private const int NearTerms = 12,
        FarTerms = 4;
    private const double Far = 200;

    /// <summary>J₁(x) and J₀(x) for x ≥ 0, in the order of <see cref="Math.SinCos"/>.</summary>
    public static (double J1, double J0) J1AndJ0(double x)
    {
        if (x < SeriesLimit)
        {
            double j0 = 0;
            double j1 = 0;
            double term = 1;
            for (var m = 1; m < SeriesTerms; m++)
            {
                j0 += term;
                j1 += term * x / (2 * m);
                term *= -x * x / (4.0 * m * m);
            }

            return (j1, j0);
        }

        // Hankel's expansion: Hₙ(x) = √(2/πx) exp(i(x - nπ/2 - π/4)) Σ iᵐ aₘ(n) / xᵐ.
        Complex h0 = 0;
        Complex h1 = 0;
        Complex a0 = 1;
        Complex a1 = 1;
        for (var m = 1; m <= (x < Far ? NearTerms : FarTerms); m++)
        {
            var odd = (2.0 * m - 1) * (2 * m - 1);
            var scale = 1 / (8 * m * x);
            h0 += a0;
            h1 += a1;
            a0 *= new Complex(0, -odd * scale);
            a1 *= new Complex(0, (4 - odd) * scale);
        }

        var wave = Complex.FromPolarCoordinates(Math.Sqrt(2 / (Math.PI * x)), x - Math.PI / 4);
        return ((h1 * wave).Imaginary, (h0 * wave).Real);
    }
}
