using System.Runtime.Intrinsics.X86;
using NativeSeis.Native;

namespace NativeSeis.Fourier;

/// <summary>Turns <see cref="FftOptions"/> into a loaded library, and keeps FFTW's wisdom file.</summary>
internal static class NativeBackends
{
    /// <summary>Bytes. Wisdom runs to kilobytes, so a larger file is something else and is not read.</summary>
    private const int LargestWisdom = 1 << 24;

    /// <summary>Measured: from AVX2's width up, the managed code beats FFTW's estimated plans.</summary>
    private const int FastManagedLanes = 8;

    /// <summary>Whether the vendor's name begins with "Genu", as in GenuineIntel.</summary>
    private static bool IsIntel => X86Base.IsSupported && X86Base.CpuId(0, 0).Ebx == 0x756E6547;

    /// <summary>The library asked for, or null for the managed code.</summary>
    public static INativeFft? Load(FftOptions options)
    {
        switch (options.Backend)
        {
            case FftBackend.Managed:
                return null;
            case FftBackend.Fftw:
                return LoadFftw(options);
            case FftBackend.Mkl:
                return new Mkl(options.MklPath ?? Variable("NATIVESEIS_MKL"));
            case FftBackend.Auto:
                return Preferred(options).Select(TryLoad).FirstOrDefault(library => library is not null);
            default:
                throw new ArgumentException($"{options.Backend} is no Fourier back end.", nameof(options));
        }

        INativeFft? TryLoad(FftBackend backend)
        {
            try
            {
                return Load(options with { Backend = backend });
            }
            catch (DllNotFoundException)
            {
                return null;
            }
        }
    }

    public static void SaveWisdom(INativeFft? library, FftOptions options)
    {
        if (library is Fftw fftw && options.WisdomFile is { } file)
        {
            var temporary = $"{file}.{Path.GetRandomFileName()}";
            Cache(() =>
            {
                // Whatever else the name holds is not ours to replace.
                if (!File.Exists(file) || IsWisdom(file))
                {
                    File.WriteAllText(temporary, fftw.ExportWisdom());
                    File.Move(temporary, file, overwrite: true);
                }
            });
            Cache(() => File.Delete(temporary));
        }
    }

    /// <summary>
    /// The libraries that beat the managed code here, best first. It is a rule and not a race, so that two runs on one
    /// machine agree to the last bit.
    /// </summary>
    private static IEnumerable<FftBackend> Preferred(FftOptions options)
    {
        if (options.Measure || options.WisdomFile is not null)
        {
            yield return FftBackend.Fftw;
        }

        if (IsIntel)
        {
            yield return FftBackend.Mkl;
        }

        if (System.Numerics.Vector<float>.Count < FastManagedLanes)
        {
            yield return FftBackend.Fftw;
            yield return FftBackend.Mkl;
        }
    }

    private static Fftw LoadFftw(FftOptions options)
    {
        var fftw = new Fftw(
            options.FftwPath ?? Variable("NATIVESEIS_FFTW"),
            options.Measure || options.WisdomFile is not null
        );
        if (options.WisdomFile is { } file && File.Exists(file))
        {
            Cache(() =>
            {
                if (IsWisdom(file))
                {
                    fftw.ImportWisdom(File.ReadAllText(file));
                }
            });
        }

        return fftw;
    }

    private static bool IsWisdom(string file) =>
        new FileInfo(file).Length switch
        {
            0 => true,
            >= LargestWisdom => false,
            _ => File.ReadAllText(file).StartsWith("(fftw", StringComparison.Ordinal),
        };

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    /// <summary>Wisdom only saves time, so a file that cannot be read or written is no failure.</summary>
    private static void Cache(Action access)
    {
        try
        {
            access();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException) { }
    }
}
