using System.Text.Json.Nodes;
using NativeSeis.Quality;

namespace NativeSeis.IO;

/// <summary>
/// Shows what a <see cref="QcMonitor"/> finds. Shots count from 1, and a number may come again after a kill.
/// </summary>
public interface IQcDisplay
{
    /// <summary>Takes a shot that could not be inspected, with its line of the log.</summary>
    void Add(int shot, JsonObject line);

    /// <summary>Takes an inspected shot, with its line of the log.</summary>
    void Add(int shot, JsonObject line, InspectedShot inspected);

    /// <summary>Takes the number of shots, the number of files that wait, and whether more may come.</summary>
    /// <remarks>
    /// It follows each shot, while that one's samples last, and comes again when the monitor is idle or done.
    /// </remarks>
    void Publish(int shots, int backlog, bool watching);
}

/// <summary>A shot's measurements, and its samples before and after cleaning, which last until the next shot.</summary>
/// <param name="Quality">The measurements.</param>
/// <param name="Time">The time axis.</param>
/// <param name="Geometry">The positions, if it has any.</param>
/// <param name="Input">The recorded samples.</param>
/// <param name="Output">The cleaned ones.</param>
public sealed record InspectedShot(
    ShotQuality Quality,
    Sampling Time,
    Geometry? Geometry,
    ReadOnlyMemory<float> Input,
    ReadOnlyMemory<float> Output
)
{
    /// <summary>
    /// Each inspected channel's trace in its file's gather, from 0; empty if they are all there, in order.
    /// </summary>
    public IReadOnlyList<int> Traces { get; init; } = [];

    /// <summary>An inspected channel's number, from 1 in file order, as the log gives it.</summary>
    public int Channel(int index) => (index < Traces.Count ? Traces[index] : index) + 1;
}
