using System.Globalization;
using System.Text.Json;
using NativeSeis.Modelling;

namespace NativeSeis.IO;

/// <summary>
/// Earth models as JSON: <c>{"version": 1, "layers": [{"vp": 800, "vs": 320, "density": 1700, "thickness": 16, "q":
/// 40}, ...]}</c>. Any usual encoding and letter case is read, and so are comments and trailing commas.
/// </summary>
public static class ModelJson
{
    /// <summary>Reads a layered model.</summary>
    /// <exception cref="SeismicFormatException">The file is no valid model; the message says where and why.</exception>
    public static EarthModel Read(string path) =>
        Parse(path, root =>
            Layers(root)
            ?? throw new ArgumentException("it has no \"layers\"; a \"grid\" serves only finite differences")
        );

    /// <summary>
    /// Reads a gridded model, or returns null if the file holds layers. In place of them it has <c>"grid": {"spacing":
    /// 2, "x": 0, "vp": "vp.sgy", "vs": "vs.sgy", "density": 1900, "q": 40}</c>, where each property is a number or a
    /// seismic file whose traces are the grid's columns.
    /// </summary>
    /// <exception cref="SeismicFormatException">The file is no valid model; the message says where and why.</exception>
    public static GridModel? ReadGrid(string path) => Parse(path, root =>
        {
            if (!root.TryGetValue("grid", out var element))
            {
                return null;
            }

            var grid = Members(element, "the grid", "spacing", "x", "vp", "vs", "density", "q");
            var files = grid.Where(member =>
                    member.Value.ValueKind == JsonValueKind.String && member.Key is not ("spacing" or "x")
                )
                .ToDictionary(
                    member => member.Key,
                    member => Columns(Path.Combine(Path.GetDirectoryName(path) ?? "", member.Value.GetString()!))
                );
            var (rows, first) =
                files.Count > 0
                    ? files.Values.First()
                    : throw new ArgumentException("the grid names no file, so its size is unknown");
            float[] Values(string name) =>
                !files.TryGetValue(name, out var file)
                    ? [.. Enumerable.Repeat((float)Required(grid, name, "the grid"), first.Length)]
                : file.Rows == rows ? file.Values
                : throw new ArgumentException($"the grid's {name} has {file.Rows} rows and not {rows}");
            return new GridModel(
                new(first.Length / rows, Required(grid, "spacing", "the grid"), Number(grid, "x", "the grid") ?? 0),
                Values("vp"),
                Values("vs"),
                Values("density"),
                grid.ContainsKey("q") ? Values("q") : []
            );
        });

    /// <summary>A model's text, a line a layer.</summary>
    /// <param name="model">The model.</param>
    /// <param name="notes">More members, each a name and its JSON. Readers pass over them.</param>
    public static string Format(EarthModel model, params IEnumerable<(string Name, string Json)> notes) =>
        $"{{\n  \"version\": 1,\n  \"layers\": [\n    {string.Join(",\n    ", model.Layers.Select(Format))}\n  ]{string.Concat(notes.Select(note => $",\n  \"{note.Name}\": {note.Json}"))}\n}}\n";

    /// <summary>One layer's JSON.</summary>
    public static string Format(Layer layer)
    {
        (string Name, double? Value)[] members =
        [
            ("vp", layer.Vp),
            ("vs", layer.Vs),
            ("density", layer.Density),
            ("thickness", layer.Thickness),
            ("q", layer.Q),
        ];
        return $"{{ {string.Join(", ", members.Where(member => member.Value is not null).Select(member => string.Create(CultureInfo.InvariantCulture, $"\"{member.Name}\": {member.Value:G6}")))} }}";
    }

    private static T Parse<T>(string path, Func<Dictionary<string, JsonElement>, T> build)
    {
        var text = TextFile.Read(path);
        try
        {
            using var document = JsonDocument.Parse(
                text,
                new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
            );
            var root = Members(document.RootElement, "the model");
            return Number(root, "version", "the model") is not (null or 1) and var version
                ? throw new ArgumentException($"it is of version {version}, and this program reads version 1")
                : build(root);
        }
        catch (JsonException error)
        {
            var line = text.Split('\n').ElementAtOrDefault((int)(error.LineNumber ?? 0)) ?? "";
            var comma = line.Zip(line.Skip(1), line.Skip(2))
                .Any(three => char.IsDigit(three.First) && three.Second == ',' && char.IsDigit(three.Third));
            throw new SeismicFormatException(
                path,
                $"line {error.LineNumber + 1} is not JSON: {(comma ? "numbers take a decimal point and no comma" : line.AsSpan().ContainsAny('\u201C', '\u201D', '\'') ? "names take straight double quotes" : error.Message.Split(" LineNumber")[0].TrimEnd('.'))}"
            );
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException)
        {
            throw new SeismicFormatException(path, error.Message.TrimEnd('.'));
        }
    }

    private static EarthModel? Layers(Dictionary<string, JsonElement> root) =>
        !root.TryGetValue("layers", out var layers) ? null
        : layers.ValueKind != JsonValueKind.Array ? throw new ArgumentException("\"layers\" must be a list")
        : new(
            layers
                .EnumerateArray()
                .Select(
                    (element, i) =>
                        (
                            Members(element, $"layer {i + 1}", "vp", "vs", "density", "thickness", "q", "name"),
                            $"layer {i + 1}"
                        )
                            is var (layer, name)
                            ? new Layer(
                                Required(layer, "vp", name),
                                Required(layer, "vs", name),
                                Required(layer, "density", name),
                                Number(layer, "thickness", name),
                                Number(layer, "q", name)
                            )
                            : null!
                )
        );

    /// <summary>
    /// An object's members by lower-case name. With names given, any other is taken for a misspelling.
    /// </summary>
    private static Dictionary<string, JsonElement> Members(JsonElement element, string owner, params string[] known)
    {
        Dictionary<string, JsonElement> members = [];
        foreach (
            var member in element.ValueKind == JsonValueKind.Object
                ? element.EnumerateObject()
                : throw new ArgumentException($"{owner} must be an object in braces")
        )
        {
            var name = member.Name.Trim().ToLowerInvariant();
            if (known.Length > 0 && !known.Contains(name))
            {
                throw new ArgumentException(
                    $"{owner} has \"{member.Name}\", which is none of {string.Join(", ", known)}"
                );
            }

            members[name] = members.ContainsKey(name)
                ? throw new ArgumentException($"{owner} has \"{name}\" twice")
                : member.Value;
        }

        return members;
    }

    private static double Required(Dictionary<string, JsonElement> members, string name, string owner) =>
        Number(members, name, owner) ?? throw new ArgumentException($"{owner} has no \"{name}\"");

    private static double? Number(Dictionary<string, JsonElement> members, string name, string owner) =>
        !members.TryGetValue(name, out var value) || value.ValueKind == JsonValueKind.Null ? null
        : value.ValueKind is JsonValueKind.Number or JsonValueKind.String
        && double.TryParse(value.ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? number
        : throw new ArgumentException(
            $"{owner}'s \"{name}\" is {value.GetRawText()}, which is no number with a decimal point"
        );

    private static (int Rows, float[] Values) Columns(string path)
    {
        using var reader = SeismicReader.Open(path);
        List<float> values = [];
        var gather = new Gather();
        while (reader.Read(gather, 256))
        {
            values.AddRange(
                reader.TraceCount * gather.SampleCount <= GridModel.MaxCells
                    ? gather.Samples
                    : throw new ArgumentException(
                        $"{path} has more than the {GridModel.MaxCells} cells that a grid may have"
                    )
            );
        }

        return (gather.SampleCount, [.. values]);
    }
}
