namespace NativeSeis.IO;

/// <summary>An enumeration's members as users write them: by name, in any case.</summary>
internal static class Choices
{
    public static IEnumerable<string> Names<T>()
        where T : struct, Enum => Enum.GetValues<T>().Select(Json.Name);

    /// <summary>Null if the text is no member's name.</summary>
    public static T? Find<T>(string text)
        where T : struct, Enum =>
        Names<T>().Contains(text.ToLowerInvariant()) ? Enum.Parse<T>(text, ignoreCase: true) : null;
}
