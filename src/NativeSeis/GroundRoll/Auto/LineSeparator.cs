using System.Numerics.Tensors;
using NativeSeis.Analysis;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>The steps of the default method on one line, at one length of frame.</summary>
internal sealed class LineSeparator
{
    /// <summary>
    /// The length along the line over which a power must persist to be a reflection's, in stretches. Tuned.
    /// </summary>
    private const double PersistingLength = 9;

    /// <summary>The cells that make a local power. Tuned.</summary>
    private static readonly Neighbourhood PowerMean = new(AlongLine: 0, InTime: 0.12f, InFrequency: 0.15f);

    private readonly Statics statics = new();
    private readonly ReflectionModel model = new();
    private readonly LeakageCheck check = new();

    /// <summary>Finds a line's ground roll, and subtracts a share of it from the gather.</summary>
    /// <param name="line">The line's spectra. They are flattened in place.</param>
    /// <param name="panels">Working memory.</param>
    /// <param name="traces">Its traces.</param>
    /// <param name="shot">The gather that they are from.</param>
    /// <param name="plan">The gather's settings.</param>
    /// <param name="share">From 0 to 1.</param>
    /// <returns>The balanced energy that was removed, and how much of it looks like reflections.</returns>
    public Leakage Subtract(
        LineSpectra line,
        LinePanels panels,
        ReadOnlySpan<int> traces,
        in MeasuredShot shot,
        SeparationPlan plan,
        double share
    )
    {
        panels.Power.Power(line.Data, LineSpectra.Floor, PowerMean);
        panels.Persisting.Persisting(panels.Power, line.Weights, PersistingLength * plan.Stretch(line));
        statics.Measure(line, panels);
        statics.Flatten(line.Data);
        model.Fit(line, panels, plan);
        NoiseGate.Apply(line, model, panels, plan);
        var leakage = check.Measure(line, model.Rest, panels.Power, plan);
        statics.Restore(model.Rest);
        for (var j = 0; j < traces.Length; j++)
        {
            var facts = shot.Facts[traces[j]];
            var onset = shot.Time.IndexAtOrAfter(plan.Onset.At(line.Distances[j]));
            var noise = line.Frames.Synthesise(j, model.Rest.Cells, firstWanted: onset);
            plan.Onset.Mute(shot.Time, line.Distances[j], noise);

            // Muted samples stay zero.
            var changed = Math.Clamp(onset, facts.Start, facts.End)..facts.End;
            var samples = shot.Samples[traces[j]][changed];
            TensorPrimitives.MultiplyAdd(noise[changed], (float)(-share * facts.Level), samples, samples);
        }

        return leakage * share;
    }
}
