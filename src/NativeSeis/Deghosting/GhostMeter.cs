using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>What one of the <see cref="Octets"/> of frequencies holds at one wavenumber.</summary>
/// <param name="Power">The mean power.</param>
/// <param name="Ghost">The mean of |G|².</param>
/// <param name="Grazing">The part of the mean power that runs along the cable.</param>
/// <param name="NotchPower">The power, summed over the frequencies that lie in a notch.</param>
/// <param name="NotchGhost">|G|², summed over those.</param>
/// <param name="Notches">How many they are.</param>
internal readonly record struct GhostCell(
    float Power,
    float Ghost,
    float Grazing,
    float NotchPower,
    float NotchGhost,
    float Notches
);

/// <summary>
/// Measures a gather's plane waves against the ghost, and finds the noise among those slower than water.
/// </summary>
/// <remarks>The numbers here are tuned on exact records with noise, a rough sea and a direct wave added.</remarks>
internal sealed class GhostMeter : IFkOperator
{
    /// <summary>
    /// Counting the noise twice over costs little signal, and keeps chance peaks of noise from passing as signal.
    /// </summary>
    private const double NoiseMargin = 2;

    /// <summary>
    /// Noise is what lies beyond this many times the water's wavenumber, and the bins that the line's ends smear it
    /// over.
    /// </summary>
    private const double BeyondWater = 1.2,
        SmearedBins = 4;

    /// <summary>
    /// Where under one wavenumber in this many is so slow, the quietest share of them all must serve.
    /// </summary>
    private const int BinsForEachSlow = 8;

    private const double QuietShare = 0.15;

    /// <summary>
    /// A notch has |G|² under the first of these, and a cosine over the second. That at zero frequency is left out.
    /// </summary>
    private const float NotchDepth = 0.1f,
        NotchCosine = 0.3f;

    /// <summary>
    /// A wave runs along the cable if its cosine is under the first of these, and its wavenumber under the second times
    /// the water's.
    /// </summary>
    private const double GrazingCosine = 0.2,
        GrazingWavenumber = 1.05;

    /// <summary>
    /// In radians a second. Under about 10 Hz a cable is too short to tell such a wave from the rest.
    /// </summary>
    private const float LowestGrazing = 60;

    /// <summary>Floors that keep |G|² and the noise off zero, for data scaled to a peak of 1.</summary>
    private const float LeastGhost = 1e-6f;

    private const double LeastNoise = 1e-12;

    private readonly Scratch<GhostCell> cells = new();
    private readonly Scratch<float> noise = new();
    private Cable cable = null!;
    private int bins;

    /// <summary>The cells of one octet.</summary>
    public ReadOnlySpan<GhostCell> this[int octet] => cells.Row(octet, bins);

    /// <summary>The noise's power in one bin of the transform, for each octet.</summary>
    public ReadOnlySpan<float> Noise => noise.Span;

    /// <summary>Measures the engine's first field.</summary>
    public void Measure(Workers workers, FkEngine engine, FkGrid grid, Cable measured)
    {
        cable = measured;
        bins = grid.Bins;
        cells.Take((long)grid.Frequency.Blocks * Octets.InBlock * bins);
        noise.Take((long)grid.Frequency.Blocks * Octets.InBlock);
        workers.For(grid.Frequency.Blocks, engine.Filtering(this, inputs: 1, outputs: 0));
    }

    [MethodImpl(Simd.Hot)]
    void IFkOperator.Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
    {
        var omega = grid.Frequency.Omega(block);
        var rows = cells.Row(block, Octets.InBlock * bins);
        var grazingWavenumber = omega.Re * (float)(GrazingWavenumber / cable.Options.WaterVelocity);
        var canGraze = Vector.GreaterThan(omega.Re, new(LowestGrazing));
        for (var bin = 0; bin < fields.Length; bin++)
        {
            var squaredWavenumber = grid.SquaredWavenumber(bin);
            var vertical = cable.Vertical(omega, squaredWavenumber);
            var power = fields[bin].Norm;
            var ghost = cable.GhostPower(vertical);
            var cosine = cable.Cosine(omega, vertical);
            var pastFirstPeak = Vector.GreaterThan(vertical.Re * (float)cable.Depth, new(MathF.PI / 2));
            var inNotch = Vector.AsVectorSingle(
                pastFirstPeak & Vector.LessThan(ghost, new(NotchDepth)) & Vector.GreaterThan(cosine, new(NotchCosine))
            );
            var travels = Vector.GreaterThan(grazingWavenumber, new(MathF.Sqrt(squaredWavenumber)));
            var grazes = Vector.AsVectorSingle(canGraze & travels & Vector.LessThan(cosine, new((float)GrazingCosine)));
            for (var part = 0; part < Octets.InBlock; part++)
            {
                rows[part * bins + bin] = new(
                    Power: Octets.Sum(power, part) / Octets.Bins,
                    Ghost: Octets.Sum(ghost, part) / Octets.Bins + LeastGhost,
                    Grazing: Octets.Sum(power & grazes, part) / Octets.Bins,
                    NotchPower: Octets.Sum(power & inNotch, part),
                    NotchGhost: Octets.Sum(ghost & inNotch, part),
                    Notches: Octets.Sum(Vector<float>.One & inNotch, part)
                );
            }
        }

        for (var part = 0; part < Octets.InBlock; part++)
        {
            var octet = block * Octets.InBlock + part;
            var highestOmega = omega.Re[(part + 1) * Octets.Bins - 1];
            noise[octet] = (float)(NoiseMargin * FindNoise(grid, highestOmega, this[octet], worker) + LeastNoise);
        }
    }

    private double FindNoise(FkGrid grid, float highestOmega, ReadOnlySpan<GhostCell> row, Worker worker)
    {
        var binWidth = Math.Max(grid.X.Wavenumber(1), grid.Y.Count > 1 ? grid.Y.Wavenumber(1) : 0);
        var leastSlow = BeyondWater * highestOmega / cable.Options.WaterVelocity + SmearedBins * binWidth;
        var levels = worker.Own<Scratch<double>>().Take(row.Length);
        var slow = 0;
        for (var bin = 0; bin < row.Length; bin++)
        {
            if (grid.SquaredWavenumber(bin) > leastSlow * leastSlow)
            {
                levels[slow++] = row[bin].Power;
            }
        }

        if (slow > row.Length / BinsForEachSlow)
        {
            return Robust.Median(levels[..slow]);
        }

        for (var bin = 0; bin < row.Length; bin++)
        {
            levels[bin] = row[bin].Power;
        }

        return Robust.Quantile(levels, QuietShare);
    }
}
