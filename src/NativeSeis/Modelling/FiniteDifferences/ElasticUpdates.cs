using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;
using static NativeSeis.Modelling.Derivatives;

namespace NativeSeis.Modelling;

/// <summary>One row of an <see cref="ElasticStencil"/>, as its inner loops see it.</summary>
internal readonly unsafe struct StencilRow(
    float* start,
    float* across,
    nint pitch,
    nint columns,
    Absorption down,
    Relaxation relaxation
)
{
    public readonly float* Start = start;
    public readonly float* Across = across;
    public readonly nint Pitch = pitch;
    public readonly nint Columns = columns;
    public readonly Absorption Down = down;
    public readonly Relaxation Relaxation = relaxation;
}

/// <summary>
/// An update of some columns of a row. The flags say whether they lie in a side, the bottom or the top.
/// </summary>
internal unsafe interface IElasticUpdate
{
    static abstract void Run<TSide, TBottom, TTop>(StencilRow* row, nint from, nint to)
        where TSide : struct, IFlag
        where TBottom : struct, IFlag
        where TTop : struct, IFlag;
}

/// <summary>The steps that both updates share. A cell's sheets lie a pitch apart.</summary>
internal static unsafe class Derivatives
{
    private const float FarOverNear = (float)(ElasticStencil.FarWeight / ElasticStencil.NearWeight);

    [MethodImpl(Simd.Inline)]
    public static float* At(float* cell, Sheet sheet, nint pitch) => cell + (int)sheet * pitch;

    [MethodImpl(Simd.Inline)]
    public static Vector<float> Load(float* cell, Sheet sheet, nint pitch) => Vector.Load(At(cell, sheet, pitch));

    /// <summary>The derivative half a step ahead, over the near weight.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector<float> Forward(float* f, nint step) =>
        Simd.Fma(
            Vector.Load(f + 2 * step) - Vector.Load(f - step),
            new(FarOverNear),
            Vector.Load(f + step) - Vector.Load(f)
        );

    /// <summary>The same half a step behind.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector<float> Backward(float* f, nint step) => Forward(f - step, step);

    /// <summary>A derivative in the PML: ψ ← bψ + a ∂f, and then ∂f + ψ.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector<float> Absorb(Vector<float> derivative, float* memory, Vector<float> a, Vector<float> b)
    {
        var next = Simd.Fma(b, Vector.Load(memory), a * derivative);
        next.Store(memory);
        return derivative + next;
    }

    /// <summary>The same, with each column's own a, and its b one array further on.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector<float> Absorb(Vector<float> derivative, float* memory, float* a, nint columns) =>
        Absorb(derivative, memory, Vector.Load(a), Vector.Load(a + columns));
}

/// <summary>ρ ∂vx/∂t = ∂τxx/∂x + ∂τxz/∂z, and ρ ∂vz/∂t = ∂τxz/∂x + ∂τzz/∂z.</summary>
internal readonly unsafe struct VelocityUpdate<TLayered> : IElasticUpdate
    where TLayered : struct, IFlag
{
    [MethodImpl(Simd.Hot)]
    public static void Run<TSide, TBottom, TTop>(StencilRow* row, nint from, nint to)
        where TSide : struct, IFlag
        where TBottom : struct, IFlag
        where TTop : struct, IFlag
    {
        var n = row->Pitch;
        var below = (int)Sheet.Count * n;
        var columns = row->Columns;
        Vector<float> bx = new(*At(row->Start, Sheet.Bx, n));
        Vector<float> bz = new(*At(row->Start, Sheet.Bz, n));
        var end = row->Start + to;
        var side = row->Across + from;
        for (var cell = row->Start + from; cell < end; cell += Vector<float>.Count, side += Vector<float>.Count)
        {
            var txx = cell + 2 * n;
            var tzz = txx + n;
            var txz = tzz + n;
            var txxByX = Forward(txx, 1);
            var txzByX = Backward(txz, 1);
            var vx = Vector.Load(cell);
            var vz = Vector.Load(cell + n);
            var txzByZ = TTop.IsSet ? Load(cell, Sheet.TxzByZ, n) : Backward(txz, below);
            var tzzByZ = TTop.IsSet ? Load(cell, Sheet.TzzByZ, n) : Forward(tzz, below);
            if (TSide.IsSet)
            {
                var kept = Vector.Load(side + 4 * columns);
                txxByX = Absorb(txxByX, At(cell, Sheet.TxxByX, n), side + 2 * columns, columns);
                txzByX = Absorb(txzByX, At(cell, Sheet.TxzByX, n), side, columns);
                vx *= kept;
                vz *= kept;
            }

            if (TBottom.IsSet)
            {
                txzByZ = Absorb(txzByZ, At(cell, Sheet.TxzByZ, n), new Vector<float>(row->Down.A), new(row->Down.B));
                tzzByZ = Absorb(
                    tzzByZ,
                    At(cell, Sheet.TzzByZ, n),
                    new Vector<float>(row->Down.HalfA),
                    new(row->Down.HalfB)
                );
            }

            Simd.Fma(TLayered.IsSet ? bx : Vector.Load(txz + n), txxByX + txzByZ, vx).Store(cell);
            Simd.Fma(TLayered.IsSet ? bz : Vector.Load(txz + 2 * n), txzByX + tzzByZ, vz).Store(cell + n);
        }
    }
}

/// <summary>Hooke's law for the rates of the three stresses, less what relaxes.</summary>
internal readonly unsafe struct StressUpdate<TLayered, TLossy> : IElasticUpdate
    where TLayered : struct, IFlag
    where TLossy : struct, IFlag
{
    [MethodImpl(Simd.Hot)]
    public static void Run<TSide, TBottom, TTop>(StencilRow* row, nint from, nint to)
        where TSide : struct, IFlag
        where TBottom : struct, IFlag
        where TTop : struct, IFlag
    {
        var n = row->Pitch;
        var below = (int)Sheet.Count * n;
        var columns = row->Columns;
        Vector<float> c11 = new(*At(row->Start, Sheet.C11, n));
        Vector<float> c13 = new(*At(row->Start, Sheet.C13, n));
        Vector<float> c33 = new(*At(row->Start, Sheet.C33, n));
        Vector<float> c55 = new(*At(row->Start, Sheet.C55, n));
        Vector<float> loss = new(*At(row->Start, Sheet.Loss, n));
        var end = row->Start + to;
        var side = row->Across + from;
        for (var cell = row->Start + from; cell < end; cell += Vector<float>.Count, side += Vector<float>.Count)
        {
            var vx = cell;
            var vz = vx + n;
            var txx = vz + n;
            var vxByX = Backward(vx, 1);
            var vzByX = Forward(vz, 1);
            var vzByZ = TTop.IsSet ? Load(cell, Sheet.VzByZ, n) : Backward(vz, below);
            var vxByZ = TTop.IsSet ? Load(cell, Sheet.VxByZ, n) : Forward(vx, below);
            if (TSide.IsSet)
            {
                vxByX = Absorb(vxByX, At(cell, Sheet.VxByX, n), side, columns);
                vzByX = Absorb(vzByX, At(cell, Sheet.VzByX, n), side + 2 * columns, columns);
            }

            if (TBottom.IsSet)
            {
                vzByZ = Absorb(vzByZ, At(cell, Sheet.VzByZ, n), new Vector<float>(row->Down.A), new(row->Down.B));
                vxByZ = Absorb(
                    vxByZ,
                    At(cell, Sheet.VxByZ, n),
                    new Vector<float>(row->Down.HalfA),
                    new(row->Down.HalfB)
                );
            }

            if (!TLayered.IsSet)
            {
                var own = At(cell, Sheet.C11, n);
                c11 = Vector.Load(own);
                c13 = Vector.Load(own + n);
                c33 = Vector.Load(own + 2 * n);
                c55 = Vector.Load(own + 3 * n);
                loss = TLossy.IsSet ? Vector.Load(own + 4 * n) : loss;
            }

            var memory = At(cell, Sheet.Relaxation, n);
            Add(txx, Simd.Fma(c11, vxByX, c13 * vzByZ), memory, n, loss, row);
            Add(txx + n, Simd.Fma(c13, vxByX, c33 * vzByZ), memory + 2 * n, n, loss, row);
            Add(txx + 2 * n, c55 * (vxByZ + vzByX), memory + 4 * n, n, loss, row);
        }
    }

    /// <summary>
    /// Adds an elastic increment less what relaxes. The memories hold half of theirs, so the trapezoid rule is a plain
    /// sum.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static void Add(
        float* stress,
        Vector<float> increment,
        float* memory,
        nint n,
        Vector<float> loss,
        StencilRow* row
    )
    {
        if (TLossy.IsSet)
        {
            var slow = Vector.Load(memory);
            var fast = Vector.Load(memory + n);
            var drive = loss * increment;
            var nextSlow = Simd.Fma(new(row->Relaxation.SlowKeep), slow, drive * row->Relaxation.SlowGain);
            var nextFast = Simd.Fma(new(row->Relaxation.FastKeep), fast, drive * row->Relaxation.FastGain);
            nextSlow.Store(memory);
            nextFast.Store(memory + n);
            increment -= slow + fast + (nextSlow + nextFast);
        }

        (Vector.Load(stress) + increment).Store(stress);
    }
}
