using System.Text.Json;
using System.Text.Json.Nodes;
using NativeSeis.Modelling;

namespace NativeSeis.IO;

/// <summary>A model file's grid, in which each property is a number, or a seismic file of the grid's columns.</summary>
internal static class GridFiles
{
    private static readonly string[] Properties = ["vp", "vs", "density", "q"];

    public static GridModel Read(JsonElement element, string folder)
    {
        var grid = new JsonMembers(element, "the grid", ["spacing", "x", .. Properties]);
        var files = Properties
            .Where(name => grid[name]?.ValueKind == JsonValueKind.String)
            .ToDictionary(name => name, name => Columns(Path.Combine(folder, grid[name]!.Value.GetString()!)));
        if (files.Count == 0)
        {
            throw new ArgumentException("the grid names no file, so its size is unknown");
        }

        var (rows, first) = files.Values.First();
        float[] Values(string name)
        {
            if (!files.TryGetValue(name, out var file))
            {
                return [.. Enumerable.Repeat((float)grid.Required(name), first.Length)];
            }

            return file.Rows == rows
                ? file.Values
                : throw new ArgumentException($"the grid's {name} has {file.Rows} rows and not {rows}");
        }

        var x = new Sampling(first.Length / rows, grid.Required("spacing"), grid.Number("x") ?? 0);
        return new(x, Values("vp"), Values("vs"), Values("density"), grid["q"] is null ? null : Values("q"));
    }

    /// <summary>
    /// A grid's member of a model file, and the seismic files that it names, which lie beside that file.
    /// </summary>
    public static (JsonObject Member, (string Path, Gather Columns)[] Files) Describe(GridModel grid, string modelPath)
    {
        // A seismic file needs a time axis. Readers of a grid pass over it.
        const double NominalInterval = 0.001;
        var rows = new Sampling(grid.Rows, NominalInterval);
        var geometry = Geometry.Line(grid.X.Count, grid.X.First, grid.X.Interval);
        Func<Layer, double?>[] values = [cell => cell.Vp, cell => cell.Vs, cell => cell.Density, cell => cell.Q];
        var member = new JsonObject { ["spacing"] = grid.X.Interval, ["x"] = grid.X.First };
        List<(string, Gather)> files = [];
        foreach (
            var (name, value) in Properties.Zip(values).Where(property => property.Second(grid.At(0, 0)) is not null)
        )
        {
            var columns = new Gather(rows, geometry);
            for (var i = 0; i < columns.Samples.Length; i++)
            {
                var (column, row) = Math.DivRem(i, grid.Rows);
                columns.Samples[i] = (float)value(grid.At(grid.X[column], row * grid.X.Interval))!;
            }

            var path = $"{Path.ChangeExtension(modelPath, null)}-{name}.sgy";
            member[name] = Path.GetFileName(path);
            files.Add((path, columns));
        }

        return (member, [.. files]);
    }

    private static (int Rows, float[] Values) Columns(string path)
    {
        using var reader = SeismicReader.Open(path);
        List<float> values = [];
        var rows = 0;
        void Take(Gather piece)
        {
            rows = piece.SampleCount;
            if (reader.TraceCount * rows is not <= GridModel.MaxCells)
            {
                throw new ArgumentException(
                    $"{path} has more than the {GridModel.MaxCells} cells that a grid may have"
                );
            }

            values.AddRange(piece.Samples);
        }

        reader.ForEachPiece(Take, null, CancellationToken.None);
        return (rows, [.. values]);
    }
}
