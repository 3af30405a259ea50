using System.Runtime.InteropServices;
using System.Text;

namespace NativeSeis.Native;

/// <summary>Single-precision FFTW 3. Only execution is thread-safe, so everything else takes one lock.</summary>
internal sealed unsafe class Fftw : INativeFft
{
    private const nuint CacheLine = 64;

    private const uint MeasureFlag = 0;
    private const uint EstimateFlag = 1 << 6;

    private static readonly Lock Planner = new();

    /// <summary>macOS does not search Homebrew's folders, which differ on Apple silicon and Intel.</summary>
    private static readonly string[] MacNames =
    [
        "libfftw3f.3.dylib",
        "libfftw3f.dylib",
        "/opt/homebrew/lib/libfftw3f.3.dylib",
        "/usr/local/lib/libfftw3f.3.dylib",
    ];

    private readonly nint library;
    private readonly bool measure;
    private readonly delegate* unmanaged<nint, void> destroy;

    /// <exception cref="DllNotFoundException">FFTW cannot be loaded.</exception>
    public Fftw(string? path, bool measure)
    {
        string[] names =
            OperatingSystem.IsWindows() ? ["libfftw3f-3.dll", "fftw3f.dll"]
            : OperatingSystem.IsMacOS() ? MacNames
            : ["libfftw3f.so.3", "libfftw3f.so"];
        library = NativeLoader.Load("FFTW", path, names);
        destroy = (delegate* unmanaged<nint, void>)Export("destroy_plan");
        this.measure = measure;
        Description = NativeLibrary.TryGetExport(library, "fftwf_version", out var version)
            ? Marshal.PtrToStringAnsi(version)!
            : "fftw";
    }

    public string Description { get; }

    private uint Flags => measure ? MeasureFlag : EstimateFlag;

    public NativePlan Plan(TransformKind kind, ReadOnlySpan<int> shape, int batch, bool interleaved)
    {
        var size = 1;
        foreach (var length in shape)
        {
            size *= length;
        }

        // Measuring overwrites the arrays, so plans are made on arrays of their own.
        var bytes = (nuint)size * (nuint)batch * 2 * sizeof(float);
        var from = NativeMemory.AlignedAlloc(bytes, CacheLine);
        var to = NativeMemory.AlignedAlloc(bytes, CacheLine);
        try
        {
            lock (Planner)
            {
                return kind is TransformKind.ComplexForward or TransformKind.ComplexInverse
                    ? PlanComplex(kind, shape, size, batch, interleaved, from, to)
                    : PlanReal(kind, shape, size, batch, from, to);
            }
        }
        finally
        {
            NativeMemory.AlignedFree(from);
            NativeMemory.AlignedFree(to);
        }
    }

    private FftwPlan PlanComplex(
        TransformKind kind,
        ReadOnlySpan<int> shape,
        int size,
        int batch,
        bool interleaved,
        void* from,
        void* to
    )
    {
        var planMany = (delegate* unmanaged<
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
        var stride = interleaved ? batch : 1;
        var distance = interleaved ? 1 : size;
        var sign = kind == TransformKind.ComplexForward ? -1 : 1;
        fixed (int* n = shape)
        {
            var plan = planMany(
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
                Flags
            );
            return new(this, plan, "dft");
        }
    }

    private FftwPlan PlanReal(TransformKind kind, ReadOnlySpan<int> shape, int size, int batch, void* from, void* to)
    {
        var isForward = kind == TransformKind.RealForward;
        var name = isForward ? "dft_r2c" : "dft_c2r";
        var planMany = (delegate* unmanaged<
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
        var half = size / shape[^1] * (shape[^1] / 2 + 1);
        var fromDistance = isForward ? size : half;
        var toDistance = isForward ? half : size;
        fixed (int* n = shape)
        {
            var plan = planMany(shape.Length, n, batch, from, null, 1, fromDistance, to, null, 1, toDistance, Flags);
            return new(this, plan, name);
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
