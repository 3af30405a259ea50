using System.Numerics.Tensors;
using NativeSeis.Analysis;
using NativeSeis.Fourier;
using NativeSeis.Kernels;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;

namespace NativeSeis.GroundRoll;

/// <summary>Settings of <see cref="ElasticFilter"/>. Filters made from one instance share their simulations.</summary>
public sealed record ElasticOptions
{
    /// <summary>
    /// The near surface alone: a deep boundary would put reflections into the noise. By default it is estimated from
    /// each gather.
    /// </summary>
    public EarthModel? Model { get; init; }

    /// <summary>
    /// The source's depth below the ground, in metres. The default is the geometry's, below the nearest receiver.
    /// </summary>
    public double? SourceDepth { get; init; }

    /// <summary>Subtracts the simulation as it is, with only the source wavelet fitted, as the paper does.</summary>
    public bool Plain { get; init; }

    /// <summary>
    /// Simulates a point source with the exact modeller, in place of a line source by finite differences.
    /// </summary>
    public bool Exact { get; init; }

    internal SimulationCache Simulations { get; } = new();
}

/// <summary>
/// Malaver and Montes's method: the ground roll is the record of an elastic near surface less that of the same model
/// with no rigidity. It is given the record's wavelet, matched to the data in short windows, and subtracted.
/// </summary>
/// <remarks>
/// The match is one complex gain for each window of time and frequency, shared by about five traces: too little freedom
/// to fit a reflection. Where the simulation does not resemble the data, nothing is subtracted, and the first breaks
/// that <see cref="ShotAnalyser"/> finds stay. Source: L. L. Malaver and L. A. Montes (2005), "Elastic approach to
/// remove surficial waves from shot gathers", Earth Sciences Research Journal 9(1).
/// </remarks>
public sealed class ElasticFilter : GroundRollFilter
{
    /// <summary>
    /// A model that explains less than half of the energy is not borne out: it gives no modes and no map.
    /// </summary>
    private const double LeastDecibels = 3;

    /// <summary>
    /// No surface wave outruns the fastest S wave. The cone's front lies this many times ahead of that.
    /// </summary>
    private const double FrontOverShear = 1.2;

    /// <summary>
    /// The subtraction fades in this many periods ahead of the front, since the wavelet has a length.
    /// </summary>
    private const double PeriodsAhead = 2;

    /// <summary>
    /// The simulation's peak frequency over the record's mean. A wavelet that errs high is easier to match. Tuned on
    /// modelled lines.
    /// </summary>
    private const double PeakOverMean = 1.15;

    /// <summary>The band is measured on the nearest quarter of the traces, and on at least this many.</summary>
    private const int FewestBandTraces = 16;

    /// <summary>
    /// The frequency and the range are rounded to this many steps an octave, so that like shots share a simulation.
    /// </summary>
    private const int FrequencySteps = 2,
        RangeSteps = 4;

    /// <summary>A mode's band is reported between these shares of the near traces' energy.</summary>
    private const double BandBottom = 0.01,
        BandTop = 0.98;

    /// <summary>A first break lasts this many dominant periods, as the default method takes it to.</summary>
    private const double FirstBreakPeriods = 3;

    /// <summary>Behind it the subtraction fades in over this many periods: enough to leave no step.</summary>
    private const double FadePeriods = 0.25;

    private const int ReportedModes = 4;

    private const string Alternative = "The default method needs no model";

    private readonly ElasticOptions options;
    private readonly ComputeOptions compute;
    private readonly Band band = new();
    private readonly Scratch<float> noiseSamples = new();
    private readonly Scratch<float> wholeSamples = new();
    private readonly Scratch<ThicknessSample> thickness = new();

    /// <summary>Designs the filter for a time axis.</summary>
    public ElasticFilter(Sampling time, ElasticOptions? options = null, ComputeOptions? compute = null)
        : base(time, compute)
    {
        this.options = options ?? new();
        this.compute = compute ?? new();
        Bounds.SourceDepth.Check(this.options.SourceDepth, "The source's depth");
        Require.That(this.options.Model?.Layers.All(layer => layer.Vs > 0) ?? true, $"The near surface must be solid.");
    }

    /// <summary>The model of the last gather, as given or estimated; null if there was none.</summary>
    public EarthModel? Model { get; private set; }

    /// <summary>
    /// The top layer's thickness and Vs under each trace, with the share of that trace that was removed as the
    /// confidence.
    /// </summary>
    public override ReadOnlySpan<ThicknessSample> Thickness => thickness.Span;

    private protected override GroundRollReport Remove(Geometry geometry, Traces input, Traces output)
    {
        ThinnessMethod.Unmeasured(geometry, thickness.Take(geometry.Count));
        Model = null;
        Analyse(geometry, input);
        if (Analyser.Obstacle is { } obstacle)
        {
            return GroundRollReport.Untouched(obstacle);
        }

        var estimate = options.Model is null ? Estimate(geometry, input) : null;
        Model = options.Model ?? estimate?.Model;
        if (Model is null)
        {
            return GroundRollReport.Untouched("no surface wave was found to fit a model to");
        }

        if (estimate?.WaveformMisfit > NearSurfaceEstimator.ChanceMisfit)
        {
            return GroundRollReport.Untouched(
                $"the model does not fit: no flat layers explain a fifth of the near traces. {Alternative}"
            );
        }

        var report = Subtract(Model, geometry, input, output);
        if (report.Modes.Count > 0)
        {
            Map(Model.Layers[0], input, output);
        }

        return report;
    }

    private static double Front(EarthModel model) => FrontOverShear * model.Layers.Max(layer => layer.Vs);

    private NearSurfaceReport Estimate(Geometry geometry, Traces input)
    {
        using var estimator = new NearSurfaceEstimator(Time, new() { SourceDepth = options.SourceDepth }, compute);
        return estimator.Estimate(geometry, input.All, Workers.Cancellation);
    }

    private GroundRollReport Subtract(EarthModel model, Geometry geometry, Traces input, Traces output)
    {
        var key = Plan(model, geometry, input);
        if (!options.Exact && GroundRollSimulation.Updates(key) > GroundRollSimulation.MostUpdates)
        {
            return GroundRollReport.Untouched(
                Invariant.Text(
                    $"waves of {model.SlowestVelocity:F0} m/s at {key.Frequency:F0} Hz are too short "
                        + $"to simulate over {key.Range:F0} m. {Alternative}"
                )
            );
        }

        var noise = Traces.In(noiseSamples, geometry.Count, Time.Count);
        var whole = Traces.In(wholeSamples, geometry.Count, Time.Count);
        Simulate(key, geometry, input, noise, whole);
        Analyser.PickFirstBreaks();
        Workers.For(Analyser.Lines.Count, (worker, line) =>
        {
            var traces = Analyser.Lines[line];
            if (!options.Plain)
            {
                if (traces.Length < ModeWindows.ShortestLine)
                {
                    return;
                }

                var wavelength = Front(model) / key.Frequency;
                worker.Own<LocalMatch>().Match(Time, key.Frequency, wavelength, geometry, traces, input, whole, noise);
            }

            foreach (var trace in traces)
            {
                SubtractTrace(key, trace, noise[trace], input[trace], output[trace]);
            }
        });

        return Judge(key, Removed(input, output));
    }

    /// <summary>Chooses the simulation that a gather needs.</summary>
    private SimulationKey Plan(EarthModel model, Geometry geometry, Traces input)
    {
        int[] live = [.. Analyser.Lines.Order];
        int[] nearest = [.. live.OrderBy(geometry.Distance).Take(Math.Max(FewestBandTraces, live.Length / 4))];
        band.Measure(Workers.Main, FrequencyAxis.ForAnalysis(Time), input, nearest);
        var peak = Math.Pow(2, Math.Round(FrequencySteps * Math.Log2(PeakOverMean * band.Mean)) / FrequencySteps);
        var frequency = Math.Min(peak, Time.Nyquist / Wavelet.RickerReach);

        // Beyond this distance no surface wave arrives before the record ends.
        var reach = Math.Max(1, Math.Min(live.Max(geometry.Distance), Front(model) * Time.Last));
        var range = Math.Pow(2, Math.Ceiling(RangeSteps * Math.Log2(reach)) / RangeSteps);
        var depth = options.SourceDepth ?? NearSurfaceEstimator.Burial(geometry, live);
        return new(model, Time, depth, frequency, range, options.Exact);
    }

    /// <summary>
    /// Fills in the model's ground roll and its whole elastic record, with the gather's wavelet. The data hold the
    /// first arrivals too, so every fit is of the whole record, and is then applied to the ground roll.
    /// </summary>
    private void Simulate(SimulationKey key, Geometry geometry, Traces input, Traces noise, Traces whole)
    {
        var simulation = options.Simulations.Get(key, compute, Workers.Cancellation);
        var live = Analyser.Lines.Order;
        noise.All.Clear();
        whole.All.Clear();
        foreach (var trace in live)
        {
            if (geometry.Distance(trace) <= key.Range)
            {
                simulation.GroundRollAt(geometry.Distance(trace), noise[trace]);
                simulation.WholeAt(geometry.Distance(trace), whole[trace]);
            }
        }

        var near = WaveletMatch.NearTraces(geometry, live, key.Model.SlowestVelocity / key.Frequency);
        float[] modelled = [.. near.SelectMany(trace => whole[trace].ToArray())];
        float[] recorded = [.. near.SelectMany(trace => input[trace].ToArray())];
        var wavelet = new WaveletMatch(Workers.Main.Fft, Time.Count, Time.Interval, key.Frequency, modelled, recorded);
        foreach (var trace in live)
        {
            wavelet.Apply(noise[trace]);
            wavelet.Apply(whole[trace]);
        }
    }

    private void SubtractTrace(SimulationKey key, int trace, Span<float> noise, Span<float> input, Span<float> output)
    {
        var front = Analyser.Shot.Geometry.Distance(trace) / Front(key.Model);
        var firstBreak = Analyser.Shot.Facts[trace].FirstBreak;
        if (firstBreak > 0)
        {
            // The first break stays until it is over, or until ground roll can lie on it.
            var end = Math.Clamp(front, firstBreak, firstBreak + FirstBreakPeriods * Analyser.Period);
            Taper.FadeIn(Time, end, FadePeriods / key.Frequency, noise);
        }

        Cone.Subtract(Time, front - PeriodsAhead / key.Frequency, 1 / key.Frequency, noise, output);

        // A trace that the subtraction would make louder, or NaN, is left alone.
        if (!(TensorPrimitives.Norm<float>(output) <= TensorPrimitives.Norm<float>(input)))
        {
            input.CopyTo(output);
        }
    }

    private GroundRollReport Judge(SimulationKey key, double removedDecibels)
    {
        var report = new GroundRollReport { ConeVelocity = Front(key.Model) };
        if (removedDecibels < LeastDecibels)
        {
            var percent = 100 * (1 - Math.Pow(10, -removedDecibels / 10));
            var finding = Invariant.Text($"it explains only {percent:F0} % of the energy, and the rest is left");
            return report with { Warning = $"the model does not fit: {finding}. {Alternative}" };
        }

        var modes = RayleighModes
            .PhaseVelocities(key.Model, key.Frequency, ReportedModes)
            .Select(velocity => new GroundRollMode(velocity, band.Quantile(BandBottom), band.Quantile(BandTop)));
        return report with { Modes = [.. modes] };
    }

    private void Map(Layer top, Traces input, Traces output)
    {
        for (var trace = 0; trace < input.Count; trace++)
        {
            var left = TensorPrimitives.Norm<float>(output[trace]) / TensorPrimitives.Norm<float>(input[trace]);
            thickness[trace] = thickness[trace] with
            {
                Thickness = top.Thickness ?? double.NaN,
                Velocity = top.Vs,
                Confidence = Levels[trace] > 0 && left < 1 ? 1 - left * left : 0,
            };
        }
    }
}
