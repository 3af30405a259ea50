namespace NativeSeis.Modelling;

/// <summary>
/// The arrays of a staggered P-SV grid, in groups. A row holds a group's arrays side by side, so that one pointer and
/// fixed offsets reach them. vx and the normal stresses lie on whole rows, vz and τxz half a row down; vx and τxz lie
/// half a column right.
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
    /// has only their first column.
    /// </summary>
    Bx,
    Bz,
    C11,
    C13,
    C33,
    C55,
    Loss,

    /// <summary>The absorbing sides' memories of the four derivatives along x.</summary>
    TxxByX,
    TxzByX,
    VxByX,
    VzByX,

    /// <summary>The absorbing bottom's, of those along z. The top rows keep the derivatives themselves there.</summary>
    TxzByZ,
    TzzByZ,
    VzByZ,
    VxByZ,

    /// <summary>Two relaxation mechanisms for each of the three stresses.</summary>
    Relaxation,
    Count = Relaxation + 6,
}

/// <summary>The coefficients of ψ ← bψ + a ∂f at whole and at half grid points.</summary>
internal readonly record struct Absorption(float A, float B, float HalfA, float HalfB);

/// <summary>r ← Keep r + Gain × loss × (stress increment), for the slow and the fast relaxation mechanism.</summary>
internal readonly record struct Relaxation(float SlowKeep, float SlowGain, float FastKeep, float FastGain);
