using MathNet.Numerics.LinearAlgebra;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// Finds the receivers' depth from the ghost's notches. The gather's power, by frequency and angle, is fitted as a
/// smooth spectrum times a level for each angle times both ghosts, plus noise. That works even when only the lower
/// flank of the notch stands above the noise.
/// </summary>
internal sealed class NotchFinder(Workers workers, Sampling time) : IFkOperator
{
    private const int Angles = 16;
    private const int Bands = 48;
    private const int Degree = 4;
    private const double WidestSine = 0.8;

    /// <summary>In the spectrum of fewer traces, the earth's own notches pass for the ghost's.</summary>
    private const int FewestTraces = 8;

    private readonly FkEngine engine = new(workers);
    private readonly ArrayLayout layout = new();
    private readonly FrequencyAxis axis = FrequencyAxis.Pad(time, 1.15);
    private readonly Scratch<(double Power, double Cosine, int Count)> table = new();
    private readonly Scratch<float> gains = new();
    private double velocity;

    private int Bins => axis.Padded / 2;

    public double Find(Geometry geometry, Traces input, TraceLevels levels, double waterVelocity)
    {
        Require.That(
            levels.Live >= FewestTraces,
            $"A depth cannot be found from {levels.Live} live traces; it takes {FewestTraces}. Give it in metres."
        );

        // Without an even line, a spacing so wide that every wave seems vertical gives the traces' mean spectrum.
        velocity = waterVelocity;
        layout.Find(geometry, levels.Peaks, areas: true);
        var patch = layout.Patches.DefaultIfEmpty().MaxBy(candidate => candidate.Cells);
        var cells = patch.Cells >= 24 ? layout.Cells(patch) : layout.Lines.Order;
        var grid = patch.Cells >= 24 ? patch.Grid(axis, 0.3) : new(axis, FkAxis.Pad(cells.Length, 1e7, 0), FkAxis.None);
        gains.Take(cells.Length).Fill(1 / System.Numerics.Tensors.TensorPrimitives.Max(levels.Peaks));
        engine.Prepare(grid with { ExtendsTime = true }, cells, 1, gains.Span);
        engine.Load(0, input);
        table.Zeroed((long)axis.Blocks * ComplexVector.Count * Angles);
        workers.For(axis.Blocks, engine.Filtering(this, 1, 0));

        var (samples, noise, top) = Summarise();
        var shallowest = 1.03 * velocity / (2 * top);
        Require.That(samples.Count > 3 * Degree, $"The gather has too little signal to find a depth from.");
        var other = Math.Max(0, geometry.Sources[layout.Lines.Order[0]].Depth);
        double Misfit(double depth) =>
            Math.Min(Fit(samples, noise, depth, other, 0.003), Fit(samples, noise, depth, other, 0.3));

        // A depth near twice the true one has a notch in the right place too, so the shallowest of the good minima
        // wins.
        double[] depths = [.. Enumerable.Range(0, 52).Select(i => shallowest * Math.Pow(1.04, i))];
        double[] misfits = Array.ConvertAll(depths, Misfit);
        int[] minima =
        [
            .. Enumerable
                .Range(1, depths.Length - 2)
                .Where(i => misfits[i] <= Math.Min(misfits[i - 1], misfits[i + 1])),
        ];
        var best = minima.FirstOrDefault(i => misfits[i] < 1.12 * misfits.Min(), -1);
        Require.That(
            best >= 0,
            $"No notch shows below {top:F0} Hz, where the signal ends, "
                + $"so the depth is under {shallowest:F1} m or the noise hides it. Give it in metres."
        );
        return Simplex
            .Minimise(
                point => Misfit(Math.Clamp(point[0], depths[best - 1], depths[best + 1])),
                [depths[best]],
                [0.015 * depths[best]],
                0.05,
                20
            )
            .Point[0];
    }

    void IFkOperator.Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
    {
        for (var bin = 0; bin < fields.Length; bin++)
        {
            var k = grid.Y.Count > 1 ? Math.Sqrt(grid.SquaredWavenumber(bin)) : grid.X.Wavenumber(bin);
            var power = fields[bin].Norm;
            for (var lane = 0; lane < ComplexVector.Count; lane++)
            {
                // Where aliased waves can land, only the near-vertical is trusted.
                var free = Math.Tau * axis.Step * (block * ComplexVector.Count + lane) / velocity;
                if (
                    Math.Abs(k) < WidestSine * free
                    && (Math.Abs(k) < 0.2 * free || Math.Abs(k) < Math.Tau / grid.X.Step - free)
                )
                {
                    ref var cell = ref table[
                        (block * ComplexVector.Count + lane) * Angles + (int)((k / free / WidestSine + 1) * Angles / 2)
                    ];
                    cell = (
                        cell.Power + power[lane],
                        cell.Cosine + Math.Sqrt(1 - k * k / (free * free)),
                        cell.Count + 1
                    );
                }
            }
        }
    }

    /// <summary>
    /// Pools the table into bands, from the middle of the spectrum to where it ends. Also gives the noise, and that end
    /// in Hz.
    /// </summary>
    private (List<Sample> Samples, double Noise, double Top) Summarise()
    {
        var spectrum = new double[Bins];
        List<double> levels = [];
        for (var first = 0; first + 8 <= Bins; first += 8)
        {
            var pooled = Enumerable
                .Range(0, Angles)
                .Select(angle => Pool(first, first + 8, angle, 0))
                .Where(sample => sample.Count > 0)
                .ToList();
            levels.AddRange(pooled.Select(sample => sample.Power));
            Array.Fill(
                spectrum,
                pooled.Sum(sample => sample.Power * sample.Count) / Math.Max(1, pooled.Sum(sample => sample.Count)),
                first,
                8
            );
        }

        // Means of about sixteen independent powers scatter by a quarter, which puts this quantile of pure noise at 3/4
        // of its level.
        var noise =
            Math.Max(
                4.0 / 3 * Robust.Quantile(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(levels), 0.15),
                1e-6 * spectrum.Max()
            ) + 1e-30;
        var low = 0;
        var total = spectrum.Select((power, bin) => Math.Max(0, power - noise) * bin).Sum();
        for (double running = 0; low + 1 < Bins && running < total / 2; low++)
        {
            running += Math.Max(0, spectrum[low] - noise) * low;
        }

        var high = Math.Min(Bins * 4 / 5, Array.FindLastIndex(spectrum, power => power > 2 * noise) * 9 / 8);
        var samples =
            from band in Enumerable.Range(0, high > low ? Bands : 0)
            from angle in Enumerable.Range(0, Angles)
            select Pool(
                low + (high - low) * band / Bands,
                low + (high - low) * (band + 1) / Bands,
                angle,
                2.0 * band / Bands - 1
            );
        return ([.. samples.Where(sample => sample.Count > 0)], noise, high * axis.Step);
    }

    private Sample Pool(int first, int end, int angle, double place)
    {
        double power = 0;
        double vertical = 0;
        double square = 0;
        double count = 0;
        for (var bin = first; bin < end; bin++)
        {
            var cell = table[bin * Angles + angle];
            var kz = Math.Tau * axis.Step * bin / velocity * cell.Cosine / Math.Max(1, cell.Count);
            power += cell.Power;
            vertical += kz * cell.Count;
            square += kz * kz * cell.Count;
            count += cell.Count;
        }

        return new(
            angle,
            place,
            count,
            power / count,
            vertical / count,
            Math.Max(0, square / count - vertical * vertical / (count * count))
        );
    }

    /// <summary>
    /// The squared misfit of log power, after Gauss-Newton steps on the smooth spectrum and the angles' levels.
    /// </summary>
    private static double Fit(List<Sample> samples, double noise, double depth, double otherDepth, double fill)
    {
        const int Unknowns = Degree + Angles;
        var ghosts = samples.ConvertAll(sample =>
            Math.Log(
                (2 - 2 * Math.Cos(2 * sample.Vertical * depth) * Math.Exp(-2 * sample.Spread * depth * depth) + fill)
                    * (otherDepth > 0 ? 2 - 2 * Math.Cos(2 * sample.Vertical * otherDepth) + fill : 1)
            )
        );
        var model = new double[Unknowns];
        var normal = new double[Unknowns * Unknowns];
        var side = new double[Unknowns];
        var misfit = 0.0;
        Span<double> basis = stackalloc double[Degree + 1];
        for (var step = 0; step <= 3; step++)
        {
            Array.Clear(normal);
            Array.Clear(side);
            misfit = 0;
            for (var s = 0; s < samples.Count; s++)
            {
                var sample = samples[s];
                var level = ghosts[s];
                int Place(int term) => term < Degree ? term : Degree + sample.Angle;
                for (var term = 0; term <= Degree; term++)
                {
                    basis[term] = term == Degree ? 1 : sample.Place * (term == 0 ? 1 : basis[term - 1]);
                    level += basis[term] * model[Place(term)];
                }

                // The first step is linear, on the power less the noise.
                var power = Math.Max(sample.Power, 0.7 * noise);
                var signal = Math.Exp(Math.Min(level, 200));
                var weight = sample.Count / (sample.Count + 20);
                var slope = step == 0 ? Math.Max(0.1, 1 - noise / power) : signal / (signal + noise);
                var residual =
                    step == 0
                        ? slope * (Math.Log(Math.Max(power - noise, 0.2 * noise)) - level)
                        : Math.Log(power / (signal + noise));
                misfit += weight * residual * residual;
                for (var i = 0; i <= Degree; i++)
                {
                    side[Place(i)] += weight * slope * basis[i] * residual;
                    for (var j = 0; j <= Degree; j++)
                    {
                        normal[Place(i) * Unknowns + Place(j)] += weight * slope * slope * basis[i] * basis[j];
                    }
                }
            }

            var system =
                Matrix<double>.Build.Dense(Unknowns, Unknowns, normal)
                + Matrix<double>.Build.DenseDiagonal(Unknowns, step == 0 ? 1e-6 : 1e-2);
            model =
                step < 3
                    ? (
                        Vector<double>.Build.Dense(model) + system.Cholesky().Solve(Vector<double>.Build.Dense(side))
                    ).ToArray()
                    : model;
        }

        return misfit;
    }

    /// <summary>
    /// A band at one angle: its place from -1 to 1, its number of bins, their mean power, and the mean and variance of
    /// kz.
    /// </summary>
    private readonly record struct Sample(
        int Angle,
        double Place,
        double Count,
        double Power,
        double Vertical,
        double Spread
    );
}
