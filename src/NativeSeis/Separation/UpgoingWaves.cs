using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>The plane-wave expansion of Green's tensor. Both forms of both papers are sums over these waves.</summary>
internal static class UpgoingWaves
{
    /// <summary>The P and SV waves in the ground, for k ≥ 0. They move as (k, -ν) and (η, k).</summary>
    [MethodImpl(Simd.Hot)]
    public static void Ground(in Medium medium, ComplexVector omega, float k, out PlaneWave p, out PlaneWave s)
    {
        // Wavenumbers are in units of ω/β, which keeps every product near 1.
        var slowing = medium.Loss == 0 ? ComplexVector.One : Slowing(medium.Loss, omega);
        var unit = omega * slowing * (float)(1 / medium.Vs);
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
        var traction = Admittance(medium, omega, 0.5 / (medium.Density * medium.Vs)) * slowing;
        p.Along = x;
        p.Down = -nu;
        s.Along = eta;
        s.Down = x;
        p.Tx = traction * x * overNu;
        p.Tz = -traction;
        p.VxNx = nu - overNu * 0.5f;
        p.VzNz = -halfG * overNu;
        p.Shear = x;
        s.Tx = traction;
        s.Tz = traction * x * overEta;
        s.VxNx = -x;
        s.VzNz = x;
        s.Shear = halfG * overEta;
    }

    /// <summary>What both slownesses are multiplied by under Kjartansson's law of constant Q: (-iω/ω₀)^-γ.</summary>
    [MethodImpl(Simd.Inline)]
    private static ComplexVector Slowing(double loss, ComplexVector omega)
    {
        var power = (float)(Math.Atan(loss) / Math.PI);
        var relative = -omega.TimesI * (float)(1 / (Math.Tau * Modelling.EarthModel.ReferenceFrequency));
        var logSize = Simd.Log(relative.Norm + new Vector<float>(Simd.Tiny)) * 0.5f;
        return ComplexVector.ExpI(new(relative.Phase * -power, logSize * power))
            * (1 / MathF.Cos(MathF.PI * power / 2));
    }

    /// <summary>The pressure wave in the water, where t = -pn, for k ≥ 0.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Water(in Medium medium, ComplexVector omega, float k, out PlaneWave wave)
    {
        wave = default;
        var squaredSlowness = (float)(1 / (medium.WaterVelocity * medium.WaterVelocity));
        wave.Vertical = (omega * omega * squaredSlowness - k * k).UpperRoot();
        var half = wave.Vertical.Reciprocal() * 0.5f;
        wave.Along = 1;
        wave.Tx = half * k;
        wave.Tz = -0.5f;
        var inertia = medium.Displacement ? (omega * omega).TimesI : -omega;
        wave.VxNx = inertia * half * (float)medium.WaterDensity;
        wave.VzNz = wave.VxNx;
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
    public static Vector<float> Distinct(in Medium medium, ComplexVector omega, float k)
    {
        // In shear wavenumbers. The fade starts past the ground roll, at 1.1.
        const float FadeStart = 4f / 3;
        const float FadeEnd = 2;
        var shearWavenumbers =
            new Vector<float>((float)(k * medium.Vs)) / Vector.SquareRoot(omega.Norm + new Vector<float>(Simd.Tiny));
        return Simd.Ramp((new Vector<float>(FadeEnd) - shearWavenumbers) * (1 / (FadeEnd - FadeStart)));
    }

    /// <summary>
    /// What an output takes from the amplitudes of P and of SV: their vertical motion for Vz, and otherwise their
    /// horizontal motion.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static (ComplexVector FromP, ComplexVector FromS) Motion(
        Channel output,
        in PlaneWave p,
        in PlaneWave s,
        Vector<float> distinct
    )
    {
        var ofP = output.Field == Field.Vz ? p.Down : p.Along;
        var ofS = output.Field == Field.Vz ? s.Down : s.Along;
        return output.Part switch
        {
            WavePart.Up => (ofP, ofS),
            WavePart.UpP => (ofP * distinct, default),
            WavePart.UpSV => (default, ofS * distinct),
            _ => default,
        };
    }
}
