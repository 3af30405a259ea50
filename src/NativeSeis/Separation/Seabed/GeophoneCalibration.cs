using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Fits a geophone to a hydrophone. Just above the bed, the downgoing pressure is the direct wave and the sea surface's
/// echo of the upgoing one. So with q = ρω vz / kz, and Z the round trip to that surface, p (1 + Z) + q (1 - Z) is zero
/// everywhere but in the direct wave. That holds for refractions, reflections and multiples alike, over any bed.
/// </summary>
/// <remarks>The numbers that are not derived are tuned on modelled nodes.</remarks>
internal sealed class GeophoneCalibration(Workers workers, GreenOperator green, FrequencyAxis axis, Medium medium)
{
    /// <summary>One part in this many, at each end of a line, holds edge effects and is left out.</summary>
    private const int EdgeParts = 10;

    /// <summary>The traces that are fitted, and those that the water's depth is found from.</summary>
    private const int FittedTraces = 128,
        SoundingTraces = 32;

    /// <summary>Periods kept clear before the direct wave, and after its echo from the sea surface.</summary>
    private const double PeriodsBefore = 1,
        PeriodsAfter = 4;

    /// <summary>
    /// A sample counts by half where it has this many times the noise's power, or this share of the record's peak
    /// power.
    /// </summary>
    private const float OverNoise = 100,
        Faintest = 1e-7f;

    /// <summary>Periods over which that power is smoothed each way.</summary>
    private const double Smoothing = 1.5;

    /// <summary>
    /// The tide, and the true velocity of the water, move the echo by up to this many metres of depth and this share of
    /// it. Depths are tried at this many to a wavelength.
    /// </summary>
    private const double Tide = 4,
        VelocityError = 0.02,
        DepthsPerWavelength = 12;

    /// <summary>The most depths that are tried on each side, and the trials that then refine the best.</summary>
    private const int MostDepths = 12,
        FineTrials = 7;

    /// <summary>Another depth than the stated one must leave no more than this share of its misfit.</summary>
    private const double WorthMoving = 0.9;

    /// <summary>
    /// A fit is trusted if it leaves no more than this share, and rests on this many periods of record.
    /// </summary>
    private const double WorstMisfit = 0.3,
        FewestPeriods = 30;

    /// <summary>The direct wave is read on this many of the nearest traces.</summary>
    private const int NearTraces = 8;

    private readonly GeophoneFit fit = new(workers, axis);
    private readonly TraceFilter filter = new(workers);
    private readonly NoiseSpectrum noise = new();
    private readonly Envelope envelope = new();
    private readonly Scratch<float> panels = new();
    private readonly Scratch<float> picked = new();
    private readonly Scratch<float> usable = new();
    private readonly Scratch<float> power = new();

    /// <summary>Fits the vertical geophone.</summary>
    /// <param name="geometry">The positions.</param>
    /// <param name="frequency">The record's mean, in Hz.</param>
    /// <param name="sensors">The pressure, the vertical, and any horizontals.</param>
    /// <param name="sounds">Whether to search for the water's depth near the stated one.</param>
    public Calibration Fit(Geometry geometry, double frequency, Traces[] sensors, bool sounds)
    {
        var patch = green.LargestPatch;
        var live = green.LiveTraces(patch);
        var edge = patch.Y > 1 ? 0 : live.Length / EdgeParts;
        int[] inner = [.. live[edge..^edge].OrderBy(geometry.Distance)];
        var gather = new Node(geometry, patch, frequency, sensors);

        var depth = Math.Max(0, patch.Depth);
        if (sounds && depth > 0)
        {
            depth = Sound(gather, Spread(inner[..((inner.Length + 1) / 2)], SoundingTraces));
        }

        var traces = Spread(inner, FittedTraces);
        var mask = Usable(gather, traces);
        var response = fit.Solve(Terms(gather, traces, depth, mask, exact: true), mask, frequency);
        var periods = TensorPrimitives.Sum<float>(mask.All) * axis.Time.Interval * frequency;
        var nearest = inner[..Math.Min(NearTraces, inner.Length)];
        var direct = DirectGain(gather, nearest);
        return new(response, depth, direct, Fault(response, periods, Correlation(gather, nearest, response)));
    }

    private static string? Fault(GeophoneResponse response, double periods, double directCorrelation)
    {
        if (periods < FewestPeriods)
        {
            return "too little but the direct wave stands over the noise";
        }

        if (!(response.Misfit <= WorstMisfit) || !double.IsNormal(response.Gain))
        {
            return Invariant.Text(
                $"the best response leaves {100 * Math.Min(1, response.Misfit):F0} % of the hydrophone unexplained"
            );
        }

        return directCorrelation > 0 ? null : "the best response would make the direct wave rise";
    }

    private static int[] Spread(int[] traces, int most)
    {
        var count = Math.Min(most, traces.Length);
        return [.. Enumerable.Range(0, count).Select(i => traces[(int)((long)i * traces.Length / count)])];
    }

    /// <summary>The depth whose echo fits best, by a scan and a fine search.</summary>
    private double Sound(Node node, int[] traces)
    {
        var mask = Usable(node, traces);
        double Misfit(double depth) =>
            depth > 0
                ? fit.Solve(Terms(node, traces, depth, mask, exact: false), mask, node.Frequency).Misfit
                : double.NaN;

        var stated = node.Patch.Depth;
        var step = medium.WaterVelocity / (DepthsPerWavelength * node.Frequency);
        var steps = (int)Math.Min(MostDepths, Math.Ceiling((Tide + VelocityError * stated) / step));
        var misfits = Enumerable.Range(-steps, 2 * steps + 1).ToDictionary(i => i, i => Misfit(stated + i * step));
        var best = misfits.MinBy(pair => double.IsNaN(pair.Value) ? double.MaxValue : pair.Value).Key;
        var fine = Simplex.Minimise(point => Misfit(point[0]), [stated + best * step], [step / 3], 0, FineTrials);
        return fine.Value < WorthMoving * misfits[0] ? fine.Point[0] : stated;
    }

    /// <summary>When the direct wave may start on a trace, and when it and its ghost are over.</summary>
    private (double From, double To) DirectWave(Node node, int trace)
    {
        var receiver = Math.Max(0, node.Geometry.Receivers[trace].Depth);
        var source = Math.Max(0, node.Geometry.Sources[trace].Depth);
        double Travel(double depth) => double.Hypot(node.Geometry.Distance(trace), depth) / medium.WaterVelocity;
        return (
            Travel(Math.Max(0, receiver - source)) - PeriodsBefore / node.Frequency,
            receiver > 0 ? Travel(receiver + source) + PeriodsAfter / node.Frequency : double.MaxValue
        );
    }

    /// <summary>1 where both sensors stand well over their noise, outside the direct wave.</summary>
    private Traces Usable(Node node, int[] traces)
    {
        var time = axis.Time;
        var mask = Traces.In(usable, traces.Length, time.Count);
        var level = power.Take(time.Count);
        mask.All.Fill(1);
        foreach (var sensor in node.Sensors[..2])
        {
            var scale = 1 / (traces.Max(trace => Simd.Peak(sensor[trace])) + Simd.Tiny);
            noise.Measure(workers.Main, time, sensor, traces, scale);
            var floor = OverNoise * (float)(noise.Variance * scale * scale) + Faintest;
            for (var j = 0; j < traces.Length; j++)
            {
                TensorPrimitives.Multiply(sensor[traces[j]], scale, level);
                envelope.Power(level, Envelope.Reach(time, Smoothing / node.Frequency), level);
                for (var i = 0; i < level.Length; i++)
                {
                    mask[j][i] *= (float)Simd.Ramp(level[i] / (2 * floor));
                }
            }
        }

        for (var j = 0; j < traces.Length; j++)
        {
            var (from, to) = DirectWave(node, traces[j]);
            mask[j][time.IndexAtOrAfter(from)..time.IndexAtOrAfter(to)].Clear();
        }

        return mask;
    }

    /// <summary>
    /// Each sensor's term of the condition on some traces, in units of the pressure's peak. The point-source correction
    /// is slow and moves no echo, so it is made only for an exact result.
    /// </summary>
    private Traces[] Terms(Node node, int[] traces, double depth, Traces mask, bool exact)
    {
        var count = node.Sensors.Length;
        var whole = Traces.In(panels, count * node.Geometry.Count, axis.Time.Count).Split(count);
        green.Apply(axis, node.Patch, new Condition(medium, depth, count), node.Sensors, whole, asLineSource: !exact);
        var terms = Traces.In(picked, count * mask.Count, axis.Time.Count).Split(count);
        var peak = traces.Max(trace => Simd.Peak(whole[0][trace])) + Simd.Tiny;
        for (var i = 0; i < count * traces.Length; i++)
        {
            var (sensor, j) = Math.DivRem(i, traces.Length);
            TensorPrimitives.Divide(whole[sensor][traces[j]], peak, terms[sensor][j]);
        }

        return terms;
    }

    /// <summary>
    /// The factor that would match the two sensors' levels near the source, with the sign of their likeness.
    /// </summary>
    private double DirectGain(Node node, int[] nearest)
    {
        double Energy(Traces sensor) =>
            nearest.Sum(trace => sensor[trace].ToArray().Sum(sample => (double)sample * sample));
        var unit = new GeophoneResponse(Math.Tau * node.Frequency, [(0, 1)], [], 0);
        var impedance = medium.WaterDensity * medium.WaterVelocity * (medium.Displacement ? unit.Omega : 1);
        var level = Math.Sqrt(Energy(node.Sensors[0]) / (Energy(node.Sensors[1]) + double.Epsilon)) / impedance;
        return Correlation(node, nearest, unit) < 0 ? -level : level;
    }

    /// <summary>
    /// How alike the pressure and the corrected velocity are near the source. A sinking wave gives 1.
    /// </summary>
    private double Correlation(Node node, int[] nearest, GeophoneResponse response)
    {
        var vertical = Traces.In(picked, nearest.Length, axis.Time.Count);
        for (var j = 0; j < nearest.Length; j++)
        {
            var trace = node.Sensors[1][nearest[j]];
            TensorPrimitives.Divide(trace, Simd.Peak(trace) + Simd.Tiny, vertical[j]);
        }

        ComplexVector Velocity(ComplexVector omega) =>
            response.At(omega, 1 / Math.Abs(response.Gain))
            * GeophoneResponse.Power(omega, response.Omega, medium.Displacement ? 1 : 0);
        filter.Design(axis, Velocity).Apply(vertical, vertical);
        double sum = 0;
        for (var j = 0; j < nearest.Length; j++)
        {
            var trace = node.Sensors[0][nearest[j]];
            var pressure = power.Take(trace.Length);
            TensorPrimitives.Divide(trace, Simd.Peak(trace) + Simd.Tiny, pressure);
            var likeness = TensorPrimitives.CosineSimilarity<float>(pressure, vertical[j]);
            sum += float.IsFinite(likeness) ? likeness : 0;
        }

        return sum / nearest.Length;
    }

    private sealed record Node(Geometry Geometry, Patch Patch, double Frequency, Traces[] Sensors);

    /// <summary>
    /// p (1 + Z), and q (1 - Z) of each geophone as if it were the vertical. A depth of zero leaves Z out.
    /// </summary>
    private sealed record Condition(Medium Medium, double Depth, int Sensors) : IFkFormula
    {
        public IReadOnlyList<Parity> Inputs => new Parity[Sensors];

        public IReadOnlyList<Parity> Outputs => Inputs;

        public void Evaluate(ComplexVector omega, float kx, float ky, Span<ComplexVector> matrix)
        {
            UpgoingWaves.Water(Medium, omega, float.Hypot(kx, ky), out var wave);
            var echo = Depth > 0 ? wave.Rise((float)(2 * Depth)) : default;
            matrix.Clear();
            matrix[0] = echo + 1;
            for (var sensor = 1; sensor < Sensors; sensor++)
            {
                matrix[sensor * Sensors + sensor] = wave.VzNz * (echo - 1) * 2;
            }
        }
    }
}

/// <summary>What was found of a geophone.</summary>
/// <param name="Response">The filter that fits best.</param>
/// <param name="WaterDepth">The depth whose echo fits best, in metres.</param>
/// <param name="RoughGain">The signed factor that only matches the two sensors' levels.</param>
/// <param name="Fault">Why the filter is not to be trusted; null if it is.</param>
internal sealed record Calibration(GeophoneResponse Response, double WaterDepth, double RoughGain, string? Fault);
