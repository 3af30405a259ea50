using System.Text.Json.Nodes;
using NativeSeis.Quality;

namespace NativeSeis.IO;

/// <summary>
/// What the log keeps for a <see cref="SurveyHistory"/>, so that a later run judges as an unbroken one would.
/// </summary>
internal static class HistoryJson
{
    /// <summary>Adds to a shot's line, whose bad channels are already there.</summary>
    public static void Write(JsonObject line, ShotQuality quality, Func<int, StationName> station)
    {
        foreach (
            var (channel, (index, since)) in line["badChannels"]!
                .AsArray()
                .Zip(quality.BadSince.OrderBy(bad => bad.Key))
        )
        {
            channel!["station"] = station(index).Name;
            channel["key"] = station(index).Key;
            channel["since"] = since;
        }

        line["disturbedBySource"] = quality.DisturbedBySource;
        line["strengthDb"] = Json.Number(quality.Traits.Strength);
        line["relativeDb"] = Json.Round(quality.RelativeStrength, 1);
        line["delayMs"] = Json.Round(1000 * quality.RelativeDelay, 1);
        line["breaks"] = Json.List(quality.Traits.Breaks.Select(pick => new JsonArray(pick.Distance, pick.Time)));
    }

    /// <summary>
    /// Gives a logged shot to a history. A line with none of these members is a shot of which nothing is known.
    /// </summary>
    public static void Recall(JsonNode line, SurveyHistory history)
    {
        var breaks = (line["breaks"]?.AsArray() ?? []).Select(pick => new TypicalBreak(
            (double)pick![0]!,
            (double)pick[1]!
        ));
        var keys = (line["badChannels"]?.AsArray() ?? []).Select(channel => (string?)channel?["key"]).OfType<string>();
        history.Recall(new((double?)line["strengthDb"], [.. breaks]), keys);
    }
}
