using System.Runtime.InteropServices;
using System.Text;

namespace NativeSeis.Native;

/// <summary>Single-precision FFTW 3. Only execution is thread-safe, so everything else takes one lock.</summary>
internal sealed unsafe class Fftw : INativeFft
{
    private const uint MeasureFlag = 0;
    private const uint EstimateFlag = 1 << 6;

    private static readonly Lock Planner = new();

    private readonly nint library;
    private readonly bool measure;
    private readonly delegate* unmanaged<nint, void> destroy;

    /// <exception cref="DllNotFoundException">FFTW cannot be loaded.</exception>
    public Fftw(string? path, bool measure)
    {
        string[] names =
            OperatingSystem.IsWindows() ? ["libfftw3f-3.dll", "fftw3f.dll"]
            : OperatingSystem.IsMacOS() ? ["libfftw3f.3.dylib"]
            : ["libfftw3f.so.3", "libfftw3f.so"];
        library = NativeLoader.Load("FFTW", path, names);
        destroy = (delegate* unmanaged<nint, void>)Export("destroy_plan");
        this.measure = measure;
        Description = NativeLibrary.TryGetExport(library, "fftwf_version", out var version)
            ? Marshal.PtrToStringAnsi(version)!
            : "fftw";
    }

    public string Description { get; }

    public NativePlan Plan(TransformKind kind, ReadOnlySpan<int> shape, int batch, bool interleaved)
    {
        var size = 1;
        foreach (var length in shape)
        {
            size *= length;
        }

        var half = size / shape[^1] * (shape[^1] / 2 + 1);
        var (stride, distance) = interleaved ? (batch, 1) : (1, size);
        var flags = measure ? MeasureFlag : EstimateFlag;

        // Measuring overwrites the arrays, so plans are made on arrays of their own.
        var bytes = (nuint)size * (nuint)batch * 8;
        var from = NativeMemory.AlignedAlloc(bytes, 64);
        var to = NativeMemory.AlignedAlloc(bytes, 64);
        try
        {
            fixed (int* n = shape)
            {
                lock (Planner)
                {
                    if (kind is TransformKind.ComplexForward or TransformKind.ComplexInverse)
                    {
                        var complex = (delegate* unmanaged<
                            int,
                            int*,
                            int,
                            void*,
                            int*,
                            int,
                            int,
                            void*,
                            int*,
                            int,
                            int,
                            int,
                            uint,
                            nint>)Export("plan_many_dft");
                        var sign = kind == TransformKind.ComplexForward ? -1 : 1;
                        return new FftwPlan(
                            this,
                            complex(
                                shape.Length,
                                n,
                                batch,
                                from,
                                null,
                                stride,
                                distance,
                                to,
                                null,
                                stride,
                                distance,
                                sign,
                                flags
                            ),
                            "dft"
                        );
                    }

                    var (name, fromDistance, toDistance) =
                        kind == TransformKind.RealForward ? ("dft_r2c", size, half) : ("dft_c2r", half, size);
                    var real = (delegate* unmanaged<
                        int,
                        int*,
                        int,
                        void*,
                        int*,
                        int,
                        int,
                        void*,
                        int*,
                        int,
                        int,
                        uint,
                        nint>)Export("plan_many_" + name);
                    return new FftwPlan(
                        this,
                        real(shape.Length, n, batch, from, null, 1, fromDistance, to, null, 1, toDistance, flags),
                        name
                    );
                }
            }
        }
        finally
        {
            NativeMemory.AlignedFree(from);
            NativeMemory.AlignedFree(to);
        }
    }

    /// <summary>Adds saved plans to FFTW's own. Returns false, and changes nothing, if it rejects them.</summary>
    public bool ImportWisdom(string wisdom)
    {
        fixed (byte* text = Encoding.ASCII.GetBytes(wisdom + '\0'))
        {
            lock (Planner)
            {
                return ((delegate* unmanaged<byte*, int>)Export("import_wisdom_from_string"))(text) != 0;
            }
        }
    }

    public string ExportWisdom()
    {
        lock (Planner)
        {
            var text = ((delegate* unmanaged<nint>)Export("export_wisdom_to_string"))();
            var wisdom = Marshal.PtrToStringAnsi(text) ?? "";

            // The string came from FFTW's malloc, which on Windows may belong to another C runtime than ours.
            if (!OperatingSystem.IsWindows())
            {
                NativeMemory.Free((void*)text);
            }

            return wisdom;
        }
    }

    private nint Export(string name) => NativeLoader.Export(library, "FFTW", "fftwf_" + name);

    private sealed class FftwPlan : NativePlan
    {
        private readonly Fftw owner;
        private readonly delegate* unmanaged<nint, float*, float*, void> execute;

        public FftwPlan(Fftw owner, nint plan, string name)
        {
            this.owner = owner;
            SetHandle(plan != 0 ? plan : throw new InvalidOperationException("FFTW could not plan the transform."));
            execute = (delegate* unmanaged<nint, float*, float*, void>)owner.Export("execute_" + name);
        }

        public override void Execute(float* input, float* output)
        {
            execute(handle, input, output);
            GC.KeepAlive(this);
        }

        protected override bool ReleaseHandle()
        {
            lock (Planner)
            {
                owner.destroy(handle);
            }

            return true;
        }
    }
}
