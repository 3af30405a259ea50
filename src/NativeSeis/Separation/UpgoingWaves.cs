using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// The reference media of Green's theorem: the ground, and the water above it. Velocities in m/s, densities in kg/m³.
/// </summary>
internal readonly record struct Medium(
    double Vp,
    double Vs,
    double Density,
    double WaterVelocity = 1500,
    double WaterDensity = 1000,
    bool Displacement = false
);

/// <summary>
/// One upgoing plane wave: its vertical wavenumber, the field that a unit amplitude makes, and what Green's integral
/// weighs to find its amplitude. With n the surface's downward normal and t its traction, the integrand is linear in
/// five products.
/// </summary>
internal struct PlaneWave
{
    public const int Terms = 5;

    public ComplexVector Vertical;

    /// <summary>
    /// The horizontal motion (or, in water, the pressure) and the vertical motion of a unit amplitude.
    /// </summary>
    public ComplexVector Along,
        Down;

    /// <summary>The weights of tx, tz, vx nx, vz nz, and vx nz + vz nx.</summary>
    public ComplexVector Tx,
        Tz,
        Stretch,
        Press,
        Shear;
}

/// <summary>The plane-wave expansion of Green's tensor. Both forms of both papers are sums over these waves.</summary>
internal static class UpgoingWaves
{
    /// <summary>The P and SV waves in the ground, for k ≥ 0. They move as (k, -ν) and (η, k).</summary>
    [MethodImpl(Simd.Hot)]
    public static void Ground(in Medium medium, ComplexVector omega, float k, out PlaneWave p, out PlaneWave s)
    {
        // Wavenumbers are in units of ω/β, which keeps every product near 1.
        var unit = omega * (float)(1 / medium.Vs);
        var square = unit * unit;
        var inverse = unit.Reciprocal();
        p.Vertical = (square * (float)(medium.Vs * medium.Vs / (medium.Vp * medium.Vp)) - k * k).UpperRoot();
        s.Vertical = (square - k * k).UpperRoot();
        ComplexVector x = inverse * k;
        ComplexVector nu = p.Vertical * inverse;
        ComplexVector eta = s.Vertical * inverse;
        ComplexVector halfG = (ComplexVector)0.5f - x * x;
        ComplexVector overNu = nu.Reciprocal();
        ComplexVector overEta = eta.Reciprocal();
        var traction = Admittance(medium, omega, 0.5 / (medium.Density * medium.Vs));
        p.Along = x;
        p.Down = -nu;
        s.Along = eta;
        s.Down = x;
        p.Tx = traction * x * overNu;
        p.Tz = -traction;
        p.Stretch = nu - overNu * 0.5f;
        p.Press = -halfG * overNu;
        p.Shear = x;
        s.Tx = traction;
        s.Tz = traction * x * overEta;
        s.Stretch = -x;
        s.Press = x;
        s.Shear = halfG * overEta;
    }

    /// <summary>The pressure wave in the water, where t = -pn, for k ≥ 0.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Water(in Medium medium, ComplexVector omega, float k, out PlaneWave wave)
    {
        wave = default;
        wave.Vertical = (
            omega * omega * (float)(1 / (medium.WaterVelocity * medium.WaterVelocity)) - k * k
        ).UpperRoot();
        var half = wave.Vertical.Reciprocal() * 0.5f;
        wave.Along = 1;
        wave.Tx = half * k;
        wave.Tz = -0.5f;
        wave.Stretch = wave.Press =
            (medium.Displacement ? (omega * omega).TimesI : -omega) * half * (float)medium.WaterDensity;
    }

    /// <summary>A factor from traction to velocity, or on to displacement, which is velocity over -iω.</summary>
    [MethodImpl(Simd.Inline)]
    public static ComplexVector Admittance(in Medium medium, ComplexVector omega, double factor) =>
        (medium.Displacement ? omega.Reciprocal().TimesI : ComplexVector.One) * (float)factor;

    /// <summary>
    /// Far into the evanescent region P and S are huge and nearly cancel, so either alone would be mostly noise.
    /// Separate outputs fade there; their sum is not touched.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static System.Numerics.Vector<float> Distinct(in Medium medium, ComplexVector omega, float k) =>
        Simd.Ramp(
            new System.Numerics.Vector<float>(3)
                - new System.Numerics.Vector<float>((float)(k * medium.Vs * 1.5))
                    / System.Numerics.Vector.SquareRoot(omega.Norm + new System.Numerics.Vector<float>(Simd.Tiny))
        );
}
