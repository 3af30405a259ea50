using NativeSeis.Modelling;
using NativeSeis.NearSurface;

namespace NativeSeis.IO;

/// <summary>The layers under one shot of a survey, as a model file keeps them.</summary>
/// <param name="Record">The shot's field record number.</param>
/// <param name="Source">Its place.</param>
/// <param name="Model">The layers.</param>
/// <param name="Misfit">As <see cref="NearSurfaceReport.Misfit"/>.</param>
/// <param name="WaveformMisfit">As <see cref="NearSurfaceReport.WaveformMisfit"/>.</param>
public sealed record ShotModel(int Record, Position Source, EarthModel Model, double Misfit, double WaveformMisfit)
{
    /// <summary>The waveforms' misfit reaches 1 where the picks' reaches 0.1, so this weighs them alike.</summary>
    private const double WaveformWeight = 0.1;

    /// <summary>The source's time function. Only the file of a single shot keeps it.</summary>
    public (Sampling Time, IReadOnlyList<float> Samples)? Wavelet { get; init; }

    /// <summary>What was estimated from a gather; null if it gave no model.</summary>
    public static ShotModel? Of(Gather gather, NearSurfaceReport report)
    {
        if (report.Model is null)
        {
            return null;
        }

        var source = gather.Geometry.Sources[gather.LiveTraces.First()];
        var record = gather.Read(0, HeaderField.Record);
        return new(record, source, report.Model, report.Misfit, report.WaveformMisfit) { Wavelet = report.Wavelet };
    }

    /// <summary>The one that fits its shot best.</summary>
    /// <exception cref="ArgumentException">There are none.</exception>
    public static ShotModel Best(IEnumerable<ShotModel> shots) =>
        shots.MinBy(shot => shot.Misfit + WaveformWeight * shot.WaveformMisfit)
        ?? throw new ArgumentException("There are no shots.");
}
