using System.Numerics;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>A filter that turns recorded into true motion.</summary>
/// <param name="Omega">ω₀, the record's mean frequency in radians a second.</param>
/// <param name="Terms">The coefficients of the powers of s/ω₀, with s = -iω.</param>
/// <param name="Trusted">False if nothing fitted, and the filter only matches the two sensors' levels.</param>
internal sealed record GeophoneResponse(
    double Omega,
    IReadOnlyList<(int Power, double Coefficient)> Terms,
    bool Trusted
)
{
    /// <summary>
    /// Integrals leak below this share of ω₀, far under the band, so that noise cannot make them drift.
    /// </summary>
    private const float Leak = 0.02f;

    /// <summary>The gain at ω₀, negative for a reversed geophone.</summary>
    public double Gain
    {
        get
        {
            var sum = Complex.Zero;
            foreach (var (power, coefficient) in Terms)
            {
                sum += coefficient * Complex.Pow(-Complex.ImaginaryOne, power);
            }

            return Math.CopySign(sum.Magnitude, sum.Real);
        }
    }

    /// <summary>(s/ω₀)ⁿ.</summary>
    public static ComplexVector Power(ComplexVector omega, double reference, int power)
    {
        var s = -omega.TimesI * (float)(1 / reference);
        var factor = power < 0 ? (s + Leak).Reciprocal() : s;
        var result = ComplexVector.One;
        for (var i = 0; i < Math.Abs(power); i++)
        {
            result *= factor;
        }

        return result;
    }

    /// <summary>The filter at a block of frequencies, times a scale.</summary>
    public ComplexVector At(ComplexVector omega, double scale)
    {
        ComplexVector sum = default;
        foreach (var (power, coefficient) in Terms)
        {
            sum += Power(omega, Omega, power) * (float)(scale * coefficient);
        }

        return sum;
    }
}
