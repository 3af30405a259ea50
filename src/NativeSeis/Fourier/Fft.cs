using System.Runtime.InteropServices;
using NativeSeis.Kernels;
using NativeSeis.Native;

namespace NativeSeis.Fourier;

/// <summary>
/// Single-precision discrete Fourier transforms of one, two or three dimensions. Forward is Σ xₙ exp(-2πi kn/N),
/// inverse has the other sign, and neither is scaled: forward then inverse multiplies by the number of points.
/// </summary>
/// <remarks>
/// Arrays are row-major, and a span that holds several is a batch. The spectrum of a real array keeps N/2 + 1 values of
/// its last axis. Plans are made on first use and kept. An instance serves one thread at a time.
/// </remarks>
/// <example>
/// <code>
/// using var fft = new Fft();
/// fft.Forward([2048], traces, spectra);   // 480 × 2048 floats to 480 × 1025 complex numbers
/// </code>
/// </example>
public sealed unsafe class Fft : IDisposable
{
    /// <summary>
    /// Traces and small arrays are transformed this many at a time, which keeps the plans few and any staging within
    /// the cache. An array of <see cref="LargeArray"/> floats fills the first-level cache with its spectrum, and goes
    /// alone.
    /// </summary>
    private const int Chunk = 16;

    private const int LargeArray = 4096;

    /// <summary>The floats of a spectrum of fewer points than this are counted by an int, with room to spare.</summary>
    private const int MostPoints = 1 << 29;

    /// <summary>
    /// Fewer floats than this take less time than a second thread needs to start and fetch them. Measured.
    /// </summary>
    private const int FewestShared = 1 << 19;

    /// <summary>Each thread's plans; the caller's come first.</summary>
    private readonly PlanSet[] plans;
    private readonly Dictionary<int, ILanePlan> lanePlans = [];
    private readonly FftOptions options;
    private readonly BackendChoice libraries;
    private bool disposed;

    /// <summary>Loads a back end.</summary>
    /// <exception cref="DllNotFoundException">
    /// The back end asked for by name cannot be loaded; the message says why.
    /// </exception>
    public Fft(FftOptions? options = null)
    {
        this.options = options ?? new();
        Bounds.Threads.Check(this.options.Threads, "The number of threads");
        libraries = new(this.options);
        plans = [.. Enumerable.Range(0, this.options.Threads).Select(_ => new PlanSet())];
    }

    /// <summary>The back end for batches of traces and for large arrays; never <see cref="FftBackend.Auto"/>.</summary>
    public FftBackend Backend => Identify(libraries.Usual);

    /// <summary>That back end's name and version.</summary>
    public string Description => libraries.Usual?.Description ?? "managed";

    /// <summary>
    /// The first even length, from this one up, whose only factors are 2, 3 and 5. Every back end is fast at these.
    /// </summary>
    public static int NextSize(int length)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, 2 * MostPoints);
        var size = Math.Max(2, length + (length & 1));
        while (!LanePlan.IsMadeOf(size, [2, 3, 5]))
        {
            size += 2;
        }

        return size;
    }

    /// <summary>The back end that a batch of this many arrays of the given shape goes to.</summary>
    public FftBackend BackendFor(ReadOnlySpan<int> shape, int batch = 1)
    {
        CountPoints(shape);
        return Identify(libraries.For(shape, batch));
    }

    /// <summary>Transforms real arrays of the given shape.</summary>
    public void Forward(ReadOnlySpan<int> shape, ReadOnlySpan<float> signal, Span<Complex32> spectrum) =>
        Run(TransformKind.RealForward, shape, signal, MemoryMarshal.Cast<Complex32, float>(spectrum));

    /// <summary>Transforms half spectra back to real arrays of the given shape.</summary>
    public void Inverse(ReadOnlySpan<int> shape, ReadOnlySpan<Complex32> spectrum, Span<float> signal) =>
        Run(TransformKind.RealInverse, shape, MemoryMarshal.Cast<Complex32, float>(spectrum), signal);

    /// <summary>Transforms complex arrays of the given shape. The two spans may be the same.</summary>
    public void Forward(ReadOnlySpan<int> shape, ReadOnlySpan<Complex32> signal, Span<Complex32> spectrum) =>
        Run(
            TransformKind.ComplexForward,
            shape,
            MemoryMarshal.Cast<Complex32, float>(signal),
            MemoryMarshal.Cast<Complex32, float>(spectrum)
        );

    /// <summary>Transforms spectra back to complex arrays of the given shape. The two spans may be the same.</summary>
    public void Inverse(ReadOnlySpan<int> shape, ReadOnlySpan<Complex32> spectrum, Span<Complex32> signal) =>
        Run(
            TransformKind.ComplexInverse,
            shape,
            MemoryMarshal.Cast<Complex32, float>(spectrum),
            MemoryMarshal.Cast<Complex32, float>(signal)
        );

    /// <summary>Frees the plans, and saves FFTW's wisdom if a file was named.</summary>
    public void Dispose()
    {
        if (lanePlans.Count > 0 || plans.Any(set => !set.IsEmpty))
        {
            NativeBackends.SaveWisdom(libraries.Usual, options);
        }

        foreach (var plan in plans.Concat(lanePlans.Values.OfType<IDisposable>()))
        {
            plan.Dispose();
        }

        lanePlans.Clear();
        disposed = true;
    }

    /// <summary>A plan for aligned, separate arrays, without the checks and copies of the public methods.</summary>
    internal ITransformPlan Plan(TransformKind kind, ReadOnlySpan<int> shape, int batch)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        return plans[0][new(libraries.Usual, kind, PlanKey.AxesOf(shape), batch, Threads: 1)];
    }

    /// <summary>A plan for complex transforms that lie side by side in SIMD lanes.</summary>
    internal ILanePlan Lanes(int length)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        if (!lanePlans.TryGetValue(length, out var plan))
        {
            // This layout is the managed code's own, and there it beats both libraries.
            plan =
                libraries.Usual is { } library && options.Backend != FftBackend.Auto
                    ? new NativeLanePlan(library, length)
                    : new LanePlan(length);
            lanePlans.Add(length, plan);
        }

        return plan;
    }

    private static FftBackend Identify(INativeFft? library) =>
        library switch
        {
            Fftw => FftBackend.Fftw,
            Mkl => FftBackend.Mkl,
            _ => FftBackend.Managed,
        };

    private static int CountPoints(ReadOnlySpan<int> shape)
    {
        Require.That(
            shape.Length is >= 1 and <= 3,
            $"A transform has 1, 2 or 3 dimensions, not {shape.Length}.",
            nameof(shape)
        );
        long size = 1;
        foreach (var length in shape)
        {
            size *= length;
            Require.That(
                length > 0 && size < MostPoints,
                $"Each length must be positive, and their product below {MostPoints}.",
                nameof(shape)
            );
        }

        return (int)size;
    }

    private static (int Input, int Output) FloatsPerTransform(TransformKind kind, ReadOnlySpan<int> shape)
    {
        var size = CountPoints(shape);
        var half = size / shape[^1] * (shape[^1] / 2 + 1) * 2;
        return kind switch
        {
            TransformKind.RealForward => (size, half),
            TransformKind.RealInverse => (half, size),
            _ => (2 * size, 2 * size),
        };
    }

    private void Run(TransformKind kind, ReadOnlySpan<int> shape, ReadOnlySpan<float> input, Span<float> output)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        var (fromSize, toSize) = FloatsPerTransform(kind, shape);
        var batch = input.Length / fromSize;
        Require.That(
            input.Length == batch * fromSize,
            $"The input holds {input.Length} floats, which is no multiple of the {fromSize} in one transform.",
            nameof(input)
        );
        Require.That(
            output.Length == (long)batch * toSize,
            $"The output must hold {(long)batch * toSize} floats, not {output.Length}.",
            nameof(output)
        );
        var inPlace = input.Overlaps(output, out var shift);
        Require.That(
            !inPlace || (shift == 0 && fromSize == toSize),
            $"The input and the output overlap.",
            nameof(output)
        );

        var library = libraries.For(shape, batch);
        var threads = input.Length < FewestShared ? 1 : plans.Length;

        // Whole arrays are the better shares, since then no thread needs another's data.
        var sharesEachArray = library is null && shape.Length > 1 && fromSize >= FewestShared && batch < 2 * threads;
        var together = shape.Length == 1 || fromSize < LargeArray ? Chunk : 1;
        var key = new PlanKey(library, kind, PlanKey.AxesOf(shape), together, sharesEachArray ? threads : 1);
        fixed (float* from = input)
        fixed (float* to = output)
        {
            var chunks = new Chunks(key, batch, new(from, fromSize), new(to, toSize));
            if (threads > 1 && !sharesEachArray)
            {
                Share(chunks);
                return;
            }

            for (var chunk = 0; chunk < chunks.Count; chunk++)
            {
                chunks.Run(plans[0], chunk);
            }
        }
    }

    private void Share(Chunks chunks) =>
        Team.For(plans.Length, chunks.Count, (thread, chunk) => chunks.Run(plans[thread], chunk));

    /// <summary>A pinned batch, an array a row, in pieces of the plan's own batch.</summary>
    private readonly struct Chunks(PlanKey key, int batch, Strided input, Strided output)
    {
        public int Count => (batch + key.Batch - 1) / key.Batch;

        public void Run(PlanSet plans, int chunk)
        {
            var first = chunk * key.Batch;
            var count = Math.Min(key.Batch, batch - first);
            plans.Execute(
                key with
                {
                    Batch = count,
                },
                new(input[first], count * (int)input.Pitch),
                new(output[first], count * (int)output.Pitch)
            );
        }
    }
}
