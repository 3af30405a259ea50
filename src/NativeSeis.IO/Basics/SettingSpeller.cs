using System.Text.RegularExpressions;

namespace NativeSeis.IO;

/// <summary>
/// Messages name a setting as C# does: <c>ReadOptions.Interval</c>, or with a value, <c>ReadOptions.Units = feet</c>.
/// This gives it a front end's name.
/// </summary>
/// <param name="names">Each setting's name in the front end.</param>
/// <param name="beforeValue">What parts a name from its value there.</param>
internal sealed partial class SettingSpeller(IReadOnlyDictionary<string, string> names, string beforeValue)
{
    public string Spell(string message) => Setting().Replace(message, Rename);

    private string Rename(Match setting)
    {
        if (!names.TryGetValue(setting.Groups["name"].Value, out var name))
        {
            return setting.Value;
        }

        return setting.Groups["equals"].Success ? name + beforeValue : name;
    }

    /// <summary>A deghoster has one depth, which a front end may name by its side.</summary>
    [GeneratedRegex(@"(?<name>(the (source|receiver)'s )?\b[A-Z]\w*Options\.[A-Z]\w*)(?<equals> = )?")]
    private static partial Regex Setting();
}
