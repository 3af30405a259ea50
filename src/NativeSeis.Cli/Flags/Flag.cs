using System.CommandLine;
using System.Globalization;
using NativeSeis.IO;

namespace NativeSeis.Cli;

/// <summary>Makes the options and arguments of commands. Each refuses a bad value with its own name.</summary>
internal static class Flag
{
    public static bool LooksLikeOne(string word) => word.StartsWith("--", StringComparison.Ordinal);

    public static Argument<string> File(string name, string description) =>
        Named(new Argument<string>(name) { Description = description });

    public static Argument<string[]> Files(string name, string description) =>
        Named(new Argument<string[]>(name) { Description = description, Arity = ArgumentArity.OneOrMore });

    public static Option<bool> Switch(string name, string description) => new(name) { Description = description };

    public static Option<string?> Text(string name, string value, string description) =>
        Parsed<string?>(name, value, description, text => text.Length > 0 ? text : throw new FormatException());

    /// <summary>A number, by default above zero.</summary>
    public static Option<double?> Number(string name, string value, string description, Bounds? bounds = null) =>
        Parsed<double?>(name, value, description, text => Within(ToNumber(text), bounds ?? Bounds.Positive));

    /// <summary>A whole number, by default from 1.</summary>
    public static Option<int?> Whole(string name, string description, Bounds? bounds = null) =>
        Parsed<int?>(name, "N", description, text => ToWhole(text, bounds));

    /// <summary>Some of those, parted by commas.</summary>
    public static Option<int[]?> Wholes(string name, string description, Bounds? bounds = null) =>
        Parsed<int[]?>(name, "N,...", description, text =>
            Array.ConvertAll(text.Split(','), part => ToWhole(part, bounds))
        );

    /// <summary>One of an enumeration's names, in lower case.</summary>
    public static Option<T?> Choice<T>(string name, string description)
        where T : struct, Enum =>
        Parsed<T?>(name, string.Join('|', Choices.Names<T>()), description, text =>
            Choices.Find<T>(text) ?? throw new FormatException()
        );

    /// <summary>Numbers parted by colons, as many as the placeholder has.</summary>
    public static Option<double[]?> Numbers(string name, string value, string description) =>
        Parsed<double[]?>(name, value, description, text =>
        {
            var parts = text.Split(':');
            return parts.Length == value.Split(':').Length
                ? Array.ConvertAll(parts, ToNumber)
                : throw new FormatException();
        });

    /// <summary>
    /// A parser throws <see cref="FormatException"/>, or <see cref="ArgumentException"/> to give a reason.
    /// </summary>
    public static Option<T> Parsed<T>(string name, string value, string description, Func<string, T> parse) =>
        new(name)
        {
            Description = description,
            HelpName = value,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                var text = result.Tokens[0].Value;
                try
                {
                    return parse(text);
                }
                catch (Exception error) when (error is FormatException or OverflowException or ArgumentException)
                {
                    var reason = error is ArgumentException ? " " + Failures.Explain(error) : "";
                    result.AddError($"{name} takes {value}, not '{text}'.{reason}");
                    return default;
                }
            },
        };

    public static int ToWhole(string text, Bounds? bounds) =>
        (int)Within(int.Parse(text, CultureInfo.InvariantCulture), bounds ?? new(1, int.MaxValue));

    public static double ToNumber(string text)
    {
        var number = double.Parse(text, NumberStyles.Float, CultureInfo.InvariantCulture);
        return double.IsFinite(number) ? number : throw new FormatException();
    }

    public static double Within(double number, Bounds bounds)
    {
        if (bounds.Holds(number))
        {
            return number;
        }

        var isPositive = bounds.Least == Bounds.Positive.Least;
        var least = isPositive ? 0 : bounds.Least;
        throw new ArgumentException(
            isPositive && number <= 0 ? "It must be above zero." : $"It must lie between {least} and {bounds.Most}."
        );
    }

    private static Argument<T> Named<T>(Argument<T> argument)
    {
        argument.Validators.Add(result =>
        {
            if (result.Tokens.Any(token => token.Value.Length == 0 || LooksLikeOne(token.Value)))
            {
                result.AddError($"{argument.Name} needs a file name.");
            }
        });
        return argument;
    }
}
