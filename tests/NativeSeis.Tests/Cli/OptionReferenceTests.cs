using System.CommandLine;
using System.Text;
using NativeSeis.Cli;
using NativeSeis.Cli.Commands;

namespace NativeSeis.Tests.Cli;

/// <summary>Writes docs/options.md from the commands, and fails if the checked-in page differs.</summary>
public sealed class OptionReferenceTests
{
    [Fact]
    public void TheOptionReferenceIsCurrent()
    {
        var fresh = Path.Combine(AppContext.BaseDirectory, "fresh-options.md");
        File.WriteAllText(fresh, Reference());
        var kept = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "options.md")).ReplaceLineEndings("\n");
        Assert.True(kept == Reference(), $"The options have changed; copy {fresh} to docs/options.md.");
    }

    private static string Reference()
    {
        var page = new StringBuilder(
            "# Options\n\nThis page is generated from the commands; a test keeps it current.\n"
        );
        var verbs = Verbs(Application.Commands(), "").ToList();
        var shared = Table(
            page,
            "Reading a file",
            "These say how to read an input, and override its headers.",
            [.. new InputFlags().All]
        );
        foreach (var (name, verb) in verbs)
        {
            var reads = shared.IsSubsetOf(verb.Options.Select(option => option.Name));
            var usage = string.Join(' ', verb.Arguments.Select(argument => argument.Name).Prepend(name));
            var lead =
                verb.Description + (reads ? " It also takes the options for [reading a file](#reading-a-file)." : "");
            Table(
                page,
                $"`{usage}`",
                lead,
                [.. verb.Arguments, .. verb.Options.Where(option => !reads || !shared.Contains(option.Name))]
            );
        }

        return page.ToString();
    }

    private static IEnumerable<(string Name, Command Verb)> Verbs(Command parent, string prefix) =>
        parent.Subcommands.SelectMany(command =>
            command is Verb ? [(prefix + command.Name, command)] : Verbs(command, command.Name + " ")
        );

    /// <summary>Adds a section, and returns the names in it.</summary>
    private static HashSet<string> Table(StringBuilder page, string title, string lead, IReadOnlyList<Symbol> symbols)
    {
        page.Append("\n## " + title + "\n\n" + lead + "\n\n| Name | Meaning |\n|---|---|\n");
        foreach (var symbol in symbols)
        {
            var name = $"{symbol.Name} {(symbol as Option)?.HelpName}".TrimEnd();
            page.Append("| `" + name.Replace("|", "\\|") + "` | " + symbol.Description + " |\n");
        }

        return [.. symbols.Select(symbol => symbol.Name)];
    }
}
