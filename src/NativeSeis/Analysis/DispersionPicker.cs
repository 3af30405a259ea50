using System.Numerics.Tensors;
using NativeSeis.NearSurface;
using Ridge = System.Collections.Generic.List<NativeSeis.NearSurface.DispersionPick>;

namespace NativeSeis.Analysis;

/// <summary>
/// Follows the ridges of a <see cref="DispersionImage"/> from low frequencies up, and keeps those that are modes. An
/// aliased ridge repeats every 2π/Δr. All its copies have one slope, the group slowness, and the true one is the
/// slowest whose phase is no slower than its energy.
/// </summary>
/// <remarks>
/// The numbers here were tuned on modelled layers, and checked on hammer records and modelled raw shots.
/// </remarks>
internal static class DispersionPicker
{
    /// <summary>Noise alone has a mean semblance of one over the fold. A peak must be this many times that.</summary>
    private const float OverChance = 2.5f;

    /// <summary>A peak must also reach this share of its row's greatest, which is above the side lobes.</summary>
    private const float OverSideLobes = 0.2f;

    /// <summary>The longest wave that a side resolves, as a share of its aperture.</summary>
    private const double LongestOfAperture = 0.8;

    /// <summary>Body waves bias a wave that is longer than this share of the distance to the side's middle.</summary>
    private const double LongestOfDistance = 0.5;

    /// <summary>No ground is slower than this, in m/s.</summary>
    private const double Slowest = 40;

    /// <summary>
    /// A mode's phase is at least this share as fast as the core of the cone. A slower ridge is an alias.
    /// </summary>
    private const double SlowestOfCore = 0.55;

    /// <summary>A ridge has at least this many picks, over at least this ratio of frequencies.</summary>
    private const int FewestPicks = 6;
    private const double NarrowestBand = 1.12;

    /// <summary>
    /// A ridge's slope is measured over this many picks. Until it has three, phase over group velocity is assumed.
    /// </summary>
    private const int SlopePicks = 5;
    private const double UsualPhaseOverGroup = 1.4;

    /// <summary>
    /// The share of its predicted advance by which a ridge may miss the next peak: with a measured slope, and without.
    /// </summary>
    private const double MissWithSlope = 0.35,
        MissWithoutSlope = 0.6;

    /// <summary>
    /// The range of phase over group velocity of a surface wave. It is 1 or more where the ground stiffens downward.
    /// </summary>
    private const double LeastPhaseOverGroup = 0.88,
        MostPhaseOverGroup = 3.2;

    /// <summary>A ridge under this share of the strongest is dropped.</summary>
    private const double LeastStrength = 0.12;

    /// <summary>
    /// Sound in air makes a level ridge between these velocities, in m/s, above this frequency, in Hz.
    /// </summary>
    public const double ColdAir = 325,
        WarmAir = 355;
    private const double AirFrequency = 40;

    /// <summary>The modes' curves, the slowest first.</summary>
    /// <param name="image">The image.</param>
    /// <param name="cone">The cone that it was made of.</param>
    /// <param name="spacing">The distance between stations, in metres.</param>
    public static List<DispersionCurve> Pick(DispersionImage image, NoiseCone cone, double spacing)
    {
        var slowest = Math.Max(Slowest, SlowestOfCore * cone.Core);
        var possible = Follow(image, slowest, cone.Front).FindAll(ridge => IsSurfaceWave(ridge) && !IsAirWave(ridge));
        var strongest = possible.Select(Strength).DefaultIfEmpty().Max();
        bool HasSlowerCopy(Ridge ridge) =>
            possible.Exists(other => AreCopies(ridge, other, Math.Tau / spacing, image.Aperture));
        return
        [
            .. possible
                .Where(ridge => Strength(ridge) > LeastStrength * strongest && !HasSlowerCopy(ridge))
                .Select(ridge => new DispersionCurve(ridge))
                .OrderBy(curve => curve.Picks.Min(pick => pick.Velocity)),
        ];
    }

    /// <summary>
    /// Links each row's peaks to the ridges that lead to them, the strongest ridge first. A ridge may skip one row.
    /// </summary>
    private static List<Ridge> Follow(DispersionImage image, double slowest, double fastest)
    {
        List<Ridge> open = [];
        List<Ridge> closed = [];
        for (var row = 0; row < image.Frequencies.Length; row++)
        {
            var peaks = Peaks(image, row, slowest, fastest);
            open.Sort((a, b) => (b.Count * b[^1].Weight).CompareTo(a.Count * a[^1].Weight));
            foreach (var ridge in open)
            {
                Extend(ridge, peaks, image.Frequencies[row], image.Aperture);
            }

            var twoRowsBack = image.Frequencies[Math.Max(0, row - 2)];
            bool Ended(Ridge ridge) => ridge[^1].Frequency <= twoRowsBack;
            closed.AddRange(open.Where(Ended));
            open.RemoveAll(Ended);
            open.AddRange(peaks.Select(peak => new Ridge { peak }));
        }

        closed.AddRange(open);
        return closed.FindAll(ridge =>
            ridge.Count >= FewestPicks && ridge[^1].Frequency > NarrowestBand * ridge[0].Frequency
        );
    }

    private static Ridge Peaks(DispersionImage image, int row, double slowest, double fastest)
    {
        var values = image.Row(row);
        var omega = Math.Tau * image.Frequencies[row];
        var least = Math.Max(OverChance / image.Fold, OverSideLobes * TensorPrimitives.Max<float>(values));
        var longestWave = Math.Min(LongestOfAperture * image.Aperture, LongestOfDistance * image.MeanDistance);
        var first = Math.Max(Math.Tau / longestWave, omega / fastest) / image.WavenumberStep;
        var end = Math.Min(values.Length, omega / slowest / image.WavenumberStep);
        Ridge peaks = [];
        for (var k = (int)Math.Clamp(Math.Ceiling(first), 1, values.Length); k + 1 < end; k++)
        {
            if (values[k] > least && values[k] > values[k - 1] && values[k] >= values[k + 1])
            {
                // The top of the parabola through three values.
                var shift = (values[k + 1] - values[k - 1]) / (2 * (2 * values[k] - values[k - 1] - values[k + 1]));
                peaks.Add(new(image.Frequencies[row], omega / (image.WavenumberStep * (k + shift)), values[k]));
            }
        }

        return peaks;
    }

    /// <summary>
    /// Moves the peak that lies nearest to a ridge's continuation into the ridge, if it is near enough.
    /// </summary>
    private static void Extend(Ridge ridge, Ridge peaks, double frequency, double aperture)
    {
        var last = ridge[^1];
        var hasSlope = ridge.Count > 2;
        var slope = hasSlope
            ? Slope(ridge[Math.Max(0, ridge.Count - SlopePicks)], last)
            : UsualPhaseOverGroup * Math.Tau / last.Velocity;
        var advance = slope * (frequency - last.Frequency);
        var nearest = 2 / aperture + (hasSlope ? MissWithSlope : MissWithoutSlope) * Math.Abs(advance);
        var best = -1;
        for (var i = 0; i < peaks.Count; i++)
        {
            var miss = Math.Abs(Wavenumber(peaks[i]) - Wavenumber(last) - advance);
            if (miss < nearest)
            {
                best = i;
                nearest = miss;
            }
        }

        if (best >= 0)
        {
            ridge.Add(peaks[best]);
            peaks.RemoveAt(best);
        }
    }

    private static bool IsSurfaceWave(Ridge ridge)
    {
        var phaseSlowness = (Wavenumber(ridge[0]) + Wavenumber(ridge[^1])) / (ridge[0].Frequency + ridge[^1].Frequency);
        return Slope(ridge[0], ridge[^1]) / phaseSlowness is > LeastPhaseOverGroup and < MostPhaseOverGroup;
    }

    private static bool IsAirWave(Ridge ridge) =>
        ridge.TrueForAll(pick => pick is { Frequency: > AirFrequency, Velocity: > ColdAir and < WarmAir });

    /// <summary>Whether most of one ridge lies a whole number of aliasing periods under another.</summary>
    private static bool AreCopies(Ridge faster, Ridge slower, double period, double aperture)
    {
        bool IsCopy(DispersionPick pick, DispersionPick other)
        {
            var turns = (Wavenumber(other) - Wavenumber(pick)) / period;
            return other.Frequency == pick.Frequency
                && turns > 0.5
                && Math.Abs(turns - Math.Round(turns)) * period < 3 / aperture;
        }

        return 2 * faster.Count(pick => slower.Exists(other => IsCopy(pick, other))) > faster.Count;
    }

    private static double Strength(Ridge ridge) => ridge.Sum(pick => pick.Weight);

    private static double Slope(DispersionPick from, DispersionPick to) =>
        (Wavenumber(to) - Wavenumber(from)) / (to.Frequency - from.Frequency);

    private static double Wavenumber(DispersionPick pick) => Math.Tau * pick.Frequency / pick.Velocity;
}
