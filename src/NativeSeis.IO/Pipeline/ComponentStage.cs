namespace NativeSeis.IO;

/// <summary>
/// One component of a multicomponent input. Components that share a reader are told apart by their trace identification
/// codes.
/// </summary>
/// <param name="Field">What it records.</param>
/// <param name="Reader">Where it is.</param>
public readonly record struct ComponentInput(Field Field, SeismicReader Reader);

/// <summary>
/// Applies an operator to the components of one gather, whose samples lie in <paramref name="input"/> one after
/// another.
/// </summary>
public delegate TResult ComponentAction<in TOperator, out TResult>(
    TOperator action,
    IReadOnlyList<Gather> components,
    ReadOnlySpan<float> input,
    Span<float> output
);

/// <summary>Takes one finished multicomponent gather.</summary>
public delegate void ComponentSink<in TResult>(
    IReadOnlyList<Gather> components,
    ReadOnlySpan<float> output,
    TResult result
);

/// <summary>The stage of an operator with several inputs, which must match trace for trace.</summary>
internal sealed class ComponentStage<TOperator, TResult>(
    IReadOnlyList<ComponentInput> inputs,
    int outputs,
    PipelineOptions options,
    Func<Sampling, ComputeOptions, TOperator> design,
    ComponentAction<TOperator, TResult> apply,
    ComponentSink<TResult> write
) : OperatorStage<TOperator>(design)
    where TOperator : class, IDisposable
{
    /// <summary>Metres by which two components' positions may differ in plan, and in depth.</summary>
    private const double Apart = 0.011,
        Above = 1;

    private readonly Dictionary<SeismicReader, Gather> read = inputs
        .Select(input => input.Reader)
        .Distinct()
        .ToDictionary(reader => reader, _ => new Gather());
    private readonly Gather[] selected = [.. inputs.Select(_ => new Gather())];
    private readonly Gather[] components = new Gather[inputs.Count];
    private readonly Quarantine quarantine = new();
    private readonly HashSet<int> lacking = [];
    private float[] input = [];
    private float[] output = [];
    private TResult? result;

    public override long Size => read.Values.Sum(gather => (long)gather.Samples.Length);

    public override bool Read()
    {
        SeismicReader? ended = null;
        Gather? longer = null;
        foreach (var (reader, gather) in read)
        {
            if (reader.Read(gather))
            {
                longer ??= gather;
            }
            else
            {
                ended ??= reader;
            }
        }

        if (ended is not null && longer is not null)
        {
            throw new SeismicFormatException(
                ended.Name,
                $"it ends where {longer.File} goes on, at trace {longer.TraceNumber(0)}"
            );
        }

        return ended is null;
    }

    public override void Process(ComputeOptions compute)
    {
        for (var i = 0; i < inputs.Count; i++)
        {
            components[i] = Component(i);
            Compare(i);
        }

        var size = components[0].Samples.Length;
        if ((long)size * Math.Max(inputs.Count, outputs) > Array.MaxLength)
        {
            throw new SeismicFormatException(
                components[0].File,
                $"{Math.Max(inputs.Count, outputs)} components of {size} samples are past the "
                    + $"limit of {Array.MaxLength} in all; divide the gather with {ReadSetting.GatherBy}"
            );
        }

        Array.Resize(ref input, size * inputs.Count);
        Array.Resize(ref output, size * outputs);
        lacking.Clear();
        for (var i = 0; i < inputs.Count; i++)
        {
            Quarantine.ClearNonFinite(components[i], inputs[i].Reader.Log);
            quarantine.Enter(components[i], inputs[i].Reader.Log, _ => true);
            components[i].Samples.CopyTo(input.AsSpan(i * size));
            lacking.UnionWith(quarantine.Hidden);
        }

        // A station that lacks one component cannot be separated.
        foreach (var trace in lacking)
        {
            for (var i = 0; i < inputs.Count; i++)
            {
                input.AsSpan(i * size + trace * components[0].SampleCount, components[0].SampleCount).Clear();
            }
        }

        var action = Operator(components[0].Time, compute);
        try
        {
            result = apply(action, components, input, output);
        }
        catch (ArgumentException error) when (options.NamesGathers)
        {
            throw Failures.Refusal(components[0].Label, error);
        }
    }

    public override void Write() => write(components, output, result!);

    /// <summary>How one component's axes differ from the first's, or null.</summary>
    private static string? DifferenceOfShape(Gather first, Gather other) =>
        other.SampleCount != first.SampleCount
            ? $"it has {other.SampleCount} samples a trace and {first.File} has {first.SampleCount}"
        : other.Time.Interval != first.Time.Interval
            ? InvariantText.Of(
                $"its sample interval is {other.Interval} s and that of {first.File} is {first.Interval}"
            )
        : other.FirstTime != first.FirstTime
            ? InvariantText.Of($"it starts at {other.FirstTime} s and {first.File} at {first.FirstTime}")
        : other.Count != first.Count
            ? $"its gather from trace {other.TraceNumber(0)} has "
                + $"{other.Count} traces and that of {first.File} has {first.Count}"
        : null;

    /// <summary>How its positions do, or null.</summary>
    private static string? DifferenceOfPlace(Gather first, Gather other)
    {
        foreach (var trace in first.LiveTraces.Where(other.IsLive))
        {
            var source = first.Geometry.Sources[trace].DistanceTo(other.Geometry.Sources[trace]);
            var receiver = first.Geometry.Receivers[trace].DistanceTo(other.Geometry.Receivers[trace]);
            if (Math.Max(source, receiver) > Apart)
            {
                return source > Apart
                    ? Misplaced("source", source, trace, first, other)
                    : Misplaced("receiver", receiver, trace, first, other);
            }
        }

        return null;
    }

    /// <summary>
    /// How its depths do, or null. A few traces that differ have a wild header, and cost only a warning.
    /// </summary>
    private static string? DifferenceOfDepth(Gather first, Gather other, WarningLog log)
    {
        double Gap(int trace) =>
            Math.Abs(first.Geometry.Receivers[trace].Depth - other.Geometry.Receivers[trace].Depth);
        int[] differing = [.. first.LiveTraces.Where(trace => other.IsLive(trace) && Gap(trace) > Above)];
        if (differing is not [var trace, ..])
        {
            return null;
        }

        var difference = Misplaced("receiver", Gap(trace), trace, first, other);
        if (differing.Length > first.Count / Quarantine.TracesPerWild)
        {
            return difference;
        }

        log.Once("depths-differ", other.File, $"{difference} in depth, and that file's depth is used");
        return null;
    }

    private static string Misplaced(string what, double metres, int trace, Gather first, Gather other) =>
        InvariantText.Of(
            $"the {what} of trace {other.TraceNumber(trace)} lies {metres:0.##} m from that of {first.File}"
        );

    /// <summary>Refuses a component that does not match the first trace for trace.</summary>
    private void Compare(int i)
    {
        var first = components[0];
        var other = components[i];
        var difference = DifferenceOfShape(first, other) ?? DifferenceOfPlace(first, other);
        if (inputs[i].Field < Field.DeepVx)
        {
            difference ??= DifferenceOfDepth(first, other, inputs[i].Reader.Log);
        }

        if (difference is not null)
        {
            throw new SeismicFormatException(other.File, difference);
        }
    }

    /// <summary>An input's gather, or its own traces of that if it holds several components.</summary>
    private Gather Component(int i)
    {
        var (field, reader) = inputs[i];
        var whole = read[reader];
        var traces = Enumerable.Range(0, whole.Count);
        var marked = traces.Select(whole.Kind).Where(kind => kind is >= TraceKinds.Pressure and <= TraceKinds.Radial);
        if (inputs.Count(other => other.Reader == reader) == 1 && marked.Distinct().Count() < 2)
        {
            return whole;
        }

        var codes = TraceKinds.Of(field);
        int[] own = [.. traces.Where(trace => codes.Contains(whole.Kind(trace)))];
        if (own.Length == 0)
        {
            var cause =
                codes.Length == 0
                    ? $"{field} has no trace identification code, so it needs a file of its own"
                    : $"the gather from trace {whole.TraceNumber(0)} has no trace with "
                        + $"identification code {string.Join(" or ", codes)}, which marks {field}";
            throw new SeismicFormatException(whole.File, cause);
        }

        selected[i].Select(whole, own);
        return selected[i];
    }
}
