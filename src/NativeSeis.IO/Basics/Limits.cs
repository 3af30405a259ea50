namespace NativeSeis.IO;

/// <summary>The largest input that is accepted. Anything larger is refused before memory is taken for it.</summary>
public static class Limits
{
    /// <summary>Samples in a trace.</summary>
    public const int TraceSamples = Sampling.MaxCount;

    /// <summary>Traces in a gather.</summary>
    public const int GatherTraces = 1 << 20;

    /// <summary>Samples in a gather.</summary>
    public const int GatherSamples = 1 << 30;

    /// <summary>Extended text headers, or trailer records, in a SEG-Y file.</summary>
    public const int TextHeaders = 10_000;

    /// <summary>Extension headers on a SEG-Y trace.</summary>
    public const int TraceExtensions = 255;

    /// <summary>Bytes in a position table, an SPS file, a list of files or a model.</summary>
    public const int TextBytes = 1 << 29;
}
