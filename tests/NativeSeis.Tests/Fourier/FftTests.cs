using System.Numerics;
using System.Runtime.InteropServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;
using NativeSeis.Native;

namespace NativeSeis.Tests.Fourier;

[Trait("Category", "Kernel")]
public sealed class FftTests : Sandbox
{
    private static readonly int[][] Shapes =
    [
        [1],
        [2],
        [3],
        [4],
        [5],
        [6],
        [7],
        [8],
        [10],
        [15],
        [16],
        [30],
        [45],
        [64],
        [96],
        [250],
        [512],
        [720],
        [1009],
        [1022],
        [2001],
        [2048],
        [11, 14],
        [7, 13, 22],
        [1, 8],
        [4, 6],
        [9, 20],
        [40, 75],
        [600, 6],
        [2, 3, 4],
        [6, 5, 36],
        [8, 12, 9],
        [77],
        [1001],
        [1792],
        [17, 1],
        [35, 66],
        [5, 1100],
        [18, 17, 70],
        [3, 2, 1],
    ];

    public static TheoryData<FftBackend> Backends => [FftBackend.Managed, FftBackend.Fftw, FftBackend.Mkl];

    public static Fft Open(FftBackend backend)
    {
        try
        {
            return new(new() { Backend = backend });
        }
        catch (DllNotFoundException error)
            when (backend != FftBackend.Mkl || Environment.GetEnvironmentVariable("NATIVESEIS_MKL") is null)
        {
            throw new SkipException(error.Message);
        }
    }

    [SkippableTheory]
    [MemberData(nameof(Backends))]
    public void ComplexTransformsMatchTheDirectSum(FftBackend backend)
    {
        using var fft = Open(backend);
        foreach (var (shape, batch) in Cases())
        {
            // Starting one element in leaves the spans misaligned.
            var size = shape.Aggregate((a, b) => a * b);
            var signal = MemoryMarshal.Cast<float, Complex32>(Truth.Noise(2 * size * batch + 2, size).AsSpan())[1..];
            var result = new Complex32[size * batch + 1].AsSpan(1);
            fft.Forward(shape, signal, result);
            Matches(Direct(shape, signal[^size..].ToArray(), -1), result[^size..]);
            Matches(Direct(shape, signal[..size].ToArray(), -1), result[..size]);

            var expected = Direct(shape, signal[^size..].ToArray(), 1);
            fft.Inverse(shape, signal, signal);
            Matches(expected, signal[^size..]);
        }
    }

    [SkippableTheory]
    [MemberData(nameof(Backends))]
    public void RealTransformsMatchTheDirectSumAndKeepTheirInput(FftBackend backend)
    {
        using var fft = Open(backend);
        foreach (var (shape, batch) in Cases())
        {
            var size = shape.Aggregate((a, b) => a * b);
            var n = shape[^1];
            var signal = Truth.Noise(size * batch, size);
            var spectrum = new Complex32[size / n * (n / 2 + 1) * batch];
            fft.Forward(shape, signal, spectrum);
            var half = Direct(shape, [.. signal[^size..].Select(value => new Complex32(value, 0))], -1)
                .Where((_, i) => i % n <= n / 2)
                .ToArray();
            Matches(half, spectrum.AsSpan(^half.Length));

            var kept = spectrum.ToArray();
            var back = new float[signal.Length];
            fft.Inverse(shape, spectrum, back);
            Truth.AtLeast(125, Truth.Decibels([.. signal.Select(value => value * size)], back));
            Assert.Equal(kept, spectrum);
        }
    }

    /// <summary>A pulse has a spectrum in closed form, however long the row.</summary>
    [Theory]
    [InlineData(1 << 18)]
    [InlineData(262_147)]
    [InlineData(300_300)]
    public void AVeryLongRowOfTwoPulsesHasTheirSpectrum(int length)
    {
        using var fft = Open(FftBackend.Managed);
        var signal = new float[length];
        signal[12_345] = 1;
        signal[^8] = -2;
        var spectrum = new Complex32[length / 2 + 1];
        fft.Forward([length], signal, spectrum);
        Complex Wave(long sample, int bin) =>
            Complex.FromPolarCoordinates(1, -Math.Tau * (sample * bin % length) / length);
        Matches(
            [.. Enumerable.Range(0, spectrum.Length).Select(bin => Wave(12_345, bin) - 2 * Wave(length - 8, bin))],
            spectrum
        );
    }

    [SkippableTheory]
    [MemberData(nameof(Backends))]
    public void LaneTransformsMatchTheDirectSum(FftBackend backend)
    {
        using var fft = Open(backend);
        foreach (var n in new[] { 1, 12, 40, 600 })
        {
            var input = MemoryMarshal
                .Cast<float, ComplexVector>(Truth.Noise(4 * n * ComplexVector.Count, n).AsSpan())
                .ToArray();
            var output = new ComplexVector[n];
            fft.Lanes(n).Transform(input, 2, output, inverse: n == 40);
            Matches(
                Direct([n], [.. input.Where((_, i) => i % 2 == 0).Select(value => value[3])], n == 40 ? 1 : -1),
                [.. output.Select(value => value[3])]
            );
        }
    }

    [SkippableTheory]
    [MemberData(nameof(Backends))]
    public void ThreadsMayPlanAtOnce(FftBackend backend)
    {
        Open(backend).Dispose();
        Parallel.For(0, 40, new() { MaxDegreeOfParallelism = 4 }, i =>
        {
            using var fft = Open(backend);
            var n = Fft.NextSize(20 + 7 * i);
            var spectrum = new Complex32[n / 2 + 1];
            fft.Forward([n], Enumerable.Repeat(1f, n).ToArray(), spectrum);
            Assert.Equal(n, spectrum[0].Real, 1e-3);
        });
    }

    [SkippableTheory]
    [MemberData(nameof(Backends))]
    public void ThreadsShareLargeWorkAndChangeNoBit(FftBackend backend)
    {
        using var one = Open(backend);
        using var three = new Fft(new() { Backend = backend, Threads = 3 });
        foreach (var (shape, batch) in new (int[], int)[] { ([1000], 530), ([520, 1026], 1), ([50, 36, 300], 1) })
        {
            var signal = Truth.Noise(shape.Aggregate(batch, (a, b) => a * b), batch);
            (Complex32[] Spectrum, float[] Back) RoundTrip(Fft fft)
            {
                var spectrum = new Complex32[signal.Length / shape[^1] * (shape[^1] / 2 + 1)];
                var back = new float[signal.Length];
                fft.Forward(shape, signal, spectrum);
                fft.Inverse(shape, spectrum, back);
                return (spectrum, back);
            }

            var alone = RoundTrip(one);
            var shared = RoundTrip(three);
            Assert.True(alone.Spectrum.AsSpan().SequenceEqual(shared.Spectrum));
            Assert.True(alone.Back.AsSpan().SequenceEqual(shared.Back));
            Truth.AtLeast(125, Truth.Decibels([.. signal.Select(value => value * signal.Length / batch)], shared.Back));
        }
    }

    [SkippableFact]
    public void AutoLeavesToALibraryWhatWouldNotFillTheLanes()
    {
        Open(FftBackend.Fftw).Dispose();
        using var fft = new Fft(new() { MklPath = At("none.so") });
        Assert.Equal(FftBackend.Fftw, fft.BackendFor([64]));
        Assert.Equal(fft.Backend, fft.BackendFor([4096]));
        Assert.Equal(FftBackend.Fftw, fft.BackendFor([1024, 4]));
        Assert.Equal(fft.Backend, fft.BackendFor([4096], batch: 480));
        Assert.Equal(fft.Backend, fft.BackendFor([64, 64, 256]));

        using var alone = new Fft(new() { FftwPath = At("none.so"), MklPath = At("none.so") });
        Assert.Equal(FftBackend.Managed, alone.BackendFor([64]));
    }

    /// <summary>Homebrew's folder is not on the library path, so its FFTW is listed by its whole name.</summary>
    [SkippableFact]
    public void ALibraryIsFoundByAWholeNameUnlessAFolderIsGiven()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        Open(FftBackend.Fftw).Dispose();
        var loaded = File.ReadLines("/proc/self/maps").First(line => line.Contains("libfftw3f.so"));
        File.CreateSymbolicLink(At("libfftw3f.3.dylib"), loaded[loaded.IndexOf('/')..]);
        string[] names = ["libfftw3f.3.dylib", At("libfftw3f.3.dylib")];
        Assert.True(NativeLibrary.TryGetExport(NativeLoader.Load("FFTW", null, names), "fftwf_execute", out _));

        var empty = Directory.CreateDirectory(At("empty")).FullName;
        Assert.Throws<DllNotFoundException>(() => NativeLoader.Load("FFTW", empty, names));
    }

    [Fact]
    public void BadArgumentsAreNamed()
    {
        using var fft = Open(FftBackend.Managed);
        Assert.Contains(
            "no multiple",
            Assert.Throws<ArgumentException>(() => fft.Forward([8], new float[9], new Complex32[5])).Message
        );
        Assert.Contains(
            "must hold",
            Assert.Throws<ArgumentException>(() => fft.Forward([8], new float[8], new Complex32[4])).Message
        );
        Assert.Contains(
            "no such file",
            Assert
                .Throws<DllNotFoundException>(() =>
                    new Fft(new() { Backend = FftBackend.Fftw, FftwPath = At("none.so") })
                )
                .Message
        );
        using var fallback = new Fft(new() { FftwPath = At("none.so"), MklPath = At("none.so") });
        Assert.Equal(FftBackend.Managed, fallback.Backend);
    }

    [SkippableFact]
    public void WisdomIsKeptAndDamagedWisdomIsIgnored()
    {
        Open(FftBackend.Fftw).Dispose();
        foreach (var (content, replaced) in new[] { ("(fftw-3.3 fftwf_wisdom #x0 (((", true), ("my notes", false) })
        {
            var spectrum = new Complex32[7];
            using (var fft = new Fft(new() { Backend = FftBackend.Fftw, WisdomFile = Put("wisdom", content) }))
            {
                fft.Forward([12], Enumerable.Repeat(1f, 12).ToArray(), spectrum);
            }

            Assert.Equal(12, spectrum[0].Real, 1e-4);
            Assert.Equal(replaced, File.ReadAllText(At("wisdom")) != content);
        }
    }

    /// <summary>Rows are tried both by themselves and in a batch that fills the lanes.</summary>
    private static IEnumerable<(int[] Shape, int Batch)> Cases() =>
        Shapes.SelectMany(
            (shape, i) =>
                (shape.Length == 1 ? [1, 19] : new[] { new[] { 1, 19, 8, 3 }[i % 4] }).Select(batch => (shape, batch))
        );

    private static Complex[] Direct(int[] shape, Complex32[] input, int sign)
    {
        var data = Array.ConvertAll(input, value => (Complex)value);
        for (int axis = shape.Length - 1, stride = 1; axis >= 0; stride *= shape[axis--])
        {
            var n = shape[axis];
            var from = data;
            var step = stride;
            Complex[] roots =
            [
                .. Enumerable.Range(0, n).Select(k => Complex.FromPolarCoordinates(1, sign * Math.Tau * k / n)),
            ];
            data =
            [
                .. Enumerable
                    .Range(0, from.Length)
                    .Select(i =>
                        Enumerable
                            .Range(0, n)
                            .Aggregate(Complex.Zero, (sum, j) =>
                                sum + from[i + (j - i / step % n) * step] * roots[j * (i / step % n) % n]
                            )
                    ),
            ];
        }

        return data;
    }

    private static void Matches(Complex[] expected, ReadOnlySpan<Complex32> actual) =>
        Truth.AtLeast(
            125,
            Truth.Decibels(
                [.. expected.SelectMany(value => new[] { (float)value.Real, (float)value.Imaginary })],
                MemoryMarshal.Cast<Complex32, float>(actual)
            ),
            $"length {expected.Length}"
        );
}
