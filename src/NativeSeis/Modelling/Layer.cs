using System.Numerics;

namespace NativeSeis.Modelling;

/// <summary>A flat, isotropic layer.</summary>
/// <param name="Vp">The P velocity, in m/s.</param>
/// <param name="Vs">The S velocity, in m/s; zero for a fluid.</param>
/// <param name="Density">In kg/m³.</param>
/// <param name="Thickness">In metres; null for the half-space at the bottom.</param>
/// <param name="Q">The quality factor of both waves; null for no loss.</param>
public sealed record Layer(double Vp, double Vs, double Density, double? Thickness = null, double? Q = null)
{
    /// <summary>At this share of Vp the bulk modulus is zero. It is √3/2.</summary>
    internal static readonly double GreatestVsOverVp = Math.Sqrt(0.75);

    /// <summary>These are wide enough for any earth, and narrow enough to catch km/s and other wrong units.</summary>
    private static readonly Bounds VpBounds = new(20, 20_000),
        QBounds = new(2, 1e9),
        ThicknessBounds = new(1e-3, 1e6);

    /// <summary>Its slowest body wave's velocity, in m/s.</summary>
    internal double SlowestVelocity => Vs > 0 ? Vs : Vp;

    /// <summary>What is impossible about the layer, or null.</summary>
    internal string? Fault()
    {
        static string Outside(string name, Bounds bounds, string unit, double value) =>
            Invariant.Text($"{name} must lie between {bounds.Least} and {bounds.Most} {unit}, not {value}");
        if (!VpBounds.Holds(Vp))
        {
            return Outside("vp", VpBounds, "m/s", Vp);
        }

        var slowest = Bounds.WaveVelocity.Least;
        var vsIsPossible = Vs == 0 || (Vs >= slowest && Vs < Vp * GreatestVsOverVp);
        if (!vsIsPossible)
        {
            return Invariant.Text($"vs must be zero for a fluid, or from {slowest} m/s to below 0.866 vp, not {Vs}");
        }

        if (!Bounds.Density.Holds(Density))
        {
            return Outside("density", Bounds.Density, "kg/m³", Density);
        }

        if (Q is { } q && !QBounds.Holds(q))
        {
            return Invariant.Text($"q must be at least {QBounds.Least}, not {q}");
        }

        return Thickness is { } thickness && !ThicknessBounds.Holds(thickness)
            ? Outside("thickness", ThicknessBounds, "m", thickness)
            : null;
    }

    /// <summary>The phase velocity at a real frequency, in radians a second, over the stated one.</summary>
    internal double SpeedUp(double omega) =>
        Q is { } q ? Math.Pow(omega / (Math.Tau * EarthModel.ReferenceFrequency), Math.Atan(1 / q) / Math.PI) : 1;

    /// <summary>
    /// What both velocities are multiplied by at a complex frequency: Kjartansson's causal law of constant Q.
    /// </summary>
    internal Complex Dispersion(Complex omega)
    {
        if (Q is not { } q)
        {
            return 1;
        }

        var power = Math.Atan(1 / q) / Math.PI;
        var relative = omega / (Math.Tau * EarthModel.ReferenceFrequency);
        return Math.Cos(Math.PI * power / 2) * Complex.Pow(-Complex.ImaginaryOne * relative, power);
    }
}
