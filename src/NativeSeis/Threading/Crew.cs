namespace NativeSeis;

/// <summary>The threads that work on one line: the one that took it, or all of an operator's.</summary>
internal readonly struct Crew
{
    private readonly Workers? all;

    public Crew(Worker alone) => Leader = alone;

    public Crew(Workers all)
    {
        this.all = all;
        Leader = all.Main;
    }

    /// <summary>The worker of the calling thread, between loops.</summary>
    public Worker Leader { get; }

    public int Count => all?.Count ?? 1;

    /// <summary>One member's plans and working memory.</summary>
    public Worker this[int member] => all?[member] ?? Leader;

    /// <inheritdoc cref="Workers.For"/>
    public void For(int count, Action<Worker, int> body)
    {
        if (all is not null)
        {
            all.For(count, body);
            return;
        }

        for (var item = 0; item < count; item++)
        {
            body(Leader, item);
        }
    }

    /// <summary>The same for items so small that a thread takes several at a time.</summary>
    public void ForEachTrace(int traces, Action<Worker, int> body)
    {
        const int Together = 8;
        For((traces + Together - 1) / Together, (worker, run) =>
        {
            for (var trace = run * Together; trace < Math.Min(traces, (run + 1) * Together); trace++)
            {
                body(worker, trace);
            }
        });
    }
}
