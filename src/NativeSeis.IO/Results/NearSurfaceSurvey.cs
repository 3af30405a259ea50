using NativeSeis.GroundRoll;
using NativeSeis.NearSurface;

namespace NativeSeis.IO;

/// <summary>The files that a survey's near surface is written to.</summary>
public enum SurveyProduct
{
    /// <summary>The table of <see cref="MapCsv.Format"/>.</summary>
    Map,

    /// <summary>The table of <see cref="MapCsv.FormatCurves"/>.</summary>
    Curves,

    /// <summary>A model file, with the layers under each receiver and each shot.</summary>
    Model,
}

/// <summary>
/// A <see cref="SurveyMapper"/> for the gathers of a file, with what its products need besides: the settings, and the
/// shots for the model file to list. A shard's note carries it whole, so that merged shards give the same products.
/// </summary>
/// <param name="options">The number of layers, the sources' depth, and uphole times.</param>
/// <example>
/// <code>
/// var survey = new NearSurfaceSurvey();
/// GatherPipeline.Run(
///     reader,
///     (time, compute) => new SurveyMeter(time, compute),
///     (meter, gather, _) => meter.Measure(gather.Geometry, gather.Samples),
///     (gather, _, measured) => survey.Add(gather, measured));
/// File.WriteAllText("map.csv", survey.Format(SurveyProduct.Map, survey.Solve()));
/// </code>
/// </example>
public sealed class NearSurfaceSurvey(NearSurfaceOptions? options = null)
{
    internal NearSurfaceOptions Options { get; } = options ?? new();

    internal SurveyMapper Mapper { get; init; } = new();

    /// <summary>The shots that were fitted each by itself.</summary>
    internal List<ShotModel> Fitted { get; } = [];

    /// <summary>The shots that are to get the survey's layers.</summary>
    internal List<(int Record, Position Source)> Sites { get; } = [];

    /// <summary>Adds a gather's measurement. Auxiliary channels are no receivers; dead ones are.</summary>
    public void Add(Gather gather, ShotMeasurement measurement)
    {
        ArgumentNullException.ThrowIfNull(gather);
        Mapper.Add(measurement, gather.IsReceiver);
    }

    /// <summary>Has the model file list a shot, with the survey's layers under its source.</summary>
    public void List(Gather gather)
    {
        ArgumentNullException.ThrowIfNull(gather);
        foreach (var trace in gather.LiveTraces.Take(1))
        {
            Sites.Add((gather.Read(0, HeaderField.Record), gather.Geometry.Sources[trace]));
        }
    }

    /// <summary>Has it list a shot with layers of its own.</summary>
    public void List(ShotModel shot)
    {
        ArgumentNullException.ThrowIfNull(shot);

        // Only a lone shot's wavelet is written, so no other is held.
        Fitted.Add(Fitted.Count == 0 ? shot : shot with { Wavelet = null });
    }

    /// <summary>The map of the gathers so far.</summary>
    public NearSurfaceMap Solve(ComputeOptions? compute = null, CancellationToken cancellation = default) =>
        Mapper.Solve(Options, compute, cancellation);

    /// <summary>
    /// The text of a product, given this survey's map. A model file of no model holds only the reason.
    /// </summary>
    public string Format(SurveyProduct product, NearSurfaceMap map)
    {
        ArgumentNullException.ThrowIfNull(map);
        return product switch
        {
            SurveyProduct.Map => MapCsv.Format(map),
            SurveyProduct.Curves => MapCsv.FormatCurves(map),
            SurveyProduct.Model => FormatModel(map),
            _ => throw new ArgumentException($"{product} is no product."),
        };
    }

    internal void Merge(NearSurfaceSurvey other)
    {
        Mapper.Merge(other.Mapper);
        Sites.AddRange(other.Sites);
        other.Fitted.ForEach(List);
    }

    private string FormatModel(NearSurfaceMap map)
    {
        // A lone shot's own fit is the better model of its spread, since the waveforms refine it.
        var lateral = Mapper.Gathers == 1 && Fitted.Count == 1 ? null : map.ToModel();
        if (Fitted.Count > 0)
        {
            return ModelJson.Format(Fitted, lateral);
        }

        if (lateral is null)
        {
            return ModelJson.FormatNone(map.Warning ?? "its waves are guided, and give no elastic layers");
        }

        double[] misfits = [.. map.Receivers.Where(point => point.Model is not null).Select(point => point.Misfit)];
        var misfit = misfits.Order().ElementAt(misfits.Length / 2);
        var shots = Sites.Select(site => new ShotModel(
            site.Record,
            site.Source,
            lateral.At(site.Source),
            misfit,
            double.NaN
        ));
        return ModelJson.Format(lateral, misfit, shots);
    }
}
