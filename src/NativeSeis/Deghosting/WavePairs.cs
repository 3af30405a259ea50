using System.Numerics;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>For each wavenumber of a band, the two plane waves that most likely make it up.</summary>
/// <param name="memory">As many vectors as <see cref="Size"/> asks for.</param>
internal readonly ref struct WavePairs(Span<Vector<float>> memory)
{
    private const int Parts = 3;

    private readonly Span<Vector<float>> memory = memory;

    /// <summary>The vectors that hold one value for each wavenumber.</summary>
    public int Blocks => memory.Length / Parts;

    /// <summary>The likelier wave's wavenumber, in radians a metre. It may lie beyond Nyquist's.</summary>
    public Span<Vector<float>> First => memory[..Blocks];

    /// <summary>That of its likeliest alias.</summary>
    public Span<Vector<float>> Second => memory.Slice(Blocks, Blocks);

    /// <summary>The share of the power that is the alias's.</summary>
    public Span<Vector<float>> SecondShare => memory[(2 * Blocks)..];

    /// <summary>The vectors that the pairs of this many wavenumbers take.</summary>
    public static int Size(int bins) => Parts * ComplexVector.Blocks(bins);

    public void CopyTo(WavePairs other) => memory.CopyTo(other.memory);
}
