using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Analysis;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>The balanced energy of a removed part, and how much of it lines up as reflections do.</summary>
internal readonly record struct Leakage(double Removed, double LinedUp)
{
    /// <summary>From 0 to 1.</summary>
    public double Share => Removed > 0 ? Math.Clamp(LinedUp / Removed, 0, 1) : 0;

    public static Leakage operator +(Leakage a, Leakage b) => new(a.Removed + b.Removed, a.LinedUp + b.LinedUp);

    public static Leakage operator *(Leakage a, double share) => new(a.Removed * share, a.LinedUp * share);
}

/// <summary>
/// Looks at the removed part as a geophysicist would: with the input's amplitudes balanced, for anything that runs
/// along the reflections. It stacks the flattened noise along the line, and counts what the stack holds beyond chance.
/// Where ground roll is rare it tries gentle dips too, since a reflection that was lost is likely one that was badly
/// flattened.
/// </summary>
internal sealed class LeakageCheck
{
    /// <summary>
    /// A stack spans this many of the ground roll's longest usual wavelengths, so that ground roll cancels in it; and
    /// at least this many traces, more than an aliased wave stays flat for.
    /// </summary>
    private const double Wavelengths = 1.5;
    private const int FewestTraces = 10;

    /// <summary>The dips tried on each side of flat. The steepest is this share of the P waves' slowness.</summary>
    private const int Dips = 6;
    private const double SteepestDip = 0.8;

    /// <summary>Dips are not tried for less than this share of one balanced frame.</summary>
    private const double Trifling = 0.02;

    private readonly Scratch<ComplexVector> balanced = new();
    private readonly Scratch<Leakage> byFrame = new();

    /// <summary>For each trace and frame: the rarity of ground roll, and the gain that balances the input.</summary>
    private readonly FrameWeights rarities = new();
    private readonly FrameWeights gains = new();

    /// <summary>What each frame showed.</summary>
    public ReadOnlySpan<Leakage> ByFrame => byFrame.Span;

    /// <summary>Measures one line.</summary>
    /// <param name="line">The spectra.</param>
    /// <param name="noise">What is removed from them, flattened.</param>
    /// <param name="power">Their local power.</param>
    /// <param name="plan">The gather's settings.</param>
    public void Measure(LineSpectra line, ComplexPanel noise, Panel power, SeparationPlan plan)
    {
        var wanted = Math.Max(FewestTraces, Wavelengths * plan.Wavelength / line.Spacing);
        var stacks = (int)Math.Max(1, line.Traces / wanted);
        var turnsPerBin = (float)(SteepestDip / Dips * line.Spacing / plan.Moveout / line.Frames.Duration);
        Describe(line, power, plan);
        var totals = byFrame.Zeroed(line.Held.Count);
        for (var stack = 0; stack < stacks; stack++)
        {
            var first = line.Traces * stack / stacks;
            var count = line.Traces * (stack + 1) / stacks - first;
            for (var frame = 0; frame < totals.Length; frame++)
            {
                var (removed, rarity) = Balance(noise, frame, first, count);
                var flat = removed > 0 ? Stack(0) : 0;
                var dipping = flat;
                for (var dip = 1; dip <= Dips && rarity * removed > Trifling; dip++)
                {
                    dipping = Math.Max(dipping, Math.Max(Stack(dip * turnsPerBin), Stack(-dip * turnsPerBin)));
                }

                // Unrelated traces stack to the sum of their energies, and identical ones to their number times that.
                var excess = Math.Max(0, double.Lerp(flat, dipping, rarity) - removed);
                totals[frame] += new Leakage(removed, excess / (count - 1));
            }
        }
    }

    /// <summary>Sets the rarities and the gains. Ahead of the cone nothing counts.</summary>
    [MethodImpl(Simd.Hot)]
    private void Describe(LineSpectra line, Panel power, SeparationPlan plan)
    {
        rarities.Like(power);
        gains.Like(power);
        for (var trace = 0; trace < line.Traces; trace++)
        {
            plan.Map.Rarities(line, trace, rarities.Row(trace));
            var front = Math.Max(line.Distances[trace], line.Spacing) / plan.Cone.Front;
            var powers = power.Row(trace);
            var centres = line.Centres(trace);
            var own = gains.Row(trace);
            for (int frame = 0, i = 0; frame < own.Length; frame++)
            {
                var sum = Vector<float>.Zero;
                for (var block = 0; block < LineSpectra.Blocks; block++, i++)
                {
                    sum += powers[i];
                }

                own[frame] = centres[frame] < front ? 0 : 1 / MathF.Sqrt(Vector.Sum(sum));
            }
        }
    }

    /// <summary>
    /// Fills <see cref="balanced"/> with one frame of some traces, over its amplitude in the input. Returns its energy,
    /// and the rarity of ground roll where that energy lies.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private (float Energy, double Rarity) Balance(ComplexPanel noise, int frame, int first, int count)
    {
        var blocks = LineSpectra.Blocks;
        var frames = noise.Re.Frames;
        var cells = noise.Cells;
        var allGains = gains.All;
        var allRarities = rarities.All;
        var rows = balanced.Take(count * blocks);
        var total = Vector<float>.Zero;
        var rare = Vector<float>.Zero;
        for (int trace = first, i = 0; trace < first + count; trace++)
        {
            var at = trace * frames + frame;
            for (var block = 0; block < blocks; block++, i++)
            {
                var value = cells[at * blocks + block] * allGains[at];
                rows[i] = value;
                total += value.Norm;
                rare += value.Norm * allRarities[at];
            }
        }

        var energy = Vector.Sum(total);
        return (energy, Vector.Sum(rare) / (energy + double.Epsilon));
    }

    /// <summary>The energy of the stack along a dip, by Horner's rule.</summary>
    [MethodImpl(Simd.Hot)]
    private double Stack(float turnsPerBin)
    {
        var cells = balanced.Span;
        var blocks = LineSpectra.Blocks;
        var energy = Vector<float>.Zero;
        for (var block = 0; block < blocks; block++)
        {
            var step = ComplexVector.Phasor(Simd.Indices(block) * turnsPerBin);
            ComplexVector sum = default;
            for (var i = block; i < cells.Length; i += blocks)
            {
                sum = cells[i].Plus(sum, step);
            }

            energy += sum.Norm;
        }

        return Vector.Sum(energy);
    }
}
