namespace NativeSeis.Kernels;

/// <summary>
/// Bessel functions of the first kind, to 1e-9. Tables need millions, for which Math.NET's general routine is far too
/// slow.
/// </summary>
internal static class Bessel
{
    /// <summary>J₁(x) and J₀(x) for x ≥ 0, in the order of <see cref="Math.SinCos"/>.</summary>
    public static (double J1, double J0) J1AndJ0(double x)
    {
        if (x < 14)
        {
            double j0 = 0;
            double j1 = 0;
            double term = 1;
            for (var m = 1; m < 40; term *= -x * x / (4.0 * m * m), m++)
            {
                j0 += term;
                j1 += term * x / (2 * m);
            }

            return (j1, j0);
        }

        // Hankel's expansion: Hₙ(x) = √(2/πx) exp(i(x - nπ/2 - π/4)) Σ iᵐ aₘ(n) / xᵐ.
        System.Numerics.Complex h0 = 0;
        System.Numerics.Complex h1 = 0;
        System.Numerics.Complex a0 = 1;
        System.Numerics.Complex a1 = 1;
        for (var m = 1; m <= (x < 200 ? 12 : 4); m++)
        {
            var odd = (2.0 * m - 1) * (2 * m - 1);
            var scale = 1 / (8 * m * x);
            h0 += a0;
            h1 += a1;
            a0 *= new System.Numerics.Complex(0, -odd * scale);
            a1 *= new System.Numerics.Complex(0, (4 - odd) * scale);
        }

        var wave = System.Numerics.Complex.FromPolarCoordinates(Math.Sqrt(2 / (Math.PI * x)), x - Math.PI / 4);
        return ((h1 * wave).Imaginary, (h0 * wave).Real);
    }
}
