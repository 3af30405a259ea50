using System.CommandLine;

namespace NativeSeis.Cli.Commands;

/// <summary>
/// A command of the program. Its options are fields made by <see cref="Flag"/>, and listed with
/// <see cref="Takes"/>.
/// </summary>
internal abstract class Verb(string name, string description) : Command(name, description)
{
    /// <summary>The end of the help: where the method fails, and a command to paste.</summary>
    public abstract string Notes { get; }

    public abstract void Run(Job job);

    protected void Takes(params IEnumerable<Symbol> symbols)
    {
        foreach (var symbol in symbols)
        {
            if (symbol is Option option)
            {
                Add(option);
            }
            else
            {
                Add((Argument)symbol);
            }
        }
    }
}
