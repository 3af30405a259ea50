using System.Numerics.Tensors;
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
/// to fit a reflection. Where the simulation does not resemble the data, nothing is subtracted. Source: L. L. Malaver
/// and L. A. Montes (2005), "Elastic approach to remove surficial waves from shot gathers", Earth Sciences Research
/// Journal 9(1).
/// </remarks>
public sealed class ElasticFilter : GroundRollFilter
{
    /// <summary>
    /// A model that explains less than half of the energy is not borne out: it gives no modes and no map.
    /// </summary>
    private const double LeastDecibels = 3;

    private readonly ElasticOptions options;
    private readonly ComputeOptions compute;
    private readonly ReceiverLines lines = new();
    private readonly Band band = new();
    private readonly Scratch<float> modelled = new();
    private readonly Scratch<ThicknessSample> thickness = new();

    /// <summary>Designs the filter for a time axis.</summary>
    public ElasticFilter(Sampling time, ElasticOptions? options = null, ComputeOptions? compute = null)
        : base(time, compute)
    {
        (this.options, this.compute) = (options ?? new(), compute ?? new());
        Require.Within(this.options.SourceDepth, 0, 1e4, "The source's depth");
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
        lines.Find(geometry, Levels.Peaks, 512);
        var obstacle = GuidedModeSearch.Obstacle(lines);
        var estimate = obstacle is null && options.Model is null ? Estimate(geometry, input) : null;
        Model = obstacle is null ? options.Model ?? estimate?.Model : null;
        var report =
            Model is null ? GroundRollReport.Untouched(obstacle ?? "no surface wave was found to fit a model to")
            : estimate?.WaveformMisfit > NearSurfaceEstimator.Hopeless
                ? GroundRollReport.Untouched(
                    "the model does not fit: no flat layers explain a fifth of the near traces. --method auto needs no model"
                )
            : Subtract(Model, geometry, input, output);
        ThinnessMethod.Unmeasured(geometry, thickness.Take(geometry.Count));
        if (report.Modes.Count > 0)
        {
            Map(Model!.Layers[0], input, output);
        }

        return report;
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

    private NearSurfaceReport Estimate(Geometry geometry, Traces input)
    {
        using var estimator = new NearSurfaceEstimator(Time, new() { SourceDepth = options.SourceDepth }, compute);
        return estimator.Estimate(geometry, input.All, Crew.Cancellation);
    }

    private GroundRollReport Subtract(EarthModel model, Geometry geometry, Traces input, Traces output)
    {
        int[] live = [.. lines.Order];
        band.Measure(
            Crew.Lead,
            FrequencyAxis.Pad(Time, 1.2),
            input,
            [.. live.OrderBy(geometry.Distance).Take(Math.Max(16, live.Length / 4))]
        );
        var frequency = Math.Min(Math.Pow(2, Math.Round(2 * Math.Log2(1.15 * band.Mean)) / 2), Time.Nyquist / 3);
        var depth = options.SourceDepth ?? NearSurfaceEstimator.Burial(geometry, live);

        // Beyond this distance no surface wave arrives before the record ends.
        var front = 1.2 * model.Layers.Max(layer => layer.Vs);
        var range = Math.Pow(
            2,
            Math.Ceiling(4 * Math.Log2(Math.Max(1, Math.Min(live.Max(geometry.Distance), front * Time.Last)))) / 4
        );
        var key = new SimulationKey(model, Time, depth, frequency, range, options.Exact);
        if (!options.Exact && GroundRollSimulation.Updates(key) > GroundRollSimulation.MostUpdates)
        {
            return GroundRollReport.Untouched(
                FormattableString.Invariant(
                    $"waves of {model.SlowestVelocity:F0} m/s at {frequency:F0} Hz are too short to simulate over {range:F0} m. --method auto needs no model"
                )
            );
        }

        var simulation = options.Simulations.Get(key, compute, Crew.Cancellation);
        var (noise, whole) = Traces.In(modelled, 2 * geometry.Count, Time.Count).Split(2) is var both
            ? (both[0], both[1])
            : default;
        modelled.Span.Clear();
        foreach (var trace in live.Where(trace => geometry.Distance(trace) <= range))
        {
            simulation.At(geometry.Distance(trace), noise[trace]);
            simulation.At(geometry.Distance(trace), whole[trace], whole: true);
        }

        // The data hold the first arrivals too, so every fit is of the whole elastic record, and is then applied to the
        // ground roll.
        var near = WaveletMatch.NearTraces(geometry, live, model.SlowestVelocity / frequency);
        var wavelet = new WaveletMatch(
            Crew.Lead.Fft,
            Time.Count,
            Time.Interval,
            frequency,
            [.. near.SelectMany(trace => whole[trace].ToArray())],
            [.. near.SelectMany(trace => input[trace].ToArray())]
        );
        foreach (var trace in live)
        {
            wavelet.Apply(noise[trace]);
            wavelet.Apply(whole[trace]);
        }

        Crew.For(lines.Count, (worker, line) =>
        {
            if (!options.Plain && lines[line].Length >= GuidedModeSearch.ShortestLine)
            {
                worker
                    .Own<LocalMatch>()
                    .Match(Time, frequency, front / frequency, geometry, [.. lines[line]], input, whole, noise);
            }

            foreach (
                var trace in options.Plain || lines[line].Length >= GuidedModeSearch.ShortestLine ? lines[line] : []
            )
            {
                // A trace that the subtraction would make louder is left alone.
                Cone.Subtract(
                    Time,
                    geometry.Distance(trace) / front - 2 / frequency,
                    1 / frequency,
                    noise[trace],
                    output[trace]
                );
                input[trace]
                    [
                        ..(
                            TensorPrimitives.Norm<float>(output[trace]) <= TensorPrimitives.Norm<float>(input[trace])
                                ? 0
                                : Time.Count
                        )
                    ]
                    .CopyTo(output[trace]);
            }
        });

        var removed = Removed(input, output);
        if (removed < LeastDecibels)
        {
            var explained = 100 * (1 - Math.Pow(10, -removed / 10));
            return new()
            {
                ConeVelocity = front,
                Warning = FormattableString.Invariant(
                    $"the model does not fit: it explains only {explained:F0} % of the energy, and the rest is left. --method auto needs no model"
                ),
            };
        }

        var velocities = RayleighModes.PhaseVelocities(model, frequency, 4);
        return new()
        {
            Modes =
            [
                .. velocities.Select(velocity => new GroundRollMode(
                    velocity,
                    band.Quantile(0.01),
                    band.Quantile(0.98)
                )),
            ],
            ConeVelocity = front,
        };
    }
}
