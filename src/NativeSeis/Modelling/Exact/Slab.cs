using System.Numerics;

namespace NativeSeis.Modelling;

/// <summary>A layer or a part of one, with its waves.</summary>
internal struct Slab
{
    /// <summary>A wave that decays by more than exp(-40) across the slab is taken not to cross it.</summary>
    private const double GreatestDecay = 40;

    /// <summary>
    /// The traction of a fluid's dummy wave, over ρω². It is too small to matter, and keeps the matrices invertible.
    /// </summary>
    private const double Slip = 1e-9;

    public Layer Layer;
    public double Top;
    public double Bottom;

    /// <summary>ρω², λ + 2μ, μ, and the squared wavenumbers of P and S.</summary>
    public Complex Inertia,
        Modulus,
        Rigidity,
        SquaredP,
        SquaredS;

    /// <summary>The vertical wavenumbers of P and S.</summary>
    public Complex Nu,
        Eta;

    /// <summary>The amplitudes of P and S going down, at the top, and going up, at the bottom.</summary>
    public Pair Down,
        Up;

    private Complex phaseP;
    private Complex phaseS;
    private Matrix2 reflection;
    private Matrix2 toOutgoing;
    private Matrix2 atFarSide;

    public void SetFrequency(Complex omega)
    {
        var dispersion = Layer.Dispersion(omega);
        var factor = dispersion * dispersion;
        Inertia = Layer.Density * omega * omega;
        Modulus = Layer.Density * Layer.Vp * Layer.Vp * factor;
        Rigidity = Layer.Density * Layer.Vs * Layer.Vs * factor;
        SquaredP = Inertia / Modulus;
        SquaredS = Layer.Vs > 0 ? Inertia / Rigidity : 0;
    }

    /// <summary>
    /// From the impedance at the side away from the source to that at the near side. The sign is that of waves
    /// leaving the source.
    /// </summary>
    public Matrix2 Cross(double k, in Matrix2 far, int sign)
    {
        var fluid = Layer.Vs == 0;
        Nu = Root(SquaredP - k * k);
        Eta = fluid ? Complex.ImaginaryOne : Root(SquaredS - k * k);
        var (outMotion, outTraction) = Waves(k, sign, fluid);
        if (double.IsInfinity(Bottom))
        {
            toOutgoing = outMotion.Inverse;
            reflection = default;
            return outTraction * toOutgoing;
        }

        var (backMotion, backTraction) = Waves(k, -sign, fluid);
        phaseP = Phase(Nu);
        phaseS = fluid ? 0 : Phase(Eta);
        reflection = (far * backMotion - backTraction).Inverse * (outTraction - far * outMotion);
        var returned = new Matrix2(
            phaseP * reflection.A * phaseP,
            phaseP * reflection.B * phaseS,
            phaseS * reflection.C * phaseP,
            phaseS * reflection.D * phaseS
        );
        toOutgoing = (outMotion + backMotion * returned).Inverse;
        atFarSide = outMotion + backMotion * reflection;
        return (outTraction + backTraction * returned) * toOutgoing;
    }

    /// <summary>
    /// From the displacement at the near side to the waves, and the displacement at the far side.
    /// </summary>
    public Pair Carry(Pair near, int sign)
    {
        var outgoing = toOutgoing * near;
        var arriving = new Pair(outgoing.First * phaseP, outgoing.Second * phaseS);
        var returning = reflection * arriving;
        Down = sign > 0 ? outgoing : returning;
        Up = sign > 0 ? returning : outgoing;
        return atFarSide * arriving;
    }

    /// <summary>The square root that decays, which has the positive imaginary part.</summary>
    private static Complex Root(Complex square)
    {
        var large = Math.Sqrt(
            (Math.Sqrt(square.Real * square.Real + square.Imaginary * square.Imaginary) + Math.Abs(square.Real)) / 2
        );
        var small = Math.Abs(square.Imaginary) / (2 * large);
        return square.Real >= 0
            ? new(Math.CopySign(large, square.Imaginary), small)
            : new(Math.CopySign(small, square.Imaginary), large);
    }

    /// <summary>What crossing the slab multiplies a wave by.</summary>
    private readonly Complex Phase(Complex vertical)
    {
        var decay = vertical.Imaginary * (Bottom - Top);
        return decay > GreatestDecay
            ? 0
            : Complex.FromPolarCoordinates(Math.Exp(-decay), vertical.Real * (Bottom - Top));
    }

    /// <summary>The columns are the P and the S wave that go down for a sign of 1, and up for -1.</summary>
    private readonly (Matrix2 Motion, Matrix2 Traction) Waves(double k, int sign, bool fluid)
    {
        if (fluid)
        {
            return (new(0, 1, sign * Nu, 0), new(0, sign * Slip * Inertia, Inertia, 0));
        }

        var g = Inertia - 2 * k * k * Rigidity;
        var shear = 2 * k * sign * Rigidity;
        return (new(k, sign * Eta, sign * Nu, -k), new(shear * Nu, g, g, -shear * Eta));
    }
}
