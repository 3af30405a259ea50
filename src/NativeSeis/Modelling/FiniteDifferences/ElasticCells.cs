using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NativeSeis.Kernels;

namespace NativeSeis.Modelling;

/// <summary>Where each <see cref="Sheet"/> of a staggered grid lies in memory.</summary>
internal abstract unsafe class ElasticCells
{
    /// <summary>Cells in the absorbing layer on the left, right and bottom. It is a whole number of vectors.</summary>
    public const int Rim = 32;

    /// <summary>
    /// Rows at the top whose vertical derivatives have stencils of their own. These reach three rows, so the rows
    /// advance together.
    /// </summary>
    public const int SurfaceRows = 4;

    /// <summary>The columns are a multiple of this: a cache line of floats, and the widest vector.</summary>
    public const int ColumnStep = 16;

    /// <summary>Columns, and rows, of zeros around the grid.</summary>
    private const int Margin = ColumnStep,
        Border = 2;

    /// <summary>The arrays in each group of <see cref="Sheet"/>s.</summary>
    public const int Fields = Sheet.Bx - Sheet.Vx,
        Buoyancies = Sheet.C11 - Sheet.Bx,
        Stiffnesses = Sheet.TxxByX - Sheet.C11,
        SideMemories = Sheet.TxzByZ - Sheet.TxxByX,
        VerticalMemories = Sheet.Relaxation - Sheet.TxzByZ,
        Relaxations = Sheet.Count - Sheet.Relaxation;

    /// <summary>Each group has memory only where it is used.</summary>
    /// <remarks>
    /// Properties and relaxations have no neighbours to reach. Their sheets take turns, a vector each, so that the
    /// processor has one stream to fetch ahead and not a dozen.
    /// </remarks>
    private readonly Scratch<float> fields = new(),
        buoyancies = new(),
        stiffnesses = new(),
        sideMemories = new(),
        verticalMemories = new(),
        relaxations = new();

    private readonly nint pitch;

    protected ElasticCells(int columns, int rows, bool layered, bool lossy)
    {
        Columns = columns;
        Rows = rows;
        Layered = layered;
        Lossy = lossy;

        // An odd number of cache lines between arrays keeps them out of each other's cache sets.
        pitch = ((columns + Margin) / ColumnStep | 1) * ColumnStep;
        fields.Zeroed(Margin + (rows + 2L * Border) * Fields * pitch);
        buoyancies.Zeroed((long)rows * Buoyancies * PropertyColumns);
        stiffnesses.Zeroed((long)rows * Stiffnesses * PropertyColumns);
        sideMemories.Zeroed(2L * rows * SideMemories * Rim);
        verticalMemories.Zeroed((long)(SurfaceRows + Rim) * VerticalMemories * pitch);
        relaxations.Zeroed(lossy ? (long)rows * Relaxations * columns : 0);
    }

    public int Columns { get; }

    public int Rows { get; }

    public bool Layered { get; }

    public bool Lossy { get; }

    /// <summary>The bytes of one row that a step touches, away from the rim.</summary>
    public int RowBytes =>
        Columns * sizeof(float) * (Fields + (Layered ? 0 : Buoyancies + Stiffnesses) + (Lossy ? Relaxations : 0));

    private int PropertyColumns => Layered ? Vector<float>.Count : Columns;

    /// <summary>A row of a field, or of a derivative along z.</summary>
    public Span<float> this[Sheet sheet, int row]
    {
        [MethodImpl(Simd.Inline)]
        get =>
            sheet < Sheet.Bx
                ? fields.Span.Slice(Margin + ((row + Border) * Fields + (int)sheet) * (int)pitch, Columns)
                : verticalMemories.Span.Slice(
                    (VerticalRow(row) * VerticalMemories + (sheet - Sheet.TxzByZ)) * (int)pitch,
                    Columns
                );
    }

    /// <summary>A buoyancy, a stiffness or the loss of a cell. A layered grid has only the first column.</summary>
    [MethodImpl(Simd.Inline)]
    public ref float Property(Sheet sheet, int row, int column)
    {
        var lane = column % Vector<float>.Count;
        var block = row * PropertyColumns + column - lane;
        return ref sheet < Sheet.C11
            ? ref buoyancies[block * Buoyancies + (sheet - Sheet.Bx) * Vector<float>.Count + lane]
            : ref stiffnesses[block * Stiffnesses + (sheet - Sheet.C11) * Vector<float>.Count + lane];
    }

    /// <summary>Multiplies the buoyancies and the stiffnesses, and not the loss.</summary>
    public void ScaleProperties(float factor)
    {
        TensorPrimitives.Multiply(buoyancies.Span, factor, buoyancies.Span);
        var vectors = MemoryMarshal.Cast<float, Vector<float>>(stiffnesses.Span);
        for (var block = 0; block < vectors.Length; block += Stiffnesses)
        {
            foreach (ref var stiffness in vectors.Slice(block, Sheet.Loss - Sheet.C11))
            {
                stiffness *= factor;
            }
        }
    }

    /// <summary>The start of a row in each group, with the left side's memories. The memory never moves.</summary>
    [MethodImpl(Simd.Inline)]
    protected StencilRow Locate(int row) =>
        new()
        {
            Fields = Start(fields) + Margin + (row + Border) * Fields * pitch,
            Buoyancies = Start(buoyancies) + (nint)row * Buoyancies * PropertyColumns,
            Stiffnesses = Start(stiffnesses) + (nint)row * Stiffnesses * PropertyColumns,
            SideMemories = Start(sideMemories) + (nint)row * 2 * SideMemories * Rim,
            VerticalMemories = Start(verticalMemories) + VerticalRow(row) * VerticalMemories * pitch,
            Relaxations = Start(relaxations) + (nint)row * Relaxations * Columns,
            Pitch = pitch,
            Columns = Columns,
        };

    [MethodImpl(Simd.Inline)]
    private static float* Start(Scratch<float> group) =>
        (float*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(group.Span));

    /// <summary>A row's place among those that have memories along z: the top ones, then the bottom ones.</summary>
    private int VerticalRow(int row) => row < SurfaceRows ? row : SurfaceRows + Math.Max(0, row - (Rows - Rim));
}
