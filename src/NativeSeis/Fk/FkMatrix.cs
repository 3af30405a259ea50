using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>How a field behaves when x or y is mirrored.</summary>
[Flags]
internal enum Parity
{
    Even = 0,
    OddInX = 1,
    OddInY = 2,
}

/// <summary>
/// A method as a matrix from input to output fields for each plane wave. Equal formulas give equal matrices.
/// </summary>
internal interface IFkFormula
{
    IReadOnlyList<Parity> Inputs { get; }

    IReadOnlyList<Parity> Outputs { get; }

    /// <summary>Fills the matrix, a row an output. Only kx, ky ≥ 0 are asked for; the parities give the rest.</summary>
    void Evaluate(ComplexVector omega, float kx, float ky, Span<ComplexVector> matrix);
}

/// <summary>
/// Applies a formula. From the second gather on the same grid its matrices are kept, if they are not too many.
/// </summary>
internal sealed class FkMatrix : IFkOperator
{
    private const long LargestTable = 1 << 22;

    private readonly Scratch<ComplexVector> table = new();
    private IFkFormula? formula;
    private FkGrid? designed;
    private bool[] kept = [];
    private bool keeps;
    private int[] mirrors = [];
    private int inputs;
    private int outputs;

    public FkMatrix For(IFkFormula next, FkGrid grid)
    {
        if (!next.Equals(formula) || grid != designed)
        {
            formula = next;
            designed = grid;
            keeps = false;
            inputs = next.Inputs.Count;
            outputs = next.Outputs.Count;
            mirrors = [.. next.Outputs.SelectMany(output => next.Inputs.Select(input => (int)(output ^ input)))];
        }
        else if (!keeps && BlockSize(grid) * grid.Frequency.Blocks <= LargestTable)
        {
            table.Take(BlockSize(grid) * grid.Frequency.Blocks);
            keeps = true;
            kept = new bool[grid.Frequency.Blocks];
        }

        return this;
    }

    public void Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
    {
        var nx = grid.X.Padded;
        var ny = grid.Y.Padded;
        var size = mirrors.Length;
        var matrices = keeps
            ? table.Row(block, (int)BlockSize(grid))
            : worker.Own<Scratch<ComplexVector>>().Take(BlockSize(grid));
        if (!keeps || !kept[block])
        {
            var omega = grid.Frequency.Omega(block);
            for (var i = 0; i < matrices.Length / size; i++)
            {
                formula!.Evaluate(
                    omega,
                    grid.X.Wavenumber(i / (ny / 2 + 1)),
                    grid.Y.Wavenumber(i % (ny / 2 + 1)),
                    matrices.Slice(i * size, size)
                );
            }

            if (keeps)
            {
                kept[block] = true;
            }
        }

        Multiply(matrices, fields, nx, ny);
    }

    private long BlockSize(FkGrid grid) => (grid.X.Padded / 2 + 1L) * (grid.Y.Padded / 2 + 1) * mirrors.Length;

    [MethodImpl(Simd.Hot)]
    private unsafe void Multiply(ReadOnlySpan<ComplexVector> matrices, Span<ComplexVector> fields, int nx, int ny)
    {
        var columns = inputs;
        var rows = outputs;
        var bins = (nint)nx * ny;
        var values = stackalloc ComplexVector[columns];
        var signs = stackalloc float[4 * mirrors.Length];
        for (var i = 0; i < 4 * mirrors.Length; i++)
        {
            signs[i] =
                System.Numerics.BitOperations.PopCount((uint)(i / mirrors.Length & mirrors[i % mirrors.Length])) == 1
                    ? -0f
                    : 0f;
        }

        fixed (
            ComplexVector* first = matrices,
                waves = fields[..(int)(Math.Max(columns, rows) * bins)]
        )
        {
            var wave = waves;
            for (var ix = 0; ix < nx; ix++)
            {
                for (var iy = 0; iy < ny; iy++, wave++)
                {
                    var entry = first + (Math.Min(ix, nx - ix) * (ny / 2 + 1) + Math.Min(iy, ny - iy)) * rows * columns;
                    var sign = signs + ((2 * ix > nx ? 1 : 0) | (2 * iy > ny ? 2 : 0)) * rows * columns;
                    for (var column = 0; column < columns; column++)
                    {
                        values[column] = wave[column * bins];
                    }

                    for (var row = 0; row < rows; row++)
                    {
                        ComplexVector sum = default;
                        for (var column = 0; column < columns; column++, entry++, sign++)
                        {
                            var flip = new System.Numerics.Vector<float>(*sign);
                            sum += new ComplexVector(entry->Re ^ flip, entry->Im ^ flip) * values[column];
                        }

                        wave[row * bins] = sum;
                    }
                }
            }
        }
    }
}
