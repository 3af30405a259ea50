namespace NativeSeis.Quality;

/// <summary>The words for faults.</summary>
public static class ChannelFaults
{
    /// <summary>A fault's name in reports, such as "dead" or "non-finite".</summary>
    public static string Name(ChannelFault fault) =>
        fault == ChannelFault.NonFinite ? "non-finite" : fault.ToString().ToLowerInvariant();
}
