using NativeSeis.Fourier;
using NativeSeis.NearSurface;

namespace NativeSeis.Analysis;

/// <summary>Finds the modes in a gather's cone, and ranks them by how much of the ground roll each can be.</summary>
internal sealed class ModeFinder
{
    /// <summary>The frequencies imaged: enough to follow a ridge from one to the next.</summary>
    private const int Rows = 64;

    /// <summary>
    /// The mode that fills the cone's core has a phase about this many times as fast. A ridge counts less the further
    /// it lies from there, by a Gaussian of this width in the logarithm. Semblance alone would favour guided P waves,
    /// which are weak but reach far. Tuned on modelled raw shots.
    /// </summary>
    private const double PhaseOverCore = 1.3;
    private const double Spread = 0.5;

    /// <summary>For the same reason, what arrives more than this many times as fast as the core is muted.</summary>
    private const double FrontOverCore = 1.5;

    private readonly DispersionImage image = new();

    /// <summary>
    /// The modes, the strongest first. There are none unless the ground roll is more likely there than not.
    /// </summary>
    public List<SurfaceMode> Find(Workers workers, FrequencyAxis axis, Analyser analysis)
    {
        var cone = analysis.Cone;
        if (!cone.IsLikely)
        {
            return [];
        }

        double Weight(DispersionPick pick)
        {
            var distance = Math.Log(pick.Velocity / (PhaseOverCore * cone.Core)) / Spread;
            return pick.Weight * Math.Exp(-distance * distance / 2);
        }

        image.Make(workers, axis, analysis, Math.Min(cone.Front, FrontOverCore * cone.Core), cone.BandTop, Rows);
        return
        [
            .. DispersionPicker
                .Pick(image, cone, analysis.Lines.Spacing)
                .OrderByDescending(curve => curve.Picks.Sum(Weight))
                .Select(curve => new SurfaceMode(curve.Picks.MaxBy(Weight).Velocity, curve)),
        ];
    }
}
