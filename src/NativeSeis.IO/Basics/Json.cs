using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace NativeSeis.IO;

/// <summary>Builds and writes JSON.</summary>
internal static class Json
{
    private static readonly JsonSerializerOptions Compact = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };
    private static readonly JsonSerializerOptions Indented = new(Compact) { WriteIndented = true, NewLine = "\n" };

    public static JsonArray List(IEnumerable<JsonNode?> items) => [.. items];

    public static JsonArray List(IEnumerable<string> items) => List(items.Select(item => (JsonNode)item));

    /// <summary>A number; null if it is absent or not finite.</summary>
    public static JsonNode? Number(double? value) => value is { } number && double.IsFinite(number) ? number : null;

    /// <summary>The same, rounded for reading.</summary>
    public static JsonNode? Round(double? value, int decimals) => Number(Math.Round(value ?? double.NaN, decimals));

    /// <summary>An enumeration's name, as the reports spell it.</summary>
    public static string Name<T>(T value)
        where T : struct, Enum => value.ToString().ToLowerInvariant();

    /// <summary>Copies members to the end of an object.</summary>
    public static JsonObject Append(this JsonObject target, IEnumerable<KeyValuePair<string, JsonNode?>> more)
    {
        foreach (var (name, value) in more)
        {
            target[name] = value?.DeepClone();
        }

        return target;
    }

    public static string Format(JsonNode node, bool indented) => node.ToJsonString(indented ? Indented : Compact);

    /// <summary>One line, spaced as a person would type it.</summary>
    public static string Spaced(JsonNode? node) =>
        node switch
        {
            JsonObject members =>
                $"{{ {string.Join(", ", members.Select(pair => Member(pair.Key, Spaced(pair.Value))))} }}",
            JsonArray items => $"[{string.Join(", ", items.Select(Spaced))}]",
            _ => node?.ToJsonString(Compact) ?? "null",
        };

    /// <summary>A value as a member of a file's outer object: a list of objects gets a line for each.</summary>
    public static string Block(JsonNode? node) =>
        node is JsonArray and [JsonObject, ..] items
            ? $"[\n    {string.Join(",\n    ", items.Select(Spaced))}\n  ]"
            : Spaced(node);

    /// <summary>A file's outer object, from its members' names and texts.</summary>
    public static string Document(IEnumerable<(string Name, string Text)> members) =>
        $"{{\n  {string.Join(",\n  ", members.Select(member => Member(member.Name, member.Text)))}\n}}\n";

    private static string Member(string name, string text) => $"{Spaced(name)}: {text}";
}
