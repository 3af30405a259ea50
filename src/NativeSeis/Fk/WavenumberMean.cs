using System.Numerics.Tensors;
using NativeSeis.Fourier;

namespace NativeSeis;

/// <summary>Running means over the wavenumbers of one frequency.</summary>
internal static class WavenumberMean
{
    /// <summary>
    /// Replaces a value for each bin with its mean over some bins each way. Over an area, which has more bins to pool,
    /// the reach is half that along the lines and a quarter across them.
    /// </summary>
    public static void Smooth(FkGrid grid, Span<float> bins, int reach, Span<float> spare)
    {
        var isArea = grid.Y.Count > 1;
        BoxMean(bins, grid.Y.Padded, isArea ? reach / 2 : reach, spare);
        if (isArea)
        {
            BoxMean(bins, 1, reach / 4, spare);
        }
    }

    /// <summary>Replaces a periodic row with its mean over some strides each way.</summary>
    private static void BoxMean(Span<float> row, int stride, int reach, Span<float> copy)
    {
        row.CopyTo(copy);
        for (var shift = -reach; shift <= reach; shift++)
        {
            if (shift != 0)
            {
                var wrap = (shift * stride + row.Length) % row.Length;
                TensorPrimitives.Add(row[wrap..], copy[..^wrap], row[wrap..]);
                TensorPrimitives.Add(row[..wrap], copy[^wrap..], row[..wrap]);
            }
        }

        TensorPrimitives.Multiply(row, 1f / (2 * reach + 1), row);
    }
}
