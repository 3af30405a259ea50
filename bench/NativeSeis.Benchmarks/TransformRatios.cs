using System.Numerics;
using System.Runtime.InteropServices;
using NativeSeis.Fourier;
using NativeSeis.Workloads;
using static NativeSeis.Benchmarks.Outside;
using static NativeSeis.Workloads.Machine;
using static NativeSeis.Workloads.TimedKernels;

namespace NativeSeis.Benchmarks;

/// <summary>Times the Fourier transforms.</summary>
internal sealed class TransformRatios(RatioTable table)
{
    private const int Traces = TimedShot.UsualTraces;

    private static readonly (int[] Shape, int Batch)[] Shapes =
    [
        ([256], Traces),
        ([1024], Traces),
        ([2000], Traces),
        ([4096], Traces),
        ([256, 256], 1),
        ([512, 2048], 1),
        ([64, 64, 256], 1),
        ([128, 128, 512], 1),
        ([256, 256, 1024], 1),
        ([1009], Traces),
        ([2001], Traces),
        ([4096], 1),
        ([1009], 1),
        ([2001], 1),
    ];

    /// <summary>From one that fits the last-level cache to those that do not.</summary>
    private static readonly int[][] SharedShapes =
    [
        [512, 2048],
        [2048, 4096],
        [128, 128, 512],
        [256, 256, 1024],
    ];

    private static IEnumerable<FftBackend> Libraries => Backends.Where(backend => backend != FftBackend.Managed);

    public void Transforms()
    {
        using var managed = Measured(FftBackend.Managed);
        foreach (var (shape, batch) in Shapes)
        {
            List<BareTransform> bare = [.. Libraries.Select(backend => new BareTransform(backend, shape, batch))];
            var times = Best(
                seconds: 1,
                [RoundTrip(managed, shape, batch), .. bare.Select(each => (Action)each.RoundTrip)]
            );
            bare.ForEach(each => each.Dispose());
            List<string> ratios = [$"{times[1] / times[0]:F2} times FFTW MEASURE's speed"];
            if (times is [_, _, var mkl])
            {
                ratios.Add($"{mkl / times[0]:F2} times MKL's");
            }

            if (shape is [512, 2048])
            {
                ratios.Add($"{Peer("pyfftw", shape[0], shape[1]) / times[0]:F2} times pyFFTW's");
                ratios.Add($"{Peer("scipy-fft", shape[0], shape[1]) / times[0]:F1} times SciPy's");
            }

            var count = shape.Length == 1 ? $"{batch} of " : "";
            table.Add($"Managed real transforms and back, {count}{string.Join(" × ", shape)}", times[0], ratios);
        }
    }

    public void SharedTransforms()
    {
        using var one = new Fft(new() { Backend = FftBackend.Managed });
        using var other = new Fft(new() { Backend = FftBackend.Managed });
        using var two = new Fft(new() { Backend = FftBackend.Managed, Threads = 2 });
        foreach (var shape in SharedShapes)
        {
            var alone = RoundTrip(one, shape, 1);
            var beside = RoundTrip(other, shape, 1);
            var times = Best(seconds: 3, RoundTrip(two, shape, 1), alone, () => Parallel.Invoke(alone, beside));
            table.Add(
                $"The same on two threads, {string.Join(" × ", shape)}",
                times[0],
                $"{times[1] / times[0]:F2} times one thread's speed",
                $"two separate transforms reach {2 * times[1] / times[2]:F2}"
            );
        }
    }

    /// <summary>
    /// What a shared transform cannot avoid between its axes: each core takes over data that the other wrote last.
    /// </summary>
    public void HandOver()
    {
        const int Floats = 512 * 2048;
        const int Passes = 200;
        var data = Aligned(Floats);
        using var turns = new Barrier(2);
        void Work(int thread, bool swaps)
        {
            for (var pass = 0; pass < Passes; pass++)
            {
                var half = data.Span.Slice((swaps ? thread + pass : thread) % 2 * Floats / 2, Floats / 2);
                foreach (ref var values in MemoryMarshal.Cast<float, Vector<float>>(half))
                {
                    values = -values;
                }

                turns.SignalAndWait();
            }
        }

        void Both(bool swaps)
        {
            var other = new Thread(() => Work(thread: 1, swaps));
            other.Start();
            Work(thread: 0, swaps);
            other.Join();
        }

        var times = Best(seconds: 1, () => Both(swaps: true), () => Both(swaps: false));
        table.Add(
            "Two threads negate 512 × 2048 floats, each the half that the other wrote last",
            times[0] / Passes,
            $"{times[0] / times[1]:F1} times the time on their own halves"
        );
    }

    public void Bindings()
    {
        int[] shape = [2048];
        foreach (var backend in Libraries)
        {
            using var fft = Measured(backend);
            using var bare = new BareTransform(backend, shape, Traces);
            void Forward() =>
                fft.Forward(shape, bare.Signal.Span, MemoryMarshal.Cast<float, Complex32>(bare.Spectrum.Span));
            var times = Best(seconds: 1, Forward, bare.Forward);
            var trips = Best(seconds: 1, RoundTrip(fft, shape, Traces), bare.RoundTrip);
            table.Add(
                $"`Fft.Forward` on {backend.ToString().ToUpperInvariant()}, {Traces} of {shape[0]}",
                times[0],
                $"{times[0] / times[1]:F2} of the bare library's time",
                $"{trips[0] / trips[1]:F2} with the inverse, which copies its input to keep it"
            );
        }
    }

    private static Fft Measured(FftBackend backend) => new(new() { Backend = backend, Measure = true });
}
