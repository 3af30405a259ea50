using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.NearSurface;

namespace NativeSeis.Cli.Commands;

/// <summary>How far nearsurface takes each shot by itself.</summary>
internal enum ShotWork
{
    /// <summary>It is only measured for the survey.</summary>
    None,

    /// <summary>Its first breaks and ridges are picked too.</summary>
    Picks,

    /// <summary>And layers are fitted to those and to its waveforms, which takes seconds.</summary>
    Layers,
}

/// <summary>What one thread of nearsurface does with a gather.</summary>
internal sealed class ShotExaminer(Sampling time, NearSurfaceOptions options, ComputeOptions compute) : IDisposable
{
    private readonly SurveyMeter meter = new(time, compute);
    private readonly NearSurfaceEstimator estimator = new(time, options, compute);

    public Findings Examine(Gather gather, ShotWork work, CancellationToken cancellation) =>
        new(
            meter.Measure(gather.Geometry, gather.Samples, cancellation),
            work switch
            {
                ShotWork.Picks => estimator.Pick(gather.Geometry, gather.Samples, cancellation),
                ShotWork.Layers => estimator.Estimate(gather.Geometry, gather.Samples, cancellation),
                _ => null,
            }
        );

    public void Dispose()
    {
        meter.Dispose();
        estimator.Dispose();
    }

    public sealed record Findings(ShotMeasurement Measurement, NearSurfaceReport? Own);
}
