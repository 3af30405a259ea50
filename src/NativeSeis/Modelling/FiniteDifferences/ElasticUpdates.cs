using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;
using static NativeSeis.Modelling.Derivatives;

namespace NativeSeis.Modelling;

/// <summary>One row of an <see cref="ElasticStencil"/>, as its inner loops see it.</summary>
internal unsafe struct StencilRow
{
    /// <summary>The first column of each group of <see cref="Sheet"/>s.</summary>
    public float* Fields,
        Buoyancies,
        Stiffnesses,
        VerticalMemories,
        Relaxations;

    /// <summary>Those of the side that is being updated.</summary>
    public float* SideMemories;

    /// <summary>The columns' absorption, in arrays that lie <see cref="Columns"/> apart.</summary>
    public float* Across;

    /// <summary>The floats from one sheet to the next.</summary>
    public nint Pitch;
    public nint Columns;
    public Absorption Down;
    public Relaxation Relaxation;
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

/// <summary>The steps that both updates share.</summary>
internal static unsafe class Derivatives
{
    private const float FarOverNear = (float)(ElasticStencil.FarWeight / ElasticStencil.NearWeight);

    /// <summary>The memory of a derivative along x, some columns into a side.</summary>
    [MethodImpl(Simd.Inline)]
    public static float* InSide(StencilRow* row, Sheet sheet, nint columns) =>
        row->SideMemories + (sheet - Sheet.TxxByX) * ElasticStencil.Rim + columns;

    /// <summary>That of a derivative along z, in a column.</summary>
    [MethodImpl(Simd.Inline)]
    public static float* Vertical(StencilRow* row, Sheet sheet, nint column) =>
        row->VerticalMemories + (sheet - Sheet.TxzByZ) * row->Pitch + column;

    /// <summary>A property of a layered grid's row.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector<float> OfLayer(StencilRow* row, Sheet sheet) =>
        new(
            sheet < Sheet.C11
                ? row->Buoyancies[(sheet - Sheet.Bx) * Vector<float>.Count]
                : row->Stiffnesses[(sheet - Sheet.C11) * Vector<float>.Count]
        );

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

    /// <summary><see cref="Forward"/> along x.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector<float> Ahead(float* f)
    {
        var near = Shuffles.Around(f);
        return Simd.Fma(near.TwoAfter - near.Before, new(FarOverNear), near.After - Vector.Load(f));
    }

    /// <summary><see cref="Backward"/> along x.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector<float> Behind(float* f)
    {
        var near = Shuffles.Around(f);
        return Simd.Fma(near.After - near.TwoBefore, new(FarOverNear), Vector.Load(f) - near.Before);
    }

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
        var below = ElasticStencil.Fields * n;
        var columns = row->Columns;
        var bx = OfLayer(row, Sheet.Bx);
        var bz = OfLayer(row, Sheet.Bz);
        var fields = row->Fields;
        var properties = row->Buoyancies;
        for (var column = from; column < to; column += Vector<float>.Count)
        {
            var cell = fields + column;
            var txx = cell + 2 * n;
            var tzz = txx + n;
            var txz = tzz + n;
            var txxByX = Ahead(txx);
            var txzByX = Behind(txz);
            var vx = Vector.Load(cell);
            var vz = Vector.Load(cell + n);
            var txzByZ = TTop.IsSet ? Vector.Load(Vertical(row, Sheet.TxzByZ, column)) : Backward(txz, below);
            var tzzByZ = TTop.IsSet ? Vector.Load(Vertical(row, Sheet.TzzByZ, column)) : Forward(tzz, below);
            if (TSide.IsSet)
            {
                var side = row->Across + column;
                var kept = Vector.Load(side + 4 * columns);
                txxByX = Absorb(txxByX, InSide(row, Sheet.TxxByX, column - from), side + 2 * columns, columns);
                txzByX = Absorb(txzByX, InSide(row, Sheet.TxzByX, column - from), side, columns);
                vx *= kept;
                vz *= kept;
            }

            if (TBottom.IsSet)
            {
                txzByZ = Absorb(
                    txzByZ,
                    Vertical(row, Sheet.TxzByZ, column),
                    new Vector<float>(row->Down.A),
                    new(row->Down.B)
                );
                tzzByZ = Absorb(
                    tzzByZ,
                    Vertical(row, Sheet.TzzByZ, column),
                    new Vector<float>(row->Down.HalfA),
                    new(row->Down.HalfB)
                );
            }

            var own = (Vector<float>*)(properties + column * ElasticStencil.Buoyancies);
            Simd.Fma(TLayered.IsSet ? bx : own[0], txxByX + txzByZ, vx).Store(cell);
            Simd.Fma(TLayered.IsSet ? bz : own[1], txzByX + tzzByZ, vz).Store(cell + n);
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
        var below = ElasticStencil.Fields * n;
        var columns = row->Columns;
        var relaxations = row->Relaxations;
        var relaxation = &row->Relaxation;
        var c11 = OfLayer(row, Sheet.C11);
        var c13 = OfLayer(row, Sheet.C13);
        var c33 = OfLayer(row, Sheet.C33);
        var c55 = OfLayer(row, Sheet.C55);
        var loss = OfLayer(row, Sheet.Loss);
        var fields = row->Fields;
        var properties = row->Stiffnesses;
        for (var column = from; column < to; column += Vector<float>.Count)
        {
            var cell = fields + column;
            var vx = cell;
            var vz = vx + n;
            var txx = vz + n;
            var vxByX = Behind(vx);
            var vzByX = Ahead(vz);
            var vzByZ = TTop.IsSet ? Vector.Load(Vertical(row, Sheet.VzByZ, column)) : Backward(vz, below);
            var vxByZ = TTop.IsSet ? Vector.Load(Vertical(row, Sheet.VxByZ, column)) : Forward(vx, below);
            if (TSide.IsSet)
            {
                var side = row->Across + column;
                vxByX = Absorb(vxByX, InSide(row, Sheet.VxByX, column - from), side, columns);
                vzByX = Absorb(vzByX, InSide(row, Sheet.VzByX, column - from), side + 2 * columns, columns);
            }

            if (TBottom.IsSet)
            {
                vzByZ = Absorb(
                    vzByZ,
                    Vertical(row, Sheet.VzByZ, column),
                    new Vector<float>(row->Down.A),
                    new(row->Down.B)
                );
                vxByZ = Absorb(
                    vxByZ,
                    Vertical(row, Sheet.VxByZ, column),
                    new Vector<float>(row->Down.HalfA),
                    new(row->Down.HalfB)
                );
            }

            if (!TLayered.IsSet)
            {
                var own = (Vector<float>*)(properties + column * ElasticStencil.Stiffnesses);
                c11 = own[0];
                c13 = own[1];
                c33 = own[2];
                c55 = own[3];
                loss = TLossy.IsSet ? own[4] : loss;
            }

            var memory = (Vector<float>*)(relaxations + column * ElasticStencil.Relaxations);
            Add(txx, Simd.Fma(c11, vxByX, c13 * vzByZ), memory, loss, relaxation);
            Add(txx + n, Simd.Fma(c13, vxByX, c33 * vzByZ), memory + 2, loss, relaxation);
            Add(txx + 2 * n, c55 * (vxByZ + vzByX), memory + 4, loss, relaxation);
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
        Vector<float>* memory,
        Vector<float> loss,
        Relaxation* relaxation
    )
    {
        if (TLossy.IsSet)
        {
            var slow = memory[0];
            var fast = memory[1];
            var drive = loss * increment;
            var nextSlow = Simd.Fma(new(relaxation->SlowKeep), slow, drive * relaxation->SlowGain);
            var nextFast = Simd.Fma(new(relaxation->FastKeep), fast, drive * relaxation->FastGain);
            memory[0] = nextSlow;
            memory[1] = nextFast;
            increment -= slow + fast + (nextSlow + nextFast);
        }

        (Vector.Load(stress) + increment).Store(stress);
    }
}
