using NativeSeis.Analysis;
using NativeSeis.Fourier;
using NativeSeis.Kernels;
using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>Settings of <see cref="NearSurfaceEstimator"/>.</summary>
public sealed record NearSurfaceOptions
{
    /// <summary>
    /// The number of layers, the half-space included, from 2 to 8. The default is the best of 2, 3 and 4.
    /// </summary>
    public int? Layers { get; init; }

    /// <summary>
    /// The source's depth below the ground, in metres. The default is the geometry's, below the nearest receiver. A
    /// buried source is taken for an explosion.
    /// </summary>
    public double? SourceDepth { get; init; }

    /// <summary>
    /// Depths in metres and vertical times in seconds. If there are any, P velocities come from them and not from the
    /// first breaks.
    /// </summary>
    public IReadOnlyList<(double Depth, double Time)> Uphole { get; init; } = [];
}

/// <summary>The near surface under one shot, and the measurements behind it.</summary>
public sealed record NearSurfaceReport
{
    /// <summary>
    /// Picks hold to about 3 %, so a model that misses them by this much is poor. So is one that leaves most of the
    /// waveforms.
    /// </summary>
    private const double PoorMisfit = 0.05,
        PoorWaveformMisfit = 0.6;

    /// <summary>The layers, or null if the gather shows no surface wave.</summary>
    public EarthModel? Model { get; init; }

    /// <summary>
    /// The picks' relative distance from the model's modes, as a root mean square in which none counts over 0.1.
    /// </summary>
    public double Misfit { get; init; } = double.NaN;

    /// <summary>
    /// The share of the near traces' energy that the model's waves leave. Above a half, the model explains little.
    /// </summary>
    public double WaveformMisfit { get; init; } = double.NaN;

    /// <summary>Each trace's first arrival, in seconds; NaN where none was picked.</summary>
    public IReadOnlyList<double> FirstBreaks { get; init; } = [];

    /// <summary>The layers that the first breaks, or the uphole times, give on their own.</summary>
    public IReadOnlyList<Refractor> Refractors { get; init; } = [];

    /// <summary>The ridges picked on the dispersion image, the slowest first.</summary>
    public IReadOnlyList<DispersionCurve> Curves { get; init; } = [];

    /// <summary>
    /// The dispersion image's frequencies in Hz, its phase velocities in m/s, and its semblance, frequency after
    /// frequency.
    /// </summary>
    public (Sampling Frequencies, Sampling Velocities, IReadOnlyList<float> Values)? Image { get; init; }

    /// <summary>The source's time function as the record and the model imply it, with a peak of 1.</summary>
    public (Sampling Time, IReadOnlyList<float> Samples)? Wavelet { get; init; }

    /// <summary>Why there is no model, or why it is doubtful.</summary>
    public string? Warning
    {
        get
        {
            if (Model is null)
            {
                return "it shows no surface wave, and gives no model";
            }

            var misfits = Invariant.Text(
                $"the picks to {100 * Misfit:F1} %, and {100 * WaveformMisfit:F0} % of the waveforms are left"
            );
            var isPoor = Misfit > PoorMisfit || WaveformMisfit > PoorWaveformMisfit;
            return isPoor ? $"flat layers fit it poorly ({misfits}), so trust the picks more than the model" : null;
        }
    }
}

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

    private readonly NearSurfaceOptions options;
    private readonly Sampling time;
    private readonly Crew crew;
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
        crew = new(compute);
        analyser = new(crew, this.time);
    }

    /// <summary>Estimates the near surface under one shot gather.</summary>
    public NearSurfaceReport Estimate(
        Geometry geometry,
        ReadOnlySpan<float> gather,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(geometry);
        Require.Gather(gather, geometry.Count, time);
        crew.Begin(cancellation);
        return Traces.Pin(time.Count, gather, [], new(), (samples, _) => Run(geometry, samples));
    }

    /// <summary>Frees the Fourier plans.</summary>
    public void Dispose() => crew.Dispose();

    /// <summary>
    /// The source's depth below the nearest live receiver. Less than a metre is taken as the surface.
    /// </summary>
    internal static double Burial(Geometry geometry, ReadOnlySpan<int> live) =>
        live.ToArray().MinBy(geometry.Distance) is var nearest
        && geometry.Sources[nearest].Depth - geometry.Receivers[nearest].Depth is >= 1 and var depth
            ? depth
            : 0;

    private NearSurfaceReport Run(Geometry geometry, Traces gather)
    {
        levels.Measure(crew, gather);
        analyser.Run(geometry, gather, levels, AnalysisOptions.None);
        analyser.PickFirstBreaks();
        double[] breaks = [.. analyser.Shot.Facts.ToArray().Select(trace => trace.FirstBreak)];
        if (analyser.Lines.Spacing == 0)
        {
            return new() { FirstBreaks = breaks };
        }

        var depth = options.SourceDepth ?? Burial(geometry, analyser.Lines.Order);
        var refractors =
            options.Uphole.Count > 0
                ? FirstBreaks.FromUphole(options.Uphole)
                : FirstBreaks.FromRefractions(
                    [.. breaks.Select((pick, trace) => (geometry.Distance(trace), pick))],
                    depth
                );
        if (!analyser.Cone.IsLikely)
        {
            return new() { FirstBreaks = breaks, Refractors = refractors };
        }

        var axis = FrequencyAxis.Pad(time, Math.Max(1.2, Math.Min(4, 3 / (time.Count * time.Interval))));
        // A mute would bias the phases of the longest waves, which see deepest. The cone only bounds the ridges'
        // velocities.
        image.Make(crew.Lead, axis, analyser, front: double.PositiveInfinity, time.Nyquist, rows: 160);
        var curves = DispersionPicker.Pick(image, analyser.Cone, analyser.Lines.Spacing);

        // Guided P waves and refractions make ridges too, far faster than the surface waves.
        var slow = curves.Count > 0 ? curves.MaxBy(curve => curve.Strength)!.Picks.Min(pick => pick.Velocity) : 0;
        curves =
        [
            .. curves
                .Select(curve => new DispersionCurve([.. curve.Picks.Where(pick => pick.Velocity < 4 * slow)]))
                .Where(curve => curve.Picks.Count > 5),
        ];
        var report = new NearSurfaceReport
        {
            FirstBreaks = breaks,
            Refractors = refractors,
            Curves = curves,
            Image = Image(curves),
        };
        if (curves.Count == 0)
        {
            return report;
        }

        // Breaks picked on the ground roll itself say nothing about P waves.
        var trusted = refractors.Count > 0 && refractors[0].Velocity > 1.3 * slow ? refractors : [];
        var source = new Source(depth > 0 ? SourceKind.Explosion : SourceKind.Force, Wavelet.Ricker(1));
        var waveforms = new WaveformFit(
            crew,
            time,
            geometry,
            gather.All,
            analyser.Lines.Order.ToArray(),
            curves,
            source,
            depth
        );
        var fit = Fit(curves, trusted, waveforms);

        // A weaker ridge may be a guided P wave, which misleads a model that takes it for a higher mode.
        if (curves.Count > 1 && fit.WaveformMisfit is > Unexplained and <= ChanceMisfit)
        {
            var alone = Fit([curves.MaxBy(curve => curve.Strength)!], trusted, waveforms);
            fit = alone.WaveformMisfit < ClearGain * fit.WaveformMisfit ? alone : fit;
        }

        return report with
        {
            Model = fit.Model,
            Misfit = fit.Misfit,
            WaveformMisfit = fit.WaveformMisfit,
            Wavelet =
                fit.WaveformMisfit > ChanceMisfit
                    ? null
                    : SourceWavelet(geometry, gather, fit.Model, source.Kind, depth),
        };
    }

    private (EarthModel Model, double Misfit, double WaveformMisfit) Fit(
        List<DispersionCurve> curves,
        IReadOnlyList<Refractor> refractors,
        WaveformFit waveforms
    )
    {
        var inversion = new CurveInversion(curves, refractors);
        var found = inversion.Search(crew, options.Layers is { } count ? [count, count] : [2, 3, 4]);
        var best = new ModelRefinement(inversion, waveforms).Refine(found);
        return (new(best), inversion.Misfit(best), waveforms.Misfit(best));
    }

    private (Sampling, Sampling, IReadOnlyList<float>)? Image(List<DispersionCurve> curves)
    {
        const int Rows = 240;
        if (image.Frequencies is not [var first, var second, ..] || second == first)
        {
            return null;
        }

        var picks = curves.SelectMany(curve => curve.Picks).Select(pick => pick.Velocity).ToList();
        var (low, high) = picks.Count > 0 ? (0.6 * picks.Min(), 1.4 * picks.Max()) : (50, 2500);
        var velocities = new Sampling(Rows, (high - low) / (Rows - 1), low);
        return (
            new(image.Frequencies.Length, second - first, first),
            velocities,
            [
                .. Enumerable
                    .Range(0, image.Frequencies.Length * Rows)
                    .Select(i => image.At(i / Rows, velocities[i % Rows])),
            ]
        );
    }

    /// <summary>
    /// The filter that best turns the model's near traces into the recorded ones, applied to the wavelet that they were
    /// modelled with.
    /// </summary>
    private (Sampling, IReadOnlyList<float>) SourceWavelet(
        Geometry geometry,
        Traces gather,
        EarthModel model,
        SourceKind kind,
        double depth
    )
    {
        var frequency = Math.Min(
            new Band()
                .Measure(
                    crew.Lead,
                    FrequencyAxis.ForAnalysis(time),
                    gather,
                    [.. analyser.Lines.Order.ToArray().OrderBy(geometry.Distance).Take(32)]
                )
                .Mean,
            time.Nyquist / 3
        );
        int[] near = WaveletMatch.NearTraces(geometry, analyser.Lines.Order, model.SlowestVelocity / frequency);
        var span = new Sampling(
            Math.Max(
                1,
                time.IndexAtOrAfter(near.Max(geometry.Distance) / (0.5 * model.SlowestVelocity) + 8 / frequency)
            ),
            time.Interval,
            time.First
        );
        var ricker = Wavelet.Ricker(frequency);
        var modelled = new float[near.Length * span.Count];
        var recorded = near.SelectMany(trace => gather[trace][..span.Count].ToArray()).ToArray();
        using (
            var modeller = new ExactModeller(
                span,
                model,
                new(kind, ricker),
                new()
                {
                    Threads = crew.Count,
                    Fft = new() { Backend = FftBackend.Managed },
                }
            )
        )
        {
            modeller.Record(
                new(new Position(0, 0, depth), [.. near.Select(trace => new Position(geometry.Distance(trace)))]),
                [new(Field.Vz)],
                modelled,
                null,
                crew.Cancellation
            );
        }

        var axis = new Sampling((int)(8 / (frequency * time.Interval)) + 1, time.Interval, -2 / frequency);
        float[] samples = [.. Enumerable.Range(0, axis.Count).Select(i => (float)ricker[axis[i]])];
        new WaveletMatch(crew.Lead.Fft, span.Count, time.Interval, frequency, modelled, recorded).Apply(samples);
        System.Numerics.Tensors.TensorPrimitives.Divide(samples, Simd.Peak(samples) + Simd.Tiny, samples);
        return (axis, samples);
    }
}
