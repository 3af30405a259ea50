using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>The ghost of equation 2.</summary>
internal static class Ghost
{
    /// <summary>A wave that has decayed by exp(-20) is under the rounding of any other.</summary>
    private const float MostDecay = 20;

    /// <summary>
    /// An evanescent wave that is carried against its decay grows by e at most, since it is mostly noise.
    /// </summary>
    private const float MostGrowth = 1;

    /// <summary>kz, the vertical wavenumber in the water.</summary>
    [MethodImpl(Simd.Inline)]
    public static ComplexVector Vertical(ComplexVector omega, double velocity, float squaredWavenumber) =>
        (omega * omega * (float)(1 / (velocity * velocity)) - squaredWavenumber).UpperRoot();

    /// <summary>exp(i kz distance), for a distance of either sign.</summary>
    [MethodImpl(Simd.Hot)]
    public static ComplexVector Travel(ComplexVector vertical, double distance)
    {
        var phase = vertical * (float)distance;
        var decay = Simd.Max(Simd.Min(phase.Im, MostDecay), -MostGrowth);
        return ComplexVector.ExpI(new(phase.Re, decay));
    }

    /// <summary>G = 1 - r₀ exp(2i kz z).</summary>
    public static ComplexVector At(ComplexVector vertical, double depth, double reflectivity) =>
        ComplexVector.One - Travel(vertical, 2 * depth) * (float)reflectivity;
}
