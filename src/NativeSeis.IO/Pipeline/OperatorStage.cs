namespace NativeSeis.IO;

/// <summary>One thread's buffers and operator.</summary>
internal interface IStage : IDisposable
{
    /// <summary>The samples held.</summary>
    long Size { get; }

    bool Read();

    void Process(ComputeOptions compute);

    void Write();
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
