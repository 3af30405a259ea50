using System.Text.Json.Nodes;
using NativeSeis.Quality;

namespace NativeSeis.IO;

/// <summary>Settings of <see cref="QcMonitor"/>.</summary>
public sealed record QcOptions
{
    /// <summary>How to read the files.</summary>
    public ReadOptions Read { get; init; } = new();

    /// <summary>The thresholds.</summary>
    public QualityOptions Quality { get; init; } = new();

    /// <summary>
    /// The sweep to correlate every shot with. Without it or <see cref="PilotChannel"/>, a shot is correlated if one of
    /// its traces is marked as a sweep and holds a raw one.
    /// </summary>
    public Sweep? Sweep { get; init; }

    /// <summary>The channel that holds the pilot, from 1 in file order.</summary>
    public int? PilotChannel { get; init; }

    /// <summary>The default uses every core.</summary>
    public ComputeOptions Compute { get; init; } = new() { Threads = Environment.ProcessorCount };

    /// <summary>The seconds for which a watched file must be unchanged.</summary>
    public double Settle { get; init; } = 0.3;

    /// <summary>Called with each shot's line, once it is in the log.</summary>
    public Action<JsonObject>? OnShot { get; init; }

    /// <summary>Called with trouble that stops nothing, such as a display that cannot be written.</summary>
    public Action<string>? OnWarning { get; init; }

    internal SettingSpeller? Speller { get; init; }
}
