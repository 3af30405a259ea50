using NativeSeis.Quality;

namespace NativeSeis.IO;

/// <summary>
/// Names a shot's channels by their stations, so that one can be followed as the spread rolls over it.
/// </summary>
internal static class StationNames
{
    /// <summary>
    /// A land station is known by its place, and called by its SPS numbers, or else by its numbers in this shot's
    /// spread. A towed channel, or one with no coordinates, is known by its number.
    /// </summary>
    /// <param name="shot">The inspected shot.</param>
    /// <param name="index">The channel's place among the inspected ones.</param>
    /// <param name="gather">The gather that it came from.</param>
    /// <param name="trace">The channel's trace in that.</param>
    /// <param name="table">The survey's positions, if they come from a table.</param>
    public static StationName Of(InspectedShot shot, int index, Gather gather, int trace, PositionTable? table)
    {
        var (line, station) = shot.Quality.Places[index];
        var isPlanted =
            gather.GeometrySource is GeometrySource.Coordinates or GeometrySource.Table
            && shot.Quality.HeaderDepth is null;
        if (!isPlanted || shot.Geometry is null)
        {
            var key = InvariantText.Of($"channel {trace + 1}");
            return new(key, InvariantText.Of($"line {line} station {station} ({key})"));
        }

        // Adding zero turns -0 into 0.
        var receiver = shot.Geometry.Receivers[index];
        var place = InvariantText.Of($"{Math.Round(receiver.X, 1) + 0}, {Math.Round(receiver.Y, 1) + 0}");
        var name = table?.StationAt(receiver) ?? InvariantText.Of($"line {line} station {station} (at {place})");
        return new(InvariantText.Of($"{place}; {gather.Component(trace)}"), name);
    }
}
