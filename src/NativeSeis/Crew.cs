using System.Runtime.ExceptionServices;
using NativeSeis.Fourier;

namespace NativeSeis;

/// <summary>
/// The threads of one operator, each with its own plans and working memory. Items of work write to separate places,
/// so that a result does not depend on how many threads there are.
/// </summary>
internal sealed class Crew : IDisposable
{
    private readonly Worker[] workers;
    private bool disposed;

    public Crew(ComputeOptions? options)
    {
        options ??= new();
        Bounds.Threads.Check(options.Threads, "The number of threads");
        workers = [.. Enumerable.Range(0, options.Threads).Select(_ => new Worker(options.Fft))];
    }

    /// <summary>Looked at before each item.</summary>
    public CancellationToken Cancellation { get; private set; }

    /// <summary>The worker of the calling thread, between loops.</summary>
    public Worker Lead => workers[0];

    public int Count => workers.Length;

    /// <summary>Opens a call of the operator.</summary>
    public void Begin(CancellationToken cancellation)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        cancellation.ThrowIfCancellationRequested();
        Cancellation = cancellation;
    }

    public void For(int count, Action<Worker, int> body)
    {
        var next = -1;
        void Work(int worker)
        {
            for (int item; (item = Interlocked.Increment(ref next)) < count; )
            {
                Cancellation.ThrowIfCancellationRequested();
                body(workers[worker], item);
            }
        }

        if (Math.Min(count, workers.Length) <= 1)
        {
            Work(0);
            return;
        }

        try
        {
            Parallel.For(0, Math.Min(count, workers.Length), Work);
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }

    /// <summary>
    /// Runs over traces in the batches of <see cref="TraceTransform"/>; the body gets the first trace and the count.
    /// </summary>
    public void ForBatches(int traces, Action<Worker, int, int> body) =>
        For(TraceTransform.Batches(traces), (worker, batch) =>
            body(
                worker,
                batch * TraceTransform.Batch,
                Math.Min(TraceTransform.Batch, traces - batch * TraceTransform.Batch)
            )
        );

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
        Array.ForEach(workers, worker => worker.Dispose());
    }
}

/// <summary>What one thread of a <see cref="Crew"/> owns.</summary>
internal sealed class Worker : IDisposable
{
    private readonly Dictionary<int, TraceTransform> transforms = [];
    private readonly Dictionary<Type, object> states = [];

    public Worker(FftOptions options)
    {
        Fft = new(options);
        Band = new(Fft);
    }

    public Fft Fft { get; }

    public BandTransform Band { get; }

    public TraceTransform Transform(int length) =>
        transforms.TryGetValue(length, out var transform) ? transform : transforms[length] = new(Fft, length);

    /// <summary>This thread's instance of a class that holds working memory.</summary>
    public T Own<T>()
        where T : class, new() =>
        (T)(states.TryGetValue(typeof(T), out var state) ? state : states[typeof(T)] = new T());

    public void Dispose() => Fft.Dispose();
}
