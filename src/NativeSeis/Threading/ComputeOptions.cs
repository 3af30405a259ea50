using NativeSeis.Fourier;

namespace NativeSeis;

/// <summary>
/// The resources that an operator may use. They change its speed; its result changes only in the last bits, with the
/// back end.
/// </summary>
public sealed record ComputeOptions
{
    /// <summary>
    /// Threads that share the work on one gather. With many gathers, one operator on each thread is better.
    /// </summary>
    public int Threads { get; init; } = 1;

    /// <summary>The Fourier back end.</summary>
    public FftOptions Fft { get; init; } = new();
}
