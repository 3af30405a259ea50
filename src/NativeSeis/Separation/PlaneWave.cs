using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// One upgoing plane wave: its vertical wavenumber, the field that a unit amplitude makes, and what Green's integral
/// weighs to find its amplitude. With n the surface's downward normal and t its traction, the integrand is linear in
/// five products.
/// </summary>
internal struct PlaneWave
{
    public const int Terms = 5;

    /// <summary>A wave that has decayed by exp(-20) is under the rounding of any other.</summary>
    private const float MostDecay = 20;

    public ComplexVector Vertical;

    /// <summary>
    /// The horizontal motion (or, in water, the pressure) and the vertical motion of a unit amplitude.
    /// </summary>
    public ComplexVector Along,
        Down;

    /// <summary>The weights of tx, tz, vx nx, vz nz, and vx nz + vz nx.</summary>
    public ComplexVector Tx,
        Tz,
        VxNx,
        VzNz,
        Shear;

    /// <summary>What the wave gains in rising by a height, in metres.</summary>
    [MethodImpl(Simd.Inline)]
    public readonly ComplexVector Rise(float height) => ComplexVector.Travel(Vertical, height, MostDecay);
}
