using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>What a method does to the plane waves of one block of frequencies.</summary>
internal interface IFkOperator
{
    /// <summary>
    /// <paramref name="fields"/> holds <see cref="FkGrid.Bins"/> values for each input, one input after another. The
    /// outputs replace them in the same order. Blocks may be worked on by several threads at once.
    /// </summary>
    void Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker);
}
