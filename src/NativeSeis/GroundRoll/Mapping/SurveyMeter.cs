using NativeSeis.Analysis;
using NativeSeis.Kernels;
using NativeSeis.NearSurface;

namespace NativeSeis.GroundRoll;

/// <summary>
/// Measures gathers of vertical geophones for a <see cref="SurveyMapper"/>, as the default filter would, without
/// cleaning them. An instance serves any number of gathers, one thread at a time.
/// </summary>
public sealed class SurveyMeter : IDisposable
{
    private static readonly AutoOptions Defaults = new();

    private readonly Sampling time;
    private readonly Workers workers;
    private readonly Analyser analyser;
    private readonly LocalImager imager;
    private readonly GuidedStage guided;
    private readonly TraceLevels levels = new();
    private readonly Scratch<float> remainder = new();
    private readonly ShotMeasurement measurement = new();

    /// <summary>Prepares for gathers on a time axis.</summary>
    public SurveyMeter(Sampling time, ComputeOptions? compute = null)
    {
        this.time = time.Checked();
        workers = new(compute);
        analyser = new(workers, this.time);
        imager = new(workers, this.time);
        guided = new(workers, this.time, levels);
    }

    /// <summary>Measures one gather. The result holds until the next.</summary>
    public ShotMeasurement Measure(
        Geometry geometry,
        ReadOnlySpan<float> gather,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(geometry);
        Require.Gather(gather, geometry.Count, time);
        workers.Begin(cancellation);
        return Traces.Pin(time.Count, gather, [], new(), (samples, _) => Run(geometry, samples));
    }

    /// <summary>Frees the Fourier plans.</summary>
    public void Dispose() => workers.Dispose();

    private ShotMeasurement Run(Geometry geometry, Traces gather)
    {
        levels.Measure(workers, gather);
        analyser.Run(geometry, gather, levels, AnalysisOptions.None);

        var copy = Traces.In(remainder, geometry.Count, time.Count);
        gather.All.CopyTo(copy.All);
        guided.Subtract(geometry, gather, copy, () => analyser.Cone, Defaults);
        return measurement.Set(imager.Measure(analyser), guided.Confidence >= NoiseCone.Likely ? guided.Thickness : []);
    }
}
