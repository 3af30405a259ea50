using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// The panels that the steps on a line use in turn. One set a thread keeps a long line within the last-level cache.
/// </summary>
internal sealed class LinePanels
{
    /// <summary>The data's local power.</summary>
    public Panel Power { get; } = new();

    /// <summary>The power that persists along the line.</summary>
    public Panel Persisting { get; } = new();

    /// <summary>For use within one step.</summary>
    public Panel Spare { get; } = new();

    /// <inheritdoc cref="Spare"/>
    public FrameWeights SpareWeights { get; } = new();

    /// <inheritdoc cref="Spare"/>
    public Scratch<float> SpareRow { get; } = new();

    /// <inheritdoc cref="Spare"/>
    public Coherence Coherence { get; } = new();
}
