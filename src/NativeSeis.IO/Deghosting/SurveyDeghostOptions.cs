using NativeSeis.Deghosting;

namespace NativeSeis.IO;

/// <summary>Settings of <see cref="SurveyDeghoster"/>.</summary>
public sealed record SurveyDeghostOptions
{
    /// <summary>
    /// The filter. The default is the local one where the traces lie in lines, and vertical elsewhere.
    /// </summary>
    public DeghostMethod? Method { get; init; }

    /// <summary>How to remove the receivers' ghost; null leaves it. Its side is ignored.</summary>
    public DeghostOptions? Receiver { get; init; } = new();

    /// <summary>How to remove the source's ghost; null, the default, leaves it. Its side is ignored.</summary>
    public DeghostOptions? Source { get; init; }

    /// <summary>How to read the input.</summary>
    public ReadOptions Read { get; init; } = new();

    /// <summary>How to write the output. The input's file headers are passed on.</summary>
    public WriteOptions Write { get; init; } = new();

    /// <summary>Threads, progress and cancellation. Each pass reports its own progress.</summary>
    public PipelineOptions Pipeline { get; init; } = new();
}

/// <summary>One ghost that was removed from a gather.</summary>
/// <param name="Side">Whose.</param>
/// <param name="InReceiverGather">Whether the gather is a receiver's, and not a shot.</param>
/// <param name="Report">What the deghoster did.</param>
public sealed record RemovedGhost(GhostSide Side, bool InReceiverGather, DeghostReport Report);
