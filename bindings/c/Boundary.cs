using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Text;

namespace NativeSeis.C;

/// <summary>
/// What every exported function shares: handles, checked pointers, and exceptions turned into statuses.
/// </summary>
internal static unsafe class Boundary
{
    /// <summary>What precedes each export's name. Where guard.c is linked in, the plain names are its own.</summary>
#if GUARDED
    public const string Prefix = "managed_";
#else
    public const string Prefix = "";
#endif

    /// <summary>No struct of options will grow to this many bytes, so a larger size was never set.</summary>
    private const int LargestOptions = 4096;

    /// <summary>Handles look like aligned pointers, which some hosts insist on.</summary>
    private const int HandleAlignment = 16;

    /// <summary>Handles are numbers that are never reused, so a stale one is found out and not followed.</summary>
    private static readonly ConcurrentDictionary<nint, object> Handles = [];
    private static readonly byte[] VersionText = Pinned(typeof(Boundary).Assembly.GetName().Version!.ToString(3));
    private static readonly byte[] NoMessage = Pinned("");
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

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_version")]
    public static byte* Version() => Address(VersionText);

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_error")]
    public static byte* Error() => Address(message ?? NoMessage);

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_destroy")]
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
            message = Pinned(MemberNames.Speller.Spell(error.Message));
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
            ref var place = ref One(handle, "handle");
            place = 0;
            var owned = make();
            place = (nint)(HandleAlignment * Interlocked.Increment(ref issued));
            Handles[place] = owned;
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
        where T : unmanaged
    {
        Require.That(length <= int.MaxValue, $"{name} has {length} elements, past the limit of {int.MaxValue}.");
        Require.That(start is not null || length == 0, $"{name} is null.");
        return new(start, (int)length);
    }

    public static ref T One<T>(T* place, string name)
        where T : unmanaged => ref Buffer(place, 1, name)[0];

    /// <summary>
    /// A caller's options. Members that its header lacks are zero, and those that a later header added must be.
    /// </summary>
    public static T Options<T>(T* options)
        where T : unmanaged, IOptions
    {
        T known = default;
        if (options is null)
        {
            return known;
        }

        var size = *(nuint*)options;
        Require.That(
            size >= (nuint)T.FirstSize && size <= LargestOptions,
            $"The options' size is {size}; set it to their sizeof, {sizeof(T)}."
        );
        var given = new ReadOnlySpan<byte>(options, (int)size);
        var shared = Math.Min(given.Length, sizeof(T));
        Require.That(
            !given[shared..].ContainsAnyExcept((byte)0),
            $"The options use members that this version of the library lacks."
        );
        given[..shared].CopyTo(new(&known, sizeof(T)));
        return known;
    }

    public static string? OptionalText(byte* text) => Marshal.PtrToStringUTF8((nint)text);

    public static string[] Texts(byte** texts, nuint count, string name) =>
        [.. Buffer((nint*)texts, count, name).ToArray().Select(text => Text((byte*)text))];

    public static string Text(byte* text) => OptionalText(text) ?? throw new ArgumentException("The path is null.");

    public static byte[] Pinned(string text)
    {
        var bytes = GC.AllocateArray<byte>(Encoding.UTF8.GetByteCount(text) + 1, pinned: true);
        Encoding.UTF8.GetBytes(text, bytes);
        return bytes;
    }

    public static byte* Address(byte[] pinned) => (byte*)Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0);
}
