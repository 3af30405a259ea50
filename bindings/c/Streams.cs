using System.Runtime.InteropServices;
using NativeSeis.Deghosting;
using static NativeSeis.C.Boundary;

namespace NativeSeis.C;

/// <summary>The running deghoster of nativeseis.h.</summary>
internal static unsafe class Streams
{
    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_stream_create")]
    public static int Open(double interval, nuint channels, CDeghost* options, nint* handle) =>
        Create(handle, () => new Running(new(interval, Options(options).Read(), checked((int)channels))));

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_stream_delay")]
    public static int Delay(nint handle, long* delay) =>
        Use<Running>(handle, stream => One(delay, "delay") = stream.Filter.Delay);

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_stream_process")]
    public static int Process(nint handle, float* input, float* output, nuint length) =>
        Use<Running>(handle, stream =>
            stream.Filter.Process(Buffer(input, length, "input"), Buffer(output, length, "output"))
        );

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_stream_reset")]
    public static int Reset(nint handle) => Use<Running>(handle, stream => stream.Filter.Reset());

    /// <summary>Every handle's object is disposed, though this one holds only managed memory.</summary>
    private sealed record Running(StreamingDeghoster Filter) : IDisposable
    {
        public void Dispose() { }
    }
}
