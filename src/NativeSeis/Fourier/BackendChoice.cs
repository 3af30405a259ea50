using System.Runtime.Intrinsics.X86;
using NativeSeis.Kernels;
using NativeSeis.Native;

namespace NativeSeis.Fourier;

/// <summary>
/// Which library does a transform; null stands for the managed code. <see cref="FftBackend.Auto"/> is a rule and not a
/// race, so that two runs on one machine agree to the last bit. Its numbers were measured at 8 and 16 lanes.
/// </summary>
internal sealed class BackendChoice
{
    /// <summary>From AVX2's width up, the managed code beats FFTW's estimated plans.</summary>
    private const int FastManagedLanes = 8;

    /// <summary>In a 2-D or 3-D array of fewer points, its steps between the axes cost more than the work.</summary>
    private const int FewestPoints = 1024;

    /// <summary>A longer row fills the lanes by itself.</summary>
    private const int LongestShortRow = 256;

    private readonly bool isAutomatic;

    /// <summary>
    /// The libraries for what the managed code is slow at. Each is loaded when such a shape first comes.
    /// </summary>
    private readonly Lazy<INativeFft?> forFewRows;
    private readonly Lazy<INativeFft?> forNarrowArrays;

    /// <exception cref="DllNotFoundException">The back end asked for by name cannot be loaded.</exception>
    public BackendChoice(FftOptions options)
    {
        isAutomatic = options.Backend == FftBackend.Auto;
        Usual = isAutomatic ? NativeBackends.First(options, Preferred(options)) : NativeBackends.Load(options);
        forFewRows = new(() => NativeBackends.First(options, FftBackend.Mkl, FftBackend.Fftw));
        forNarrowArrays = new(() => NativeBackends.First(options, FftBackend.Fftw, FftBackend.Mkl));
    }

    /// <summary>For batches of traces, and for large arrays.</summary>
    public INativeFft? Usual { get; }

    /// <summary>The managed code has one row in each lane, and draws level with the libraries at this many.</summary>
    private static int FewestRows => ComplexVector.Count > FastManagedLanes ? 7 : 5;

    /// <summary>Whether the vendor's name begins with "Genu", as in GenuineIntel.</summary>
    private static bool IsIntel => X86Base.IsSupported && X86Base.CpuId(0, 0).Ebx == 0x756E6547;

    /// <summary>For a batch of arrays of one shape.</summary>
    public INativeFft? For(ReadOnlySpan<int> shape, int batch)
    {
        if (!isAutomatic || Usual is not null)
        {
            return Usual;
        }

        if (shape.Length == 1)
        {
            return batch < FewestRows && shape[0] <= LongestShortRow ? forFewRows.Value : null;
        }

        // The slower axes have a column in each lane, and a real row has half as many columns as samples.
        var rowsTogether = shape[^2];
        var points = (long)shape[^1] * rowsTogether * (shape.Length > 2 ? shape[0] : 1);
        var isNarrow = shape[^1] < 2 * ComplexVector.Count || rowsTogether < FewestRows;
        return isNarrow || points < FewestPoints ? forNarrowArrays.Value : null;
    }

    /// <summary>The libraries that beat the managed code here even with its lanes full, best first.</summary>
    private static IEnumerable<FftBackend> Preferred(FftOptions options)
    {
        if (options.Measure || options.WisdomFile is not null)
        {
            yield return FftBackend.Fftw;
        }

        if (IsIntel)
        {
            yield return FftBackend.Mkl;
        }

        if (ComplexVector.Count < FastManagedLanes)
        {
            yield return FftBackend.Fftw;
            yield return FftBackend.Mkl;
        }
    }
}
