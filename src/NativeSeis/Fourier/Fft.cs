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

    private readonly Dictionary<PlanKey, ITransformPlan> plans = [];
    private readonly Dictionary<int, ILanePlan> lanePlans = [];
    private readonly Scratch<float> stagedInput = new();
    private readonly Scratch<float> stagedOutput = new();
    private readonly FftOptions options;
    private readonly INativeFft? native;
    private bool disposed;

    /// <summary>Loads a back end.</summary>
    /// <exception cref="DllNotFoundException">
    /// The back end asked for by name cannot be loaded; the message says why.
    /// </exception>
    public Fft(FftOptions? options = null)
    {
        this.options = options ?? new();
        native = NativeBackends.Load(this.options);
    }

    /// <summary>The back end in use; never <see cref="FftBackend.Auto"/>.</summary>
    public FftBackend Backend =>
        native switch
        {
            Fftw => FftBackend.Fftw,
            Mkl => FftBackend.Mkl,
            _ => FftBackend.Managed,
        };

    /// <summary>The back end's name and version.</summary>
    public string Description => native?.Description ?? "managed";

    /// <summary>
    /// The first even length, from this one up, whose only factors are 2, 3 and 5. Every back end is fast at these.
    /// </summary>
    public static int NextSize(int length)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, 2 * MostPoints);
        var size = Math.Max(2, length + (length & 1));
        while (!LanePlan.Supports(size))
        {
            size += 2;
        }

        return size;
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
        if (plans.Count + lanePlans.Count > 0)
        {
            NativeBackends.SaveWisdom(native, options);
        }

        foreach (var plan in plans.Values.Concat<object>(lanePlans.Values).OfType<IDisposable>())
        {
            plan.Dispose();
        }

        plans.Clear();
        lanePlans.Clear();
        disposed = true;
    }

    /// <summary>A plan for aligned, separate arrays, without the checks and copies of the public methods.</summary>
    internal ITransformPlan Plan(TransformKind kind, ReadOnlySpan<int> shape, int batch)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        var key = new PlanKey(
            kind,
            shape.Length > 2 ? shape[^3] : 0,
            shape.Length > 1 ? shape[^2] : 0,
            shape[^1],
            batch
        );
        if (!plans.TryGetValue(key, out var plan))
        {
            plan = native is null
                ? new ManagedPlan(kind, shape, batch)
                : new NativeTransformPlan(native.Plan(kind, shape, batch, interleaved: false));
            plans.Add(key, plan);
        }

        return plan;
    }

    /// <summary>A plan for complex transforms that lie side by side in SIMD lanes.</summary>
    internal ILanePlan Lanes(int length)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        if (!lanePlans.TryGetValue(length, out var plan))
        {
            // This layout is the managed code's own, and there it beats both libraries.
            plan =
                native is null || options.Backend == FftBackend.Auto
                    ? new LanePlan(length)
                    : new NativeLanePlan(native, length);
            lanePlans.Add(length, plan);
        }

        return plan;
    }

    private static (int Input, int Output) FloatsPerTransform(TransformKind kind, ReadOnlySpan<int> shape)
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

        var half = (int)(size / shape[^1] * (shape[^1] / 2 + 1) * 2);
        return kind switch
        {
            TransformKind.RealForward => ((int)size, half),
            TransformKind.RealInverse => (half, (int)size),
            _ => (2 * (int)size, 2 * (int)size),
        };
    }

    private void Run(TransformKind kind, ReadOnlySpan<int> shape, ReadOnlySpan<float> input, Span<float> output)
    {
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

        var chunk = shape.Length == 1 || fromSize < LargeArray ? Chunk : 1;
        for (var first = 0; first < batch; first += chunk)
        {
            var count = Math.Min(chunk, batch - first);
            var from = input.Slice(first * fromSize, count * fromSize);
            var to = output.Slice(first * toSize, count * toSize);
            Execute(Plan(kind, shape, count), from, to, spoilsInput: inPlace || kind == TransformKind.RealInverse);
        }
    }

    /// <summary>
    /// Runs a plan. The native libraries' plans want aligned, separate arrays, and their real inverse destroys its
    /// input, so such arrays go through copies.
    /// </summary>
    private void Execute(ITransformPlan plan, ReadOnlySpan<float> input, Span<float> output, bool spoilsInput)
    {
        fixed (float* given = input)
        fixed (float* wanted = output)
        {
            if (native is null)
            {
                plan.Execute(given, wanted);
                return;
            }

            var stagesInput = spoilsInput || (nuint)given % NativePlan.Alignment != 0;
            var stagesOutput = (nuint)wanted % NativePlan.Alignment != 0;
            if (stagesInput)
            {
                input.CopyTo(stagedInput.Take(input.Length));
            }

            fixed (float* from = stagesInput ? stagedInput.Span : input)
            fixed (float* to = stagesOutput ? stagedOutput.Take(output.Length) : output)
            {
                plan.Execute(from, to);
            }

            if (stagesOutput)
            {
                stagedOutput.Span.CopyTo(output);
            }
        }
    }

    private readonly record struct PlanKey(TransformKind Kind, int Slowest, int Middle, int Fastest, int Batch);
}
