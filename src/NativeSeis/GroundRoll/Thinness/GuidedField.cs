using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>A gather's spectra, line by line, with the guided-wave law as measured so far.</summary>
/// <remarks>The numbers here are tuned on modelled guided waves.</remarks>
internal sealed class GuidedField
{
    /// <summary>The length, in stations, over which the excess is smoothed.</summary>
    private const double ExcessLength = 5;

    /// <summary>The most that one step may change the slowness, as a share. Further, phases wrap.</summary>
    private const double MostChange = 0.05;

    /// <summary>
    /// A layer is nowhere three times as thick or as thin as the gather's median; this is that squared.
    /// </summary>
    private const double MostContrast = 9;

    /// <summary>A faint pull to the gather's median, which holds a line that runs along a wavefront.</summary>
    private const double Prior = 1e-4;

    /// <summary>Keeps the weight of a silent link off zero.</summary>
    private const double LeastTrust = 1e-9;

    /// <summary>Bins kept above the band's top.</summary>
    private const int SpareBins = 4;

    /// <summary>Added to a spectrum's energy, so that one with nothing in the band stays finite.</summary>
    private const float Silence = 1e-20f;

    private readonly Scratch<Station> stations = new();
    private readonly Scratch<ComplexVector> spectra = new();
    private readonly Scratch<double> work = new();
    private readonly OffsetSmoother smoother = new();
    private ReceiverLines lines = new();

    public FrequencyAxis Axis { get; private set; }

    /// <summary>Blocks in each stored spectrum.</summary>
    public int Blocks { get; private set; }

    public double Velocity { get; private set; }

    /// <summary>The median of T².</summary>
    public double ThinnessSquared { get; private set; }

    /// <summary>The dominant period, in seconds. Gates are measured in it.</summary>
    public double Period { get; private set; }

    public double Spacing => lines.Spacing;

    public Span<Station> All => stations.Span;

    /// <summary>A free top over a rigid base holds a quarter wavelength.</summary>
    public static double Thickness(double thinnessSquared) => Math.PI / (2 * Math.Sqrt(thinnessSquared));

    public Span<Station> Stations(int line) => All.Slice(lines.Start(line), lines[line].Length);

    public Span<ComplexVector> Spectrum(in Station station) => spectra.Row(station.Row, Blocks);

    public void Load(
        Workers workers,
        FrequencyAxis axis,
        GuidedMode mode,
        Geometry geometry,
        ReceiverLines lines,
        Traces input,
        TraceLevels levels
    )
    {
        this.lines = lines;
        Axis = axis;
        Velocity = mode.Velocity;
        ThinnessSquared = mode.ThinnessSquared;
        Period = 1 / mode.Band.Mean;
        Blocks = BandTransform.NextBlocks((int)(mode.Band.Top / axis.Step) + SpareBins);
        stations.Take(lines.Order.Length);
        spectra.Take((long)stations.Length * Blocks);
        workers.ForBatches(stations.Length, (worker, first, count) =>
        {
            var transform = worker.Transform(axis.Padded);
            for (var slot = 0; slot < count; slot++)
            {
                transform.Load(slot, input[lines.Order[first + slot]], 1 / levels[lines.Order[first + slot]]);
            }

            transform.Forward(count, spectra.Span[(first * Blocks)..], Blocks, Blocks, 1);
            for (var row = first; row < first + count; row++)
            {
                var trace = lines.Order[row];
                var norm = MathF.Sqrt(Simd.Energy(spectra.Row(row, Blocks)) + Silence);
                var floats = spectra.Row(row, Blocks).Floats();
                TensorPrimitives.Multiply(floats, 1 / norm, floats);
                stations[row] = new()
                {
                    Trace = trace,
                    Row = row,
                    Distance = geometry.Distance(trace),
                    Amplitude = (double)norm * levels[trace],
                    ThinnessSquared = ThinnessSquared,
                    Misfit = 1,
                };
            }
        });
    }

    /// <summary>
    /// One Gauss-Newton step from the links' normal equations: one velocity for the gather, and a smooth T² along each
    /// line.
    /// </summary>
    public void Refine(bool freeVelocity, double smoothing)
    {
        var change = freeVelocity ? SlownessChange() : 0;
        Velocity /= 1 + change;
        for (var line = 0; line < lines.Count; line++)
        {
            if (lines[line].Length >= ModeWindows.ShortestLine)
            {
                RefineLine(Stations(line), change, smoothing);
            }
        }

        var values = work.Take(All.Length);
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = All[i].ThinnessSquared;
        }

        ThinnessSquared = Robust.Median(values);
    }

    /// <summary>T² is free on every link, so only what it cannot explain speaks about the velocity.</summary>
    private double SlownessChange()
    {
        double pull = 0;
        double stiffness = Simd.Tiny;
        for (var i = 0; i + 1 < All.Length; i++)
        {
            var n = All[i].Normal;
            var step = All[i + 1].Distance - All[i].Distance;
            if (n.QQ > 0)
            {
                pull += (n.S - n.QS * n.Q / n.QQ) * step;
                stiffness += (n.SS - n.QS * n.QS / n.QQ) * step * step;
            }
        }

        return Math.Clamp(pull / stiffness, -MostChange, MostChange);
    }

    private void RefineLine(Span<Station> line, double slownessChange, double smoothing)
    {
        var links = line.Length - 1;
        work.Take(6 * links);
        Span<double> measured = work.Row(0, links);
        Span<double> trust = work.Row(1, links);
        Span<double> weights = work.Row(2, links);
        Span<double> thinness = work.Row(3, links);
        Span<double> excess = work.Row(4, links);
        Span<double> radial = work.Row(5, links);
        double mean = Simd.Tiny;
        foreach (ref var station in line)
        {
            mean += station.Normal.QQ / links;
        }

        for (var j = 0; j < links; j++)
        {
            var n = line[j].Normal;
            var step = line[j + 1].Distance - line[j].Distance;
            var correction = (n.Q - n.QS * slownessChange * step) / (n.QQ + Simd.Tiny);
            measured[j] = correction + line[j].Excess + line[j].ThinnessSquared * step;
            trust[j] = n.QQ / mean + LeastTrust;
            radial[j] = Math.Min(1, step * step / (Spacing * Spacing));

            // The equation is T² Δr = measured. Δr vanishes at a line's apex, so it multiplies and never divides alone.
            weights[j] = trust[j] * step * step / (Spacing * Spacing) + Prior;
            thinness[j] = (trust[j] * step * measured[j] / (Spacing * Spacing) + Prior * ThinnessSquared) / weights[j];
        }

        smoother.Factor(weights, smoothing * smoothing);
        smoother.Solve(thinness);
        for (var j = 0; j < links; j++)
        {
            line[j].ThinnessSquared = Math.Clamp(
                thinness[j],
                ThinnessSquared / MostContrast,
                ThinnessSquared * MostContrast
            );
            excess[j] = measured[j] - line[j].ThinnessSquared * (line[j + 1].Distance - line[j].Distance);
        }

        smoother.Factor(trust, ExcessLength * ExcessLength);
        smoother.Solve(excess);
        smoother.Solve(radial);
        for (var j = 0; j < links; j++)
        {
            line[j].Excess = excess[j];
            line[j].Radial = radial[j];
        }

        // The last trace has no link of its own.
        line[^1].ThinnessSquared = line[^2].ThinnessSquared;
        line[^1].Radial = line[^2].Radial;
    }
}
