using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace NativeSeis.IO;

/// <summary>
/// Puts data on the disk, and says so if that fails. On Unix the framework ignores the results of fsync and close,
/// which is where a network file system reports a full quota.
/// </summary>
internal static partial class Durable
{
    /// <summary>EINTR, and the EINVAL and ENOTSUP of a file system that has nothing to sync.</summary>
    private const int Interrupted = 4,
        Invalid = 22;
    private static readonly int Unsupported = OperatingSystem.IsLinux() ? 95 : 45;

    /// <summary>
    /// The calls are the process's own, since some cluster file systems work by preloading a library.
    /// </summary>
    static Durable() =>
        NativeLibrary.SetDllImportResolver(typeof(Durable).Assembly, (_, _, _) => NativeLibrary.GetMainProgramHandle());

    /// <summary>Waits until a file's content is on the disk.</summary>
    public static void Sync(FileStream file, string name)
    {
        if (OperatingSystem.IsWindows())
        {
            file.Flush(flushToDisk: true);
            return;
        }

        file.Flush();
        Sync(file.SafeFileHandle, name);
    }

    /// <summary>
    /// Has Linux start on what was written so far, without waiting. The disk then works while the rest is computed. A
    /// failure shows again in the final sync.
    /// </summary>
    public static void StartSync(FileStream file)
    {
        const uint StartWriting = 2;
        if (OperatingSystem.IsLinux() && Environment.Is64BitProcess)
        {
            _ = SyncRange((int)file.SafeFileHandle.DangerousGetHandle(), offset: 0, bytes: 0, StartWriting);
            GC.KeepAlive(file);
        }
    }

    /// <summary>Syncs a file, and closes it.</summary>
    public static void Close(FileStream file, string name)
    {
        Sync(file, name);
        if (!OperatingSystem.IsWindows())
        {
            var handle = file.SafeFileHandle;
            var descriptor = (int)handle.DangerousGetHandle();
            handle.SetHandleAsInvalid();
            if (CloseDescriptor(descriptor) != 0 && Marshal.GetLastPInvokeError() != Interrupted)
            {
                throw Failure(name);
            }
        }

        file.Dispose();
    }

    /// <summary>Waits until a file's name is on the disk. Windows has no such step.</summary>
    public static void SyncFolderOf(string path)
    {
        const int ReadOnly = 0;
        if (OperatingSystem.IsWindows())
        {
            return;
        }

        // A drop box may be written and not read, and then cannot be synced.
        var descriptor = Open(Path.GetDirectoryName(Path.GetFullPath(path))!, ReadOnly);
        if (descriptor >= 0)
        {
            using var folder = new SafeFileHandle(descriptor, ownsHandle: true);
            Sync(folder, path);
        }
    }

    private static void Sync(SafeFileHandle handle, string name)
    {
        while (FileSync((int)handle.DangerousGetHandle()) != 0)
        {
            var error = Marshal.GetLastPInvokeError();
            if (error == Invalid || error == Unsupported)
            {
                break;
            }

            if (error != Interrupted)
            {
                throw Failure(name);
            }
        }

        GC.KeepAlive(handle);
    }

    private static IOException Failure(string name) =>
        new($"{name}: it did not reach the disk: {Marshal.GetLastPInvokeErrorMessage()}.");

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int FileSync(int descriptor);

    /// <summary>No bytes means all, to the end of the file.</summary>
    [LibraryImport("libc", EntryPoint = "sync_file_range")]
    private static partial int SyncRange(int descriptor, long offset, long bytes, uint flags);

    [LibraryImport("libc", EntryPoint = "close", SetLastError = true)]
    private static partial int CloseDescriptor(int descriptor);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);
}
