namespace NativeSeis.IO;

/// <summary>Which traces an operator gets, where identification codes mark several components in a gather.</summary>
public enum ComponentChoice
{
    /// <summary>Each component by itself. The result that is passed on is the main one's.</summary>
    Each,

    /// <summary>Only the main component: the vertical, or else the pressure.</summary>
    Main,

    /// <summary>Only the hydrophones, with a warning if there are other traces.</summary>
    Pressure,
}

/// <summary>Settings of <see cref="GatherPipeline"/>.</summary>
public sealed record PipelineOptions
{
    /// <summary>The threads for the whole run, and the Fourier back end. The default uses every core.</summary>
    public ComputeOptions Compute { get; init; } = new() { Threads = Environment.ProcessorCount };

    /// <summary>
    /// Told the share of the input that has been read, after each gather is written. A pipe reports nothing.
    /// </summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>The components that a single-input operator gets. The others pass through.</summary>
    public ComponentChoice Components { get; init; }

    /// <summary>Stops the run.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Turns an operator's refusal into an <see cref="InvalidDataException"/> that names the gather.</summary>
    internal bool NamesGathers { get; init; }
}

/// <summary>Applies an operator to one gather, and returns whatever the writing step should know.</summary>
public delegate TResult GatherAction<in TOperator, out TResult>(TOperator action, Gather gather, Span<float> output);

/// <summary>Takes one finished gather: its input, its output, and the operator's result.</summary>
public delegate void GatherSink<in TResult>(Gather gather, ReadOnlySpan<float> output, TResult result);

/// <summary>
/// Streams gathers through an operator on all cores. They are written in the order read, and each thread holds one at a
/// time, so memory does not depend on the length of the input. Threads share a gather instead when it is large, or the
/// only one.
/// </summary>
public static class GatherPipeline
{
    /// <summary>A gather of more samples than this is shared among the threads.</summary>
    private const int LargeGather = 1 << 24;

    /// <summary>Runs an operator over an input.</summary>
    /// <remarks>
    /// The operator sees dead, auxiliary and corrupt traces, and those of other components, as zeros; they reach the
    /// output untouched. A NaN or an infinity becomes zero, with a warning.
    /// </remarks>
    /// <param name="reader">The input.</param>
    /// <param name="design">Makes an operator; it is called once a thread, and again if the time axis changes.</param>
    /// <param name="apply">Applies it. Called on several threads at once.</param>
    /// <param name="write">Takes the results, one at a time and in order.</param>
    /// <param name="options">Threads, progress and cancellation.</param>
    public static void Run<TOperator, TResult>(
        SeismicReader reader,
        Func<Sampling, ComputeOptions, TOperator> design,
        GatherAction<TOperator, TResult> apply,
        GatherSink<TResult> write,
        PipelineOptions? options = null
    )
        where TOperator : class, IDisposable =>
        Run(
            () => new FilterStage<TOperator, TResult>(reader, options ?? new(), design, apply, write),
            reader,
            options ?? new()
        );

    /// <summary>
    /// Runs an operator over several components. Inputs that differ in length, sampling or position are refused.
    /// </summary>
    /// <param name="inputs">The components.</param>
    /// <param name="outputs">How many gathers the operator makes of each set.</param>
    /// <param name="design">Makes an operator; it is called once a thread, and again if the time axis changes.</param>
    /// <param name="apply">Applies it. A station where any component is marked dead is all zeros.</param>
    /// <param name="write">Takes the results, one at a time and in order.</param>
    /// <param name="options">Threads, progress and cancellation.</param>
    public static void Run<TOperator, TResult>(
        IReadOnlyList<ComponentInput> inputs,
        int outputs,
        Func<Sampling, ComputeOptions, TOperator> design,
        ComponentAction<TOperator, TResult> apply,
        ComponentSink<TResult> write,
        PipelineOptions? options = null
    )
        where TOperator : class, IDisposable =>
        Run(
            () => new ComponentStage<TOperator, TResult>(inputs, outputs, options ?? new(), design, apply, write),
            inputs[0].Reader,
            options ?? new()
        );

    private static void Run(Func<IStage> createStage, SeismicReader reader, PipelineOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Compute.Threads, 1, "threads");
        using var first = createStage();
        if (!first.Read())
        {
            return;
        }

        var sharesGather = reader.AtEnd || first.Size > LargeGather;
        var stages = sharesGather ? 1 : options.Compute.Threads;
        var compute = options.Compute with { Threads = options.Compute.Threads / stages };
        var run = new OrderedRun(reader, options with { Compute = compute });
        void Help()
        {
            using var stage = createStage();
            run.Work(stage);
        }

        List<Thread> helpers =
        [
            .. Enumerable.Range(1, stages - 1).Select(_ => new Thread(Help) { IsBackground = true }),
        ];
        helpers.ForEach(thread => thread.Start());
        run.FinishFirst(first);
        run.Work(first);
        helpers.ForEach(thread => thread.Join());
        run.Failure?.Throw();
    }
}
