using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// A first guess at the law k² = ω²/v² - T² of a gather's strongest mode, with the gather's band. SI units, and hertz.
/// </summary>
internal sealed record GuidedMode(
    double Velocity,
    double ThinnessSquared,
    double LowFrequency,
    double HighFrequency,
    double MeanFrequency,
    double TopFrequency
);

/// <summary>
/// Finds the strongest guided mode from a few short windows of traces, at a cost that does not grow with the gather.
/// Each window gives a semblance over frequency and radial wavenumber, and laws are scored along their curves.
/// A wave counts only by as much as it exceeds the fast ones at its frequency, so reflections alone yield no mode.
/// </summary>
internal sealed class GuidedModeSearch
{
    public const int ShortestLine = 4;
    public const double Slowest = 50;
    public const double Fastest = 2500;

    private const int Frequencies = 48;
    private const int Wavenumbers = 256;
    private const int WindowTraces = 12;
    private const int MostWindows = 8;

    /// <summary>The share of the nearer windows' energy below which there is no mode.</summary>
    private const double LeastShare = 0.03;

    private readonly List<(double Distance, double Span, int Start, int Length)> windows = [];
    private readonly Scratch<ComplexVector> spectra = new();
    private readonly Scratch<Vector<float>> power = new();
    private readonly Scratch<ComplexVector> phasors = new();
    private readonly float[] images = new float[MostWindows * Frequencies * Wavenumbers];
    private readonly float[] contrast = new float[Frequencies * Wavenumbers];
    private readonly float[] omegas = new float[Frequencies];
    private readonly int[] bins = new int[Frequencies];
    private double wavenumberStep;

    /// <summary>Why no wave can be measured on these lines, or null.</summary>
    public static string? Obstacle(ReceiverLines lines) =>
        lines.Order.Length < ShortestLine
            ? $"it has {lines.Order.Length} live traces and the method needs {ShortestLine}"
        : lines.Spacing == 0 ? "its traces all lie at one offset"
        : null;

    public GuidedMode? Find(
        Worker worker,
        FrequencyAxis axis,
        Geometry geometry,
        ReceiverLines lines,
        Traces input,
        TraceLevels levels,
        double? velocity,
        double lowestCutoff = 0
    )
    {
        if (!ChooseWindows(geometry, lines))
        {
            return null;
        }

        var band = Transform(worker, axis, lines, input, levels);
        var fast = Math.Max(1.2 * Fastest, 1.5 * velocity ?? 0);
        Array.Clear(contrast);
        for (var window = 0; window < windows.Count; window++)
        {
            Image(window, axis.Blocks, geometry, lines);
            for (var f = 0; f < Frequencies; f++)
            {
                var row = Row(window, f);
                var floor = FastLevel(row, f, fast);
                var sum = contrast.AsSpan(f * Wavenumbers, Wavenumbers);
                for (var k = 0; k < Wavenumbers; k += Vector<float>.Count)
                {
                    (
                        new Vector<float>(sum[k..])
                        + Simd.Max(new Vector<float>(row[k..]) - new Vector<float>(floor), 0)
                    ).CopyTo(sum[k..]);
                }
            }
        }

        // A higher mode's cutoff may lie anywhere in the band.
        var cutoffStep = 0.09 * (lowestCutoff > 0 ? omegas[^1] - lowestCutoff : omegas[Frequencies / 2]);
        if (cutoffStep <= 0)
        {
            return null;
        }

        var (v, cutoff) = Scan(
            velocity ?? Slowest,
            velocity ?? Fastest,
            1.025,
            lowestCutoff + 0.2 * cutoffStep,
            cutoffStep,
            11
        );
        (v, cutoff) = Scan(
            velocity ?? v / 1.03,
            velocity ?? v * 1.03,
            1.006,
            Math.Max(lowestCutoff + 0.2 * cutoffStep, cutoff - cutoffStep),
            cutoffStep / 4,
            9
        );
        return Share(v, cutoff) < LeastShare
            ? null
            : band with
            {
                Velocity = v,
                ThinnessSquared = cutoff * cutoff / (v * v),
            };
    }

    private bool ChooseWindows(Geometry geometry, ReceiverLines lines)
    {
        windows.Clear();
        double widest = 0;
        for (var line = 0; line < lines.Count; line++)
        {
            var length = Math.Min(WindowTraces, lines[line].Length);
            for (var first = 0; length >= ShortestLine && first + length <= lines[line].Length; first += length)
            {
                var near = double.MaxValue;
                var far = 0.0;
                foreach (var trace in lines[line].Slice(first, length))
                {
                    near = Math.Min(near, geometry.Distance(trace));
                    far = Math.Max(far, geometry.Distance(trace));
                }

                windows.Add((near, far - near, lines.Start(line) + first, length));
                widest = Math.Max(widest, far - near);
            }
        }

        // Windows that run across the wavefronts, spread over the distances with a lean to the near ones, where ground
        // roll lives.
        windows.RemoveAll(window => window.Span <= 0.45 * widest);
        windows.Sort();
        var kept = Math.Min(MostWindows, windows.Count);
        for (var i = 0; i < kept; i++)
        {
            windows[i] = windows[i + (int)((windows.Count - kept) * Math.Pow((i + 0.5) / kept, 2))];
        }

        windows.RemoveRange(kept, windows.Count - kept);
        wavenumberStep = Math.PI / (2 * widest);
        return kept > 0;
    }

    /// <summary>Takes the windows to frequency, finds the band, and picks the frequencies to search.</summary>
    private GuidedMode Transform(
        Worker worker,
        FrequencyAxis axis,
        ReceiverLines lines,
        Traces input,
        TraceLevels levels
    )
    {
        var blocks = axis.Blocks;
        var transform = worker.Transform(axis.Padded);
        var total = windows.Count * WindowTraces;
        var rows = spectra.Take((long)total * blocks);
        for (var first = 0; first < total; first += TraceTransform.Batch)
        {
            var count = Math.Min(TraceTransform.Batch, total - first);
            for (var slot = 0; slot < count; slot++)
            {
                var window = windows[(first + slot) / WindowTraces];
                var j = (first + slot) % WindowTraces;
                var trace = lines.Order[window.Start + Math.Min(j, window.Length - 1)];
                transform.Load(slot, input[trace], j < window.Length ? 1 / levels[trace] : 0);
            }

            transform.Forward(count, rows[(first * blocks)..], blocks, blocks, 1);
        }

        var mean = power.Zeroed(blocks);
        for (var row = 0; row < total; row++)
        {
            var spectrum = spectra.Row(row, blocks);
            var scale = 1 / (Simd.Energy(spectrum) + 1e-20f);
            for (var block = 0; block < blocks; block++)
            {
                mean[block] += spectrum[block].Norm * scale;
            }
        }

        // A bias or a drift is no part of the band.
        var levelsByBin = mean.Floats()[..(axis.Padded / 2 + 1)];
        levelsByBin[..2].Clear();
        double sum = TensorPrimitives.Sum(levelsByBin) + 1e-30;
        double running = 0;
        double moment = 0;
        int low = 1;
        int high = 1;
        int top = 1;
        for (var bin = 2; bin < levelsByBin.Length; bin++)
        {
            low = running < 0.01 * sum ? bin : low;
            high = running < 0.98 * sum ? bin : high;
            top = running < 0.9998 * sum ? bin : top;
            running += levelsByBin[bin];
            moment += (double)levelsByBin[bin] * bin;
        }

        for (var f = 0; f < Frequencies; f++)
        {
            bins[f] = low + (int)Math.Round((high - low) * (f / (Frequencies - 1.0)));
            omegas[f] = (float)(Math.Tau * axis.Step * bins[f]);
        }

        return new(0, 0, low * axis.Step, high * axis.Step, Math.Max(1, moment / sum) * axis.Step, top * axis.Step);
    }

    private Span<float> Row(int window, int frequency) =>
        images.AsSpan((window * Frequencies + frequency) * Wavenumbers, Wavenumbers);

    [MethodImpl(Simd.Hot)]
    private void Image(int window, int blocks, Geometry geometry, ReceiverLines lines)
    {
        var (near, _, start, length) = windows[window];
        var width = Wavenumbers / ComplexVector.Count;
        var lanes = ComplexVector.Count;
        var steering = phasors.Take(width * length);
        Span<Complex32> values = stackalloc Complex32[Frequencies * WindowTraces];
        for (var j = 0; j < length; j++)
        {
            var spectrum = spectra.Row(window * WindowTraces + j, blocks).Floats();
            var energy = Simd.Tiny;
            for (var f = 0; f < Frequencies; f++)
            {
                var at = bins[f] + bins[f] / lanes * lanes;
                values[f * length + j] = new(spectrum[at], spectrum[at + lanes]);
                energy += spectrum[at] * spectrum[at] + spectrum[at + lanes] * spectrum[at + lanes];
            }

            var turns = (float)((near - geometry.Distance(lines.Order[start + j])) * wavenumberStep / Math.Tau);
            for (var block = 0; block < width; block++)
            {
                steering[block * length + j] =
                    ComplexVector.Phasor(Simd.Indices(block) * turns) * (1 / (length * MathF.Sqrt(energy)));
            }
        }

        for (var f = 0; f < Frequencies; f++)
        {
            var image = Row(window, f);
            var row = values.Slice(f * length, length);
            for (var block = 0; block < width; block += 2)
            {
                ComplexVector first = default;
                ComplexVector second = default;
                var pair = steering.Slice(block * length, 2 * length);
                for (var j = 0; j < row.Length; j++)
                {
                    ComplexVector value = row[j];
                    first = first.Plus(pair[j], value);
                    second = second.Plus(pair[length + j], value);
                }

                first.Norm.CopyTo(image[(block * lanes)..]);
                second.Norm.CopyTo(image[((block + 1) * lanes)..]);
            }
        }
    }

    private float FastLevel(ReadOnlySpan<float> row, int frequency, double velocity) =>
        TensorPrimitives.Max(
            row[..(1 + (int)Math.Min(Wavenumbers - 1, omegas[frequency] / velocity / wavenumberStep))]
        );

    /// <summary>The best law on a grid of velocities and cutoff frequencies ω = vT.</summary>
    [MethodImpl(Simd.Hot)]
    private (double Velocity, double Cutoff) Scan(
        double slowest,
        double fastest,
        double ratio,
        double firstCutoff,
        double cutoffStep,
        int cutoffs
    )
    {
        var best = (Score: -1f, Velocity: slowest, Cutoff: firstCutoff);
        Span<float> travelling = stackalloc float[Frequencies];
        for (var c = 0; c < cutoffs; c++)
        {
            var cutoff = (float)(firstCutoff + c * cutoffStep);
            var first = omegas.AsSpan().IndexOfAnyExceptInRange(0, cutoff) is >= 0 and var above ? above : Frequencies;
            for (var f = first; f < Frequencies; f++)
            {
                travelling[f] = MathF.Sqrt(omegas[f] * omegas[f] - cutoff * cutoff);
            }

            for (var velocity = slowest; velocity <= fastest; velocity *= ratio)
            {
                var scale = (float)(1 / (velocity * wavenumberStep));
                var score = 0f;
                for (var f = first; f < Frequencies && travelling[f] * scale is < Wavenumbers - 1 and var k; f++)
                {
                    var whole = float.ConvertToIntegerNative<int>(k);
                    var below = contrast[f * Wavenumbers + whole];
                    score += below + (k - whole) * (contrast[f * Wavenumbers + whole + 1] - below);
                }

                best = score > best.Score ? (score, velocity, cutoff) : best;
            }
        }

        return (best.Velocity, best.Cutoff);
    }

    /// <summary>
    /// The median, over the nearer windows, of the share of energy by which a law exceeds all waves half as fast again.
    /// </summary>
    private double Share(double velocity, double cutoff)
    {
        Span<double> shares = stackalloc double[(windows.Count + 1) / 2];
        for (var window = 0; window < shares.Length; window++)
        {
            for (var f = 0; f < Frequencies; f++)
            {
                var k = Math.Round(
                    Math.Sqrt(Math.Max(0, omegas[f] * omegas[f] - cutoff * cutoff)) / (velocity * wavenumberStep)
                );
                shares[window] +=
                    k < Wavenumbers
                        ? Math.Max(0, Row(window, f)[(int)k] - FastLevel(Row(window, f), f, 1.5 * velocity))
                        : 0;
            }

            // Noise alone stacks to 1/n, and about a third of that stands above the fast waves.
            shares[window] -= 0.33 / windows[window].Length;
        }

        return Robust.Median(shares);
    }
}
