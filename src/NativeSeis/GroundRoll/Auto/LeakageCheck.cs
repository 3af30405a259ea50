using System.Numerics;
using System.Numerics.Tensors;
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

    /// <summary>Measures one line.</summary>
    /// <param name="line">The spectra.</param>
    /// <param name="noise">What is removed from them, flattened.</param>
    /// <param name="power">Their local power.</param>
    /// <param name="plan">The gather's settings.</param>
    public Leakage Measure(LineSpectra line, ComplexPanel noise, Panel power, SeparationPlan plan)
    {
        var wanted = Math.Max(FewestTraces, Wavelengths * plan.Wavelength / line.Spacing);
        var stacks = (int)Math.Max(1, line.Traces / wanted);
        var turnsPerBin = (float)(SteepestDip / Dips * line.Spacing / plan.Moveout / line.Frames.Duration);
        Leakage total = default;
        for (var stack = 0; stack < stacks; stack++)
        {
            var first = line.Traces * stack / stacks;
            var count = line.Traces * (stack + 1) / stacks - first;
            for (var frame = 0; frame < line.Frames.Count; frame++)
            {
                var rarity = Balance(line, noise, power, plan, frame, first, count);
                var removed = Simd.Energy(balanced.Span);
                var flat = removed > 0 ? Stack(0) : 0;
                var dipping = flat;
                for (var dip = 1; dip <= Dips && rarity * removed > Trifling; dip++)
                {
                    dipping = Math.Max(dipping, Math.Max(Stack(dip * turnsPerBin), Stack(-dip * turnsPerBin)));
                }

                // Unrelated traces stack to the sum of their energies, and identical ones to their number times that.
                var excess = Math.Max(0, double.Lerp(flat, dipping, rarity) - removed);
                total += new Leakage(removed, excess / (count - 1));
            }
        }

        return total;
    }

    /// <summary>
    /// Fills <see cref="balanced"/> with one frame of some traces, over its amplitude in the input. Returns the rarity
    /// of ground roll where that energy lies.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private double Balance(
        LineSpectra line,
        ComplexPanel noise,
        Panel power,
        SeparationPlan plan,
        int frame,
        int first,
        int count
    )
    {
        var blocks = power.Blocks;
        var cells = noise.Cells;
        var rows = balanced.Zeroed(count * blocks);
        var total = double.Epsilon;
        double rare = 0;
        for (var trace = first; trace < first + count; trace++)
        {
            var distance = Math.Max(line.Distances[trace], line.Spacing);
            var centre = line.Frames.Centre(trace, frame);
            var at = trace * power.Width + frame * blocks;
            var row = rows.Slice((trace - first) * blocks, blocks);
            var scale =
                centre < distance / plan.Cone.Front
                    ? 0
                    : 1 / MathF.Sqrt(TensorPrimitives.Sum<float>(power.Cells.Slice(at, blocks).Floats()));
            for (var block = 0; block < blocks; block++)
            {
                row[block] = cells[at + block] * scale;
            }

            var energy = Simd.Energy(row);
            total += energy;
            rare += energy > 0 ? energy * plan.Map.Rarity(distance, centre, centre) : 0;
        }

        return rare / total;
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
