namespace NativeSeis.IO;

/// <summary>
/// A file is not what it should be. The message names the file, the cause and, where there is one, the remedy.
/// </summary>
public sealed class SeismicFormatException : IOException
{
    /// <summary>Describes a fault of a file.</summary>
    public SeismicFormatException(string file, string cause)
        : base($"{file}: {cause}.") => File = file;

    /// <summary>The file's name, as it was given.</summary>
    public string File { get; }

    /// <summary>The file is in none of the formats, rather than a damaged one of them.</summary>
    internal bool Unrecognised { get; init; }
}
