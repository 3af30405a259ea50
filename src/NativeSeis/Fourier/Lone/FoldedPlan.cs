using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>The forward complex transform of one row. The output may be the input.</summary>
internal interface ILonePlan
{
    void Transform(PlanarRow input, PlanarRow output);
}

/// <summary>
/// Fills the lanes from a single row, by folding it into a matrix. Its columns are transformed, each value is turned by
/// exp(-2πi row × column / n), and its rows are transformed. Read by columns, the result is the spectrum.
/// </summary>
internal sealed unsafe class FoldedPlan : ILonePlan
{
    private readonly int rows;
    private readonly int columns;
    private readonly LanePlan downColumns;
    private readonly LanePlan alongRows;

    /// <summary>For each block of columns, row after row.</summary>
    private readonly Scratch<ComplexVector> twiddles = new();

    /// <summary>The matrix between the two steps: for each block of rows, column after column.</summary>
    private readonly Scratch<ComplexVector> turned = new();
    private readonly Scratch<ComplexVector> given = new();
    private readonly Scratch<ComplexVector> result = new();

    /// <param name="length">One that <see cref="LanePlan"/> supports.</param>
    public FoldedPlan(int length)
    {
        rows = ChooseRows(length);
        columns = length / rows;
        downColumns = new(rows);
        alongRows = new(columns);
        twiddles.Zeroed((long)ComplexVector.Blocks(columns) * rows);
        for (var column = 0; column < columns; column++)
        {
            var block = twiddles.Row(column / Width, rows);
            for (var row = 0; row < rows; row++)
            {
                ComplexVector.Set(block[row..], column % Width, LanePlan.Root((long)row * column, length));
            }
        }

        turned.Zeroed((long)ComplexVector.Blocks(rows) * Pitch);
        given.Zeroed(rows);
        result.Zeroed(Math.Max(rows, columns) + Width);
    }

    private static int Width => ComplexVector.Count;

    /// <summary>Whole tiles, and one more value, which keeps the blocks out of each other's cache sets.</summary>
    private int Pitch => ComplexVector.Blocks(columns) * Width + 1;

    public void Transform(PlanarRow input, PlanarRow output)
    {
        for (var block = 0; block < ComplexVector.Blocks(columns); block++)
        {
            DownColumns(input, block);
        }

        // The last block's spare lanes spill over the first block's values, so it goes before.
        for (var block = ComplexVector.Blocks(rows) - 1; block >= 0; block--)
        {
            AlongRows(block, output);
        }
    }

    /// <summary>The fold that leaves the fewest lanes idle, and of those the squarest.</summary>
    private static int ChooseRows(int length)
    {
        long Vectors(int rows) =>
            (long)ComplexVector.Blocks(length / rows) * rows + (long)ComplexVector.Blocks(rows) * (length / rows);
        return Enumerable.Range(1, (int)Math.Sqrt(length)).Where(rows => length % rows == 0).Reverse().MinBy(Vectors);
    }

    [MethodImpl(Simd.Hot)]
    private void DownColumns(PlanarRow input, int block)
    {
        nint count = rows;
        nint stride = columns;
        nint pitch = Pitch;
        fixed (ComplexVector* from = given.Span)
        fixed (ComplexVector* to = result.Span)
        fixed (ComplexVector* turns = twiddles.Row(block, rows))
        fixed (ComplexVector* matrix = turned.Span)
        {
            for (nint row = 0; row < count; row++)
            {
                from[row] = input[row * stride + block * Width];
            }

            downColumns.Transform(from, 1, to, inverse: false);
            for (nint row = 0; row < count; row++)
            {
                to[row] *= turns[row];
            }

            for (nint tile = 0; tile * Width < count; tile++)
            {
                var target = matrix + tile * pitch + block * Width;
                Shuffles.TransposeParts(to + tile * Width, 2 * Width, target, 2 * Width, Width, Width);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AlongRows(int block, PlanarRow output)
    {
        nint count = columns;
        nint stride = rows;
        fixed (ComplexVector* from = turned.Row(block, Pitch))
        fixed (ComplexVector* to = result.Span)
        {
            alongRows.Transform(from, 1, to, inverse: false);
            for (nint column = 0; column < count; column++)
            {
                output[column * stride + block * Width] = to[column];
            }
        }
    }
}
