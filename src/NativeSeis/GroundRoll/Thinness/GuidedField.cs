using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>One trace of a line, and the link from it to the next.</summary>
internal struct Station
{
    public int Trace;
    public int Row;
    public double Distance;

    /// <summary>The factor that turns the stored spectrum, which has unit energy, back into the trace's.</summary>
    public double Amplitude;

    /// <summary>T² on the link.</summary>
    public double ThinnessSquared;

    /// <summary>
    /// The change of ∫T² dr over the link that T² Δr leaves unexplained, because the two rays cross different ground.
    /// </summary>
    public double Excess;

    /// <summary>
    /// The link's normal equations for that change (q) and for the relative change of slowness times Δr (s).
    /// </summary>
    public (double QQ, double QS, double SS, double Q, double S) Normal;

    /// <summary>The share of the pulse's energy that differs from the neighbours'.</summary>
    public double Misfit;

    /// <summary>The mean of (Δr / spacing)² around the link: 1 along a ray and 0 along a wavefront.</summary>
    public double Radial;
}

/// <summary>A gather's spectra, line by line, with the guided-wave law as measured so far.</summary>
internal sealed class GuidedField
{
    /// <summary>The length, in stations, over which the excess is smoothed.</summary>
    private const double ExcessLength = 5;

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
        Period = 1 / mode.MeanFrequency;
        Blocks = BandTransform.NextBlocks((int)(mode.TopFrequency / axis.Step) + 4);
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
                var norm = MathF.Sqrt(Simd.Energy(spectra.Row(row, Blocks)) + 1e-20f);
                var floats = spectra.Row(row, Blocks).Floats();
                System.Numerics.Tensors.TensorPrimitives.Multiply(floats, 1 / norm, floats);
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
        double pull = 0;
        double stiffness = 1e-30;
        for (var i = 0; freeVelocity && i + 1 < All.Length; i++)
        {
            // T² is free on every link, so only what it cannot explain speaks about the velocity.
            var n = All[i].Normal;
            var step = All[i + 1].Distance - All[i].Distance;
            pull += n.QQ > 0 ? (n.S - n.QS * n.Q / n.QQ) * step : 0;
            stiffness += n.QQ > 0 ? (n.SS - n.QS * n.QS / n.QQ) * step * step : 0;
        }

        var change = Math.Clamp(pull / stiffness, -0.05, 0.05);
        Velocity /= 1 + change;
        for (var line = 0; line < lines.Count; line++)
        {
            if (lines[line].Length >= GuidedModeSearch.ShortestLine)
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

    private void RefineLine(Span<Station> line, double slownessChange, double smoothing)
    {
        var links = line.Length - 1;
        work.Take(5 * links);
        Span<double> measured = work.Row(0, links);
        Span<double> trust = work.Row(1, links);
        Span<double> weights = work.Row(2, links);
        Span<double> values = work.Row(3, links);
        Span<double> radial = work.Row(4, links);
        var mean = 1e-30;
        foreach (ref var station in line)
        {
            mean += station.Normal.QQ / links;
        }

        for (var j = 0; j < links; j++)
        {
            var n = line[j].Normal;
            var step = line[j + 1].Distance - line[j].Distance;
            measured[j] =
                (n.Q - n.QS * slownessChange * step) / (n.QQ + 1e-30) + line[j].Excess + line[j].ThinnessSquared * step;
            trust[j] = n.QQ / mean + 1e-9;
            radial[j] = Math.Min(1, step * step / (Spacing * Spacing));

            // The equation is T² Δr = measured. Δr vanishes at a line's apex, so it multiplies and never divides alone;
            // the faint pull to the gather's median holds a line that runs along a wavefront.
            const double Prior = 1e-4;
            weights[j] = trust[j] * step * step / (Spacing * Spacing) + Prior;
            values[j] = (trust[j] * step * measured[j] / (Spacing * Spacing) + Prior * ThinnessSquared) / weights[j];
        }

        smoother.Factor(weights, smoothing * smoothing);
        smoother.Solve(values);
        for (var j = 0; j < links; j++)
        {
            line[j].ThinnessSquared = Math.Clamp(values[j], ThinnessSquared / 9, ThinnessSquared * 9);
            values[j] = measured[j] - line[j].ThinnessSquared * (line[j + 1].Distance - line[j].Distance);
        }

        smoother.Factor(trust, ExcessLength * ExcessLength);
        smoother.Solve(values);
        smoother.Solve(radial);
        for (var j = 0; j < links; j++)
        {
            line[j].Excess = values[j];
            line[j].Radial = radial[j];
        }

        (line[^1].ThinnessSquared, line[^1].Radial) = (line[^2].ThinnessSquared, line[^2].Radial);
    }
}
