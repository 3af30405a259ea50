namespace NativeSeis.Kernels;

/// <summary>
/// Small symmetric positive systems, solved many times over without allocation. Matrices are row after row.
/// </summary>
internal static class Cholesky
{
    /// <summary>Replaces a matrix's lower triangle by L, where the matrix is L Lᵀ.</summary>
    public static void Factor(Span<double> matrix, int size)
    {
        for (var row = 0; row < size; row++)
        {
            for (var column = 0; column <= row; column++)
            {
                var left = matrix[row * size + column];
                for (var k = 0; k < column; k++)
                {
                    left -= matrix[row * size + k] * matrix[column * size + k];
                }

                matrix[row * size + column] = column == row ? Math.Sqrt(left) : left / matrix[column * size + column];
            }
        }
    }

    /// <summary>Replaces a right-hand side by the solution.</summary>
    public static void Solve(ReadOnlySpan<double> factor, Span<double> values)
    {
        var size = values.Length;
        for (var row = 0; row < size; row++)
        {
            for (var k = 0; k < row; k++)
            {
                values[row] -= factor[row * size + k] * values[k];
            }

            values[row] /= factor[row * size + row];
        }

        for (var row = size - 1; row >= 0; row--)
        {
            for (var k = row + 1; k < size; k++)
            {
                values[row] -= factor[k * size + row] * values[k];
            }

            values[row] /= factor[row * size + row];
        }
    }
}
