using System.Text;

namespace NativeSeis.IO;

/// <summary>The one place where text input is decoded: tables, SPS files, lists and models.</summary>
internal static class TextFile
{
    /// <summary>
    /// Reads UTF-8, UTF-16 or UTF-32, with or without a mark. Anything else is Latin-1, which leaves digits and
    /// keywords right.
    /// </summary>
    public static string Read(string path)
    {
        if (Directory.Exists(path))
        {
            throw new SeismicFormatException(path, "it is a folder, and a text file is needed");
        }

        using var file = ByteWindow.Open(path);
        if (file.Length is not <= Limits.TextBytes)
        {
            throw file.Fault($"it is a pipe, or larger than the {Limits.TextBytes >> 20} MiB that a text input may be");
        }

        var bytes = file.At(0, (int)file.Length);
        var encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };
        var text = encoding.GetString(bytes).TrimStart('\uFEFF').TrimEnd('\u001A', '\0');
        if (text.Contains('\0', StringComparison.Ordinal))
        {
            var advice = bytes.StartsWith("PK"u8) ? "; save the workbook as CSV" : "";
            throw file.Fault($"it is not text{advice}");
        }

        return text.ReplaceLineEndings("\n");
    }
}
