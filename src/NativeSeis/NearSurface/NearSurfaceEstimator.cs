using NativeSeis.Analysis;
using NativeSeis.Fourier;
using NativeSeis.Kernels;
using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// Finds flat layers under a shot of vertical geophones, with no hand picks: P velocities from the first breaks, Vs and
/// thickness from the ridges of the dispersion image, and then all of them and Q together from the near traces'
/// waveforms.
/// </summary>
/// <remarks>It sees down to about half the longest wavelength, and takes some seconds a shot.</remarks>
public sealed class NearSurfaceEstimator : IDisposable
{
    /// <summary>
    /// A model that leaves this share of the waveforms is tried again on the strongest curve alone. That one wins if it
    /// leaves at most this much of what the first did, since it rests on fewer picks.
    /// </summary>
    private const double Unexplained = 0.1,
        ClearGain = 0.5;

    /// <summary>
    /// A model that leaves more of the waveforms than this fits them no better than chance, so they can refine nothing.
    /// </summary>
    internal const double ChanceMisfit = 0.8;

    /// <summary>The slowest energy travels at about this share of the slowest phase velocity.</summary>
    internal const double GroupOverPhase = 0.6;

    /// <summary>A source that lies less than this many metres below its nearest receiver is on the surface.</summary>
    private const double LeastBurial = 1;

    /// <summary>
    /// A short record is padded to this many seconds, within the two factors, so that low frequencies get bins enough.
    /// </summary>
    private const double PaddedLength = 3,
        LeastPadding = 1.2,
        MostPadding = 4;

    /// <summary>The frequencies of the dispersion image, and its velocities in the report.</summary>
    private const int ImageFrequencies = 160,
        ImageVelocities = 240;

    /// <summary>
    /// Guided P waves and refractions make ridges too, over this many times as fast as the slowest surface wave.
    /// </summary>
    private const double FastestPick = 4;

    /// <summary>A shorter ridge may be chance.</summary>
    private const int FewestPicks = 6;

    /// <summary>
    /// First breaks under this many times the surface waves' velocity were picked on those, and say nothing of P waves.
    /// </summary>
    private const double LeastVpOverPick = 1.3;

    /// <summary>
    /// The report's image spans these factors of the picks' velocities; or with no picks, those of any soil in m/s.
    /// </summary>
    private static readonly Bounds AroundPicks = new(0.6, 1.4),
        AnySoil = new(50, 2500);

    private readonly NearSurfaceOptions options;
    private readonly Sampling time;
    private readonly Workers workers;
    private readonly TraceLevels levels = new();
    private readonly Analyser analyser;
    private readonly DispersionImage image = new();

    /// <summary>Prepares for gathers on a time axis.</summary>
    public NearSurfaceEstimator(Sampling time, NearSurfaceOptions? options = null, ComputeOptions? compute = null)
    {
        this.time = time.Checked();
        this.options = options ?? new();
        Bounds.Layers.Check(this.options.Layers, "The number of layers");
        Bounds.SourceDepth.Check(this.options.SourceDepth, "The source's depth");
        workers = new(compute);
        analyser = new(workers, this.time);
    }

    /// <summary>Estimates the near surface under one shot gather.</summary>
    public NearSurfaceReport Estimate(
        Geometry geometry,
        ReadOnlySpan<float> gather,
        CancellationToken cancellation = default
    ) => Examine(geometry, gather, fitsLayers: true, cancellation);

    /// <summary>Picks a gather's first breaks and ridges, and fits no model to them. It takes milliseconds.</summary>
    public NearSurfaceReport Pick(
        Geometry geometry,
        ReadOnlySpan<float> gather,
        CancellationToken cancellation = default
    ) => Examine(geometry, gather, fitsLayers: false, cancellation);

    /// <summary>Frees the Fourier plans.</summary>
    public void Dispose() => workers.Dispose();

    /// <summary>The source's depth below the nearest live receiver, or zero if it is on the surface.</summary>
    internal static double Burial(Geometry geometry, ReadOnlySpan<int> live)
    {
        var nearest = live[geometry.Apex(live)];
        var depth = geometry.Sources[nearest].Depth - geometry.Receivers[nearest].Depth;
        return depth >= LeastBurial ? depth : 0;
    }

    private static DispersionCurve Strongest(IEnumerable<DispersionCurve> curves) =>
        curves.MaxBy(curve => curve.Strength)!;

    private static (double Distance, double Time)[] MedianBreaks(Geometry geometry, int[] live, double[] breaks)
    {
        var tally = new FirstBreakTally();
        foreach (var trace in live)
        {
            tally.Add(geometry.Distance(trace), breaks[trace]);
        }

        return [.. tally.Medians()];
    }

    private NearSurfaceReport Examine(
        Geometry geometry,
        ReadOnlySpan<float> gather,
        bool fitsLayers,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(geometry);
        Require.Gather(gather, geometry.Count, time);
        workers.Begin(cancellation);
        return Traces.Pin(time.Count, gather, [], new(), (samples, _) => Run(geometry, samples, fitsLayers));
    }

    private NearSurfaceReport Run(Geometry geometry, Traces gather, bool fitsLayers)
    {
        levels.Measure(workers, gather);
        analyser.Run(geometry, gather, levels, AnalysisOptions.None);
        analyser.PickFirstBreaks();
        double[] breaks = [.. analyser.Shot.Facts.ToArray().Select(trace => trace.FirstBreak)];
        var report = new NearSurfaceReport { FirstBreaks = breaks };
        if (analyser.Lines.Spacing == 0)
        {
            return report;
        }

        int[] live = [.. analyser.Lines.Order];
        var depth = options.SourceDepth ?? Burial(geometry, live);
        var refractors =
            options.Uphole.Count > 0
                ? FirstBreaks.FromUphole(options.Uphole)
                : FirstBreaks.FromRefractions(
                    [.. breaks.Select((pick, trace) => (geometry.Distance(trace), pick))],
                    depth
                );
        report = report with { Refractors = refractors };
        if (!analyser.Cone.IsLikely)
        {
            return report;
        }

        var (curves, slowest) = PickCurves();
        report = report with { Curves = curves, Image = Image(curves) };
        if (curves.Count == 0 || !fitsLayers)
        {
            return report;
        }

        var kind = depth > 0 ? SourceKind.Explosion : SourceKind.Force;
        var waveforms = new WaveformFit(workers, time, geometry, gather.All, live, curves, kind, depth);
        var arePWaves = refractors is [var top, ..] && top.Velocity > LeastVpOverPick * slowest;
        var fit = BestFit(curves, arePWaves ? refractors : Array.Empty<Refractor>(), waveforms);

        // Uphole times overrule the first breaks.
        var medians = options.Uphole.Count == 0 ? MedianBreaks(geometry, live, breaks) : [];
        var check = new ModelCheck(fit.Inversion, medians, depth, analyser.Period);
        if (check.Apply(fit.Layers) is not { } layers)
        {
            return report with { IsContradicted = true };
        }

        var model = new EarthModel(layers);
        var waveformMisfit = waveforms.Misfit(layers);
        var source = new SourceEstimate(workers, time, geometry, gather, live);
        return report with
        {
            Model = model,
            Misfit = fit.Inversion.Misfit(layers),
            WaveformMisfit = waveformMisfit,
            Wavelet = waveformMisfit > ChanceMisfit ? null : source.Find(model, kind, depth),
        };
    }

    /// <summary>The ridges of the surface waves, and the least velocity of the strongest.</summary>
    private (List<DispersionCurve> Curves, double Slowest) PickCurves()
    {
        // A mute would bias the phases of the longest waves, which see deepest. The cone only bounds the ridges'
        // velocities.
        var axis = FrequencyAxis.Pad(
            time,
            Math.Clamp(PaddedLength / (time.Count * time.Interval), LeastPadding, MostPadding)
        );
        image.Make(workers, axis, analyser, front: double.PositiveInfinity, time.Nyquist, ImageFrequencies);
        var ridges = DispersionPicker.Pick(image, analyser.Cone, analyser.Lines.Spacing);
        var slowest = ridges.Count > 0 ? Strongest(ridges).Picks.Min(pick => pick.Velocity) : 0;
        var curves = ridges
            .Select(ridge => new DispersionCurve([.. ridge.Picks.Where(pick => pick.Velocity < FastestPick * slowest)]))
            .Where(curve => curve.Picks.Count >= FewestPicks);
        return ([.. curves], slowest);
    }

    /// <summary>
    /// A weaker ridge may be a guided P wave, which misleads a model that takes it for a higher mode.
    /// </summary>
    private ModelFit BestFit(List<DispersionCurve> curves, IReadOnlyList<Refractor> refractors, WaveformFit waveforms)
    {
        var ofAll = Fit(curves, refractors, waveforms);
        if (curves.Count == 1 || ofAll.WaveformMisfit is not (> Unexplained and <= ChanceMisfit))
        {
            return ofAll;
        }

        var ofStrongest = Fit([Strongest(curves)], refractors, waveforms);
        return ofStrongest.WaveformMisfit < ClearGain * ofAll.WaveformMisfit ? ofStrongest : ofAll;
    }

    private ModelFit Fit(List<DispersionCurve> curves, IReadOnlyList<Refractor> refractors, WaveformFit waveforms)
    {
        // A given number of layers gets twice the searches, since it has no others to share the time with.
        var inversion = new CurveInversion(curves, refractors);
        var found = inversion.Search(workers, options.Layers is { } count ? [count, count] : [2, 3, 4]);
        var best = new ModelRefinement(inversion, waveforms).Refine(found);
        return new(best, inversion, waveforms.Misfit(best));
    }

    private (Sampling, Sampling, IReadOnlyList<float>)? Image(List<DispersionCurve> curves)
    {
        if (image.Frequencies is not [var first, var second, ..] || second == first)
        {
            return null;
        }

        double[] picked = [.. curves.SelectMany(curve => curve.Picks).Select(pick => pick.Velocity)];
        var range =
            picked.Length > 0 ? new(AroundPicks.Least * picked.Min(), AroundPicks.Most * picked.Max()) : AnySoil;
        var frequencies = new Sampling(image.Frequencies.Length, second - first, first);
        var velocities = new Sampling(ImageVelocities, (range.Most - range.Least) / (ImageVelocities - 1), range.Least);
        var values =
            from frequency in Enumerable.Range(0, frequencies.Count)
            from velocity in Enumerable.Range(0, velocities.Count)
            select image.At(frequency, velocities[velocity]);
        return (frequencies, velocities, [.. values]);
    }

    private sealed record ModelFit(Layer[] Layers, CurveInversion Inversion, double WaveformMisfit);
}
