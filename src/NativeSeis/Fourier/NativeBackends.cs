using NativeSeis.Native;

namespace NativeSeis.Fourier;

/// <summary>Turns <see cref="FftOptions"/> into a loaded library, and keeps FFTW's wisdom file.</summary>
internal static class NativeBackends
{
    /// <summary>Bytes. Wisdom runs to kilobytes, so a larger file is something else and is not read.</summary>
    private const int LargestWisdom = 1 << 24;

    /// <summary>The library that the options name, or null for the managed code.</summary>
    public static INativeFft? Load(FftOptions options) =>
        options.Backend switch
        {
            FftBackend.Managed => null,
            FftBackend.Fftw => LoadFftw(options),
            FftBackend.Mkl => new Mkl(options.MklPath ?? Variable("NATIVESEIS_MKL")),
            _ => throw new ArgumentException($"{options.Backend} is no Fourier back end.", nameof(options)),
        };

    /// <summary>The first of some libraries that loads, or null.</summary>
    public static INativeFft? First(FftOptions options, params IEnumerable<FftBackend> backends)
    {
        foreach (var backend in backends)
        {
            try
            {
                return Load(options with { Backend = backend });
            }
            catch (DllNotFoundException)
            {
                // The next one may be there, and the managed code always is.
            }
        }

        return null;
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
