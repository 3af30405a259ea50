namespace NativeSeis.Kernels;

/// <summary>A pinned matrix of floats.</summary>
/// <param name="start">Its first row.</param>
/// <param name="pitch">The floats from one row to the next.</param>
internal readonly unsafe struct Strided(float* start, nint pitch)
{
    public readonly float* Start = start;
    public readonly nint Pitch = pitch;

    public float* this[nint row] => Start + row * Pitch;

    /// <summary>The rows from one on.</summary>
    public Strided From(nint row) => new(this[row], Pitch);

    /// <summary>The same rows, without some leading floats.</summary>
    public Strided Skip(nint floats) => new(Start + floats, Pitch);

    /// <summary>Every so many rows.</summary>
    public Strided Every(nint rows) => new(Start, rows * Pitch);
}
