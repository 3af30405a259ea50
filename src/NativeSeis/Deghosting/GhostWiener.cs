using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// Measures a gather's signal and noise in frequency and wavenumber, and is the Wiener inverse of a level cable's
/// ghost.
/// </summary>
/// <remarks>
/// No wave is slower than water, so what lies beyond that is noise, swell noise included. The signal is the rest over
/// |G|², both smoothed across the notches. A rough sea, a wrong depth or aliasing fills a notch in; what fills it is
/// counted as noise too.
/// </remarks>
internal sealed class GhostWiener : IFkOperator
{
    /// <summary>
    /// Counting the noise twice over costs little signal, and keeps chance peaks of noise from passing as signal.
    /// </summary>
    private const double NoiseMargin = 2;

    private readonly Scratch<Cell> cells = new();
    private readonly Scratch<float> signal = new();
    private readonly Scratch<float> smoothed = new();
    private readonly Scratch<float> noise = new();
    private readonly Scratch<(double Excess, double Weight)> notches = new();
    private readonly Scratch<float> fill = new();
    private DeghostOptions options = new();
    private double depth;
    private double relief;
    private float grazing;
    private int bins;

    /// <summary>The noise's power in one bin of the transform.</summary>
    public float Noise(int block) => noise[block];

    /// <summary>The upgoing wave's power in each bin.</summary>
    public ReadOnlySpan<float> Signal(int block) => signal.Row(block, bins);

    /// <summary>Measures the engine's first field, for a cable within <paramref name="spread"/> of a depth.</summary>
    public void Measure(
        Workers workers,
        FkEngine engine,
        FkGrid grid,
        DeghostOptions settings,
        double middle,
        double spread
    )
    {
        options = settings;
        depth = middle;
        relief = spread;
        bins = grid.Bins;
        var blocks = grid.Frequency.Blocks;
        cells.Take((long)blocks * bins);
        noise.Take(blocks);
        workers.For(blocks, engine.Filtering(new Meter(this), 1, 0));
        var reach = (int)
            Math.Round(0.08 * options.WaterVelocity / (2 * depth) / (grid.Frequency.Step * ComplexVector.Count) + 0.5);
        Smooth(workers, grid, reach, signal, cell => cell.Power);
        Smooth(workers, grid, reach, smoothed, cell => cell.Ghost);

        double flat = 0;
        double total = 1e-30;
        notches.Take(blocks);
        for (var block = 0; block < blocks; block++)
        {
            Span<float> power = signal.Row(block, bins);
            Span<float> ghost = smoothed.Row(block, bins);
            var row = cells.Row(block, bins);
            var floor = noise[block];
            var excess = 0.0;
            var weights = 1e-30;
            for (var bin = 0; bin < bins; bin++)
            {
                power[bin] = Math.Max(power[bin] - floor, 0.02f * floor) / ghost[bin];
                excess += row[bin].NotchPower - row[bin].Notches * floor - row[bin].NotchGhost * power[bin];
                weights += row[bin].Notches * (power[bin] + floor);
                flat += Math.Max(0, row[bin].Grazing - floor);
                total += Math.Max(0, row[bin].Power - floor);
            }

            notches[block] = (excess, weights);
        }

        fill.Take(blocks);
        for (var block = 0; block < blocks; block++)
        {
            var excess = 0.0;
            var weights = 0.0;
            foreach (var near in notches.Span[Math.Max(0, block - 1)..Math.Min(blocks, block + 2)])
            {
                excess += near.Excess;
                weights += near.Weight;
            }

            fill[block] = (float)Math.Max(0, excess / weights);
        }

        // The direct wave runs along the cable, where the ghost is zero and its inverse would ring. If it is there, it
        // is not passed.
        grazing = (float)Simd.Ramp(flat / total / 0.002 - 0.5);
    }

    /// <summary>
    /// The share of each plane wave that is let through: all, unless there is a direct wave to keep out.
    /// </summary>
    public Vector<float> Pass(ComplexVector omega, ComplexVector vertical) =>
        Vector<float>.One
        - (Vector<float>.One - Simd.Ramp(Cosine(omega, vertical) * 4 - new Vector<float>(0.4f))) * grazing;

    /// <summary>
    /// What the model's own error adds to the noise, relative to the signal. It grows with the ghost's phase up to the
    /// first notch.
    /// </summary>
    public Vector<float> Doubt(int block, ComplexVector vertical) =>
        Simd.Min(vertical.Re * (float)(depth / Math.PI), 1) is var turn ? turn * turn * fill[block] : default;

    [MethodImpl(Simd.Hot)]
    public void Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
    {
        var omega = grid.Frequency.Omega(block);
        var power = Signal(block);
        for (var bin = 0; bin < fields.Length; bin++)
        {
            var vertical = Ghost.Vertical(omega, options.WaterVelocity, grid.SquaredWavenumber(bin));
            var ghost = Ghost.At(vertical, depth, options.Reflectivity);
            var floor = options.Stabilisation is { } given
                ? new((float)given)
                : Doubt(block, vertical) + new Vector<float>(noise[block] / power[bin]);
            fields[bin] = fields[bin].TimesConjugate(ghost) * (Pass(omega, vertical) / (ghost.Norm + floor));
        }
    }

    private Vector<float> Cosine(ComplexVector omega, ComplexVector vertical) =>
        vertical.Re * (float)options.WaterVelocity / Simd.Max(omega.Re, 1e-6f);

    /// <summary>A box mean over blocks of frequency, and over nine wavenumbers each way.</summary>
    private void Smooth(Workers workers, FkGrid grid, int reach, Scratch<float> result, Func<Cell, float> value)
    {
        result.Take(cells.Length);
        workers.For(grid.Frequency.Blocks, (worker, block) =>
        {
            Span<float> row = result.Row(block, bins);
            Span<float> spare = worker.Own<Scratch<float>>().Take(bins);
            var first = Math.Max(0, block - reach);
            var last = Math.Min(grid.Frequency.Blocks - 1, block + reach);
            row.Clear();
            for (var other = first; other <= last; other++)
            {
                var source = cells.Row(other, bins);
                for (var bin = 0; bin < row.Length; bin++)
                {
                    row[bin] += value(source[bin]) / (last - first + 1);
                }
            }

            foreach (
                var (stride, half) in (ReadOnlySpan<(int, int)>)
                    [(grid.Y.Padded, grid.Y.Count > 1 ? 2 : 4), (1, grid.Y.Count > 1 ? 1 : 0)]
            )
            {
                row.CopyTo(spare);
                for (var shift = -half; shift <= half; shift++)
                {
                    var at = (shift * stride + bins) % bins;
                    if (shift != 0)
                    {
                        System.Numerics.Tensors.TensorPrimitives.Add(row[at..], spare[..^at], row[at..]);
                        System.Numerics.Tensors.TensorPrimitives.Add(row[..at], spare[^at..], row[..at]);
                    }
                }

                System.Numerics.Tensors.TensorPrimitives.Multiply(row, 1f / (2 * half + 1), row);
            }
        });
    }

    /// <summary>
    /// Means over one block's frequencies at one wavenumber; the notch's values are summed over the frequencies in a
    /// notch.
    /// </summary>
    private readonly record struct Cell(
        float Power,
        float Ghost,
        float Grazing,
        float NotchPower,
        float NotchGhost,
        float Notches
    );

    private sealed class Meter(GhostWiener owner) : IFkOperator
    {
        [MethodImpl(Simd.Hot)]
        public void Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
        {
            var omega = grid.Frequency.Omega(block);
            var lanes = ComplexVector.Count;
            var options = owner.options;
            var row = owner.cells.Row(block, fields.Length);
            var levels = worker.Own<Scratch<double>>().Take(fields.Length);
            var beyond = Math.Pow(
                1.2 * omega.Re[lanes - 1] / options.WaterVelocity
                    + 4 * Math.Max(grid.X.Wavenumber(1), grid.Y.Wavenumber(1 % grid.Y.Padded)),
                2
            );
            var slow = 0;
            for (var bin = 0; bin < fields.Length; bin++)
            {
                var vertical = Ghost.Vertical(omega, options.WaterVelocity, grid.SquaredWavenumber(bin));
                Vector<float> power = fields[bin].Norm;
                Vector<float> ghost = Ghost.At(vertical, owner.depth, options.Reflectivity).Norm;
                Vector<float> cosine = owner.Cosine(omega, vertical);
                for (var i = -2; owner.relief > 0 && i <= 2; i++)
                {
                    ghost =
                        i == 0
                            ? ghost
                            : ghost
                                + Ghost.At(vertical, owner.depth + 0.4 * i * owner.relief, options.Reflectivity).Norm;
                }

                ghost *= owner.relief > 0 ? 0.2f : 1;
                var notch = Vector.AsVectorSingle(
                    Vector.LessThan(ghost, new(0.1f))
                        & Vector.GreaterThan(vertical.Re * (float)owner.depth, new(MathF.PI / 2))
                        & Vector.GreaterThan(cosine, new(0.3f))
                );
                var flat = Vector.AsVectorSingle(
                    Vector.LessThan(cosine, new(0.2f))
                        & Vector.GreaterThan(
                            omega.Re * (float)(1.05 / options.WaterVelocity),
                            new(MathF.Sqrt(grid.SquaredWavenumber(bin)))
                        )
                        & Vector.GreaterThan(omega.Re, new(60))
                );
                row[bin] = new(
                    Vector.Sum(power) / lanes,
                    Vector.Sum(ghost) / lanes + 1e-6f,
                    Vector.Sum(power & flat) / lanes,
                    Vector.Sum(power & notch),
                    Vector.Sum(ghost & notch),
                    Vector.Sum(Vector<float>.One & notch)
                );
                levels[slow] = row[bin].Power;
                slow += grid.SquaredWavenumber(bin) > beyond ? 1 : 0;
            }

            // Where the array is too coarse to have slow wavenumbers, the quietest ones must serve.
            var enough = slow > fields.Length / 8;
            for (var bin = 0; !enough && bin < fields.Length; bin++)
            {
                levels[bin] = row[bin].Power;
            }

            owner.noise[block] = (float)(
                NoiseMargin * (enough ? Robust.Median(levels[..slow]) : Robust.Quantile(levels, 0.15)) + 1e-12
            );
        }
    }
}
