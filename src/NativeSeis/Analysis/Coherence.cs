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
    private readonly Scratch<ComplexVector> previous = new();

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
    [MethodImpl(Simd.Hot)]
    public void Measure(LineSpectra line, ComplexPanel values, Panel power, double length, Neighbourhood around)
    {
        var cells = values.Cells;
        var powers = power.Cells;
        var products = correlation.Like(power);
        var energies = energy.Like(power);
        var before = previous.Zeroed(power.Width);
        for (int trace = 0, i = 0; trace < power.Traces; trace++)
        {
            var adjacent = line.Adjacent[trace];
            for (var column = 0; column < before.Length; column++, i++)
            {
                var balanced = cells[i] * (Vector<float>.One / Vector.SquareRoot(powers[i]));
                products[i] = balanced.TimesConjugate(before[column]) * adjacent;
                energies[i] =
                    (balanced.Norm + before[column].Norm) * (adjacent / 2) + new Vector<float>(LineSpectra.Floor);
                before[column] = balanced;
            }
        }

        correlation.Smooth(length).Blur(around);
        energy.Smooth(length).Blur(around);
        for (var i = 0; i < products.Length; i++)
        {
            products[i] *= Vector<float>.One / energies[i];
        }
    }
}
