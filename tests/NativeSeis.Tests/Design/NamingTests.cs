using System.CommandLine;
using System.Text.RegularExpressions;
using NativeSeis.Cli;
using NativeSeis.IO;

namespace NativeSeis.Tests.Design;

/// <summary>A library's message names a setting, and each front end has its own word for that setting.</summary>
public sealed partial class NamingTests
{
    private static readonly string[] Libraries = ["src/NativeSeis", "src/NativeSeis.IO", "src/NativeSeis.Reports"];

    [Fact]
    public void NoLibraryNamesAFlag()
    {
        var words = Libraries.SelectMany(Texts).SelectMany(text => Flag().Matches(text)).Select(flag => flag.Value);
        Assert.Empty(words.Intersect(Flags(Application.Commands())));
    }

    [Fact]
    public void EverySettingThatAMessageNamesIsRealAndHasANameInEachFrontEnd()
    {
        var types = typeof(Sampling).Assembly.GetTypes().Concat(typeof(Gather).Assembly.GetTypes()).ToList();
        var inMessages = Libraries.SelectMany(Texts).SelectMany(text => Setting().Matches(text));
        var inC = File.ReadAllText(Path.Combine(Truth.Root, "bindings/c/MemberNames.cs"));
        Assert.NotEmpty(inMessages);
        foreach (var setting in inMessages.Select(match => match.Value).Distinct())
        {
            Assert.Contains(FlagNames.All.Keys, name => name.EndsWith(setting, StringComparison.Ordinal));
        }

        foreach (var setting in FlagNames.All.Keys.Select(name => Setting().Match(name)))
        {
            var owner = types.Single(type => type.Name == setting.Groups["type"].Value);
            Assert.NotNull(owner.GetProperty(setting.Groups["member"].Value));
            Assert.Contains(
                owner == typeof(ReadOptions) ? $"ReadSetting.{setting.Groups["member"]}]" : setting.Value,
                inC
            );
        }

        var spelled = FlagNames.All.Values.SelectMany(name => Flag().Matches(name)).Select(flag => flag.Value);
        Assert.Empty(spelled.Except(Flags(Application.Commands())));
    }

    [Fact]
    public void EveryFlagIsInSomeTest()
    {
        var tested = Texts("tests/NativeSeis.Tests")
            .SelectMany(text => Flag().Matches(text))
            .Select(flag => flag.Value);
        Assert.Empty(Flags(Application.Commands()).Except(tested));
    }

    private static IEnumerable<string> Flags(Command command) =>
        command.Options.Select(option => option.Name).Concat(command.Subcommands.SelectMany(Flags));

    /// <summary>The string literals in a folder's source.</summary>
    private static IEnumerable<string> Texts(string folder) =>
        Directory
            .GetFiles(Path.Combine(Truth.Root, folder), "*.cs", SearchOption.AllDirectories)
            .SelectMany(File.ReadLines)
            .Where(line => !line.TrimStart().StartsWith("//", StringComparison.Ordinal))
            .SelectMany(line => Literal().Matches(line))
            .Select(literal => literal.Value);

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Literal();

    [GeneratedRegex("--[a-z][a-z0-9-]*")]
    private static partial Regex Flag();

    [GeneratedRegex(@"(?<!\{)\b(?<type>[A-Z]\w*Options)\.(?<member>[A-Z]\w*)")]
    private static partial Regex Setting();
}
