using System.ComponentModel;
using System.Globalization;
using System.Text.Json.Nodes;
using NativeSeis.Modelling;

namespace NativeSeis.IO;

/// <summary>
/// Earth models as JSON: <c>{"version": 1, "layers": [{"vp": 800, "vs": 320, "density": 1700, "thickness": 16, "q":
/// 40}, ...]}</c>. Any usual encoding and letter case is read, and so are comments and trailing commas.
/// </summary>
public static class ModelJson
{
    private const int Version = 1;

    /// <summary>The decimals that are kept of a misfit or a wavelet's sample, of metres, and of seconds.</summary>
    private const int ShareDecimals = 4,
        MetreDecimals = 2,
        SecondDecimals = 6;

    /// <summary>Reads a layered model.</summary>
    /// <exception cref="SeismicFormatException">The file is no valid model; the message says where and why.</exception>
    public static EarthModel Read(string path) => Parse(path, Layers);

    /// <summary>
    /// Reads a gridded model, or returns null if the file holds layers. In place of them it has <c>"grid": {"spacing":
    /// 2, "x": 0, "vp": "vp.sgy", "vs": "vs.sgy", "density": 1900, "q": 40}</c>, where each property is a number or a
    /// seismic file whose traces are the grid's columns.
    /// </summary>
    /// <exception cref="SeismicFormatException">The file is no valid model; the message says where and why.</exception>
    public static GridModel? ReadGrid(string path) =>
        Parse(path, root => root["grid"] is { } grid ? GridFiles.Read(grid, Path.GetDirectoryName(path) ?? "") : null);

    /// <summary>Reads each shot's model from the file of a survey. Other files have none.</summary>
    /// <exception cref="SeismicFormatException">The file is no valid model; the message says where and why.</exception>
    public static IReadOnlyList<ShotModel> ReadShots(string path) =>
        Parse(path, root => root.Objects("shots", "shot")?.ConvertAll(Shot) ?? []);

    /// <summary>A model's text, a line a layer.</summary>
    public static string Format(EarthModel model) => Format(model, new JsonObject());

    /// <summary>A model's text, with more members, which readers pass over.</summary>
    public static string Format(EarthModel model, JsonObject notes) =>
        Format(model, notes.Select(note => (note.Key, Json.Block(note.Value))));

    /// <summary>
    /// The text for a survey: the best-fitting model, and each shot's under <c>shots</c>. A single shot has its wavelet
    /// there instead.
    /// </summary>
    public static string Format(IReadOnlyList<ShotModel> shots)
    {
        var best = ShotModel.Best(shots);
        var notes = Misfits(best);
        if (shots is [{ Wavelet: var (time, samples) }])
        {
            notes["wavelet"] = new JsonObject
            {
                ["t0"] = Json.Round(time.First, SecondDecimals),
                ["dt"] = time.Interval,
                ["samples"] = Json.List(samples.Select(sample => Json.Round(sample, ShareDecimals))),
            };
        }
        else
        {
            notes["shots"] = Json.List(shots.Select(Describe));
        }

        return Format(best.Model, notes);
    }

    /// <summary>A model's text, with more members, each a name and its JSON as text.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static string Format(EarthModel model, params IEnumerable<(string Name, string Json)> notes) =>
        Json.Document([("version", Json.Block(Version)), ("layers", Json.Block(Describe(model))), .. notes]);

    /// <summary>One layer's JSON.</summary>
    public static string Format(Layer layer) => Json.Spaced(Describe(layer));

    internal static JsonObject Describe(Layer layer, Func<double?, JsonNode?> number) =>
        new()
        {
            ["vp"] = number(layer.Vp),
            ["vs"] = number(layer.Vs),
            ["density"] = number(layer.Density),
            ["thickness"] = number(layer.Thickness),
            ["q"] = number(layer.Q),
        };

    private static JsonNode? SixDigits(double? value) =>
        value is { } number
            ? Json.Number(double.Parse(InvariantText.Of($"{number:G6}"), CultureInfo.InvariantCulture))
            : null;

    private static JsonObject Describe(Layer layer) =>
        new JsonObject().Append(Describe(layer, SixDigits).Where(member => member.Value is not null));

    private static JsonArray Describe(EarthModel model) => Json.List(model.Layers.Select(Describe));

    private static JsonObject Describe(ShotModel shot)
    {
        var members = new JsonObject
        {
            ["record"] = shot.Record,
            ["x"] = Json.Round(shot.Source.X, MetreDecimals),
            ["y"] = Json.Round(shot.Source.Y, MetreDecimals),
        };
        members.Append(Misfits(shot));
        members["layers"] = Describe(shot.Model);
        return members;
    }

    private static JsonObject Misfits(ShotModel shot) =>
        new()
        {
            ["misfit"] = Json.Round(shot.Misfit, ShareDecimals),
            ["waveformMisfit"] = Json.Round(shot.WaveformMisfit, ShareDecimals),
        };

    private static T Parse<T>(string path, Func<JsonMembers, T> build) => JsonMembers.Read(path, "the model", root =>
        {
            var version = root.Number("version") ?? Version;
            return version == Version
                ? build(root)
                : throw new ArgumentException($"it is of version {version}, and this program reads version {Version}");
        });

    private static EarthModel Layers(JsonMembers owner)
    {
        var layers = owner.Objects("layers", "layer", "vp", "vs", "density", "thickness", "q", "name")
            ?? throw new ArgumentException("it has no \"layers\"; a \"grid\" serves only finite differences");
        return new(layers.Select(Layer));
    }

    private static Layer Layer(JsonMembers layer) =>
        new(
            layer.Required("vp"),
            layer.Required("vs"),
            layer.Required("density"),
            layer.Number("thickness"),
            layer.Number("q")
        );

    private static ShotModel Shot(JsonMembers shot) =>
        new(
            (int)shot.Required("record"),
            new(shot.Required("x"), shot.Required("y")),
            Layers(shot),
            shot.Number("misfit") ?? double.NaN,
            shot.Number("waveformMisfit") ?? double.NaN
        );
}
