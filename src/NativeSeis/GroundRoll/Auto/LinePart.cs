using System.Numerics;
using NativeSeis.Analysis;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// One thread's share of a line in the default method: a run of its frames, through all its traces. Frames meet only in
/// local means, so a part also holds a margin of its neighbours', and its own come out as in the whole line, to the
/// bit.
/// </summary>
internal sealed class LinePart
{
    /// <summary>
    /// Each mean over time spoils one more frame at the edge of what is held. No step of <see cref="LineSeparator"/>
    /// takes more than three in a row before the margins are renewed.
    /// </summary>
    private const int Margin = 3;

    /// <summary>
    /// The length along the line over which a power must persist to be a reflection's, in stretches. Tuned.
    /// </summary>
    private const double PersistingLength = 9;

    /// <summary>The cells that make a local power. Tuned.</summary>
    private static readonly Neighbourhood PowerMean = new(AlongLine: 0, InTime: 0.12f, InFrequency: 0.15f);

    private readonly LinePanels panels;
    private readonly Statics statics;
    private readonly ReflectionModel model;
    private readonly LeakageCheck check;
    private readonly SeparationPlan plan;
    private readonly FrameRun own;

    /// <summary>Transforms its share of a line.</summary>
    /// <param name="worker">Whose working memory it takes.</param>
    /// <param name="line">The line, with its frames laid out.</param>
    /// <param name="own">The frames that it answers for.</param>
    /// <param name="shot">The gather.</param>
    /// <param name="plan">The gather's settings.</param>
    public LinePart(Worker worker, LineSpectra line, FrameRun own, in MeasuredShot shot, SeparationPlan plan)
    {
        Line = line;
        this.own = own;
        this.plan = plan;
        panels = worker.Own<LinePanels>();
        statics = worker.Own<Statics>();
        model = worker.Own<ReflectionModel>();
        check = worker.Own<LeakageCheck>();
        line.Load(new(worker), shot, own.Widened(Margin).Within(line.Frames.All));
    }

    public LineSpectra Line { get; }

    /// <summary>After <see cref="FindNoise"/>, what its own frames lose.</summary>
    public ReadOnlySpan<Leakage> Leakages => check.ByFrame[own.In(Line.Held)];

    private Panel FoundPower => ReflectionModel.FoundPower(panels);

    public void MeasureDelays()
    {
        panels.Power.Power(Line.Data, LineSpectra.Floor, PowerMean);
        panels.Persisting.Persisting(panels.Power, Line.Weights, PersistingLength * plan.Stretch(Line));
        statics.Measure(Line, panels);
    }

    /// <summary>
    /// Flattens the spectra in place, by statics that all the parts agree on, and takes the first pass.
    /// </summary>
    public void StartModel(LinePart[] parts)
    {
        for (var trace = 1; trace < Line.Traces; trace++)
        {
            StaticStep step = default;
            foreach (var part in parts)
            {
                part.statics.Sum(trace, part.own.In(part.Line.Held), ref step);
            }

            statics.Add(trace, step);
        }

        statics.Flatten(Line.Data);
        model.Start(Line, panels, plan);
    }

    public void RefineModel() => model.Refine(Line, panels, plan);

    /// <summary>Takes the last pass's results in its margins from the parts that own those frames.</summary>
    public void RenewMargins(LinePart[] parts)
    {
        foreach (var other in parts)
        {
            var shared = other == this ? default : other.own.Within(Line.Held);
            for (var trace = 0; trace < Line.Traces && shared.Count > 0; trace++)
            {
                other.Copy(other.model.Rest.Re, trace, shared, model.Rest.Re.Row(trace), Line.Held);
                other.Copy(other.model.Rest.Im, trace, shared, model.Rest.Im.Row(trace), Line.Held);
                other.Copy(other.FoundPower, trace, shared, FoundPower.Row(trace), Line.Held);
            }
        }
    }

    /// <summary>Turns what the reflections leave into the noise to remove.</summary>
    public void FindNoise()
    {
        model.MeasureRest();
        NoiseGate.Apply(Line, model, panels, plan);
        check.Measure(Line, model.Rest, panels.Power, plan);
        statics.Restore(model.Rest);
    }

    /// <summary>A trace's noise in all the frames. That of several parts is put together in the room.</summary>
    public static ComplexCells Noise(LinePart[] parts, int trace, ComplexPanel room)
    {
        if (parts is [var whole])
        {
            return whole.model.Rest.Row(trace);
        }

        var all = parts[0].Line.Frames.All;
        room.Re.Shape(traces: 1, all.Count, LineSpectra.Blocks);
        var row = room.Like(room.Re);
        foreach (var part in parts)
        {
            part.Copy(part.model.Rest.Re, trace, part.own, room.Re.Cells, all);
            part.Copy(part.model.Rest.Im, trace, part.own, room.Im.Cells, all);
        }

        return row;
    }

    /// <summary>Copies some frames of a trace from one of its panels, into a row that holds another run.</summary>
    private void Copy(Panel from, int trace, FrameRun frames, Span<Vector<float>> row, FrameRun inRow) =>
        from.Row(trace)[frames.In(Line.Held, from.Blocks)].CopyTo(row[frames.In(inRow, from.Blocks)]);
}
