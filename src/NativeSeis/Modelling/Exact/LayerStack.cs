using System.Numerics;

namespace NativeSeis.Modelling;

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
        var slab = Array.FindIndex(slabs, candidate => depth < candidate.Bottom - EarthModel.OnBoundary);
        var isOnBoundary = slab > 0 && depth < slabs[slab].Top + EarthModel.OnBoundary;
        var isOnBed = isOnBoundary && slabs[slab].Layer.Vs > 0 && slabs[slab - 1].Layer.Vs == 0;
        return preferFluid && isOnBed ? slab - 1 : slab;
    }

    public void SetFrequency(Complex omega)
    {
        foreach (ref var slab in slabs.AsSpan())
        {
            slab.SetFrequency(omega);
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
        var isForce = kind == SourceKind.Force;
        Pair motionJump = isForce ? default : new(0, 1 / host.Modulus);
        Pair tractionJump = isForce ? new(0, Complex.ImaginaryOne) : new(2 * k * host.Rigidity / host.Modulus, 0);
        var under = (below - above).Inverse * (tractionJump - above * motionJump);
        var over = under - motionJump;
        for (var i = source; i <= deepest; i++)
        {
            under = slabs[i].Carry(under, 1);
        }

        for (var i = source - 1; i >= 0; i--)
        {
            over = slabs[i].Carry(over, -1);
        }
    }
}
