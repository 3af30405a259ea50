using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>Filters traces one by one, by a response that is the same for all.</summary>
internal sealed class TraceFilter(Workers workers)
{
    private readonly Scratch<ComplexVector> gains = new();
    private readonly Scratch<float> damp = new();
    private readonly Scratch<float> undo = new();
    private FrequencyAxis axis;

    /// <summary>Sets a response, which is given ω + iε for each block.</summary>
    public TraceFilter Design(FrequencyAxis frequencies, Func<ComplexVector, ComplexVector> response)
    {
        axis = frequencies;
        axis.Windows(damp.Take(axis.Time.Count), undo.Take(axis.Time.Count), axis.Padded);
        gains.Take(axis.Blocks);
        for (var block = 0; block < axis.Blocks; block++)
        {
            gains[block] = response(axis.Omega(block));
        }

        return this;
    }

    /// <summary>Sets a gain with no phase, which is given each frequency in Hz.</summary>
    public TraceFilter Design(Sampling time, Func<double, double> gain) =>
        Design(FrequencyAxis.ForFilter(time), omega =>
        {
            Span<float> lanes = stackalloc float[ComplexVector.Count];
            for (var lane = 0; lane < lanes.Length; lane++)
            {
                lanes[lane] = (float)gain(omega.Re[lane] / Math.Tau);
            }

            return new(new(lanes), default);
        });

    /// <summary>Filters every trace. The output may be the input.</summary>
    public void Apply(Traces input, Traces output) => workers.ForBatches(input.Count, (worker, first, count) =>
        {
            var transform = worker.Transform(axis.Padded);
            for (var slot = 0; slot < count; slot++)
            {
                transform.Load(slot, input[first + slot], damp.Span);
            }

            transform.Filter(count, axis.Blocks, _ => gains.Span);
            for (var slot = 0; slot < count; slot++)
            {
                TensorPrimitives.Multiply(transform.Row(slot)[..undo.Length], undo.Span, output[first + slot]);
            }
        });
}
