using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis.Modelling;

/// <summary>
/// Virieux's velocity-stress updates, fourth order in space, with the convolutional PML and two relaxation mechanisms
/// fused in.
/// </summary>
internal sealed unsafe class ElasticStencil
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

    /// <summary>The fourth-order staggered derivative's weights. The near one is folded into the materials.</summary>
    public const double NearWeight = 9 / 8.0,
        FarWeight = -1 / 24.0;

    /// <summary>
    /// The arrays of <see cref="across"/>: an <see cref="Absorption"/>, and the share of the velocities that a step
    /// keeps.
    /// </summary>
    private const int AcrossArrays = 5;

    /// <summary>Columns, and rows, of zeros around the grid.</summary>
    private const int Margin = ColumnStep,
        Border = 2;

    /// <summary>
    /// The summation-by-parts closure of the staggered derivative, from whole rows to half rows and back. The second is
    /// minus the first's adjoint, which makes the surface free of traction and conserves energy, and is an order more
    /// accurate than images. Its first row is right only for a traction; vz's derivative there is not used, since τzz =
    /// 0 replaces it.
    /// </summary>
    private static readonly float[][] WholeToHalf =
    [
        [-79 / 78f, 27 / 26f, -1 / 26f, 1 / 78f],
        [2 / 21f, -9 / 7f, 9 / 7f, -2 / 21f],
        [1 / 75f, 0, -27 / 25f, 83 / 75f, -1 / 25f],
        [0, 0, 1 / 24f, -9 / 8f, 9 / 8f, -1 / 24f],
    ];
    private static readonly float[][] HalfToWhole =
    [
        [79 / 28f, -3 / 14f, -1 / 28f],
        [-1, 1],
        [1 / 24f, -9 / 8f, 9 / 8f, -1 / 24f],
        [-1 / 71f, 6 / 71f, -83 / 71f, 81 / 71f, -3 / 71f],
    ];

    /// <summary>The heights of the top rows' cells, in spacings, that go with those stencils.</summary>
    private static readonly double[] WholeHeights = [7 / 18.0, 9 / 8.0, 1, 71 / 72.0],
        HalfHeights = [13 / 12.0, 7 / 8.0, 25 / 24.0, 1];

    private readonly Scratch<float> cells = new();
    private readonly float[] across;
    private readonly nint pitch;

    public ElasticStencil(int columns, int rows, bool layered, bool lossy)
    {
        Columns = columns;
        Rows = rows;
        Layered = layered;
        Lossy = lossy;

        // An odd number of cache lines between arrays keeps them out of each other's cache sets.
        pitch = ((columns + Margin) / ColumnStep | 1) * ColumnStep;
        cells.Zeroed(Margin + (rows + 2L * Border) * (int)Sheet.Count * pitch);
        across = new float[AcrossArrays * columns];
        Down = new Absorption[rows];
    }

    public int Columns { get; }

    public int Rows { get; }

    public bool Layered { get; }

    public bool Lossy { get; }

    /// <summary>The absorption of each row; only the bottom <see cref="Rim"/> are used.</summary>
    public Absorption[] Down { get; }

    /// <summary>It is the same for every cell.</summary>
    public Relaxation Relaxation { get; set; }

    /// <summary>The bytes of one row that a step touches, away from the rim.</summary>
    public int RowBytes
    {
        get
        {
            var fields = Sheet.Bx - Sheet.Vx;
            var materials = Layered ? 0 : Sheet.Loss - Sheet.Bx;
            var memories = Lossy ? Sheet.Count - Sheet.Relaxation : 0;
            return Columns * sizeof(float) * (fields + materials + memories);
        }
    }

    public Span<float> this[Sheet sheet, int row] =>
        cells.Span.Slice((int)(Margin + ((row + Border) * (int)Sheet.Count + (int)sheet) * pitch), Columns);

    /// <summary>The height of a row's cells, in spacings, that goes with the surface's stencils.</summary>
    public static double Height(int row, bool half)
    {
        var heights = half ? HalfHeights : WholeHeights;
        return row < SurfaceRows ? heights[row] : 1;
    }

    /// <summary>Sets a column's absorption, and the share of its velocities that each step keeps.</summary>
    public void SetAcross(int column, Absorption value, float kept)
    {
        across[column] = value.A;
        across[Columns + column] = value.B;
        across[2 * Columns + column] = value.HalfA;
        across[3 * Columns + column] = value.HalfB;
        across[4 * Columns + column] = kept;
    }

    /// <summary>Advances one row's velocities. It needs the stresses two rows either way.</summary>
    public void Velocities(int row)
    {
        if (row < SurfaceRows)
        {
            Derive(Sheet.Txz, HalfToWhole[row], row, Sheet.TxzByZ);
            Derive(Sheet.Tzz, WholeToHalf[row], row, Sheet.TzzByZ);
        }

        Sweep(row, Layered ? Pick<VelocityUpdate<Yes>>(row) : Pick<VelocityUpdate<No>>(row));
    }

    /// <summary>Advances one row's stresses. It needs the velocities two rows either way.</summary>
    public void Stresses(int row)
    {
        if (row < SurfaceRows)
        {
            Derive(Sheet.Vz, HalfToWhole[row], row, Sheet.VzByZ);
            Derive(Sheet.Vx, WholeToHalf[row], row, Sheet.VxByZ);
        }

        Sweep(
            row,
            (Layered, Lossy) switch
            {
                (true, true) => Pick<StressUpdate<Yes, Yes>>(row),
                (true, false) => Pick<StressUpdate<Yes, No>>(row),
                (false, true) => Pick<StressUpdate<No, Yes>>(row),
                _ => Pick<StressUpdate<No, No>>(row),
            }
        );
    }

    private Kernels Pick<TUpdate>(int row)
        where TUpdate : struct, IElasticUpdate =>
        row < SurfaceRows ? new(&TUpdate.Run<Yes, No, Yes>, &TUpdate.Run<No, No, Yes>)
        : row >= Rows - Rim ? new(&TUpdate.Run<Yes, Yes, No>, &TUpdate.Run<No, Yes, No>)
        : new(&TUpdate.Run<Yes, No, No>, &TUpdate.Run<No, No, No>);

    /// <summary>Leaves a vertical derivative in a sheet that the top rows have no other use for.</summary>
    private void Derive(Sheet field, float[] weights, int row, Sheet result)
    {
        this[result, row].Clear();
        for (var i = 0; i < weights.Length; i++)
        {
            TensorPrimitives.MultiplyAdd<float>(
                this[field, i],
                weights[i] / (float)NearWeight,
                this[result, row],
                this[result, row]
            );
        }
    }

    private void Sweep(int row, Kernels kernels)
    {
        fixed (
            float* start = this[Sheet.Vx, row],
                absorption = across
        )
        {
            var line = new StencilRow(start, absorption, pitch, Columns, Down[row], Relaxation);
            kernels.Rim(&line, 0, Rim);
            kernels.Inside(&line, Rim, Columns - Rim);
            kernels.Rim(&line, Columns - Rim, Columns);
        }
    }

    private readonly struct Kernels(
        delegate* <StencilRow*, nint, nint, void> rim,
        delegate* <StencilRow*, nint, nint, void> inside
    )
    {
        public readonly delegate* <StencilRow*, nint, nint, void> Rim = rim;
        public readonly delegate* <StencilRow*, nint, nint, void> Inside = inside;
    }
}
