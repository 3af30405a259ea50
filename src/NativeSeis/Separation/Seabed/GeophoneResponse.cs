using System.Numerics;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>A filter that turns recorded into true motion.</summary>
/// <param name="Omega">ω₀, the record's mean frequency in radians a second.</param>
/// <param name="Terms">The coefficients of the powers of s/ω₀, with s = -iω.</param>
/// <param name="Leaks">What the vertical hears of each horizontal, as a share of that one's record.</param>
/// <param name="Misfit">The share of the hydrophone's record that the filter typically leaves unexplained.</param>
internal sealed record GeophoneResponse(
    double Omega,
    IReadOnlyList<(int Power, double Coefficient)> Terms,
    IReadOnlyList<double> Leaks,
    double Misfit
)
{
    /// <summary>
    /// Integrals leak below this share of ω₀, far under the band, so that noise cannot make them drift.
    /// </summary>
    private const float Leak = 0.02f;

    /// <summary>The gain at ω₀, negative for a reversed geophone.</summary>
    public double Gain => Math.CopySign(At(Omega).Magnitude, At(Omega).Real);

    /// <summary>The filter at a real frequency, in radians a second.</summary>
    public Complex At(double omega)
    {
        var s = new Complex(0, -omega / Omega);
        var sum = Complex.Zero;
        foreach (var (power, coefficient) in Terms)
        {
            sum += coefficient * (power == 0 ? 1 : Complex.Pow(power < 0 ? s + Leak : s, power));
        }

        return sum;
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
