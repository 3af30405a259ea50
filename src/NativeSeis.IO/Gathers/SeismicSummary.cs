using System.Numerics.Tensors;

namespace NativeSeis.IO;

/// <summary>What an input holds, from one pass over it.</summary>
public sealed class SeismicSummary
{
    private SeismicSummary() { }

    /// <summary>The number of traces.</summary>
    public long Traces { get; private set; }

    /// <summary>The number of gathers.</summary>
    public long Gathers { get; private set; }

    /// <summary>The most traces in one gather.</summary>
    public long LargestGather { get; private set; }

    /// <summary>The samples in the longest trace.</summary>
    public int Samples { get; private set; }

    /// <summary>The first gather's sample interval in seconds, or null if it has none.</summary>
    public double? Interval { get; private set; }

    /// <summary>The time of the first gather's first sample, in seconds.</summary>
    public double FirstTime { get; private set; }

    /// <summary>Traces that are marked dead or auxiliary, or are all zeros.</summary>
    public long DeadTraces { get; private set; }

    /// <summary>The largest finite magnitude on a live trace.</summary>
    public float Peak { get; private set; }

    /// <summary>Where the first positions come from, or null if there are none.</summary>
    public GeometrySource? Geometry { get; private set; }

    /// <summary>The least and greatest distances from source to receiver, in metres.</summary>
    public (double Least, double Greatest)? Distances { get; private set; }

    /// <summary>Reads an input to its end. Anything amiss joins the reader's warnings.</summary>
    public static SeismicSummary Read(
        SeismicReader reader,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        var summary = new SeismicSummary();
        reader.ForEachPiece(piece => summary.Add(piece, reader.Log), progress, cancellation);
        return summary;
    }

    private void Add(Gather gather, WarningLog log)
    {
        if (Traces == 0)
        {
            Interval = gather.Interval;
            FirstTime = gather.FirstTime;
        }

        Traces += gather.Count;
        Gathers += gather.FirstChannel == 0 ? 1 : 0;
        Samples = Math.Max(Samples, gather.SampleCount);
        LargestGather = Math.Max(LargestGather, gather.FirstChannel + gather.Count);
        Geometry ??= gather.GeometrySource;
        if (gather.Interval is null)
        {
            log.Once(
                "no-interval",
                gather.File,
                $"trace {gather.TraceNumber(0)} has no sample interval; give it in seconds with {ReadSetting.Interval}"
            );
        }

        for (var trace = 0; trace < gather.Count; trace++)
        {
            var peak = gather.IsLive(trace) ? Math.Abs(TensorPrimitives.MaxMagnitude<float>(gather.Trace(trace))) : 0;
            DeadTraces += peak == 0 ? 1 : 0;
            Peak = float.IsFinite(peak) ? Math.Max(Peak, peak) : Peak;
            if (!float.IsFinite(peak))
            {
                log.Once(
                    "non-finite",
                    gather.File,
                    $"trace {gather.TraceNumber(trace)} holds NaN or infinite samples, which processing sets to zero"
                );
            }

            if (gather.IsLive(trace) && gather.GeometrySource is null)
            {
                log.Once(
                    "no-geometry",
                    gather.File,
                    $"trace {gather.TraceNumber(trace)} has no usable coordinates or offset; "
                        + $"{ReadSetting.GivePositions}"
                );
            }
            else if (gather.IsLive(trace))
            {
                var distance = gather.Geometry.Distance(trace);
                Distances = (
                    Math.Min(Distances?.Least ?? distance, distance),
                    Math.Max(Distances?.Greatest ?? distance, distance)
                );
            }
        }
    }
}
