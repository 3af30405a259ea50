using System.Runtime.InteropServices;

namespace NativeSeis.Native;

/// <summary>Finds a shared library at a given path, beside the application, or by its usual names.</summary>
internal static class NativeLoader
{
    /// <exception cref="DllNotFoundException">Nothing loads; the message says what was tried.</exception>
    public static nint Load(string product, string? path, string[] names)
    {
        if (path is not null && !Directory.Exists(path))
        {
            try
            {
                return NativeLibrary.Load(path);
            }
            catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
            {
                var cause = File.Exists(path) ? error.Message.Trim().Split('\n')[^1] : "there is no such file";
                throw new DllNotFoundException($"{product} cannot be loaded from {path}: {cause}.", error);
            }
        }

        var packaged = Path.Combine(
            AppContext.BaseDirectory,
            "runtimes",
            RuntimeInformation.RuntimeIdentifier,
            "native"
        );
        string[] folders = path is null ? [AppContext.BaseDirectory, packaged, ""] : [path];

        // A name that is a whole path would lead out of the folder that was given.
        string[] tried = [.. names.Where(name => path is null || !Path.IsPathRooted(name))];
        foreach (var folder in folders)
        {
            foreach (var name in tried)
            {
                if (NativeLibrary.TryLoad(Path.Combine(folder, name), out var handle))
                {
                    return handle;
                }
            }
        }

        var place = path is null ? "beside the application or on the library path" : $"in {path}";
        throw new DllNotFoundException($"{product} was not found: no {string.Join(" or ", tried)} loads {place}.");
    }

    /// <exception cref="DllNotFoundException">The library is not the one expected.</exception>
    public static nint Export(nint library, string product, string name) =>
        NativeLibrary.TryGetExport(library, name, out var address)
            ? address
            : throw new DllNotFoundException($"The library taken for {product} has no function {name}.");
}
