using System.Runtime.CompilerServices;
using NativeSeis.Kernels;
using NativeSeis.Native;

namespace NativeSeis.Fourier;

/// <summary>
/// Between a band of positive frequencies and the complex, coarsely sampled trace that holds just that band. Both lie
/// along the SIMD lanes, a row a trace. There and back multiplies by the row's length.
/// </summary>
internal sealed unsafe class BandTransform(Fft fft)
{
    private readonly Scratch<ComplexVector> joined = new();
    private readonly Scratch<ComplexVector> result = new();

    /// <summary>
    /// The blocks of the first fast transform that holds these bins. Its length is the same at every vector width.
    /// </summary>
    public static int NextBlocks(int bins)
    {
        // An even number of eights is a whole number of blocks at 4, 8 and 16 lanes.
        const int Unit = 8;
        var units = (bins + Unit - 1) / Unit;
        return Fft.NextSize(units) * Unit / ComplexVector.Count;
    }

    public void ToTime(Span<ComplexVector> rows, int blocks) => Run(TransformKind.ComplexForward, rows, blocks);

    public void ToFrequency(Span<ComplexVector> rows, int blocks) => Run(TransformKind.ComplexInverse, rows, blocks);

    [MethodImpl(Simd.Hot)]
    private void Run(TransformKind kind, Span<ComplexVector> rows, int blocks)
    {
        var plan = fft.Plan(kind, [blocks * ComplexVector.Count], TraceTransform.Batch);
        var size = TraceTransform.Batch * blocks;
        fixed (
            ComplexVector* from = joined.Take(size),
                to = result.Take(size)
        )
        {
            for (var first = 0; first < rows.Length; first += size)
            {
                var chunk = rows.Slice(first, Math.Min(size, rows.Length - first));
                for (var i = 0; i < chunk.Length; i++)
                {
                    from[i] = Shuffles.Join(chunk[i]);
                }

                joined.Span[chunk.Length..].Clear();
                plan.Execute((float*)from, (float*)to);
                for (var i = 0; i < chunk.Length; i++)
                {
                    chunk[i] = Shuffles.Split(to[i]);
                }
            }
        }
    }
}
