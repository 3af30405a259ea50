using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using static NativeSeis.C.Boundary;

namespace NativeSeis.C;

/// <summary>The object of a handle that <c>ns_report</c> takes.</summary>
internal interface IReporter
{
    JsonObject Report();
}

/// <summary>The reports of nativeseis.h.</summary>
internal static unsafe class Reports
{
    [ThreadStatic]
    private static byte[]? text;

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_report")]
    public static int Report(nint handle, byte** json) => Use<IReporter>(handle, reporter =>
        {
            text = Pinned(reporter.Report().ToJsonString());
            One((nint*)json, "json") = (nint)Address(text);
        });
}
