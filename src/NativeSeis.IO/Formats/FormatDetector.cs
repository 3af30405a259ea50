namespace NativeSeis.IO;

/// <summary>Opens a file as the format that its content shows, whatever its name.</summary>
internal static class FormatDetector
{
    public static TraceSource Open(ByteWindow file, ReadOptions options, WarningLog log)
    {
        try
        {
            var source = (options.Format ?? Detect(file, options)) switch
            {
                SeismicFormat.Su => SuSource.Open(file, options, log),
                _ when file.Length is null => throw file.Fault(
                    $"only SU can be read from a pipe; give the file's name instead"
                ),
                SeismicFormat.Segy => SegyOpener.Open(file, options, log),
                SeismicFormat.Seg2 => new Seg2Source(file, options, log),
                _ => (TraceSource)SegdSource.Open(file, options, log),
            };
            return source.KnownDamage is { } damage && !options.Salvage ? throw Damaged(file.Name, damage) : source;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public static SeismicFormatException Damaged(string file, string damage) =>
        new(file, $"{damage}. {ReadSetting.Salvage} keeps what is whole");

    /// <summary>Whether a file starts as a seismic record does, whole or not.</summary>
    public static bool IsSeismic(string path)
    {
        // Every format has zeros in its first headers, where text has none.
        const int Headers = 4096;
        using var file = ByteWindow.Open(path);
        if (file.Length is null || !file.At(0, Headers).Contains((byte)0) || file.At(1, 3).SequenceEqual("PNG"u8))
        {
            return false;
        }

        try
        {
            // Text in UTF-16 has zeros too, but never four in a row.
            return file.At(0, Headers).IndexOf("\0\0\0\0"u8) >= 0 && Enum.IsDefined(Detect(file, new()));
        }
        catch (SeismicFormatException error)
        {
            return !error.Unrecognised;
        }
    }

    private static SeismicFormat Detect(ByteWindow file, ReadOptions options)
    {
        if (file.At(0, 1).IsEmpty)
        {
            throw new SeismicFormatException(file.Name, "it is empty") { Unrecognised = true };
        }

        // SU has no signature, so it is taken first only when it fits exactly, and last when it merely could.
        var su = SuByteOrder.Find(file, options).Fit;
        return su == SuFit.Exact ? SeismicFormat.Su
            : Seg2Source.Recognises(file) ? SeismicFormat.Seg2
            : SegdSource.Recognises(file) ? SeismicFormat.Segd
            : SegyOpener.Recognises(file, strictly: su != SuFit.None) ? SeismicFormat.Segy
            : su != SuFit.None ? SeismicFormat.Su
            : throw new SeismicFormatException(file.Name, $"it is not SEG-Y, SU, SEG-2 or SEG-D{Guess(file)}")
            {
                Unrecognised = true,
            };
    }

    private static string Guess(ByteWindow file) =>
        file.At(0, TextHeader.Card) switch
        {
            [0x1F, 0x8B, ..] or [(byte)'P', (byte)'K', 3, 4, ..] => "; it looks compressed, so unpack it first",
            var start when !start.ContainsAnyExceptInRange((byte)'\t', (byte)'~') => "; it looks like text",
            _ => $". If it is one with damaged headers, name it with {ReadSetting.Format}",
        };
}
