namespace NativeSeis.IO;

/// <summary>Settings of <see cref="SeismicWriter"/>.</summary>
public sealed record WriteOptions
{
    /// <summary>
    /// SEG-Y or SU. The default follows the extension (<c>.sgy</c>, <c>.segy</c>, <c>.su</c>), and is SU for a stream.
    /// </summary>
    public SeismicFormat? Format { get; init; }

    /// <summary>IEEE, or for SEG-Y also IBM.</summary>
    public SampleFormat SampleFormat { get; init; } = SampleFormat.Ieee;

    /// <summary>The default is big-endian for SEG-Y; for SU it is that of an SU input, else little-endian.</summary>
    public ByteOrder? ByteOrder { get; init; }

    /// <summary>The input, whose file headers are passed on, and which collects the writer's warnings.</summary>
    public SeismicReader? Like { get; init; }

    /// <summary>What was done to the data, for the SEG-Y text header.</summary>
    public string? Note { get; init; }

    /// <summary>
    /// When the input is regrouped, puts every trace back in its place in the file. Otherwise traces come gather by
    /// gather.
    /// </summary>
    public bool KeepOrder { get; init; } = true;

    /// <summary>Refuses samples that are not finite.</summary>
    internal bool FiniteOnly { get; init; }
}
