using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;

namespace NativeSeis.Kernels;

/// <summary>
/// The arrays of a staggered P-SV grid. Each row of the grid holds all of its arrays side by side, so that one pointer
/// and fixed offsets reach everything. vx and the normal stresses lie on whole rows, vz and τxz half a row down; vx and
/// τxz lie half a column right.
/// </summary>
internal enum Sheet
{
    Vx,
    Vz,
    Txx,
    Tzz,
    Txz,

    /// <summary>
    /// Buoyancies and stiffnesses times the time step over the spacing, and the strength of relaxation. A layered grid
    /// uses only their first column.
    /// </summary>
    Bx,
    Bz,
    C11,
    C13,
    C33,
    C55,
    Loss,

    /// <summary>The absorbing layer's memories: of the four derivatives along x, then of the four along z.</summary>
    MemoryX,
    MemoryZ = MemoryX + 4,

    /// <summary>Two relaxation mechanisms for each of the three stresses.</summary>
    Relaxation = MemoryZ + 4,
    Count = Relaxation + 6,
}

/// <summary>The coefficients of ψ ← bψ + a ∂f at whole and at half grid points.</summary>
internal readonly record struct Absorption(float A, float B, float HalfA, float HalfB);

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

    /// <summary>Columns, and rows, of zeros around the grid.</summary>
    private const int Margin = 16,
        Border = 2;

    /// <summary>
    /// The ratio of the stencil's two weights, -1/24 and 9/8. The larger is folded into the materials.
    /// </summary>
    private const float Far = -1f / 27;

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

    private readonly Scratch<float> cells = new();
    private readonly float[] across;
    private readonly nint pitch;

    public ElasticStencil(int columns, int rows, bool layered, bool lossy)
    {
        // An odd number of cache lines between arrays keeps them out of each other's cache sets.
        Columns = columns;
        Rows = rows;
        Layered = layered;
        Lossy = lossy;
        pitch = (columns + Margin) / 16 % 2 == 1 ? columns + Margin : columns + Margin + 16;
        cells.Zeroed(Margin + (rows + 2L * Border) * (int)Sheet.Count * pitch);
        across = new float[5 * columns];
        Down = new Absorption[rows];
    }

    /// <summary>A multiple of 16.</summary>
    public int Columns { get; }

    public int Rows { get; }

    public bool Layered { get; }

    public bool Lossy { get; }

    /// <summary>The absorption of each row; only the bottom <see cref="Rim"/> are used.</summary>
    public Absorption[] Down { get; }

    /// <summary>r ← Keep r + Gain × loss × (stress increment), for the two mechanisms.</summary>
    public (float Keep1, float Gain1, float Keep2, float Gain2) Relaxation { get; set; }

    public Span<float> this[Sheet sheet, int row] =>
        cells.Span.Slice((int)(Margin + ((row + Border) * (int)Sheet.Count + (int)sheet) * pitch), Columns);

    /// <summary>The height of a row's cells, in spacings, that goes with the surface's stencils.</summary>
    public static double Height(int row, bool half) =>
        row >= SurfaceRows
            ? 1
            : (half ? (ReadOnlySpan<double>)[13 / 12.0, 7 / 8.0, 25 / 24.0, 1] : [7 / 18.0, 9 / 8.0, 1, 71 / 72.0])[
                row
            ];

    /// <summary>Sets a column's absorption, and the share of its velocities that each step keeps.</summary>
    public void SetAcross(int column, Absorption value, float kept)
    {
        (across[column], across[Columns + column], across[2 * Columns + column], across[3 * Columns + column]) = value;
        across[4 * Columns + column] = kept;
    }

    /// <summary>Advances one row's velocities. It needs the stresses two rows either way.</summary>
    public void Velocities(int row)
    {
        if (row < SurfaceRows)
        {
            Derive(Sheet.Txz, HalfToWhole[row], row, Sheet.MemoryZ);
            Derive(Sheet.Tzz, WholeToHalf[row], row, Sheet.MemoryZ + 1);
        }

        Sweep(row, Layered ? Pick<VelocityUpdate<Yes>>(row) : Pick<VelocityUpdate<No>>(row));
    }

    /// <summary>Advances one row's stresses. It needs the velocities two rows either way.</summary>
    public void Stresses(int row)
    {
        if (row < SurfaceRows)
        {
            Derive(Sheet.Vz, HalfToWhole[row], row, Sheet.MemoryZ + 2);
            Derive(Sheet.Vx, WholeToHalf[row], row, Sheet.MemoryZ + 3);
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

    [MethodImpl(Simd.Inline)]
    private static Vector<float> Difference(float* f, nint step) =>
        Simd.Fma(Vector.Load(f + 2 * step) - Vector.Load(f - step), new(Far), Vector.Load(f + step) - Vector.Load(f));

    [MethodImpl(Simd.Inline)]
    private static Vector<float> Absorb(Vector<float> derivative, float* memory, Vector<float> a, Vector<float> b)
    {
        var next = Simd.Fma(b, Vector.Load(memory), a * derivative);
        next.Store(memory);
        return derivative + next;
    }

    private Kernels Pick<TUpdate>(int row)
        where TUpdate : struct, IUpdate =>
        row < SurfaceRows ? new(&TUpdate.Run<Yes, No, Yes>, &TUpdate.Run<No, No, Yes>)
        : row >= Rows - Rim ? new(&TUpdate.Run<Yes, Yes, No>, &TUpdate.Run<No, Yes, No>)
        : new(&TUpdate.Run<Yes, No, No>, &TUpdate.Run<No, No, No>);

    /// <summary>Leaves a vertical derivative in a sheet that the top rows have no other use for.</summary>
    private void Derive(Sheet field, float[] weights, int row, Sheet result)
    {
        this[result, row].Clear();
        for (var i = 0; i < weights.Length; i++)
        {
            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd<float>(
                this[field, i],
                weights[i] * 8 / 9,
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
            var line = new Line(start, absorption, pitch, Columns, Down[row], Relaxation);
            kernels.Rim(&line, 0, Rim);
            kernels.Inside(&line, Rim, Columns - Rim);
            kernels.Rim(&line, Columns - Rim, Columns);
        }
    }

    private interface IUpdate
    {
        static abstract void Run<TSide, TBottom, TTop>(Line* line, nint from, nint to)
            where TSide : struct, IFlag
            where TBottom : struct, IFlag
            where TTop : struct, IFlag;
    }

    private readonly struct Kernels(delegate* <Line*, nint, nint, void> rim, delegate* <Line*, nint, nint, void> inside)
    {
        public readonly delegate* <Line*, nint, nint, void> Rim = rim;
        public readonly delegate* <Line*, nint, nint, void> Inside = inside;
    }

    private readonly struct Line(
        float* start,
        float* across,
        nint pitch,
        nint columns,
        Absorption down,
        (float, float, float, float) relaxation
    )
    {
        public readonly float* Start = start;
        public readonly float* Across = across;
        public readonly nint Pitch = pitch;
        public readonly nint Columns = columns;
        public readonly Absorption Down = down;
        public readonly (float Keep1, float Gain1, float Keep2, float Gain2) Relaxation = relaxation;
    }

    private readonly struct VelocityUpdate<TLayered> : IUpdate
        where TLayered : struct, IFlag
    {
        [MethodImpl(Simd.Hot)]
        public static void Run<TSide, TBottom, TTop>(Line* line, nint from, nint to)
            where TSide : struct, IFlag
            where TBottom : struct, IFlag
            where TTop : struct, IFlag
        {
            nint n = line->Pitch;
            nint below = (int)Sheet.Count * n;
            nint columns = line->Columns;
            Vector<float> bx = new(line->Start[(int)Sheet.Bx * n]);
            Vector<float> bz = new(line->Start[(int)Sheet.Bz * n]);
            for (
                float* p = line->Start + from, end = line->Start + to, side = line->Across + from;
                p < end;
                p += Vector<float>.Count, side += Vector<float>.Count
            )
            {
                float* txx = p + 2 * n;
                float* tzz = txx + n;
                float* txz = tzz + n;
                Vector<float> xx = Difference(txx, 1);
                Vector<float> xzAcross = Difference(txz - 1, 1);
                Vector<float> vx = Vector.Load(p);
                Vector<float> vz = Vector.Load(p + n);
                var xzDown = TTop.IsSet ? Vector.Load(p + (int)Sheet.MemoryZ * n) : Difference(txz - below, below);
                var zz = TTop.IsSet ? Vector.Load(p + ((int)Sheet.MemoryZ + 1) * n) : Difference(tzz, below);
                if (TSide.IsSet)
                {
                    xx = Absorb(
                        xx,
                        p + (int)Sheet.MemoryX * n,
                        Vector.Load(side + 2 * columns),
                        Vector.Load(side + 3 * columns)
                    );
                    xzAcross = Absorb(
                        xzAcross,
                        p + ((int)Sheet.MemoryX + 1) * n,
                        Vector.Load(side),
                        Vector.Load(side + columns)
                    );
                    vx *= Vector.Load(side + 4 * columns);
                    vz *= Vector.Load(side + 4 * columns);
                }

                if (TBottom.IsSet)
                {
                    xzDown = Absorb(xzDown, p + (int)Sheet.MemoryZ * n, new(line->Down.A), new(line->Down.B));
                    zz = Absorb(zz, p + ((int)Sheet.MemoryZ + 1) * n, new(line->Down.HalfA), new(line->Down.HalfB));
                }

                Simd.Fma(TLayered.IsSet ? bx : Vector.Load(txz + n), xx + xzDown, vx).Store(p);
                Simd.Fma(TLayered.IsSet ? bz : Vector.Load(txz + 2 * n), xzAcross + zz, vz).Store(p + n);
            }
        }
    }

    private readonly struct StressUpdate<TLayered, TLossy> : IUpdate
        where TLayered : struct, IFlag
        where TLossy : struct, IFlag
    {
        [MethodImpl(Simd.Hot)]
        public static void Run<TSide, TBottom, TTop>(Line* line, nint from, nint to)
            where TSide : struct, IFlag
            where TBottom : struct, IFlag
            where TTop : struct, IFlag
        {
            nint n = line->Pitch;
            nint below = (int)Sheet.Count * n;
            nint columns = line->Columns;
            var first = line->Start + (int)Sheet.C11 * n;
            Vector<float> c11 = new(*first);
            Vector<float> c13 = new(first[n]);
            Vector<float> c33 = new(first[2 * n]);
            Vector<float> c55 = new(first[3 * n]);
            Vector<float> loss = new(first[4 * n]);
            for (
                float* p = line->Start + from, end = line->Start + to, side = line->Across + from;
                p < end;
                p += Vector<float>.Count, side += Vector<float>.Count
            )
            {
                float* vz = p + n;
                float* txx = vz + n;
                Vector<float> xx = Difference(p - 1, 1);
                Vector<float> zx = Difference(vz, 1);
                var zz = TTop.IsSet ? Vector.Load(p + ((int)Sheet.MemoryZ + 2) * n) : Difference(vz - below, below);
                var xz = TTop.IsSet ? Vector.Load(p + ((int)Sheet.MemoryZ + 3) * n) : Difference(p, below);
                if (TSide.IsSet)
                {
                    xx = Absorb(xx, p + ((int)Sheet.MemoryX + 2) * n, Vector.Load(side), Vector.Load(side + columns));
                    zx = Absorb(
                        zx,
                        p + ((int)Sheet.MemoryX + 3) * n,
                        Vector.Load(side + 2 * columns),
                        Vector.Load(side + 3 * columns)
                    );
                }

                if (TBottom.IsSet)
                {
                    zz = Absorb(zz, p + ((int)Sheet.MemoryZ + 2) * n, new(line->Down.A), new(line->Down.B));
                    xz = Absorb(xz, p + ((int)Sheet.MemoryZ + 3) * n, new(line->Down.HalfA), new(line->Down.HalfB));
                }

                if (!TLayered.IsSet)
                {
                    var own = p + (int)Sheet.C11 * n;
                    c11 = Vector.Load(own);
                    c13 = Vector.Load(own + n);
                    c33 = Vector.Load(own + 2 * n);
                    c55 = Vector.Load(own + 3 * n);
                    loss = TLossy.IsSet ? Vector.Load(own + 4 * n) : loss;
                }

                var memory = p + (int)Sheet.Relaxation * n;
                Add(txx, Simd.Fma(c11, xx, c13 * zz), memory, n, loss, line);
                Add(txx + n, Simd.Fma(c13, xx, c33 * zz), memory + 2 * n, n, loss, line);
                Add(txx + 2 * n, c55 * (xz + zx), memory + 4 * n, n, loss, line);
            }
        }

        /// <summary>
        /// Adds an elastic increment less what relaxes. The memories hold half of theirs, so the trapezoid rule is a
        /// plain sum.
        /// </summary>
        [MethodImpl(Simd.Inline)]
        private static void Add(
            float* stress,
            Vector<float> increment,
            float* memory,
            nint n,
            Vector<float> loss,
            Line* line
        )
        {
            if (TLossy.IsSet)
            {
                Vector<float> first = Vector.Load(memory);
                Vector<float> second = Vector.Load(memory + n);
                Vector<float> drive = loss * increment;
                var nextFirst = Simd.Fma(new(line->Relaxation.Keep1), first, drive * line->Relaxation.Gain1);
                var nextSecond = Simd.Fma(new(line->Relaxation.Keep2), second, drive * line->Relaxation.Gain2);
                nextFirst.Store(memory);
                nextSecond.Store(memory + n);
                increment -= first + second + (nextFirst + nextSecond);
            }

            (Vector.Load(stress) + increment).Store(stress);
        }
    }
}
