using System.Numerics.Tensors;
using NativeSeis.Analysis;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// The steps of the default method on one line, at one length of frame. A crew shares it by <see cref="LinePart"/>s.
/// </summary>
internal sealed class LineSeparator
{
    /// <summary>A part of fewer frames would be mostly margin.</summary>
    private const int FewestFrames = 6;

    /// <summary>A part of fewer traces times frames takes about as long as waking a thread for its steps.</summary>
    private const int FewestCells = 500;

    private readonly Crew crew;
    private readonly MeasuredShot shot;
    private readonly SeparationPlan plan;
    private readonly LinePart[] parts;

    /// <summary>Transforms a line.</summary>
    /// <param name="crew">The threads.</param>
    /// <param name="shot">The gather.</param>
    /// <param name="plan">Its settings.</param>
    /// <param name="design">Gives spectra in a worker's memory, with the line's frames laid out.</param>
    public LineSeparator(Crew crew, MeasuredShot shot, SeparationPlan plan, Func<Worker, LineSpectra> design)
    {
        this.crew = crew;
        this.shot = shot;
        this.plan = plan;
        var first = design(crew[0]);
        var frames = first.Frames.All;
        var worthwhile = Math.Min(frames.Count / FewestFrames, (long)frames.Count * first.Traces / FewestCells);
        parts = new LinePart[Math.Clamp(worthwhile, 1, crew.Count)];
        crew.For(parts.Length, (_, index) =>
        {
            var line = index == 0 ? first : design(crew[index]);
            parts[index] = new(crew[index], line, frames.Part(index, parts.Length), shot, plan);
        });
    }

    /// <summary>Finds the line's ground roll, and subtracts a share of it, from 0 to 1, from the gather.</summary>
    /// <returns>The balanced energy that was removed, and how much of it looks like reflections.</returns>
    public Leakage Subtract(double share)
    {
        void Each(Action<Worker, int> step) => crew.For(parts.Length, step);
        Action<Worker, int> renewMargins = (_, part) => parts[part].RenewMargins(parts);
        Action<Worker, int> refine = (_, part) => parts[part].RefineModel();
        Each((_, part) => parts[part].MeasureDelays());
        Each((_, part) => parts[part].StartModel(parts));
        Each(renewMargins);
        for (var pass = 1; pass < ReflectionModel.Passes; pass++)
        {
            Each(refine);
            Each(renewMargins);
        }

        Each((_, part) => parts[part].FindNoise());
        crew.ForEachTrace(parts[0].Line.Traces, (worker, trace) => Subtract(worker, trace, share));

        Leakage total = default;
        foreach (var part in parts)
        {
            foreach (var leakage in part.Leakages)
            {
                total += leakage;
            }
        }

        return total * share;
    }

    private void Subtract(Worker worker, int trace, double share)
    {
        var line = parts[0].Line;
        var facts = shot.Facts[line.Numbers[trace]];
        var onset = shot.Time.IndexAtOrAfter(plan.Onset.At(line.Distances[trace]));
        var spectra = LinePart.Noise(parts, trace, worker.Own<ComplexPanel>());
        var noise = worker.Own<FrameTransform>().Synthesise(line.Frames, trace, spectra, firstWanted: onset);
        plan.Onset.Mute(shot.Time, line.Distances[trace], noise);

        // Muted samples stay zero.
        var changed = Math.Clamp(onset, facts.Start, facts.End)..facts.End;
        var samples = shot.Samples[line.Numbers[trace]][changed];
        TensorPrimitives.MultiplyAdd(noise[changed], (float)(-share * facts.Level), samples, samples);
    }
}
