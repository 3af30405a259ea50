using NativeSeis.Kernels;
using NativeSeis.Native;

namespace NativeSeis.Fourier;

/// <summary>
/// A batch of transforms of row-major arrays. Both arrays are aligned, and a real inverse may destroy its input.
/// </summary>
internal unsafe interface ITransformPlan
{
    void Execute(float* input, float* output);
}

/// <summary>One complex transform in each SIMD lane.</summary>
internal interface ILanePlan
{
    /// <summary>
    /// Transforms every <paramref name="stride"/>th element of the input into a separate, contiguous output.
    /// </summary>
    void Transform(ReadOnlySpan<ComplexVector> input, int stride, Span<ComplexVector> output, bool inverse);
}

/// <summary>The same in managed code, on memory that is already pinned.</summary>
internal unsafe interface IManagedLanePlan
{
    void Transform(ComplexVector* x, nint stride, ComplexVector* y, bool inverse);
}

internal sealed unsafe class NativeTransformPlan(NativePlan plan) : ITransformPlan, IDisposable
{
    public void Execute(float* input, float* output) => plan.Execute(input, output);

    public void Dispose() => plan.Dispose();
}

/// <summary>Lane transforms through a library, which sees the lanes as an interleaved batch.</summary>
internal sealed unsafe class NativeLanePlan(INativeFft library, int length) : ILanePlan, IDisposable
{
    private readonly NativePlan forward = library.Plan(
        TransformKind.ComplexForward,
        [length],
        ComplexVector.Count,
        interleaved: true
    );
    private readonly NativePlan backward = library.Plan(
        TransformKind.ComplexInverse,
        [length],
        ComplexVector.Count,
        interleaved: true
    );
    private readonly Scratch<ComplexVector> joined = new();
    private readonly Scratch<ComplexVector> result = new();

    public void Transform(ReadOnlySpan<ComplexVector> input, int stride, Span<ComplexVector> output, bool inverse)
    {
        fixed (
            ComplexVector* from = joined.Take(length),
                to = result.Take(length)
        )
        {
            for (var i = 0; i < length; i++)
            {
                from[i] = Shuffles.Join(input[i * stride]);
            }

            (inverse ? backward : forward).Execute((float*)from, (float*)to);
            for (var i = 0; i < length; i++)
            {
                output[i] = Shuffles.Split(to[i]);
            }
        }
    }

    public void Dispose()
    {
        forward.Dispose();
        backward.Dispose();
    }
}
