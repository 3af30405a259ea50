using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>
/// Managed transforms down the columns of a complex matrix. A strip of neighbouring columns is copied out into the
/// SIMD lanes, transformed there, and copied back. It serves one thread.
/// </summary>
internal sealed unsafe class ColumnTransform
{
    /// <summary>
    /// A strip is to take this much of the second-level cache. It is at least a few blocks of lanes wide, so that each
    /// visit to a row uses several cache lines, and gains nothing past the most. Measured.
    /// </summary>
    private const int StripBytes = 128 << 10,
        FewestBlocks = 4,
        MostBlocks = 16;

    /// <summary>
    /// Rows lie on different pages, where the processor does not look ahead. So this many are asked for.
    /// </summary>
    private const int RowsAhead = 4;

    private readonly int length;
    private readonly bool inverse;
    private readonly IManagedLanePlan plan;
    private readonly Scratch<ComplexVector> strip = new();

    public ColumnTransform(int length, bool inverse)
    {
        this.length = length;
        this.inverse = inverse;
        plan = ChirpPlan.OrDirect(length);
    }

    private static int Width => ComplexVector.Count;

    /// <summary>The columns in a strip of this length.</summary>
    public static int StripColumns(int length) =>
        Width * Math.Clamp(StripBytes / sizeof(ComplexVector) / length, FewestBlocks, MostBlocks);

    /// <summary>Transforms some columns. The output may lie on the input.</summary>
    public void Run(Strided input, Strided output, int columns)
    {
        var most = StripColumns(length);
        for (var first = 0; first < columns; first += most)
        {
            RunStrip(input.Skip(2 * first), output.Skip(2 * first), Math.Min(most, columns - first));
        }
    }

    /// <summary>
    /// Each block of lanes has a slot, and its transform goes to the slot before, which is still in the cache. The
    /// slots are one value longer than a column, which keeps them out of each other's cache sets.
    /// </summary>
    private void RunStrip(Strided input, Strided output, int columns)
    {
        nint pitch = length + 1;
        var blocks = ComplexVector.Blocks(columns);
        fixed (ComplexVector* slots = strip.Take((blocks + 1) * pitch))
        {
            CopyOut(input, columns, slots + pitch, pitch);
            for (var block = 0; block < blocks; block++)
            {
                plan.Transform(slots + (block + 1) * pitch, 1, slots + block * pitch, inverse);
            }

            CopyBack(slots, pitch, output, columns);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void CopyOut(Strided input, int columns, ComplexVector* slots, nint pitch)
    {
        var (whole, rest) = Math.DivRem(columns, Width);
        ComplexVector partial = default;
        for (nint i = 0; i < length; i++)
        {
            var row = (ComplexVector*)input[i];
            var coming = (ComplexVector*)input[i + RowsAhead];
            for (nint block = 0; block < whole; block++)
            {
                Simd.Prefetch(coming + block);
                slots[block * pitch + i] = Shuffles.Split(row[block]);
            }

            if (rest > 0)
            {
                Unsafe.CopyBlockUnaligned(&partial, row + whole, (uint)(rest * sizeof(Complex32)));
                slots[whole * pitch + i] = Shuffles.Split(partial);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void CopyBack(ComplexVector* slots, nint pitch, Strided output, int columns)
    {
        var (whole, rest) = Math.DivRem(columns, Width);
        for (nint i = 0; i < length; i++)
        {
            var row = (ComplexVector*)output[i];
            var coming = (ComplexVector*)output[i + RowsAhead];
            for (nint block = 0; block < whole; block++)
            {
                Simd.Prefetch(coming + block);
                row[block] = Shuffles.Join(slots[block * pitch + i]);
            }

            if (rest > 0)
            {
                var partial = Shuffles.Join(slots[whole * pitch + i]);
                Unsafe.CopyBlockUnaligned(row + whole, &partial, (uint)(rest * sizeof(Complex32)));
            }
        }
    }
}
