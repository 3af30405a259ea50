using System.Numerics.Tensors;
using NativeSeis.Analysis;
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
    /// A near surface that changes from place to place, as a survey's map gives it. It is used in place of
    /// <see cref="Model"/>, and must be in the gathers' coordinates.
    /// </summary>
    public LateralModel? LateralModel { get; init; }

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
/// to fit a reflection. What still crosses the cone at the model's phase velocity is then taken too. The first breaks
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
    /// The subtraction fades in this many periods ahead of the front, since the wavelet has a length.
    /// </summary>
    private const double PeriodsAhead = 2;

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
    private readonly GatherSimulator simulator;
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
        simulator = new(Workers, Time, this.options, this.compute);
    }

    /// <summary>
    /// The model of the last gather, as given or estimated, or a lateral one's median; null if there was none.
    /// </summary>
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

        var given = simulator.Median ?? options.Model;
        var estimate = given is null ? Estimate(geometry, input) : null;
        Model = given ?? estimate?.Model;
        if (Model is null)
        {
            return GroundRollReport.Untouched(
                estimate is { IsContradicted: true }
                    ? "its first breaks contradict the layers that fit its ground roll"
                    : "no surface wave was found to fit a model to"
            );
        }

        // The match and the wave train need only the right phase velocities. A plain subtraction needs the waveforms.
        if (options.Plain && estimate?.WaveformMisfit > NearSurfaceEstimator.ChanceMisfit)
        {
            return GroundRollReport.Untouched(
                $"the model does not fit: no flat layers explain a fifth of the near traces. {Alternative}"
            );
        }

        var report = Subtract(Model, geometry, input, output);
        if (report.Modes.Count > 0)
        {
            Map(Model, geometry, input, output);
        }

        const string Elsewhere =
            "it lies outside the model, whose median layers were used; check that both have the same coordinates";
        return simulator.IsOutside ? report with { Warning = Invariant.Join(Elsewhere, report.Warning) } : report;
    }

    private NearSurfaceReport Estimate(Geometry geometry, Traces input)
    {
        using var estimator = new NearSurfaceEstimator(Time, new() { SourceDepth = options.SourceDepth }, compute);
        return estimator.Estimate(geometry, input.All, Workers.Cancellation);
    }

    private GroundRollReport Subtract(EarthModel model, Geometry geometry, Traces input, Traces output)
    {
        var key = simulator.Plan(model, Analyser);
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
        simulator.Simulate(key, Analyser, noise, whole);
        Analyser.PickFirstBreaks();
        var slownesses = simulator.Slownesses(key, geometry);
        Workers.For(Analyser.Lines.Count, (worker, line) =>
        {
            var traces = Analyser.Lines[line];
            if (!options.Plain)
            {
                if (traces.Length < ModeWindows.ShortestLine)
                {
                    return;
                }

                worker
                    .Own<LocalMatch>()
                    .Match(Analyser, traces, key.Frequency, key.Front / key.Frequency, whole, noise);
                if (Analyser.Cone.Confidence > 0)
                {
                    worker.Own<WaveTrain>().Add(Analyser, traces, slownesses, noise);
                }
            }

            foreach (var trace in traces)
            {
                SubtractTrace(key, trace, noise[trace], input[trace], output[trace]);
            }
        });

        return Judge(key, Removed(output));
    }

    private void SubtractTrace(SimulationKey key, int trace, Span<float> noise, Span<float> input, Span<float> output)
    {
        var front = Analyser.Shot.Geometry.Distance(trace) / key.Front;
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
        var report = new GroundRollReport { ConeVelocity = key.Front };
        if (removedDecibels < LeastDecibels)
        {
            var percent = 100 * (1 - Math.Pow(10, -removedDecibels / 10));
            var finding = Invariant.Text($"it explains only {percent:F0} % of the energy, and the rest is left");
            return report with { Warning = $"the model does not fit: {finding}. {Alternative}" };
        }

        var modes = RayleighModes
            .PhaseVelocities(key.Model, key.Frequency, ReportedModes)
            .Select(velocity => new GroundRollMode(
                velocity,
                simulator.Band.Quantile(BandBottom),
                simulator.Band.Quantile(BandTop)
            ));
        return report with { Modes = [.. modes] };
    }

    private void Map(EarthModel flat, Geometry geometry, Traces input, Traces output)
    {
        for (var trace = 0; trace < input.Count; trace++)
        {
            var top = (options.LateralModel?.At(geometry.Receivers[trace]) ?? flat).Layers[0];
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
