using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// Reads a gather's <see cref="ConeTally"/>. Whether there is ground roll is judged by strict evidence. How far it
/// reaches is judged by hints, which count only where they join that evidence. Every step is smooth in the tally, so
/// that like shots get like cones.
/// </summary>
internal sealed class ConeFinder
{
    /// <summary>
    /// The least lateness of a surface wave. It cannot outrun the refractor's S wave, and P over S velocity is √3 in
    /// hard rock and more in sediment.
    /// </summary>
    private const double LeastLateness = 1.82;

    /// <summary>
    /// Just behind that lie the first breaks' reverberations and steep shallow reflections too. There evidence counts
    /// by this share, and fully only from this lateness on. Hints of the band's top are discounted half as much. Set on
    /// field records with and without ground roll.
    /// </summary>
    private const double TrustAtLeastLateness = 0.3,
        TrustedLateness = 3.2;

    /// <summary>
    /// Ground roll is lower in frequency than reflections. Evidence counts fully under the first of these shares of
    /// their mean frequency, and not at all from the second. Set on the same records.
    /// </summary>
    private const double LowShare = 0.4,
        HighShare = 1;

    /// <summary>
    /// The same shares for the hints that move the front, which a ringing refraction would otherwise draw out. They are
    /// the lowest that cost nothing on 220 modelled shots.
    /// </summary>
    private const double LowHintShare = 0.8,
        HighHintShare = 1.3;

    /// <summary>
    /// A ray's mean is taken as if it had this many more cells with no evidence, so that a few cannot decide.
    /// </summary>
    private const double EmptyCells = 8;

    /// <summary>
    /// The share of cells, on the best ray at the best frequency, from which there may be ground roll; and from which
    /// there surely is. The field records with none stay under 0.18, and most with some pass 0.5.
    /// </summary>
    private const double LeastEvidence = 0.2;
    private const double PlainEvidence = 0.32;

    /// <summary>The cone holds every ray that has this share of the best one's evidence.</summary>
    private const double StrongShare = 0.6;

    /// <summary>The cone and the band go on while hints fill this share of the cells. Tuned.</summary>
    private const double LeastHints = 0.14;

    /// <summary>
    /// The front lies this many rays ahead of the last hint, and the band's top this many times above. Tuned.
    /// </summary>
    private const double FrontMargin = 0.5,
        TopMargin = 1.4;

    private readonly double[] evidenceByRay = new double[ConeTally.Rays];
    private readonly double[] hintsByRay = new double[ConeTally.Rays];
    private readonly double[] hintsByBin = new double[LineSpectra.Bins];

    /// <summary>Finds the cone.</summary>
    /// <param name="tally">The evidence.</param>
    /// <param name="pVelocity">The velocity that its rays are measured against, in m/s.</param>
    /// <param name="frameDuration">The length of its frames, in seconds.</param>
    /// <param name="sensitivity">What the evidence is multiplied by.</param>
    public NoiseCone Find(in ConeTally tally, double pVelocity, double frameDuration, double sensitivity)
    {
        var reflectionBin = tally.MeanQuietBin();
        var (coreRay, meanBin) = Summarise(tally, reflectionBin);
        var greatest = TensorPrimitives.Max<double>(evidenceByRay) + 1e-30;

        var strong = StrongShare * greatest;
        var firstStrong = Math.Min(coreRay, First(evidenceByRay, strong, direction: 1));
        var lastStrong = Math.Max(coreRay, First(evidenceByRay, strong, direction: -1));
        var frontRay = Math.Max(
            Edge(hintsByRay, firstStrong, direction: -1) - FrontMargin,
            ConeTally.Ray(LeastLateness)
        );
        var topBin = TopMargin * Edge(hintsByBin, meanBin, direction: 1);
        return new(
            Confidence: Simd.Ramp(greatest * sensitivity, LeastEvidence, PlainEvidence),
            Front: pVelocity / ConeTally.Lateness(frontRay),
            Core: pVelocity / ConeTally.Lateness(coreRay),
            Back: pVelocity / ConeTally.Lateness(lastStrong + 1),
            Frequency: meanBin / frameDuration,
            BandTop: topBin / frameDuration,
            ReflectionFrequency: reflectionBin / frameDuration
        );
    }

    /// <summary>Whether a value reaches a level. Within a third of it, it does in part.</summary>
    private static double Reaches(double value, double level) => Simd.Ramp(value / level, 2 / 3.0, 4 / 3.0);

    /// <summary>The place of the first value that reaches a level, coming from the start or the end.</summary>
    private static double First(double[] values, double level, int direction)
    {
        var start = direction > 0 ? 0 : values.Length - 1;
        double place = start;
        double reached = 0;
        for (var i = start; i >= 0 && i < values.Length; i += direction)
        {
            reached = Math.Max(reached, Reaches(values[i], level));
            place += direction * (1 - reached);
        }

        return place;
    }

    /// <summary>Where hints stop, going up or down from a place between two of them.</summary>
    private static double Edge(double[] hints, double start, int direction)
    {
        var edge = start + direction * 0.5;
        double unbroken = 1;
        var next = (int)(direction > 0 ? Math.Floor(start) + 1 : Math.Ceiling(start) - 1);
        for (var i = next; i >= 0 && i < hints.Length; i += direction)
        {
            var part = Math.Min(1, Math.Abs(i - start));
            unbroken = Math.Min(unbroken, double.Lerp(1, Reaches(hints[i], LeastHints), part));
            edge += direction * unbroken * part;
        }

        return edge;
    }

    /// <summary>
    /// Fills in the best of each ray and each bin, and returns the centre of the ground roll's energy.
    /// </summary>
    private (double Ray, double Bin) Summarise(in ConeTally tally, double reflectionBin)
    {
        Array.Clear(evidenceByRay);
        Array.Clear(hintsByRay);
        Array.Clear(hintsByBin);
        var firstRay = (int)Math.Ceiling(ConeTally.Ray(LeastLateness));
        double total = 1e-30;
        double rayMoment = 0;
        double binMoment = 0;
        for (var ray = firstRay; ray < ConeTally.Rays; ray++)
        {
            var cells = tally.Cells(ray) + EmptyCells;
            var trust = double.Lerp(
                TrustAtLeastLateness,
                1,
                Simd.Ramp(ConeTally.Lateness(ray), LeastLateness, TrustedLateness)
            );

            // Bin zero holds drift as much as waves.
            for (var bin = 1; bin < LineSpectra.Bins; bin++)
            {
                var low = 1 - Simd.Ramp(bin / reflectionBin, LowShare, HighShare);
                var evidence = tally.Evidence(ray, bin) / cells * trust * low;
                var hints = tally.Hints(ray, bin) / cells;
                evidenceByRay[ray] = Math.Max(evidenceByRay[ray], evidence);
                var underReflections = 1 - Simd.Ramp(bin / reflectionBin, LowHintShare, HighHintShare);
                hintsByRay[ray] = Math.Max(hintsByRay[ray], hints * underReflections);
                hintsByBin[bin] = Math.Max(hintsByBin[bin], hints * double.Lerp(trust, 1, 0.5));

                var energy = evidence * tally.Energy(ray, bin) / cells * trust;
                total += energy;
                rayMoment += energy * ray;
                binMoment += energy * bin;
            }
        }

        return (Math.Max(firstRay, rayMoment / total), Math.Max(1, binMoment / total));
    }
}
