using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;
using static NativeSeis.GroundRoll.ModeWindows;

namespace NativeSeis.GroundRoll;

/// <summary>
/// A first guess at the law k² = ω²/v² - T² of a gather's strongest mode, in SI units, with the gather's band.
/// </summary>
internal sealed record GuidedMode(double Velocity, double ThinnessSquared, ModeBand Band);

/// <summary>
/// Finds the strongest guided mode, by scoring laws along their curves in the images of <see cref="ModeWindows"/>. A
/// wave counts only by as much as it exceeds the fast ones at its frequency, so reflections alone yield no mode.
/// </summary>
/// <remarks>The numbers here are tuned on modelled guided waves.</remarks>
internal sealed class GuidedModeSearch
{
    /// <summary>The velocities searched, in m/s: from peat to weathered rock.</summary>
    private const double Slowest = 50,
        Fastest = 2500;

    /// <summary>Waves count as fast from this velocity, and from this many times a law's own.</summary>
    private const double Fast = 3000,
        FastOverLaw = 1.5;

    /// <summary>
    /// The coarse scan: its ratio between velocities, and its cutoffs, which together span the lower band.
    /// </summary>
    private const double CoarseRatio = 1.025,
        CutoffShare = 0.09;

    private const int CoarseCutoffs = 11;

    /// <summary>The lowest cutoff tried, in coarse steps. A cutoff of zero would be a layer with no base.</summary>
    private const double FirstCutoff = 0.2;

    /// <summary>The fine scan covers one coarse step each way, in quarters.</summary>
    private const double FineReach = 1.03,
        FineRatio = 1.006;

    private const int FineParts = 4;

    /// <summary>
    /// Noise alone stacks to 1/n in a window of n traces, and this share of that stands above the fast waves.
    /// </summary>
    private const double NoiseAboveFast = 0.33;

    /// <summary>The share of the nearer windows' energy below which there is no mode.</summary>
    private const double LeastShare = 0.03;

    private readonly ModeWindows windows = new();
    private readonly float[] contrast = new float[Frequencies * Wavenumbers];

    /// <summary>Why no wave can be measured on these lines, or null.</summary>
    public static string? Obstacle(ReceiverLines lines)
    {
        if (lines.Order.Length < ShortestLine)
        {
            return $"it has {lines.Order.Length} live traces and the method needs {ShortestLine}";
        }

        return lines.Spacing == 0 ? "its traces all lie at one offset" : null;
    }

    /// <summary>
    /// The strongest mode, or null. Its velocity may be given, and for a higher mode the least of its cutoff ω = vT.
    /// </summary>
    public GuidedMode? Find(
        Workers workers,
        FrequencyAxis axis,
        Geometry geometry,
        ReceiverLines lines,
        Traces input,
        TraceLevels levels,
        double? velocity,
        double lowestCutoff = 0
    )
    {
        windows.Measure(workers, axis, geometry, lines, input, levels);
        if (windows.Count == 0)
        {
            return null;
        }

        // A higher mode's cutoff may lie anywhere in the band.
        var cutoffRange = lowestCutoff > 0 ? windows.Omegas[^1] - lowestCutoff : windows.Omegas[Frequencies / 2];
        if (cutoffRange <= 0)
        {
            return null;
        }

        SumContrast(Math.Max(Fast, FastOverLaw * velocity ?? 0));
        var step = CutoffShare * cutoffRange;
        var first = lowestCutoff + FirstCutoff * step;
        var coarse = Scan(velocity ?? Slowest, velocity ?? Fastest, CoarseRatio, new(CoarseCutoffs, step, first));
        var fine = Scan(
            velocity ?? coarse.Velocity / FineReach,
            velocity ?? coarse.Velocity * FineReach,
            FineRatio,
            new(2 * FineParts + 1, step / FineParts, Math.Max(first, coarse.Cutoff - step))
        );
        var thinnessSquared = fine.Cutoff * fine.Cutoff / (fine.Velocity * fine.Velocity);
        return Share(fine) < LeastShare ? null : new(fine.Velocity, thinnessSquared, windows.Band);
    }

    /// <summary>Sums what each window's image has above its waves that are faster than a velocity.</summary>
    private void SumContrast(double fast)
    {
        Array.Clear(contrast);
        for (var window = 0; window < windows.Count; window++)
        {
            for (var f = 0; f < Frequencies; f++)
            {
                var row = windows.Row(window, f);
                var floor = new Vector<float>(FastLevel(window, f, fast));
                var sums = contrast.AsSpan(f * Wavenumbers, Wavenumbers);
                for (var k = 0; k < Wavenumbers; k += Vector<float>.Count)
                {
                    var sum = new Vector<float>(sums[k..]) + Simd.Max(new Vector<float>(row[k..]) - floor, 0);
                    sum.CopyTo(sums[k..]);
                }
            }
        }
    }

    /// <summary>The strongest of the waves that are faster than a velocity.</summary>
    private float FastLevel(int window, int frequency, double velocity)
    {
        var last = (int)Math.Min(Wavenumbers - 1, windows.Omegas[frequency] / velocity / windows.WavenumberStep);
        return TensorPrimitives.Max(windows.Row(window, frequency)[..(last + 1)]);
    }

    /// <summary>The best law on a grid of velocities and cutoffs.</summary>
    [MethodImpl(Simd.Hot)]
    private Law Scan(double slowest, double fastest, double ratio, Sampling cutoffs)
    {
        var omegas = windows.Omegas;
        var best = new Law(slowest, cutoffs.First);
        var bestScore = -1f;
        Span<float> travelling = stackalloc float[Frequencies];
        for (var c = 0; c < cutoffs.Count; c++)
        {
            var cutoff = (float)cutoffs[c];
            var first = Frequencies;
            while (first > 0 && omegas[first - 1] > cutoff)
            {
                first--;
                travelling[first] = MathF.Sqrt(omegas[first] * omegas[first] - cutoff * cutoff);
            }

            for (var velocity = slowest; velocity <= fastest; velocity *= ratio)
            {
                var score = Score(travelling, first, (float)(1 / (velocity * windows.WavenumberStep)));
                if (score > bestScore)
                {
                    bestScore = score;
                    best = new(velocity, cutoff);
                }
            }
        }

        return best;
    }

    /// <summary>The contrast along a curve, whose column at each frequency is √(ω² - cutoff²) times a scale.</summary>
    [MethodImpl(Simd.Inline)]
    private float Score(ReadOnlySpan<float> travelling, int first, float scale)
    {
        var score = 0f;
        for (var f = first; f < Frequencies; f++)
        {
            var column = travelling[f] * scale;
            if (!(column < Wavenumbers - 1))
            {
                break;
            }

            var whole = float.ConvertToIntegerNative<int>(column);
            var below = contrast[f * Wavenumbers + whole];
            score += below + (column - whole) * (contrast[f * Wavenumbers + whole + 1] - below);
        }

        return score;
    }

    /// <summary>
    /// The median, over the nearer windows, of the share of energy by which a law exceeds the fast waves.
    /// </summary>
    private double Share(Law law)
    {
        Span<double> shares = stackalloc double[(windows.Count + 1) / 2];
        for (var window = 0; window < shares.Length; window++)
        {
            for (var f = 0; f < Frequencies; f++)
            {
                var omega = windows.Omegas[f];
                var wavenumber = Math.Sqrt(Math.Max(0, omega * omega - law.Cutoff * law.Cutoff)) / law.Velocity;
                var column = Math.Round(wavenumber / windows.WavenumberStep);
                if (column < Wavenumbers)
                {
                    var fast = FastLevel(window, f, FastOverLaw * law.Velocity);
                    shares[window] += Math.Max(0, windows.Row(window, f)[(int)column] - fast);
                }
            }

            shares[window] -= NoiseAboveFast / windows.TracesIn(window);
        }

        return Robust.Median(shares);
    }

    /// <summary>A layer's velocity v in m/s, and its cutoff ω = vT in radians a second.</summary>
    private readonly record struct Law(double Velocity, double Cutoff);
}
