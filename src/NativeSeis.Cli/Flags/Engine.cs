namespace NativeSeis.Cli;

/// <summary>The two modellers.</summary>
internal enum Engine
{
    Exact,
    Fd,
}
