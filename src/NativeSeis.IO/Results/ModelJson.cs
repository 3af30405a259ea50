using System.ComponentModel;
using System.Globalization;
using System.Text;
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

    /// <summary>
    /// Reads the layers under each receiver from the file of a survey, or returns null if it has none. They are
    /// <c>"receivers": [{"x": 0, "y": 0, "layers": [...]}, ...]</c>.
    /// </summary>
    /// <exception cref="SeismicFormatException">The file is no valid model; the message says where and why.</exception>
    public static LateralModel? ReadLateral(string path) =>
        Parse(path, root =>
            root.Objects("receivers", "receiver") is { Count: > 0 } receivers
                ? new LateralModel(receivers.Select(receiver => (Place(receiver), Layers(receiver))))
                : null
        );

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
    public static string Format(IReadOnlyList<ShotModel> shots) => Format(shots, lateral: null);

    /// <summary>The text for a model that changes from place to place. Its flat layers are its median.</summary>
    public static string Format(LateralModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return Format(model.Median, new JsonObject { ["receivers"] = Describe(model) });
    }

    /// <summary>
    /// Writes a model's section as a gridded model: this file, and beside it a seismic file for each property, whose
    /// name ends in <c>-vp.sgy</c> and so on. The file keeps the layers too, so it serves wherever they do.
    /// </summary>
    /// <param name="path">The model file.</param>
    /// <param name="model">The earth.</param>
    /// <param name="cell">The size of the cells, in metres. The default is a twentieth of the top layer.</param>
    public static void WriteGrid(string path, LateralModel model, double? cell = null)
    {
        var (text, files) = FormatGrid(path, model, cell);
        foreach (var (name, columns) in files)
        {
            using var writer = SeismicWriter.Create(name);
            writer.Write(columns);
            writer.Complete();
        }

        AtomicFile.Write(path, Encoding.UTF8.GetBytes(text));
    }

    internal static (string Text, (string Path, Gather Columns)[] Files) FormatGrid(
        string path,
        LateralModel model,
        double? cell
    )
    {
        const double CellsInLayer = 20;
        ArgumentNullException.ThrowIfNull(model);
        var usual = (model.Median.Layers[0].Thickness ?? CellsInLayer) / CellsInLayer;
        var (grid, files) = GridFiles.Describe(model.Section(cell ?? Rounded(usual, digits: 2)), path);
        return (Format(model.Median, new JsonObject { ["grid"] = grid, ["receivers"] = Describe(model) }), files);
    }

    internal static string Format(LateralModel model, double misfit, IEnumerable<ShotModel> shots) =>
        Format(
            model.Median,
            new JsonObject
            {
                ["misfit"] = Json.Round(misfit, ShareDecimals),
                ["waveformMisfit"] = null,
                ["shots"] = Json.List(shots.Select(Describe)),
                ["receivers"] = Describe(model),
            }
        );

    internal static string FormatNone(string reason) =>
        Json.Document([("version", Json.Block(Version)), ("warning", Json.Block(reason))]);

    internal static string Format(IReadOnlyList<ShotModel> shots, LateralModel? lateral)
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

        if (lateral is not null)
        {
            notes["receivers"] = Describe(lateral);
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

    private static double Rounded(double value, int digits) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static JsonNode? SixDigits(double? value) =>
        value is { } number ? Json.Number(Rounded(number, digits: 6)) : null;

    private static JsonObject Describe(Layer layer) =>
        new JsonObject().Append(Describe(layer, SixDigits).Where(member => member.Value is not null));

    private static JsonArray Describe(EarthModel model) => Json.List(model.Layers.Select(Describe));

    private static JsonArray Describe(LateralModel model) =>
        Json.List(
            model.Points.Select(point => new JsonObject
            {
                ["x"] = Json.Round(point.Place.X, MetreDecimals),
                ["y"] = Json.Round(point.Place.Y, MetreDecimals),
                ["layers"] = Describe(point.Model),
            })
        );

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
            ?? throw new ArgumentException(
                owner["warning"] is { } reason
                    ? $"it has no \"layers\", since {reason}"
                    : "it has no \"layers\"; a \"grid\" serves only finite differences"
            );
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

    private static Position Place(JsonMembers point) => new(point.Required("x"), point.Required("y"));

    private static ShotModel Shot(JsonMembers shot) =>
        new(
            (int)shot.Required("record"),
            Place(shot),
            Layers(shot),
            shot.Number("misfit") ?? double.NaN,
            shot.Number("waveformMisfit") ?? double.NaN
        );
}
