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
    /// Has Linux start to write out what it holds of a file, without waiting. A failure shows in the next sync.
    /// </summary>
    public static void StartWriting(FileStream file)
    {
        const uint Write = 2;
        if (OperatingSystem.IsLinux() && Environment.Is64BitProcess)
        {
            _ = SyncRange(file.SafeFileHandle, offset: 0, bytes: 0, Write);
        }
    }

    /// <summary>
    /// Syncs what was written so far on another thread, which empties the disk's own cache too. The system
    /// reports a failure only once, so the task's outcome must be looked at. On Windows it does nothing.
    /// </summary>
    public static Task StartSync(FileStream file, string name)
    {
        if (OperatingSystem.IsWindows())
        {
            return Task.CompletedTask;
        }

        var handle = file.SafeFileHandle;
        return Task.Factory.StartNew(
            () => Sync(handle, name),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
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
        while (FileSync(handle) != 0)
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
    }

    private static IOException Failure(string name) =>
        new($"{name}: it did not reach the disk: {Marshal.GetLastPInvokeErrorMessage()}.");

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int FileSync(SafeFileHandle file);

    /// <summary>No bytes means all, to the end of the file.</summary>
    [LibraryImport("libc", EntryPoint = "sync_file_range")]
    private static partial int SyncRange(SafeFileHandle file, long offset, long bytes, uint flags);

    [LibraryImport("libc", EntryPoint = "close", SetLastError = true)]
    private static partial int CloseDescriptor(int descriptor);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);
}
