using System.Text;
using System.Text.Json.Nodes;

namespace NativeSeis.Reports;

/// <summary>
/// The folder of a page's data. A page opened from disk may load scripts but not fetch data, so its data are scripts.
/// Each file is replaced whole.
/// </summary>
internal sealed class PageFiles(string folder)
{
    /// <summary>Windows refuses a rename while the page reads the file, which takes it a few milliseconds.</summary>
    private const int Renames = 10;
    private static readonly TimeSpan RenamePause = TimeSpan.FromMilliseconds(20);

    public string Folder { get; } = Directory.CreateDirectory(folder).FullName;

    /// <summary>A line of script that hands the page some data.</summary>
    public static string Call(string function, params JsonNode[] arguments) =>
        $"qc.{function}({string.Join(',', arguments.Select(argument => argument.ToJsonString()))});";

    /// <summary>Numbers for drawing, with null for any that is not finite.</summary>
    public static JsonArray Numbers(IEnumerable<double> values, int decimals = 1) =>
        [.. values.Select(value => double.IsFinite(value) ? (JsonNode)Math.Round(value, decimals) : null)];

    public string At(string name) => Path.Combine(Folder, name);

    public void WriteScript(string name, params string[] lines) =>
        Replace(name, file => file.Write(Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n")));

    public void Replace(string name, Action<Stream> write)
    {
        var path = At(name);
        using (var file = File.Create(path + ".new"))
        {
            write(file);
        }

        for (var attempt = 1; ; attempt++)
        {
            try
            {
                File.Move(path + ".new", path, overwrite: true);
                return;
            }
            catch (Exception error) when (attempt < Renames && error is IOException or UnauthorizedAccessException)
            {
                Thread.Sleep(RenamePause);
            }
        }
    }
}
