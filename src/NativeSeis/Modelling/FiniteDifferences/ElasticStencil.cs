using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Modelling;

/// <summary>
/// Virieux's velocity-stress updates, fourth order in space, with the convolutional PML and two relaxation mechanisms
/// fused in.
/// </summary>
internal sealed unsafe class ElasticStencil : ElasticCells
{
    /// <summary>The fourth-order staggered derivative's weights. The near one is folded into the materials.</summary>
    public const double NearWeight = 9 / 8.0,
        FarWeight = -1 / 24.0;

    /// <summary>
    /// The arrays of <see cref="across"/> for each level of the sponge: an <see cref="Absorption"/>, and the share of
    /// the velocities that a step keeps.
    /// </summary>
    private const int AcrossArrays = 5;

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

    private readonly float[] across;
    private readonly Kernels[] velocityKernels;
    private readonly Kernels[] stressKernels;

    public ElasticStencil(int columns, int rows, bool layered, bool lossy)
        : base(columns, rows, layered, lossy)
    {
        across = new float[SideWatch.Sponges.Length * AcrossArrays * columns];
        Down = new Absorption[rows];
        velocityKernels = layered ? ByRow<VelocityUpdate<Yes>>() : ByRow<VelocityUpdate<No>>();
        stressKernels = (layered, lossy) switch
        {
            (true, true) => ByRow<StressUpdate<Yes, Yes>>(),
            (true, false) => ByRow<StressUpdate<Yes, No>>(),
            (false, true) => ByRow<StressUpdate<No, Yes>>(),
            _ => ByRow<StressUpdate<No, No>>(),
        };
    }

    /// <summary>The absorption of each row; only the bottom <see cref="ElasticCells.Rim"/> are used.</summary>
    public Absorption[] Down { get; }

    /// <summary>It is the same for every cell.</summary>
    public Relaxation Relaxation { get; set; }

    /// <summary>The height of a row's cells, in spacings, that goes with the surface's stencils.</summary>
    public static double Height(int row, bool half)
    {
        var heights = half ? HalfHeights : WholeHeights;
        return row < SurfaceRows ? heights[row] : 1;
    }

    /// <summary>Sets a column's absorption, and the share of its velocities that each step keeps.</summary>
    public void SetAcross(int spongeLevel, int column, Absorption value, float kept)
    {
        var arrays = Across(spongeLevel);
        arrays[column] = value.A;
        arrays[Columns + column] = value.B;
        arrays[2 * Columns + column] = value.HalfA;
        arrays[3 * Columns + column] = value.HalfB;
        arrays[4 * Columns + column] = kept;
    }

    /// <summary>Advances a few rows' velocities. It needs the stresses two rows either way.</summary>
    public void Velocities(int first, int end, int spongeLevel)
    {
        for (var row = first; row < Math.Min(end, SurfaceRows); row++)
        {
            Derive(Sheet.Txz, HalfToWhole[row], row, Sheet.TxzByZ);
            Derive(Sheet.Tzz, WholeToHalf[row], row, Sheet.TzzByZ);
        }

        Sweep(first, end, velocityKernels, spongeLevel);
    }

    /// <summary>Advances a few rows' stresses. It needs the velocities two rows either way.</summary>
    public void Stresses(int first, int end)
    {
        for (var row = first; row < Math.Min(end, SurfaceRows); row++)
        {
            Derive(Sheet.Vz, HalfToWhole[row], row, Sheet.VzByZ);
            Derive(Sheet.Vx, WholeToHalf[row], row, Sheet.VxByZ);
        }

        Sweep(first, end, stressKernels, spongeLevel: 0);
    }

    private Span<float> Across(int spongeLevel) =>
        across.AsSpan(spongeLevel * AcrossArrays * Columns, AcrossArrays * Columns);

    private Kernels[] ByRow<TUpdate>()
        where TUpdate : struct, IElasticUpdate => [.. Enumerable.Range(0, Rows).Select(Pick<TUpdate>)];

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

    [MethodImpl(Simd.Hot)]
    private void Sweep(int first, int end, Kernels[] kernels, int spongeLevel)
    {
        fixed (float* absorption = Across(spongeLevel))
        {
            for (var row = first; row < end; row++)
            {
                var line = Locate(row);
                line.Across = absorption;
                line.Down = Down[row];
                line.Relaxation = Relaxation;
                kernels[row].Rim(&line, 0, Rim);
                kernels[row].Inside(&line, Rim, Columns - Rim);
                line.SideMemories += SideMemories * Rim;
                kernels[row].Rim(&line, Columns - Rim, Columns);
            }
        }

        GC.KeepAlive(this);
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
