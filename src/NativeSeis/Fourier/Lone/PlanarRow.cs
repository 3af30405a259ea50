using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>
/// A row of complex values, with its real and imaginary parts in separate arrays. A vector may start at any of them,
/// and may reach a vector's width past either end.
/// </summary>
internal readonly unsafe struct PlanarRow
{
    /// <summary>Keeps the memory alive. It never moves.</summary>
    private readonly Scratch<float> memory;

    /// <summary>A row of zeros.</summary>
    public PlanarRow(int length)
    {
        var pitch = (ComplexVector.Blocks(length) + 2L) * Width;
        memory = new();
        Re = (float*)Unsafe.AsPointer(ref memory.Zeroed(2 * pitch)[Width]);
        Im = Re + pitch;
    }

    public float* Re { get; private init; }

    public float* Im { get; private init; }

    /// <summary>The same memory with the parts exchanged, which turns a forward transform into its inverse.</summary>
    public PlanarRow Exchanged => this with { Re = Im, Im = Re };

    private static int Width => ComplexVector.Count;

    /// <summary>The values from one on.</summary>
    public ComplexVector this[nint first]
    {
        [MethodImpl(Simd.Inline)]
        get => new(Vector.Load(Re + first), Vector.Load(Im + first));
        [MethodImpl(Simd.Inline)]
        set
        {
            value.Re.Store(Re + first);
            value.Im.Store(Im + first);
        }
    }

    /// <summary>A table of a function's values.</summary>
    public static PlanarRow Of(int length, Func<int, Complex32> value)
    {
        var row = new PlanarRow(length);
        for (var i = 0; i < length; i++)
        {
            row.Set(i, value(i));
        }

        return row;
    }

    /// <summary>The values from one back.</summary>
    [MethodImpl(Simd.Inline)]
    public ComplexVector Backward(nint last)
    {
        var values = this[last - Width + 1];
        return new(Shuffles.Reverse(values.Re), Shuffles.Reverse(values.Im));
    }

    public Complex32 Get(nint index) => new(Re[index], Im[index]);

    public void Set(nint index, Complex32 value)
    {
        Re[index] = value.Real;
        Im[index] = value.Imaginary;
    }

    public void Clear(int first, int end)
    {
        new Span<float>(Re + first, end - first).Clear();
        new Span<float>(Im + first, end - first).Clear();
    }

    /// <summary>Takes its first values from pairs (re, im).</summary>
    [MethodImpl(Simd.Hot)]
    public void Read(float* pairs, int count)
    {
        var row = this;
        nint i = 0;
        for (; i + Width <= count; i += Width)
        {
            row[i] = Shuffles.Split(*(ComplexVector*)(pairs + 2 * i));
        }

        for (; i < count; i++)
        {
            row.Set(i, ((Complex32*)pairs)[i]);
        }
    }

    /// <summary>Gives its first values as pairs (re, im).</summary>
    [MethodImpl(Simd.Hot)]
    public void Write(float* pairs, int count)
    {
        var row = this;
        nint i = 0;
        for (; i + Width <= count; i += Width)
        {
            *(ComplexVector*)(pairs + 2 * i) = Shuffles.Join(row[i]);
        }

        for (; i < count; i++)
        {
            ((Complex32*)pairs)[i] = row.Get(i);
        }
    }

    /// <summary>Becomes the product of two rows, of which it may be one, over a length rounded up to vectors.</summary>
    [MethodImpl(Simd.Hot)]
    public void SetProduct(PlanarRow a, PlanarRow b, int length)
    {
        var row = this;
        for (nint i = 0; i < length; i += Width)
        {
            row[i] = a[i] * b[i];
        }
    }
}
