using System.Numerics;

namespace NativeSeis.Fourier;

/// <summary>
/// A single-precision complex number, laid out as C's <c>float complex</c> and NumPy's <c>complex64</c>.
/// </summary>
/// <param name="Real">The real part.</param>
/// <param name="Imaginary">The imaginary part.</param>
public readonly record struct Complex32(float Real, float Imaginary)
{
    /// <summary>Widens to double precision, where the arithmetic is.</summary>
    public static implicit operator Complex(Complex32 value) => new(value.Real, value.Imaginary);

    /// <summary>Rounds to single precision.</summary>
    public static explicit operator Complex32(Complex value) => new((float)value.Real, (float)value.Imaginary);
}
