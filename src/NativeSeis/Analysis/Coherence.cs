using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// The local correlation of each cell of a line with the same cell of the trace before. Its size tells one wave from a
/// jumble. Its phase is that wave's wavenumber times the station spacing, wrapped.
/// </summary>
internal sealed class Coherence
{
    /// <summary>Noise alone reaches about this correlation in a local mean. Tuned.</summary>
    private const float Chance = 0.45f;

    /// <summary>A correlation this far above chance is surely one wave. Tuned.</summary>
    private const float Margin = 0.35f;

    private readonly ComplexPanel correlation = new();
    private readonly Panel energy = new();
    private readonly Scratch<Trail> previous = new();
    private readonly OffsetSmoother smoother = new();
    private readonly RowBlur realBlur = new();
    private readonly RowBlur imaginaryBlur = new();
    private readonly RowBlur energyBlur = new();

    /// <summary>The correlations, of magnitude 1 at most.</summary>
    public ComplexCells Cells => correlation.Cells;

    /// <summary>How surely a correlation shows one wave, from 0 to 1.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector<float> Coherent(ComplexVector correlation) =>
        Simd.Ramp((Vector.SquareRoot(correlation.Norm) - new Vector<float>(Chance)) * (1 / Margin));

    /// <summary>
    /// How surely a phase step is too large for a reflection: 0 at half its largest, and 1 from that on.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static Vector<float> Steep(ComplexVector correlation, Vector<float> reflectionStep) =>
        Simd.Ramp(Vector.Abs(correlation.Phase) * 2 / reflectionStep - Vector<float>.One);

    /// <summary>Measures a panel, with each cell balanced by its local power so that loud ones count no more.</summary>
    /// <param name="line">The line, for its gaps.</param>
    /// <param name="values">The cells.</param>
    /// <param name="power">Their local power.</param>
    /// <param name="length">The mean's length along the line, in traces.</param>
    /// <param name="around">The mean's weights in time and frequency.</param>
    public void Measure(LineSpectra line, ComplexPanel values, Panel power, double length, Neighbourhood around)
    {
        correlation.Like(power);
        energy.Like(power);
        smoother.FactorEven(power.Traces, length);
        SweepForward(line, values, power);
        SweepBack(around);
    }

    /// <summary>Forms the products and their energies, and takes the first half of their mean along the line.</summary>
    [MethodImpl(Simd.Hot)]
    private void SweepForward(LineSpectra line, ComplexPanel values, Panel power)
    {
        var before = previous.Zeroed(power.Width);
        for (var trace = 0; trace < power.Traces; trace++)
        {
            var (own, carried, _) = smoother[trace];
            var weight = own * line.Adjacent[trace];
            var halfWeight = weight * 0.5f;
            var floor = own * LineSpectra.Floor;
            var cells = values.Row(trace);
            var powers = power.Row(trace);
            var products = correlation.Row(trace);
            var energies = energy.Row(trace);
            for (var i = 0; i < before.Length; i++)
            {
                ref var last = ref before[i];
                var balanced = cells[i] * (Vector<float>.One / Vector.SquareRoot(powers[i]));
                var product = (last.Product * carried).Plus(balanced.TimesConjugate(last.Balanced), weight);
                var pairEnergy = Simd.Fma(balanced.Norm + last.Balanced.Norm, halfWeight, floor);
                last.Energy = Simd.Fma(last.Energy, carried, pairEnergy);
                last.Product = product;
                last.Balanced = balanced;
                products[i] = product;
                energies[i] = last.Energy;
            }
        }
    }

    /// <summary>Takes the second half, blurs each finished row, and divides its products by their energies.</summary>
    [MethodImpl(Simd.Hot)]
    private void SweepBack(Neighbourhood around)
    {
        var productSums = new ComplexCells(realBlur.Begin(energy), imaginaryBlur.Begin(energy));
        var energySums = energyBlur.Begin(energy);
        for (var trace = energy.Traces - 1; trace >= 0; trace--)
        {
            var carried = smoother[trace].Next;
            var products = correlation.Row(trace);
            var energies = energy.Row(trace);
            for (var i = 0; i < energies.Length; i++)
            {
                productSums[i] = products[i].Plus(productSums[i], carried);
                energySums[i] = Simd.Fma(energySums[i], carried, energies[i]);
            }

            realBlur.Apply(around, correlation.Re.Row(trace));
            imaginaryBlur.Apply(around, correlation.Im.Row(trace));
            energyBlur.Apply(around, energies);
            for (var i = 0; i < energies.Length; i++)
            {
                products[i] *= Vector<float>.One / energies[i];
            }
        }
    }

    /// <summary>What the forward sweep keeps of the trace before.</summary>
    private struct Trail
    {
        public ComplexVector Balanced;
        public ComplexVector Product;
        public Vector<float> Energy;
    }
}
