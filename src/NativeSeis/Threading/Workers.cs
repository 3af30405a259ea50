using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>
/// The threads of one operator, each with its own plans and working memory. Items of work write to separate places,
/// so that a result does not depend on how many threads there are.
/// </summary>
internal sealed class Workers : IDisposable
{
    private readonly Worker[] all;
    private bool disposed;

    public Workers(ComputeOptions? options)
    {
        options ??= new();
        Bounds.Threads.Check(options.Threads, "The number of threads");
        all = [.. Enumerable.Range(0, options.Threads).Select(_ => new Worker(options.Fft with { Threads = 1 }))];
    }

    /// <summary>Looked at before each item.</summary>
    public CancellationToken Cancellation { get; private set; }

    /// <summary>The worker of the calling thread, between loops.</summary>
    public Worker Main => all[0];

    public int Count => all.Length;

    public Worker this[int thread] => all[thread];

    /// <summary>Opens a call of the operator.</summary>
    public void Begin(CancellationToken cancellation)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        cancellation.ThrowIfCancellationRequested();
        Cancellation = cancellation;
    }

    /// <summary>Runs the body once for each item, with the worker of the thread that takes it.</summary>
    public void For(int count, Action<Worker, int> body) => Team.For(all.Length, count, Cancellable(body));

    /// <summary>
    /// Runs the body once for each line. Where that would leave half the threads idle, all share one line after
    /// another.
    /// </summary>
    public void ForLines(int lines, Action<Crew, int> body)
    {
        if (2 * lines > Count)
        {
            For(lines, (worker, line) => body(new(worker), line));
            return;
        }

        for (var line = 0; line < lines; line++)
        {
            body(new(this), line);
        }
    }

    /// <summary>As <see cref="For"/>, for items that wait for those before them.</summary>
    public void InOrder(int count, Action<Worker, int> body) => Team.InOrder(all.Length, count, Cancellable(body));

    /// <summary>
    /// Runs over traces in the batches of <see cref="TraceTransform"/>; the body gets the first trace and the count.
    /// </summary>
    public void ForBatches(int traces, Action<Worker, int, int> body) =>
        For(TraceTransform.Batches(traces), (worker, batch) =>
        {
            var first = batch * TraceTransform.Batch;
            body(worker, first, Math.Min(TraceTransform.Batch, traces - first));
        });

    /// <summary>Runs over traces one by one, where the work on each needs nothing of its thread.</summary>
    public void ForEachTrace(int traces, Action<int> body) => ForBatches(traces, (_, first, count) =>
        {
            for (var trace = first; trace < first + count; trace++)
            {
                body(trace);
            }
        });

    public void Dispose()
    {
        disposed = true;
        Array.ForEach(all, worker => worker.Dispose());
    }

    private Action<int, int> Cancellable(Action<Worker, int> body) =>
        (thread, item) =>
        {
            Cancellation.ThrowIfCancellationRequested();
            body(all[thread], item);
        };
}
