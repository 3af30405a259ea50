using System.Text.RegularExpressions;

namespace NativeSeis.IO;

/// <summary>The files that an input's name stands for.</summary>
internal static partial class InputFiles
{
    /// <summary>
    /// A folder's files, without hidden ones and with numbers in order (2.dat before 10.dat); the lines of a
    /// <c>.txt</c> or <c>.lst</c> list, relative to the list; or else the file itself.
    /// </summary>
    /// <param name="path">The input's name.</param>
    /// <param name="sorted">False leaves a folder's files in any order, which is much quicker for a large one.</param>
    public static IReadOnlyList<string> Expand(string path, bool sorted = true)
    {
        if (!Directory.Exists(path))
        {
            return IsList(path) ? ReadList(path) : [path];
        }

        var files = Directory.EnumerateFiles(path).Where(file => !Path.GetFileName(file).StartsWith('.'));
        if (sorted)
        {
            files = files
                .OrderBy(WithPaddedNumbers, StringComparer.OrdinalIgnoreCase)
                .ThenBy(file => file, StringComparer.Ordinal);
        }

        return [.. files];
    }

    /// <summary>A record may be renamed .txt to pass a mail filter, so the content has the last word.</summary>
    internal static bool IsList(string path) =>
        Path.GetExtension(path).ToUpperInvariant() is ".TXT" or ".LST"
        && !(File.Exists(path) && FormatDetector.IsSeismic(path));

    private static List<string> ReadList(string path)
    {
        const int LongestQuote = 60;
        List<string> files = [];
        var lines = TextFile.Read(path).Split('\n').Select(line => line.Trim().Trim('"'));
        foreach (var line in lines.Where(line => line.Length > 0 && line[0] != '#'))
        {
            files.Add(Path.Combine(Path.GetDirectoryName(path) ?? "", line));
            if (!File.Exists(files[^1]))
            {
                var quote = line[..Math.Min(line.Length, LongestQuote)];
                throw new SeismicFormatException(
                    path,
                    $"it is no seismic file, and as a list of files it names '{quote}', which does not exist"
                );
            }
        }

        return files;
    }

    private static string WithPaddedNumbers(string file)
    {
        const int MostDigits = 20;
        return Digits().Replace(Path.GetFileName(file), digits => digits.Value.PadLeft(MostDigits, '0'));
    }

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
