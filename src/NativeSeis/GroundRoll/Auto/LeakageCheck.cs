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
/// </summary>
internal sealed class LeakageCheck
{
    /// <summary>
    /// A stack spans this many of the ground roll's longest usual wavelengths, so that ground roll cancels in it; and
    /// at least this many traces, more than an aliased wave stays flat for.
    /// </summary>
    private const double Wavelengths = 2;
    private const int FewestTraces = 12;

    private readonly Scratch<ComplexVector> stack = new();
    private readonly Scratch<Vector<float>> energy = new();

    /// <summary>Measures one line.</summary>
    /// <param name="line">The spectra.</param>
    /// <param name="noise">What is removed from them, flattened.</param>
    /// <param name="power">Their local power.</param>
    /// <param name="plan">The gather's settings.</param>
    public Leakage Measure(LineSpectra line, ComplexPanel noise, Panel power, SeparationPlan plan)
    {
        var wanted = Math.Max(FewestTraces, Wavelengths * plan.Wavelength / line.Spacing);
        var stacks = (int)Math.Max(1, line.Traces / wanted);
        Leakage total = default;
        for (var i = 0; i < stacks; i++)
        {
            total += Stack(line, noise, power, plan.Onset, line.Traces * i / stacks, line.Traces * (i + 1) / stacks);
        }

        return total;
    }

    [MethodImpl(Simd.Hot)]
    private Leakage Stack(LineSpectra line, ComplexPanel noise, Panel power, RemovalOnset onset, int first, int end)
    {
        var sums = stack.Zeroed(power.Width);
        var energies = energy.Zeroed(power.Width);
        var cells = noise.Cells;
        var powers = power.Cells;
        for (var trace = first; trace < end; trace++)
        {
            var start = onset.At(line.Distances[trace]);
            for (var frame = 0; frame < power.Frames; frame++)
            {
                if (line.Frames.Centre(trace, frame) < start)
                {
                    continue;
                }

                var column = frame * power.Blocks;
                var at = trace * power.Width + column;
                var framePower = Vector<float>.Zero;
                for (var block = 0; block < power.Blocks; block++)
                {
                    framePower += powers[at + block];
                }

                var balance = 1 / MathF.Sqrt(Vector.Sum(framePower));
                for (var block = 0; block < power.Blocks; block++)
                {
                    var balanced = cells[at + block] * balance;
                    sums[column + block] += balanced;
                    energies[column + block] += balanced.Norm;
                }
            }
        }

        // Unrelated traces stack to the sum of their energies, and identical ones to their number times that.
        double removed = TensorPrimitives.Sum<float>(energies.Floats());
        return new(removed, Math.Max(0, Simd.Energy(sums) - removed) / (end - first - 1));
    }
}
