using NativeSeis.Analysis;

namespace NativeSeis.Reports;

/// <summary>How a gather, its cleaned copy and their difference are drawn.</summary>
public sealed record RemovalView
{
    /// <summary>
    /// Draws the amplitudes as recorded. By default one gain, which varies with time and trace, balances all three
    /// panels: a raw record's near traces would otherwise hide everything else.
    /// </summary>
    public bool TrueAmplitudes { get; init; }

    /// <summary>Draws these first breaks and this cone over the input.</summary>
    public ShotAnalysis? Analysis { get; init; }
}
