using System.Runtime.InteropServices;
using NativeSeis.Fourier;

namespace NativeSeis.Workloads;

/// <summary>Transforms, to be timed by themselves.</summary>
internal static class TimedKernels
{
    private const int CacheLine = 64;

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

    /// <summary>Zeros that start on a cache line and never move.</summary>
    public static Memory<float> Aligned(int length)
    {
        var array = GC.AllocateArray<float>(length + CacheLine / sizeof(float), pinned: true);
        var bytesToLine = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) & (CacheLine - 1));
        return array.AsMemory(bytesToLine / sizeof(float), length);
    }

    private static int Points(int[] shape) => shape.Aggregate((product, length) => product * length);
}
