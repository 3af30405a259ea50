using System.Numerics.Tensors;

namespace NativeSeis.IO;

/// <summary>The stage of an operator with one input and one output.</summary>
internal sealed class FilterStage<TOperator, TResult>(
    SeismicReader reader,
    Func<Sampling, ComputeOptions, TOperator> design,
    GatherAction<TOperator, TResult> apply,
    GatherSink<TResult> write
) : OperatorStage<TOperator>(design)
    where TOperator : class, IDisposable
{
    private readonly Gather gather = new();
    private readonly Quarantine quarantine = new();
    private float[] output = [];
    private TResult? result;

    public override long Size => gather.Samples.Length;

    private Span<float> Output => output.AsSpan(0, gather.Samples.Length);

    public override bool Read() => reader.Read(gather);

    public override void Process(ComputeOptions compute)
    {
        output = output.Length < Size ? GC.AllocateUninitializedArray<float>((int)Size) : output;
        quarantine.Enter(gather, reader.Log);
        result = apply(Operator(gather.Time, compute), gather, Output);
        quarantine.Restore(gather.Samples);
        quarantine.Restore(Output);
    }

    public override void Write() => write(gather, Output, result!);
}

/// <summary>
/// Keeps from an operator what it must not see: dead and auxiliary traces, and samples that are not finite.
/// </summary>
internal sealed class Quarantine
{
    private readonly List<int> starts = [];
    private readonly List<float> kept = [];
    private int length;

    public void Enter(Gather gather, WarningLog log)
    {
        starts.Clear();
        kept.Clear();
        length = gather.SampleCount;
        for (var trace = 0; trace < gather.Count; trace++)
        {
            var samples = gather.Trace(trace);
            if (!gather.IsLive(trace))
            {
                starts.Add(trace * length);
                kept.AddRange(samples);
                samples.Clear();
            }
            else if (!TensorPrimitives.IsFiniteAll<float>(samples))
            {
                log.Once(
                    "non-finite",
                    gather.File,
                    $"trace {gather.TraceNumber(trace)} holds NaN or infinite samples. They are set to zero, here and in any later trace; if there are many, check --input-sample-format"
                );
                foreach (ref var sample in samples)
                {
                    sample = float.IsFinite(sample) ? sample : 0;
                }
            }
        }
    }

    /// <summary>Puts the dead and auxiliary traces back into a gather of the same shape.</summary>
    public void Restore(Span<float> samples)
    {
        for (var i = 0; i < starts.Count; i++)
        {
            System
                .Runtime.InteropServices.CollectionsMarshal.AsSpan(kept)
                .Slice(i * length, length)
                .CopyTo(samples[starts[i]..]);
        }
    }
}
