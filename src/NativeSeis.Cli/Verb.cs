using System.CommandLine;
using System.Globalization;

namespace NativeSeis.Cli;

/// <summary>
/// A command of the program. Its options are fields made by the factory methods here, and listed with
/// <see cref="Takes"/>.
/// </summary>
internal abstract class Verb(string name, string description) : Command(name, description)
{
    /// <summary>The end of the help: where the method fails, and a command to paste.</summary>
    public abstract string Notes { get; }

    public abstract void Run(Job job);

    public static Argument<string> File(string name, string description)
    {
        var argument = new Argument<string>(name) { Description = description };
        argument.Validators.Add(result =>
        {
            if (
                result.Tokens is [{ Value: var value }]
                && (value.Length == 0 || value.StartsWith("--", StringComparison.Ordinal))
            )
            {
                result.AddError($"{name} needs a file name.");
            }
        });
        return argument;
    }

    public static Option<bool> Flag(string name, string description) => new(name) { Description = description };

    public static Option<string?> Text(string name, string value, string description) =>
        Parsed<string?>(name, value, description, text => text.Length > 0 ? text : throw new FormatException());

    public static Option<double?> Number(
        string name,
        string value,
        string description,
        double least = double.Epsilon,
        double most = 1e12
    ) =>
        Parsed<double?>(name, value, description, text =>
            ToNumber(text) is var number && number >= least && number <= most
                ? number
                : throw new ArgumentException(
                    least == double.Epsilon && number <= 0
                        ? "It must be above zero."
                        : $"It must lie between {(least == double.Epsilon ? 0 : least)} and {most}."
                )
        );

    public static Option<int?> Whole(string name, string description, int least = 1, int most = int.MaxValue) =>
        Parsed<int?>(name, "N", description, text =>
            int.Parse(text, CultureInfo.InvariantCulture) is var number && number >= least && number <= most
                ? number
                : throw new ArgumentException($"It must lie between {least} and {most}.")
        );

    /// <summary>One of an enumeration's names, in lower case.</summary>
    public static Option<T?> Choice<T>(string name, string description)
        where T : struct, Enum
    {
        var names = Enum.GetNames<T>().Select(choice => choice.ToLowerInvariant()).ToArray();
        return Parsed<T?>(name, string.Join('|', names), description, text =>
            names.Contains(text.ToLowerInvariant())
                ? Enum.Parse<T>(text, ignoreCase: true)
                : throw new FormatException()
        );
    }

    /// <summary>Numbers parted by colons, as many as the placeholder has.</summary>
    public static Option<double[]?> Numbers(string name, string value, string description) =>
        Parsed<double[]?>(name, value, description, text =>
            text.Split(':') is var parts && parts.Length == value.Split(':').Length
                ? Array.ConvertAll(parts, ToNumber)
                : throw new FormatException()
        );

    public static Option<T> Parsed<T>(string name, string value, string description, Func<string, T> parse) =>
        new(name)
        {
            Description = description,
            HelpName = value,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                try
                {
                    return parse(result.Tokens[0].Value);
                }
                catch (Exception error) when (error is FormatException or OverflowException or ArgumentException)
                {
                    result.AddError(
                        $"{name} takes {value}, not '{result.Tokens[0].Value}'. {(error is ArgumentException ? Application.Explain(error) : "")}".TrimEnd()
                    );
                    return default;
                }
            },
        };

    public static double ToNumber(string text) =>
        double.Parse(text, NumberStyles.Float, CultureInfo.InvariantCulture) is var number && double.IsFinite(number)
            ? number
            : throw new FormatException();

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
