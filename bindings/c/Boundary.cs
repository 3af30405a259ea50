using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Text;

namespace NativeSeis.C;

/// <summary>
/// What every exported function shares: handles, checked pointers, and exceptions turned into statuses.
/// </summary>
internal static unsafe class Boundary
{
    /// <summary>Handles are numbers that are never reused, so a stale one is found out and not followed.</summary>
    private static readonly ConcurrentDictionary<nint, object> Handles = [];
    private static readonly byte[] VersionText = Pinned(typeof(Boundary).Assembly.GetName().Version!.ToString(3));
    private static long issued;

    [ThreadStatic]
    private static byte[]? message;

    private enum Status
    {
        Ok,
        BadArgument,
        BadFile,
        NoMemory,
        NoBackend,
        InternalError,
    }

    [UnmanagedCallersOnly(EntryPoint = "ns_version")]
    public static byte* Version() => Address(VersionText);

    [UnmanagedCallersOnly(EntryPoint = "ns_error")]
    public static byte* Error() => Address(message ??= Pinned(""));

    [UnmanagedCallersOnly(EntryPoint = "ns_destroy")]
    public static int Destroy(nint handle) => handle == 0 ? 0 : Use<IDisposable>(handle, owned =>
            {
                Handles.TryRemove(handle, out _);
                owned.Dispose();
            });

    public static int Guard(Action work)
    {
        try
        {
            work();
            return (int)Status.Ok;
        }
        catch (Exception error)
        {
            message = Pinned(error.Message);
            return (int)(
                error switch
                {
                    ArgumentException or OverflowException or ObjectDisposedException => Status.BadArgument,
                    IOException or InvalidDataException or UnauthorizedAccessException => Status.BadFile,
                    OutOfMemoryException => Status.NoMemory,
                    DllNotFoundException => Status.NoBackend,
                    _ => Status.InternalError,
                }
            );
        }
    }

    public static int Create(nint* handle, Func<IDisposable> make) =>
        Guard(() =>
        {
            var place = Buffer(handle, 1, "handle");
            place[0] = 0;
            var (owned, number) = (make(), (nint)(Interlocked.Increment(ref issued) << 4));
            (Handles[number], place[0]) = (owned, number);
        });

    /// <summary>Works on a handle's object, one thread at a time.</summary>
    public static int Use<T>(nint handle, Action<T> work)
        where T : class =>
        Guard(() =>
        {
            var owned = Find<T>(handle);
            lock (owned)
            {
                work(Find<T>(handle));
            }
        });

    public static T Find<T>(nint handle)
        where T : class =>
        Handles.GetValueOrDefault(handle) as T
        ?? throw new ArgumentException("The handle is null, destroyed, or of another kind.");

    public static Span<T> Buffer<T>(T* start, nuint length, string name)
        where T : unmanaged =>
        length > int.MaxValue
            ? throw new ArgumentException($"{name} has {length} elements, past the limit of {int.MaxValue}.")
        : start is null && length > 0 ? throw new ArgumentException($"{name} is null.")
        : new(start, (int)length);

    /// <summary>A caller's options. Members that a later header added must be zero.</summary>
    public static T Options<T>(T* options)
        where T : unmanaged
    {
        var size = options is null ? 0 : *(nuint*)options;
        return options is null ? default
            : size < (nuint)sizeof(T) || size > 4096
                ? throw new ArgumentException($"The options' size is {size}; set it to their sizeof, {sizeof(T)}.")
            : new Span<byte>(options + 1, (int)size - sizeof(T)).ContainsAnyExcept((byte)0)
                ? throw new ArgumentException("The options use members that this version of the library lacks.")
            : *options;
    }

    public static string Text(byte* text) =>
        Marshal.PtrToStringUTF8((nint)text) ?? throw new ArgumentException("The path is null.");

    public static byte[] Pinned(string text)
    {
        var bytes = GC.AllocateArray<byte>(Encoding.UTF8.GetByteCount(text) + 1, pinned: true);
        Encoding.UTF8.GetBytes(text, bytes);
        return bytes;
    }

    public static byte* Address(byte[] pinned) => (byte*)Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0);
}
