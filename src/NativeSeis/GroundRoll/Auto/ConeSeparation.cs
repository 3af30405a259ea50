using NativeSeis.Analysis;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>Runs <see cref="LineSeparator"/> over a gather's lines, and across them where they lie close.</summary>
internal sealed class ConeSeparation(Workers workers)
{
    /// <summary>A frame's length, in periods of the ground roll. Tuned.</summary>
    private const double PeriodsInFrame = 3.7;

    /// <summary>The bin that the top of the band may reach at most, at the wanted length of frame.</summary>
    private const double TopBin = 12;

    /// <summary>
    /// Frame lengths come from a fixed ladder, with this ratio between rungs. If they followed the data exactly, any
    /// change in the data would move every frame.
    /// </summary>
    private const double RungRatio = 1.5;

    /// <summary>Over this share of the way between two rungs both are used, and one fades into the other.</summary>
    private const double CrossFade = 0.3;

    /// <summary>
    /// The pass across lines has this share of the strength, since it has no cone of its own to go by.
    /// </summary>
    private const double StrengthAcross = 0.5;

    private readonly ArrayLayout layout = new();
    private readonly Scratch<Leakage> leakages = new();
    private readonly Scratch<float> levels = new();

    /// <summary>
    /// Subtracts a share of the ground roll that an analysis found, in place, from the gather that it was made of or a
    /// copy.
    /// </summary>
    public Leakage Subtract(Analyser analysis, double strength, double share, Traces gather)
    {
        var plan = new SeparationPlan(
            analysis.Cone with
            {
                Confidence = share,
            },
            RemovalOnset.Of(analysis),
            analysis.Moveout,
            analysis.Spectrum,
            analysis.Map,
            strength
        );
        var shot = analysis.Shot.With(gather);
        var lines = analysis.Lines;
        leakages.Take(lines.Count);
        workers.ForLines(lines.Count, (crew, line) =>
        {
            var traces = crew.Leader.Own<Scratch<int>>();
            lines[line].CopyTo(traces.Take(lines[line].Length));
            leakages[line] = Separate(crew, shot, traces, lines.Spacing, plan);
        });
        AcrossLines(shot, plan with { Strength = StrengthAcross * strength });

        Leakage total = default;
        foreach (var leakage in leakages.Span)
        {
            total += leakage;
        }

        return total;
    }

    private static Leakage Separate(
        Crew crew,
        MeasuredShot shot,
        Scratch<int> traces,
        double spacing,
        SeparationPlan plan
    )
    {
        if (traces.Length < Analyser.ShortestLine)
        {
            return default;
        }

        var wanted = Math.Min(PeriodsInFrame / plan.Cone.Frequency, TopBin / plan.Cone.BandTop);
        var rung = Math.Log(wanted, RungRatio);
        var shorter = Math.Pow(RungRatio, Math.Floor(rung));
        var longerShare = Simd.Ramp(rung - Math.Floor(rung), (1 - CrossFade) / 2, (1 + CrossFade) / 2);

        LineSeparator Load(double duration, Func<Worker, LineSpectra> memory) => new(crew, shot, plan, worker =>
            {
                var spectra = memory(worker);
                spectra.Design(shot, traces.Span, spacing, duration, plan.Moveout);
                return spectra;
            });

        // Both are transformed before either changes the traces.
        var first = longerShare < 1 ? Load(shorter, worker => worker.Own<LineSpectra>()) : null;
        var second = longerShare > 0 ? Load(shorter * RungRatio, worker => worker.Own<LongerFrames>().Spectra) : null;
        var fromFirst = first?.Subtract(plan.Cone.Confidence * (1 - longerShare)) ?? default;
        var fromSecond = second?.Subtract(plan.Cone.Confidence * longerShare) ?? default;
        return fromFirst + fromSecond;
    }

    /// <summary>
    /// At a line's apex the ground roll is flat along the line and steep across it. Where lines are about as close as
    /// their stations, a second pass runs across them.
    /// </summary>
    private void AcrossLines(MeasuredShot shot, SeparationPlan plan)
    {
        levels.Take(shot.Geometry.Count);
        for (var trace = 0; trace < levels.Length; trace++)
        {
            levels[trace] = shot.Facts[trace].Level;
        }

        layout.Find(shot.Geometry, levels.Span, areas: true);
        if (layout.Patches is not [{ Y: >= 2 * Analyser.ShortestLine } area])
        {
            return;
        }

        workers.For(area.X, (worker, column) =>
        {
            var traces = worker.Own<Scratch<int>>();
            traces.Take(area.Y);
            var count = 0;
            for (var row = 0; row < area.Y; row++)
            {
                var trace = layout.Cells(area)[row * area.X + column];
                if (trace >= 0)
                {
                    traces[count++] = trace;
                }
            }

            traces.Take(count);
            Separate(new(worker), shot, traces, area.StepY, plan);
        });
    }

    /// <summary>A thread's second set of spectra.</summary>
    private sealed class LongerFrames
    {
        public LineSpectra Spectra { get; } = new();
    }
}
