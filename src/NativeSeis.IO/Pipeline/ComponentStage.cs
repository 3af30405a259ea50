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
        var ended = read.Where(pair => !pair.Key.Read(pair.Value)).Select(pair => pair.Key).ToList();
        if (ended.Count > 0 && read.FirstOrDefault(pair => !ended.Contains(pair.Key)).Value is { } longer)
        {
            throw new SeismicFormatException(
                ended[0].Name,
                $"it ends where {longer.File} goes on, at trace {longer.TraceNumber(0)}"
            );
        }

        return ended.Count == 0;
    }

    public override void Process(ComputeOptions compute)
    {
        for (var i = 0; i < inputs.Count; i++)
        {
            components[i] = Component(i);
            Compare(components[0], components[i], inputs[i].Field >= Field.DeepVx);
        }

        var size = components[0].Samples.Length;
        if ((long)size * Math.Max(inputs.Count, outputs) > Array.MaxLength)
        {
            throw new SeismicFormatException(
                components[0].File,
                $"{Math.Max(inputs.Count, outputs)} components of {size} samples are past the limit of {Array.MaxLength} in all; divide the gather with --gather-by"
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

        result = apply(Operator(components[0].Time, compute), components, input, output);
    }

    public override void Write() => write(components, output, result!);

    private static int[] Codes(Field field) =>
        field switch
        {
            Field.Pressure => [11],
            Field.Vz => [12, 15],
            Field.Vx => [14, 17],
            Field.Vy => [13, 16],
            _ => [],
        };

    private static void Compare(Gather first, Gather other, bool deeper)
    {
        FormattableString? difference =
            other.SampleCount != first.SampleCount
                ? $"it has {other.SampleCount} samples a trace and {first.File} has {first.SampleCount}"
            : other.Time.Interval != first.Time.Interval
                ? $"its sample interval is {other.Interval} s and that of {first.File} is {first.Interval}"
            : other.FirstTime != first.FirstTime
                ? $"it starts at {other.FirstTime} s and {first.File} at {first.FirstTime}"
            : other.Count != first.Count
                ? $"its gather from trace {other.TraceNumber(0)} has {other.Count} traces and that of {first.File} has {first.Count}"
            : (FormattableString?)null;
        for (var trace = 0; difference is null && trace < first.Count; trace++)
        {
            var (a, b) = (first.Geometry.Receivers[trace], other.Geometry.Receivers[trace]);
            var (apart, source) = (
                a.DistanceTo(b),
                first.Geometry.Sources[trace].DistanceTo(other.Geometry.Sources[trace])
            );
            if (
                first.IsLive(trace)
                && other.IsLive(trace)
                && (Math.Max(apart, source) > Apart || (!deeper && Math.Abs(a.Depth - b.Depth) > Above))
            )
            {
                difference =
                    $"the {(source > Apart ? "source" : "receiver")} of trace {other.TraceNumber(trace)} lies {(source > Apart ? source : double.Hypot(apart, a.Depth - b.Depth)):0.##} m from that of {first.File}";
            }
        }

        if (difference is not null)
        {
            throw new SeismicFormatException(other.File, FormattableString.Invariant(difference));
        }
    }

    private Gather Component(int i)
    {
        var (whole, codes) = (read[inputs[i].Reader], Codes(inputs[i].Field));
        var kinds = Enumerable.Range(0, whole.Count).Select(whole.Kind).ToArray();
        if (
            inputs.Count(other => other.Reader == inputs[i].Reader) == 1
            && kinds.Where(kind => kind is >= 11 and <= 17).Distinct().Count() < 2
        )
        {
            return whole;
        }

        int[] own = [.. Enumerable.Range(0, whole.Count).Where(trace => codes.Contains(kinds[trace]))];
        selected[i]
            .Select(
                whole,
                own.Length > 0
                    ? own
                    : throw new SeismicFormatException(
                        whole.File,
                        codes.Length == 0
                            ? $"{inputs[i].Field} has no trace identification code, so it needs a file of its own"
                            : $"the gather from trace {whole.TraceNumber(0)} has no trace with identification code {string.Join(" or ", codes)}, which marks {inputs[i].Field}"
                    )
            );
        return selected[i];
    }
}

/// <summary>A stage that keeps its operator for as long as the time axis stays the same.</summary>
internal abstract class OperatorStage<TOperator>(Func<Sampling, ComputeOptions, TOperator> design) : IStage
    where TOperator : class, IDisposable
{
    private (Sampling Time, TOperator Operator)? designed;

    public abstract long Size { get; }

    public abstract bool Read();

    public abstract void Process(ComputeOptions compute);

    public abstract void Write();

    public void Dispose()
    {
        designed?.Operator.Dispose();
        designed = null;
    }

    protected TOperator Operator(Sampling time, ComputeOptions compute)
    {
        if (designed?.Time != time)
        {
            Dispose();
            designed = (time, design(time, compute));
        }

        return designed!.Value.Operator;
    }
}
