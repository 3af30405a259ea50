using System.Numerics;
using System.Runtime.CompilerServices;

namespace NativeSeis.Kernels;

/// <summary>A complex <see cref="Panel"/>.</summary>
internal sealed class ComplexPanel
{
    public Panel Re { get; } = new();

    public Panel Im { get; } = new();

    public ComplexCells Cells => new(Re.Cells, Im.Cells);

    public ComplexCells Row(int trace) => new(Re.Row(trace), Im.Row(trace));

    /// <inheritdoc cref="Panel.Like"/>
    public ComplexCells Like(Panel other) => new(Re.Like(other), Im.Like(other));

    /// <inheritdoc cref="Panel.Blur"/>
    public ComplexPanel Blur(Neighbourhood weights)
    {
        Re.Blur(weights);
        Im.Blur(weights);
        return this;
    }

    /// <inheritdoc cref="Panel.Smooth"/>
    public ComplexPanel Smooth(double length)
    {
        Re.Smooth(length);
        Im.Smooth(length);
        return this;
    }
}

/// <summary>The cells of a <see cref="ComplexPanel"/>.</summary>
internal readonly ref struct ComplexCells(Span<Vector<float>> re, Span<Vector<float>> im)
{
    private readonly Span<Vector<float>> re = re;
    private readonly Span<Vector<float>> im = im;

    public int Length => re.Length;

    public ComplexVector this[int i]
    {
        [MethodImpl(Simd.Inline)]
        get => new(re[i], im[i]);
        [MethodImpl(Simd.Inline)]
        set
        {
            re[i] = value.Re;
            im[i] = value.Im;
        }
    }
}
