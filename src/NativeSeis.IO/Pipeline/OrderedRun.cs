using System.Runtime.ExceptionServices;

namespace NativeSeis.IO;

/// <summary>Threads take turns to read, work freely, and write in the order in which they read.</summary>
internal sealed class OrderedRun(SeismicReader reader, PipelineOptions options)
{
    private readonly Lock reading = new();
    private readonly object writing = new();

    /// <summary>The first gather is read before the run starts.</summary>
    private long read = 1;
    private long written;
    private bool stopped;

    /// <summary>
    /// The failure of the earliest gather, so that the message does not depend on the threads' timing.
    /// </summary>
    public ExceptionDispatchInfo? Failure { get; private set; }

    /// <summary>Processes and writes the first gather, which a stage already holds.</summary>
    public void FinishFirst(IStage stage) => Finish(stage, new(0, null));

    /// <summary>Takes gathers until none is left.</summary>
    public void Work(IStage stage)
    {
        while (Read(stage) is { } turn)
        {
            Finish(stage, turn);
        }
    }

    private static ExceptionDispatchInfo? Try(Action step)
    {
        try
        {
            step();
            return null;
        }
        catch (Exception error)
        {
            return ExceptionDispatchInfo.Capture(error);
        }
    }

    /// <summary>
    /// Null at the end. A failure to read takes a turn too, so that the gathers before it are written.
    /// </summary>
    private Turn? Read(IStage stage)
    {
        lock (reading)
        {
            if (stopped || Failure is not null)
            {
                return null;
            }

            var hasGather = false;
            var error = Try(() => hasGather = stage.Read());
            stopped = !hasGather;
            if (!hasGather && error is null)
            {
                return null;
            }

            read++;
            return new(read - 1, error);
        }
    }

    private void Finish(IStage stage, Turn turn)
    {
        var error = turn.Error ?? Try(() => stage.Process(options.Compute));
        lock (writing)
        {
            while (written != turn.Number)
            {
                Monitor.Wait(writing);
            }

            Failure ??= error ?? Try(() => Write(stage));
            written++;
            Monitor.PulseAll(writing);
        }
    }

    private void Write(IStage stage)
    {
        options.Cancellation.ThrowIfCancellationRequested();
        stage.Write();
        if (reader.Progress is { } share)
        {
            options.Progress?.Report(share);
        }
    }

    private readonly record struct Turn(long Number, ExceptionDispatchInfo? Error);
}
