using System.Numerics.Tensors;
using NativeSeis.Analysis;
using NativeSeis.Kernels;
using NativeSeis.NearSurface;

namespace NativeSeis.GroundRoll;

/// <summary>A method of removing ground roll from a shot or receiver gather.</summary>
/// <remarks>
/// A filter is designed once for a time axis and applied to any number of gathers, by one thread at a time. Gathers are
/// trace after trace, time fastest. A trace that is all zeros, or holds a NaN or an infinity, is dead: it passes
/// through and touches no other.
/// </remarks>
public abstract class GroundRollFilter : IDisposable
{
    /// <summary>Station intervals by which the first breaks may move the source without a warning.</summary>
    private const double SourceTolerance = 2;

    private readonly Scratch<float> copy = new();
    private readonly Scratch<(double Before, double After)> energies = new();
    private LocalImager? imager;
    private Analysed analysed;

    private protected GroundRollFilter(Sampling time, ComputeOptions? compute)
    {
        Time = time.Checked();
        Workers = new(compute);
        Analyser = new(Workers, Time);
    }

    /// <summary>How much of the present input <see cref="Analyser"/> describes.</summary>
    private enum Analysed
    {
        Nothing,
        Arrivals,
        All,
    }

    /// <summary>The time axis of the gathers.</summary>
    public Sampling Time { get; }

    /// <summary>
    /// The thickness under each trace of the last gather, until the next. Empty for a method that measures none.
    /// </summary>
    public virtual ReadOnlySpan<ThicknessSample> Thickness => [];

    /// <summary>
    /// Whether to pick the first breaks too, and warn if they contradict the source's position. It changes no sample,
    /// and is skipped by a method that does not rest on that position.
    /// </summary>
    public bool ChecksSource { get; set; }

    /// <summary>
    /// Whether to measure each gather for a <see cref="SurveyMapper"/> too, into <see cref="Measurement"/>. It changes
    /// no sample, and costs less than a <see cref="SurveyMeter"/>, since the analysis is shared.
    /// </summary>
    public bool MeasuresGround { get; set; }

    /// <summary>
    /// What the last gather says of the ground, until the next. Null without <see cref="MeasuresGround"/>.
    /// </summary>
    public ShotMeasurement? Measurement { get; private set; }

    /// <summary>Whether the geometry must hold true positions.</summary>
    public virtual bool NeedsPositions => true;

    private protected Workers Workers { get; }

    /// <summary>The first look at a gather, which a method runs if it needs it.</summary>
    internal Analyser Analyser { get; }

    private protected TraceLevels Levels { get; } = new();

    /// <summary>Whether a misplaced source would spoil the result.</summary>
    private protected virtual bool RestsOnSource => NeedsPositions;

    /// <summary>What the user has told the analysis.</summary>
    private protected virtual AnalysisOptions Pins => AnalysisOptions.None;

    /// <summary>Whether the last gather's <see cref="Thickness"/> is that of a truly guided wave.</summary>
    private protected virtual bool FoundGuidedWave => false;

    /// <summary>Cleans one gather. The ground roll is the input minus the output.</summary>
    /// <param name="geometry">The positions of its traces.</param>
    /// <param name="input">The recorded samples.</param>
    /// <param name="output">The cleaned samples. It may be the input.</param>
    /// <param name="cancellation">Stops the work, leaving the output unfinished.</param>
    public GroundRollReport Apply(
        Geometry geometry,
        ReadOnlySpan<float> input,
        Span<float> output,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(geometry);
        Require.Gather(input, geometry.Count, Time);
        Require.Gather(output, geometry.Count, Time);
        Workers.Begin(cancellation);
        return Traces.Pin(Time.Count, input, output, copy, (from, to) => Run(geometry, from, to));
    }

    /// <summary>Frees the Fourier plans.</summary>
    public void Dispose()
    {
        Workers.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>
    /// Cleans the output, which starts as a copy of the input. <see cref="Levels"/> is already measured.
    /// </summary>
    private protected abstract GroundRollReport Remove(Geometry geometry, Traces input, Traces output);

    /// <summary>Makes <see cref="Analyser"/> describe the input, and does no step twice.</summary>
    private protected void Analyse(Geometry geometry, Traces input)
    {
        if (analysed == Analysed.Nothing)
        {
            Analyser.FindArrivals(geometry, input, Levels);
        }

        if (analysed != Analysed.All)
        {
            Analyser.FindGroundRoll(Pins);
        }

        analysed = Analysed.All;
    }

    /// <summary>Makes it describe what a first step has left of the input, and returns its cone.</summary>
    private protected NoiseCone AnalyseRemainder(Geometry geometry, Traces remainder)
    {
        analysed = Analysed.Nothing;
        Analyser.Run(geometry, remainder, Levels, Pins);
        return Analyser.Cone;
    }

    /// <summary>
    /// Puts back what a method took ahead of the cone and from the first breaks, as <see cref="Analyser"/> found them.
    /// </summary>
    /// <param name="input">The recorded samples.</param>
    /// <param name="output">The cleaned samples.</param>
    /// <param name="anywhere">The share of the removal that stands all the same, from 0 to 1.</param>
    private protected void ConfineToCone(Traces input, Traces output, double anywhere = 0)
    {
        var onset = RemovalOnset.Of(Analyser);
        var confined = (float)((1 - anywhere) * Analyser.Cone.Confidence);
        Workers.ForBatches(input.Count, (worker, first, count) =>
        {
            var noise = worker.Own<Scratch<float>>().Take(Time.Count);
            for (var trace = first; trace < first + count; trace++)
            {
                if (Levels[trace] > 0)
                {
                    TensorPrimitives.Subtract(input[trace], output[trace], noise);
                    TensorPrimitives.MultiplyAdd(noise, (float)-anywhere, input[trace], output[trace]);
                    if (confined > 0)
                    {
                        onset.Mute(Time, Analyser.Shot.Geometry.Distance(trace), noise);
                        TensorPrimitives.MultiplyAdd(noise, -confined, output[trace], output[trace]);
                    }
                }
            }
        });
    }

    /// <summary>The live traces' energy in the input over that in the output, in dB.</summary>
    private protected double Removed(Traces output)
    {
        Workers.ForEachTrace(output.Count, trace =>
            energies[trace].After = Levels[trace] > 0 ? Energy(output[trace]) : 0
        );

        double before = double.Epsilon;
        double after = double.Epsilon;
        foreach (var energy in energies.Span)
        {
            before += energy.Before;
            after += energy.After;
        }

        return 10 * (Math.Log10(before) - Math.Log10(after));
    }

    private static double Energy(ReadOnlySpan<float> trace)
    {
        var energy = TensorPrimitives.SumOfSquares(trace);
        if (float.IsNormal(energy))
        {
            return energy;
        }

        double sum = 0;
        foreach (double sample in trace)
        {
            sum += sample * sample;
        }

        return sum;
    }

    private GroundRollReport Run(Geometry geometry, Traces input, Traces output)
    {
        analysed = Analysed.Nothing;
        energies.Take(input.Count);
        Levels.Measure(Workers, input, then: trace =>
        {
            energies[trace].Before = Levels[trace] > 0 ? Energy(input[trace]) : 0;
            input[trace].CopyTo(output[trace]);
        });
        var misplaced = ChecksSource && RestsOnSource ? CheckSource(geometry, input) : null;
        var report = Remove(geometry, input, output);
        Measurement = MeasuresGround ? Measure(geometry, input) : null;
        return report with { RemovedDecibels = Removed(output), Warning = Invariant.Join(misplaced, report.Warning) };
    }

    private ShotMeasurement Measure(Geometry geometry, Traces input)
    {
        Analyse(geometry, input);
        imager ??= new(Workers, Time);
        return (Measurement ?? new()).Set(imager.Measure(Analyser), FoundGuidedWave ? Thickness : []);
    }

    private string? CheckSource(Geometry geometry, Traces input)
    {
        Analyser.FindArrivals(geometry, input, Levels);
        analysed = Analysed.Arrivals;
        if (Analyser.FindMisplacedSource(SourceTolerance) is not { } apparent)
        {
            return null;
        }

        var distance = apparent.DistanceTo(geometry.Sources[Analyser.Lines.Order[0]]);
        return Invariant.Text(
            $"the first breaks put the source {distance:F0} m from its stated place; "
                + $"check the geometry, on which the removal rests"
        );
    }
}
