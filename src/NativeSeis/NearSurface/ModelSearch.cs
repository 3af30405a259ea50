using NativeSeis.Kernels;

namespace NativeSeis.NearSurface;

/// <summary>A simplex search over a <see cref="ModelPoint"/>.</summary>
/// <param name="Step">Its first step in the logarithm of Vs.</param>
/// <param name="Tolerance">Where it stops, in such steps.</param>
/// <param name="MostCalls">Its budget.</param>
internal readonly record struct ModelSearch(double Step, double Tolerance, int MostCalls)
{
    /// <summary>The same with a larger budget.</summary>
    public ModelSearch Times(int factor) => this with { MostCalls = factor * MostCalls };

    public (double[] Point, double Cost) Run(Func<double[], double> cost, double[] start) =>
        Simplex.Minimise(cost, start, ModelPoint.Steps(start.Length, Step), Tolerance, MostCalls);
}
