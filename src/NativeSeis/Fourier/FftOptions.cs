namespace NativeSeis.Fourier;

/// <summary>The code that does the Fourier transforms.</summary>
public enum FftBackend
{
    /// <summary>
    /// The fastest that loads, by the shape: MKL on Intel's processors; else the managed code, where vectors hold eight
    /// floats or more and the transforms fill them; else a library. Measuring implies FFTW.
    /// </summary>
    Auto,

    /// <summary>NativeSeis's own SIMD code. It needs nothing installed, and no GPL code is loaded.</summary>
    Managed,

    /// <summary>Single-precision FFTW 3, which is under the GPL.</summary>
    Fftw,

    /// <summary>Intel oneMKL.</summary>
    Mkl,
}

/// <summary>Which Fourier back end to use, and where to find it.</summary>
public sealed record FftOptions
{
    /// <summary>The back end. One asked for by name that cannot load is an error.</summary>
    public FftBackend Backend { get; init; }

    /// <summary>
    /// Threads that share a large batch, or in the managed code one large 2-D or 3-D array. The result does not depend
    /// on their number. An operator takes its threads from <see cref="ComputeOptions.Threads"/> instead.
    /// </summary>
    public int Threads { get; init; } = 1;

    /// <summary>
    /// FFTW's file or folder. The default is the variable <c>NATIVESEIS_FFTW</c>, else the usual places.
    /// </summary>
    public string? FftwPath { get; init; }

    /// <summary>
    /// MKL's file or folder. The default is the variable <c>NATIVESEIS_MKL</c>, else the usual places.
    /// </summary>
    public string? MklPath { get; init; }

    /// <summary>
    /// Lets FFTW time its candidate plans. They run faster, but the last bits of a result vary from run to run.
    /// </summary>
    public bool Measure { get; init; }

    /// <summary>
    /// A file that keeps FFTW's measured plans between runs. It implies <see cref="Measure"/>. A damaged file is
    /// ignored.
    /// </summary>
    public string? WisdomFile { get; init; }
}
