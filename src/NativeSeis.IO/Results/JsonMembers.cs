using System.Globalization;
using System.Text.Json;

namespace NativeSeis.IO;

/// <summary>
/// An object of a JSON file that a person wrote: any letter case, and numbers with or without quotes.
/// </summary>
/// <remarks>Its faults are <see cref="ArgumentException"/>s, which <see cref="Read"/> gives the file's name.</remarks>
internal sealed class JsonMembers
{
    private readonly Dictionary<string, JsonElement> members = [];
    private readonly string owner;

    /// <param name="element">The object.</param>
    /// <param name="owner">What a message calls it.</param>
    /// <param name="known">If any names are given, every other is taken for a misspelling.</param>
    public JsonMembers(JsonElement element, string owner, params string[] known)
    {
        this.owner = owner;
        if (element.ValueKind != JsonValueKind.Object)
        {
            throw new ArgumentException($"{owner} must be an object in braces");
        }

        foreach (var member in element.EnumerateObject())
        {
            var name = member.Name.Trim().ToLowerInvariant();
            if (known.Length > 0 && !known.Contains(name))
            {
                throw new ArgumentException(
                    $"{owner} has \"{member.Name}\", which is none of {string.Join(", ", known)}"
                );
            }

            if (!members.TryAdd(name, member.Value))
            {
                throw new ArgumentException($"{owner} has \"{name}\" twice");
            }
        }
    }

    /// <summary>A member by its name in any case; null if it is absent or null.</summary>
    public JsonElement? this[string name] =>
        members.TryGetValue(name.ToLowerInvariant(), out var value) && value.ValueKind != JsonValueKind.Null
            ? value
            : null;

    /// <summary>Builds something from a file's outer object. Comments and trailing commas are allowed.</summary>
    public static T Read<T>(string path, string owner, Func<JsonMembers, T> build)
    {
        var text = TextFile.Read(path);
        var lenient = new JsonDocumentOptions
        {
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
        };
        try
        {
            using var document = JsonDocument.Parse(text, lenient);
            return build(new(document.RootElement, owner));
        }
        catch (JsonException error)
        {
            var line = text.Split('\n').ElementAtOrDefault((int)(error.LineNumber ?? 0)) ?? "";
            throw new SeismicFormatException(path, $"line {error.LineNumber + 1} is not JSON: {Cause(line, error)}");
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException)
        {
            throw new SeismicFormatException(path, error.Message.TrimEnd('.'));
        }
    }

    public double? Number(string name)
    {
        if (this[name] is not { } value)
        {
            return null;
        }

        var isScalar = value.ValueKind is JsonValueKind.Number or JsonValueKind.String;
        return
            isScalar
            && double.TryParse(value.ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw new ArgumentException(
                $"{owner}'s \"{name}\" is {value.GetRawText()}, which is no number with a decimal point"
            );
    }

    public double Required(string name) => Number(name) ?? throw new ArgumentException($"{owner} has no \"{name}\"");

    /// <summary>
    /// A list of objects, each of which a message calls by a noun and its number; null if it is absent.
    /// </summary>
    public List<JsonMembers>? Objects(string name, string noun, params string[] known)
    {
        if (this[name] is not { } list)
        {
            return null;
        }

        return list.ValueKind == JsonValueKind.Array
            ? [.. list.EnumerateArray().Select((item, i) => new JsonMembers(item, $"{noun} {i + 1}", known))]
            : throw new ArgumentException($"\"{name}\" must be a list");
    }

    private static string Cause(string line, JsonException error)
    {
        var triples = line.Zip(line.Skip(1), line.Skip(2));
        if (triples.Any(triple => char.IsDigit(triple.First) && triple.Second == ',' && char.IsDigit(triple.Third)))
        {
            return "numbers take a decimal point and no comma";
        }

        return line.AsSpan().ContainsAny('\u201C', '\u201D', '\'')
            ? "names take straight double quotes"
            : error.Message.Split(" LineNumber")[0].TrimEnd('.');
    }
}
