using System.Numerics.Tensors;

namespace NativeSeis.NearSurface;

/// <summary>
/// One receiver's dispersion image, summed over shots. It holds only the rows that some shot has measured.
/// </summary>
internal sealed class ReceiverImage(Position place)
{
    private readonly int[]?[] rows = new int[]?[ImageAxes.Rows];

    public Position Place => place;

    /// <summary>The sums of an <see cref="ImageRow"/>; null if nothing has been added to it.</summary>
    public int[]? this[int row] => rows[row];

    public void Add(int row, ReadOnlySpan<int> sums)
    {
        var weight = new ImageRow(sums).Weight;
        if (weight <= 0)
        {
            return;
        }

        var total = rows[row] ??= new int[ImageRow.Length];
        if (weight < ImageRow.MostWeight - new ImageRow(total).Weight)
        {
            TensorPrimitives.Add(total, sums, total);
        }
    }

    public void Add(ReceiverImage other)
    {
        for (var row = 0; row < rows.Length; row++)
        {
            if (other[row] is { } sums)
            {
                Add(row, sums);
            }
        }
    }

    /// <summary>Sets every sum to zero, and keeps the memory.</summary>
    public void Clear()
    {
        foreach (var row in rows)
        {
            row?.AsSpan().Clear();
        }
    }
}
