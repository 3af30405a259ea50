using System.Numerics;

namespace NativeSeis.Modelling;

/// <summary>A 2 × 2 complex matrix.</summary>
internal readonly record struct Matrix2(Complex A, Complex B, Complex C, Complex D)
{
    public Matrix2 Inverse =>
        A * D - B * C is var det
        && Complex.Conjugate(det) / (det.Real * det.Real + det.Imaginary * det.Imaginary) is var scale
            ? new(D * scale, -B * scale, -C * scale, A * scale)
            : default;

    public static Matrix2 operator +(in Matrix2 p, in Matrix2 q) => new(p.A + q.A, p.B + q.B, p.C + q.C, p.D + q.D);

    public static Matrix2 operator -(in Matrix2 p, in Matrix2 q) => new(p.A - q.A, p.B - q.B, p.C - q.C, p.D - q.D);

    public static Matrix2 operator *(in Matrix2 p, in Matrix2 q) =>
        new(p.A * q.A + p.B * q.C, p.A * q.B + p.B * q.D, p.C * q.A + p.D * q.C, p.C * q.B + p.D * q.D);

    public static (Complex, Complex) operator *(in Matrix2 p, (Complex First, Complex Second) v) =>
        (p.A * v.First + p.B * v.Second, p.C * v.First + p.D * v.Second);
}

/// <summary>
/// The plane-wave response of flat layers to a source, for one frequency and wavenumber at a time. Impedance matrices
/// are carried to the source from the half-space and from the surface. Only decaying exponentials appear, so it is
/// stable at any thickness.
/// </summary>
/// <remarks>
/// A P wave's displacement is (k, ±ν) and an S wave's (±η, -k), the upper signs going down. A fluid gets a second,
/// dummy wave that moves along x against almost no traction, which makes its boundaries slip without a case of their
/// own.
/// </remarks>
internal sealed class LayerStack
{
    private readonly Slab[] slabs;
    private readonly int source;

    /// <summary>Cuts the layer that holds the source in two.</summary>
    public LayerStack(EarthModel model, double sourceDepth)
    {
        source = model.LayerAt(sourceDepth) + 1;
        slabs = new Slab[model.Layers.Count + 1];
        for (var i = 0; i < slabs.Length; i++)
        {
            var layer = i < source ? i : i - 1;
            slabs[i].Layer = model.Layers[layer];
            slabs[i].Top = i == source ? sourceDepth : model.Top(layer);
            slabs[i].Bottom =
                i == source - 1 ? sourceDepth
                : i == slabs.Length - 1 ? double.PositiveInfinity
                : model.Top(layer + 1);
        }
    }

    public int Count => slabs.Length;

    public ref readonly Slab this[int slab] => ref slabs[slab];

    /// <summary>The slab at a depth. On a boundary it is the one below, unless a fluid above is wanted.</summary>
    public int SlabAt(double depth, bool preferFluid)
    {
        var slab = Array.FindIndex(slabs, candidate => depth < candidate.Bottom - 1e-9);
        return
            preferFluid
            && slab > 0
            && depth < slabs[slab].Top + 1e-9
            && slabs[slab].Layer.Vs > 0
            && slabs[slab - 1].Layer.Vs == 0
            ? slab - 1
            : slab;
    }

    public void SetFrequency(Complex omega)
    {
        foreach (ref var slab in slabs.AsSpan())
        {
            var factor = slab.Layer.Dispersion(omega) is var velocity ? velocity * velocity : 0;
            slab.Inertia = slab.Layer.Density * omega * omega;
            (slab.Modulus, slab.Rigidity) = (
                slab.Layer.Density * slab.Layer.Vp * slab.Layer.Vp * factor,
                slab.Layer.Density * slab.Layer.Vs * slab.Layer.Vs * factor
            );
            (slab.SquaredP, slab.SquaredS) = (
                slab.Inertia / slab.Modulus,
                slab.Layer.Vs > 0 ? slab.Inertia / slab.Rigidity : 0
            );
        }
    }

    /// <summary>
    /// Finds the waves in the slabs from the surface down to <paramref name="deepest"/>, for a unit force or moment.
    /// </summary>
    public void Solve(double k, SourceKind kind, int deepest)
    {
        Matrix2 below = default;
        Matrix2 above = default;
        for (var i = slabs.Length - 1; i >= source; i--)
        {
            below = slabs[i].Cross(k, below, 1);
        }

        for (var i = 0; i < source; i++)
        {
            above = slabs[i].Cross(k, above, -1);
        }

        // Displacement and traction jump across the source. Tractions are carried divided by i.
        ref var host = ref slabs[source];
        var (step, push) =
            kind == SourceKind.Force
                ? (default, (0, Complex.ImaginaryOne))
                : (((Complex)0, 1 / host.Modulus), (2 * k * host.Rigidity / host.Modulus, (Complex)0));
        var load = above * step;
        var under = (below - above).Inverse * (push.Item1 - load.Item1, push.Item2 - load.Item2);
        var over = (under.Item1 - step.Item1, under.Item2 - step.Item2);
        for (var i = source; i <= deepest; i++)
        {
            under = slabs[i].Carry(under, 1);
        }

        for (var i = source - 1; i >= 0; i--)
        {
            over = slabs[i].Carry(over, -1);
        }
    }

    /// <summary>A layer or a part of one, with its waves.</summary>
    internal struct Slab
    {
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
        public (Complex P, Complex S) Down,
            Up;

        private Complex phaseP;
        private Complex phaseS;
        private Matrix2 reflection;
        private Matrix2 toOutgoing;
        private Matrix2 atFarSide;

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
        public (Complex, Complex) Carry((Complex, Complex) near, int sign)
        {
            var outgoing = toOutgoing * near;
            var arriving = (outgoing.Item1 * phaseP, outgoing.Item2 * phaseS);
            (Down, Up) = sign > 0 ? (outgoing, reflection * arriving) : (reflection * arriving, outgoing);
            return atFarSide * arriving;
        }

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

        private readonly Complex Phase(Complex vertical) =>
            vertical.Imaginary * (Bottom - Top) > 40
                ? 0
                : Complex.FromPolarCoordinates(
                    Math.Exp(-vertical.Imaginary * (Bottom - Top)),
                    vertical.Real * (Bottom - Top)
                );

        private readonly (Matrix2 Motion, Matrix2 Traction) Waves(double k, int sign, bool fluid) =>
            fluid ? (new(0, 1, sign * Nu, 0), new(0, sign * 1e-9 * Inertia, Inertia, 0))
            : Inertia - 2 * k * k * Rigidity is var g
                ? (
                    new(k, sign * Eta, sign * Nu, -k),
                    new(2 * k * sign * Rigidity * Nu, g, g, -2 * k * sign * Rigidity * Eta)
                )
            : default;
    }
}
