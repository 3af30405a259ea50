using System.Text.Json;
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
