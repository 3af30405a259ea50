namespace NativeSeis.IO;

/// <summary>The stage of an operator with one input and one output. It sees one component at a time.</summary>
internal sealed class FilterStage<TOperator, TResult>(
    SeismicReader reader,
    PipelineOptions options,
    Func<Sampling, ComputeOptions, TOperator> design,
    GatherAction<TOperator, TResult> apply,
    GatherSink<TResult> write
) : OperatorStage<TOperator>(design)
    where TOperator : class, IDisposable
{
    private readonly Gather gather = new();
    private readonly Quarantine quarantine = new();
    private float[] output = [];
    private float[] spare = [];
    private TResult? result;

    public override long Size => gather.Samples.Length;

    private Span<float> Output => output.AsSpan(0, gather.Samples.Length);

    public override bool Read() => reader.Read(gather);

    public override void Process(ComputeOptions compute)
    {
        if (output.Length < Size)
        {
            output = GC.AllocateUninitializedArray<float>((int)Size);
        }

        Quarantine.ClearNonFinite(gather, reader.Log);
        var action = Operator(gather.Time, compute);
        var components = gather.Components();
        if (options.Components == ComponentChoice.Pressure)
        {
            result = Apply(action, PressureTraces(components), Output);
            return;
        }

        if (components.Count == 0)
        {
            reader.Log.Once(
                "none-live",
                gather.File,
                $"the gather from trace {gather.TraceNumber(0)} is left as it is: "
                    + $"its trace identification codes mark no seismic trace"
            );
        }

        // The main component comes last, so that the result and the operator's state are its own.
        int[] others = [.. components.Skip(1).Where(_ => options.Components == ComponentChoice.Each)];
        if (others.Length > 0 && spare.Length < Size)
        {
            spare = new float[Size];
        }

        foreach (var component in others)
        {
            _ = Apply(action, trace => gather.Component(trace) == component, Output);
            CopyTraces(component, Output, spare);
        }

        var main = components.FirstOrDefault();
        result = Apply(action, trace => gather.Component(trace) == main, Output);
        foreach (var component in others)
        {
            CopyTraces(component, spare, Output);
        }
    }

    public override void Write() => write(gather, Output, result!);

    private TResult Apply(TOperator action, Func<int, bool> isWanted, Span<float> into)
    {
        quarantine.Enter(gather, reader.Log, isWanted);
        try
        {
            var found = apply(action, gather, into);
            quarantine.Restore(gather.Samples);
            quarantine.Restore(into);
            return found;
        }
        catch (ArgumentException error) when (options.NamesGathers)
        {
            throw Failures.Refusal(gather.Label, error);
        }
    }

    /// <summary>The hydrophones, or where none is marked, the traces that are not marked as geophones.</summary>
    private Func<int, bool> PressureTraces(List<int> components)
    {
        var marked = components.Contains(TraceKinds.Pressure);
        bool IsPressure(int trace) =>
            marked ? gather.Kind(trace) == TraceKinds.Pressure : !TraceKinds.IsMotion(gather.Kind(trace));
        var geophone = gather.LiveTraces.FirstOrDefault(trace => !IsPressure(trace), -1);
        if (geophone >= 0)
        {
            reader.Log.Once(
                "geophones",
                gather.File,
                $"trace {gather.TraceNumber(geophone)} has identification code {gather.Kind(geophone)}, "
                    + $"and is no hydrophone. Such traces are left as they are"
            );
        }

        return IsPressure;
    }

    private void CopyTraces(int component, ReadOnlySpan<float> from, Span<float> to)
    {
        var length = gather.SampleCount;
        for (var trace = 0; trace < gather.Count; trace++)
        {
            if (gather.IsLive(trace) && gather.Component(trace) == component)
            {
                from.Slice(trace * length, length).CopyTo(to[(trace * length)..]);
            }
        }
    }
}
