using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>
/// Between a band of positive frequencies and the complex, coarsely sampled trace that holds just that band. Both lie
/// along the SIMD lanes, a row a trace. There and back multiplies by the row's length.
/// </summary>
internal sealed unsafe class BandTransform(Fft fft)
{
    private readonly Scratch<ComplexVector> given = new();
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

    public void ToTime(Span<ComplexVector> rows, int blocks) => Run(rows, blocks, inverse: false);

    public void ToFrequency(Span<ComplexVector> rows, int blocks) => Run(rows, blocks, inverse: true);

    /// <summary>A vector's width of rows at a time is turned, so that each has a lane, and turned back.</summary>
    [MethodImpl(Simd.Hot)]
    private void Run(Span<ComplexVector> rows, int blocks, bool inverse)
    {
        var width = ComplexVector.Count;
        var plan = fft.Lanes(blocks * width);
        var pitch = 2 * width * blocks;
        var total = rows.Length / blocks;
        fixed (ComplexVector* all = rows)
        fixed (ComplexVector* from = given.Take(blocks * width))
        fixed (ComplexVector* to = result.Take(blocks * width))
        {
            for (var first = 0; first < total; first += width)
            {
                var count = Math.Min(width, total - first);
                var row = all + (nint)first * blocks;
                if (count < width)
                {
                    given.Span.Clear();
                }

                for (var block = 0; block < blocks; block++)
                {
                    Shuffles.TransposeParts(row + block, pitch, from + block * width, 2 * width, count, width);
                }

                plan.Transform(given.Span, 1, result.Span, inverse);
                for (var block = 0; block < blocks; block++)
                {
                    Shuffles.TransposeParts(to + block * width, 2 * width, row + block, pitch, width, count);
                }
            }
        }
    }
}
