namespace NativeSeis.Cli;

/// <summary>The names of channels on the command line and in file names.</summary>
internal static class ChannelNames
{
    private static readonly string[] Fields =
    [
        "p",
        "vx",
        "vy",
        "vz",
        "tx",
        "ty",
        "tz",
        "txx",
        "vx-deep",
        "vy-deep",
        "vz-deep",
    ];
    private static readonly string[] Parts = ["", "-up", "-down", "-up-p", "-up-sv", "-up-sh"];

    public static string Of(Channel channel) => Fields[(int)channel.Field] + Parts[(int)channel.Part];

    public static Field Parse(string name)
    {
        var index = Array.IndexOf(Fields, name.ToLowerInvariant());
        return index >= 0 ? (Field)index : throw new FormatException();
    }
}
