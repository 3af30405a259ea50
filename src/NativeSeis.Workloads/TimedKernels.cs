using System.Runtime.InteropServices;
using NativeSeis.Fourier;
using NativeSeis.Modelling;

namespace NativeSeis.Workloads;

/// <summary>Transforms and finite differences, to be timed by themselves.</summary>
internal static class TimedKernels
{
    private const int CacheLine = 64;

    /// <summary>
    /// With its absorbing rim, a grid of this cell, depth and reach, in metres, has 1040 × 520 cells.
    /// </summary>
    private const double Cell = 2,
        Depth = 976,
        Reach = 964;

    private static readonly EarthModel Earth = new(new Layer(1800, 1000, 1800, 300), new Layer(2600, 1400, 2100));
    private static readonly Source Force = new(SourceKind.Force, Wavelet.Ricker(30, delay: 0.02), Spreading.Line);

    /// <summary>Real transforms forward and back, between aligned arrays.</summary>
    public static Action RoundTrip(Fft fft, int[] shape, int batch)
    {
        var size = batch * Points(shape);
        var bins = size / shape[^1] * (shape[^1] / 2 + 1);
        var signal = Aligned(size);
        var spectrum = Aligned(2 * bins);
        return () =>
        {
            fft.Forward(shape, signal.Span, MemoryMarshal.Cast<float, Complex32>(spectrum.Span));
            fft.Inverse(shape, MemoryMarshal.Cast<float, Complex32>(spectrum.Span), signal.Span);
        };
    }

    /// <summary>The operations of a <see cref="RoundTrip"/>, by the usual count of 2.5 N log₂ N each way.</summary>
    public static double Operations(int[] shape, int batch) =>
        2 * 2.5 * batch * Points(shape) * Math.Log2(Points(shape));

    /// <summary>Simulates this many samples of 2 ms, and gives the number of cell updates.</summary>
    public static double Simulate(int threads, int samples)
    {
        var options = new FiniteDifferenceOptions { Spacing = Cell, Depth = Depth };
        using var modeller = new FiniteDifferenceModeller(
            new(samples, 0.002),
            Earth,
            Force,
            options,
            new() { Threads = threads }
        );
        var grid = modeller.Record(Geometry.Line(2, Reach, Reach), [Field.Vz], new float[2 * samples]);
        return (double)grid.Columns * grid.Rows * grid.Steps;
    }

    /// <summary>Zeros that start on a cache line and never move.</summary>
    public static Memory<float> Aligned(int length)
    {
        var array = GC.AllocateArray<float>(length + CacheLine / sizeof(float), pinned: true);
        var bytesToLine = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) & (CacheLine - 1));
        return array.AsMemory(bytesToLine / sizeof(float), length);
    }

    private static int Points(int[] shape) => shape.Aggregate((product, length) => product * length);
}
