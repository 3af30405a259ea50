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
);
