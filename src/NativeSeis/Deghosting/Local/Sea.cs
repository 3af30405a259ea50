using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>The water over a cable, and its surface.</summary>
/// <param name="Velocity">The speed of sound, in m/s.</param>
/// <param name="Reflectivity">r₀, that of a calm surface.</param>
/// <param name="Roughness">σ, the RMS height of the waves in metres. Errors of depth count in it too.</param>
/// <param name="Stabilisation">A λ that stands in for the measured noise, if one is given.</param>
internal readonly record struct Sea(double Velocity, double Reflectivity, double Roughness, double? Stabilisation)
{
    /// <summary>A wave grazes the cable if the cosine of its angle is under this.</summary>
    private const float GrazingCosine = 0.3f;

    /// <summary>
    /// In radians a second. Under this, about 1 Hz, no gun gives any signal, and the inverse would raise only swell.
    /// </summary>
    private const float LowestOmega = 8;

    /// <summary>
    /// What is added to |G|² for a wave along the cable. There G is zero, and its inverse would make a direct wave
    /// ring.
    /// </summary>
    public float Grazing { get; init; }

    /// <summary>The wave of a horizontal wavenumber in radians a metre, at a block of frequencies.</summary>
    [MethodImpl(Simd.Inline)]
    public SeaWave Wave(ComplexVector omega, float wavenumber)
    {
        var vertical = Ghost.Vertical(omega, Velocity, wavenumber * wavenumber);
        var squared = vertical.Re * vertical.Re;
        var exponent = Simd.Max(squared * (float)(-2 * Roughness * Roughness), -SeaWave.MostDecay);
        var coherent = Simd.Exp(exponent) * (float)Reflectivity;
        var widest =
            omega.Norm * (float)(GrazingCosine * GrazingCosine / (Velocity * Velocity)) + new Vector<float>(Simd.Tiny);
        var belowBand = new Vector<float>(LowestOmega * LowestOmega) / (omega.Norm + Vector<float>.One);
        return new(
            vertical,
            coherent,
            scattered: new Vector<float>((float)(Reflectivity * Reflectivity)) - coherent * coherent,
            guard: (Vector<float>.One - Simd.Ramp(squared / widest)) * Grazing + belowBand * belowBand
        );
    }
}

/// <summary>What of a plane wave's ghost does not depend on the depth.</summary>
/// <param name="vertical">kz.</param>
/// <param name="coherent">The surface's reflectivity, r₀ exp(-2σ²kz²).</param>
/// <param name="scattered">The share of the power that the surface scatters instead.</param>
/// <param name="guard">What is added to the ghost's power.</param>
internal readonly struct SeaWave(
    ComplexVector vertical,
    Vector<float> coherent,
    Vector<float> scattered,
    Vector<float> guard
)
{
    /// <summary>A wave that has decayed by exp(-15) is under the rounding of any other.</summary>
    public const float MostDecay = 15;

    /// <summary>The mean ghost at a depth in metres, and its mean power.</summary>
    [MethodImpl(Simd.Inline)]
    public ComplexVector GhostAt(float depth, out Vector<float> power)
    {
        var echo = ComplexVector.Travel(vertical, 2 * depth, MostDecay);
        var mean = ComplexVector.One - echo * coherent;
        power = Simd.Fma(echo.Norm, scattered, mean.Norm + guard);
        return mean;
    }
}
