using System.Runtime.InteropServices;

namespace NativeSeis.Native;

/// <summary>The four transforms. Forward is exp(-i...); none is scaled.</summary>
internal enum TransformKind
{
    RealForward,
    RealInverse,
    ComplexForward,
    ComplexInverse,
}

internal static class TransformKinds
{
    public static bool IsReal(this TransformKind kind) =>
        kind is TransformKind.RealForward or TransformKind.RealInverse;

    public static bool IsInverse(this TransformKind kind) =>
        kind is TransformKind.RealInverse or TransformKind.ComplexInverse;
}

/// <summary>A library that plans single-precision transforms.</summary>
internal interface INativeFft
{
    /// <summary>Name and version, as the library states them.</summary>
    string Description { get; }

    /// <summary>Plans out-of-place transforms of row-major arrays.</summary>
    /// <param name="kind">The transform.</param>
    /// <param name="shape">Lengths, slowest axis first.</param>
    /// <param name="batch">How many arrays.</param>
    /// <param name="interleaved">For 1-D complex arrays: the batch index runs fastest.</param>
    NativePlan Plan(TransformKind kind, ReadOnlySpan<int> shape, int batch, bool interleaved);
}

/// <summary>A planned transform. Both arrays must be aligned, and a real inverse destroys its input.</summary>
internal abstract unsafe class NativePlan() : SafeHandle(0, ownsHandle: true)
{
    /// <summary>The alignment, in bytes, that every plan is made for.</summary>
    public const int Alignment = 32;

    public override bool IsInvalid => handle == 0;

    public abstract void Execute(float* input, float* output);
}
