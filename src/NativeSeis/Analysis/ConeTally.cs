using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// The evidence of ground roll, summed over cells by frequency and by ray. A ray is a line t = r / U from the source,
/// or in 3-D a cone, so all sides and lines add up. Rays are numbered by their lateness: the P velocity over U.
/// </summary>
internal struct ConeTally
{
    /// <summary>The rays reach a lateness of 45: 40 m/s under a P velocity of 1800.</summary>
    public const int Rays = 23;

    private const int RaysInOctave = 4;
    private const int Bins = LineSpectra.Bins;

    /// <summary>
    /// A cell counts as no quieter than this share of what persists, so that one empty cell cannot decide.
    /// </summary>
    private const float Quietest = 0.05f;

    private Table evidence;
    private Table hints;
    private Table energy;
    private Column cells;
    private Row quietness;
    private float frames;

    public static double Lateness(double ray) => Math.Pow(2, ray / RaysInOctave);

    public static double Ray(double lateness) => RaysInOctave * Math.Log2(lateness);

    /// <summary>Replaces latenesses with their rays.</summary>
    public static void ToRays(Span<float> values)
    {
        TensorPrimitives.Log2(values, values);
        TensorPrimitives.Multiply(values, RaysInOctave, values);
    }

    /// <summary>The summed evidence on a ray at a frequency.</summary>
    public readonly double Evidence(int ray, int bin) => evidence[ray * Bins + bin];

    /// <summary>The summed hints: what would be taken for ground roll beside some that is proven.</summary>
    public readonly double Hints(int ray, int bin) => hints[ray * Bins + bin];

    /// <summary>The evidence, with each cell counted by its share of its frame's energy.</summary>
    public readonly double Energy(int ray, int bin) => energy[ray * Bins + bin];

    /// <summary>How many frames were summed on a ray.</summary>
    public readonly double Cells(int ray) => cells[ray];

    /// <summary>
    /// The power at a frequency where it is least, against that of the upper band: the reflections' own spectrum.
    /// </summary>
    public readonly double QuietPower(int bin) => quietness[bin] > 0 ? Math.Pow(frames / quietness[bin], 2) : 0;

    /// <summary>The mean bin of that spectrum, by amplitude.</summary>
    public readonly double MeanQuietBin()
    {
        double total = 1e-30;
        double moment = 0;
        for (var bin = 1; bin < Bins; bin++)
        {
            total += Math.Sqrt(QuietPower(bin));
            moment += Math.Sqrt(QuietPower(bin)) * bin;
        }

        return Math.Max(1, moment / total);
    }

    /// <summary>Adds one frame of one trace.</summary>
    /// <param name="lateness">Its time over that of a P wave.</param>
    /// <param name="weight">How much it counts.</param>
    /// <param name="groundRoll">How surely each frequency is ground roll, from 0 to 1.</param>
    /// <param name="likely">The same, by a more lenient test.</param>
    /// <param name="powers">Each frequency's power.</param>
    /// <param name="persisting">The power that persists along the line at each.</param>
    [MethodImpl(Simd.Hot)]
    public void Add(
        double lateness,
        float weight,
        Span<Vector<float>> groundRoll,
        Span<Vector<float>> likely,
        Span<Vector<float>> powers,
        Span<Vector<float>> persisting
    )
    {
        var upperBand = new Vector<float>(ReflectionSpectrum.UpperBand(persisting));
        var quiet = MemoryMarshal.Cast<float, Vector<float>>((Span<float>)quietness);
        var total = Vector<float>.Zero;
        frames += weight;
        for (var block = 0; block < powers.Length; block++)
        {
            quiet[block] += Vector.SquareRoot(upperBand / (powers[block] + persisting[block] * Quietest)) * weight;
            total += powers[block];
        }

        var place = Ray(lateness);
        if (place is not (>= 0 and < Rays - 1))
        {
            return;
        }

        // Shared between the two nearest rays, a cell moves the tally smoothly.
        for (var ray = (int)place; ray <= (int)place + 1; ray++)
        {
            var share = weight * (float)(1 - Math.Abs(place - ray));
            var evidences = MemoryMarshal.Cast<float, Vector<float>>(((Span<float>)evidence).Slice(ray * Bins, Bins));
            var energies = MemoryMarshal.Cast<float, Vector<float>>(((Span<float>)energy).Slice(ray * Bins, Bins));
            var hinted = MemoryMarshal.Cast<float, Vector<float>>(((Span<float>)hints).Slice(ray * Bins, Bins));
            cells[ray] += share;
            for (var block = 0; block < powers.Length; block++)
            {
                evidences[block] += groundRoll[block] * share;
                hinted[block] += likely[block] * share;
                energies[block] += groundRoll[block] * powers[block] * (share / Vector.Sum(total));
            }
        }
    }

    /// <summary>Adds another line's tally.</summary>
    public void Add(in ConeTally other)
    {
        TensorPrimitives.Add(evidence, other.evidence, (Span<float>)evidence);
        TensorPrimitives.Add(energy, other.energy, (Span<float>)energy);
        TensorPrimitives.Add(cells, other.cells, (Span<float>)cells);
        TensorPrimitives.Add(quietness, other.quietness, (Span<float>)quietness);
        TensorPrimitives.Add(hints, other.hints, (Span<float>)hints);
        frames += other.frames;
    }

    [InlineArray(Rays * Bins)]
    private struct Table
    {
        private float first;
    }

    [InlineArray(Rays)]
    private struct Column
    {
        private float first;
    }

    [InlineArray(Bins)]
    private struct Row
    {
        private float first;
    }
}
