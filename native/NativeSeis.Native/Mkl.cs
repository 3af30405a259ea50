using System.Runtime.InteropServices;

namespace NativeSeis.Native;

/// <summary>
/// Intel oneMKL's DFTI interface. Its calls are variadic: integers and pointers pass safely through fixed
/// signatures on x64 and floats do not, so the scale parameters are never set.
/// </summary>
internal sealed unsafe class Mkl : INativeFft
{
    private const int NumberOfTransforms = 7,
        ConjugateEvenStorage = 10,
        Placement = 11,
        InputStrides = 12,
        OutputStrides = 13;
    private const int InputDistance = 14,
        OutputDistance = 15,
        ThreadLimit = 27;
    private const int ComplexDomain = 32,
        RealDomain = 33,
        ComplexComplex = 39,
        NotInPlace = 44;

    private readonly nint library;
    private readonly delegate* unmanaged<nint, int, nint, CLong> set;
    private readonly delegate* unmanaged<nint*, CLong> free;

    /// <exception cref="DllNotFoundException">MKL cannot be loaded.</exception>
    public Mkl(string? path)
    {
        if (RuntimeInformation.ProcessArchitecture != Architecture.X64)
        {
            throw new DllNotFoundException("MKL runs only on x64.");
        }

        string[] names = OperatingSystem.IsWindows()
            ? ["mkl_rt.3.dll", "mkl_rt.2.dll", "mkl_rt.1.dll", "mkl_rt.dll"]
            : ["libmkl_rt.so.3", "libmkl_rt.so.2", "libmkl_rt.so.1", "libmkl_rt.so"];
        library = NativeLoader.Load("MKL", path, names);
        set = (delegate* unmanaged<nint, int, nint, CLong>)Export("DftiSetValue");
        free = (delegate* unmanaged<nint*, CLong>)Export("DftiFreeDescriptor");

        const int Room = 256;
        var version = stackalloc byte[Room + 1];
        ((delegate* unmanaged<byte*, int, void>)Export("MKL_Get_Version_String"))(version, Room);
        Description = Marshal.PtrToStringAnsi((nint)version)!.Split(" for ")[0].Trim();
    }

    public string Description { get; }

    public NativePlan Plan(TransformKind kind, ReadOnlySpan<int> shape, int batch, bool interleaved)
    {
        var real = kind.IsReal();
        var rank = shape.Length;
        var lengths = stackalloc CLong[rank];
        var signalStrides = stackalloc CLong[rank + 1];
        var spectrumStrides = stackalloc CLong[rank + 1];
        int signalSize = interleaved ? batch : 1;
        int spectrumSize = signalSize;
        for (var axis = rank - 1; axis >= 0; axis--)
        {
            lengths[axis] = new(shape[axis]);
            signalStrides[axis + 1] = new(signalSize);
            spectrumStrides[axis + 1] = new(spectrumSize);
            signalSize *= shape[axis];
            spectrumSize *= real && axis == rank - 1 ? shape[axis] / 2 + 1 : shape[axis];
        }

        nint descriptor;
        var domain = real ? RealDomain : ComplexDomain;
        Check(
            rank == 1
                ? ((delegate* unmanaged<nint*, int, CLong, CLong>)Export("DftiCreateDescriptor_s_1d"))(
                    &descriptor,
                    domain,
                    lengths[0]
                )
                : ((delegate* unmanaged<nint*, int, CLong, CLong*, CLong>)Export("DftiCreateDescriptor_s_md"))(
                    &descriptor,
                    domain,
                    new(rank),
                    lengths
                )
        );

        var forward = !kind.IsInverse();
        var plan = new MklPlan(this, descriptor, Export(forward ? "DftiComputeForward" : "DftiComputeBackward"));
        Check(set(descriptor, Placement, NotInPlace));
        Check(set(descriptor, ThreadLimit, 1));
        if (real)
        {
            Check(set(descriptor, ConjugateEvenStorage, ComplexComplex));
        }

        Check(set(descriptor, NumberOfTransforms, batch));
        Check(set(descriptor, forward ? InputStrides : OutputStrides, (nint)signalStrides));
        Check(set(descriptor, forward ? OutputStrides : InputStrides, (nint)spectrumStrides));
        Check(set(descriptor, forward ? InputDistance : OutputDistance, interleaved ? 1 : signalSize));
        Check(set(descriptor, forward ? OutputDistance : InputDistance, interleaved ? 1 : spectrumSize));
        Check(((delegate* unmanaged<nint, CLong>)Export("DftiCommitDescriptor"))(descriptor));
        return plan;
    }

    private nint Export(string name) => NativeLoader.Export(library, "MKL", name);

    private void Check(CLong status)
    {
        if (status.Value != 0)
        {
            var message = ((delegate* unmanaged<CLong, nint>)Export("DftiErrorMessage"))(status);
            throw new InvalidOperationException($"MKL refused the transform: {Marshal.PtrToStringAnsi(message)}");
        }
    }

    private sealed class MklPlan : NativePlan
    {
        private readonly Mkl owner;
        private readonly delegate* unmanaged<nint, float*, float*, CLong> compute;

        public MklPlan(Mkl owner, nint descriptor, nint compute)
        {
            this.owner = owner;
            this.compute = (delegate* unmanaged<nint, float*, float*, CLong>)compute;
            SetHandle(descriptor);
        }

        public override void Execute(float* input, float* output)
        {
            owner.Check(compute(handle, input, output));
            GC.KeepAlive(this);
        }

        protected override bool ReleaseHandle()
        {
            var descriptor = handle;
            return owner.free(&descriptor).Value == 0;
        }
    }
}
