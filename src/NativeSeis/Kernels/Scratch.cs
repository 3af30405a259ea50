using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NativeSeis.Kernels;

/// <summary>Working memory that is aligned to a cache line, never moves, and grows only when asked for more.</summary>
internal sealed unsafe class Scratch<T>
    where T : unmanaged
{
    private const int Line = 64;
    private const long Gibibyte = 1 << 30;

    /// <summary>A length is cut to this before it is multiplied, so that the product cannot wrap round.</summary>
    private const long Absurd = 1L << 40;

    private long[] block = [];
    private int skip;
    private int capacity;

    /// <summary>The length last asked for.</summary>
    public int Length { get; private set; }

    /// <summary>The memory last asked for.</summary>
    public Span<T> Span =>
        MemoryMarshal.CreateSpan(
            ref Unsafe.As<long, T>(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(block), skip)),
            Length
        );

    public ref T this[int index] => ref Span[index];

    /// <summary>Memory with arbitrary contents.</summary>
    public Span<T> Take(long length)
    {
        // A length that wrapped round would give a span over memory that is not ours.
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        if (length > capacity)
        {
            var words = (Math.Min(length, Absurd) * sizeof(T) + Line) / sizeof(long) + 1;
            if (Math.Max(words, length) > Array.MaxLength)
            {
                throw new InsufficientMemoryException(
                    $"The work needs an array of {words * sizeof(long) / Gibibyte} GiB, "
                        + $"which is more than one array can hold."
                );
            }

            block = GC.AllocateUninitializedArray<long>((int)words, pinned: true);
            skip = (int)(-(nint)Unsafe.AsPointer(ref block[0]) & (Line - 1)) / sizeof(long);
            capacity = (int)length;
        }

        Length = (int)length;
        return Span;
    }

    /// <summary>Memory filled with zeros.</summary>
    public Span<T> Zeroed(long length)
    {
        var span = Take(length);
        span.Clear();
        return span;
    }

    /// <summary>One row of the memory, seen as a matrix.</summary>
    public Span<T> Row(int row, int width) => Span.Slice(row * width, width);
}
