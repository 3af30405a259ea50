using System.Numerics;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>A cable under the sea surface.</summary>
/// <param name="Options">The water's velocity, the surface's reflectivity and the stabilisation.</param>
/// <param name="Depth">The middle of its depths, in metres.</param>
/// <param name="Relief">How far it reaches above and below that; zero if it is level.</param>
internal sealed record Cable(DeghostOptions Options, double Depth, double Relief)
{
    /// <summary>Stands in for zero frequency, in radians a second.</summary>
    private const float LeastOmega = 1e-6f;

    /// <summary>
    /// The depths over which a slanted cable's ghost is averaged. Five fill its notches as the cable does.
    /// </summary>
    private const int DepthsAveraged = 5;

    /// <summary>kz of a plane wave.</summary>
    public ComplexVector Vertical(ComplexVector omega, float squaredWavenumber) =>
        Ghost.Vertical(omega, Options.WaterVelocity, squaredWavenumber);

    /// <summary>The cosine of its angle from the vertical.</summary>
    public Vector<float> Cosine(ComplexVector omega, ComplexVector vertical) =>
        vertical.Re * (float)Options.WaterVelocity / Simd.Max(omega.Re, LeastOmega);

    /// <summary>Its ghost at a depth.</summary>
    public ComplexVector GhostAt(ComplexVector vertical, double depth) =>
        Ghost.At(vertical, depth, Options.Reflectivity);

    /// <summary>The mean of |G|² along the cable.</summary>
    public Vector<float> GhostPower(ComplexVector vertical)
    {
        if (Relief == 0)
        {
            return GhostAt(vertical, Depth).Norm;
        }

        var sum = Vector<float>.Zero;
        for (var i = 0; i < DepthsAveraged; i++)
        {
            var place = (2 * i + 1.0) / DepthsAveraged - 1;
            sum += GhostAt(vertical, Depth + place * Relief).Norm;
        }

        return sum * (1f / DepthsAveraged);
    }
}
