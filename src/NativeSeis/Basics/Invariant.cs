using System.Globalization;
using System.Runtime.CompilerServices;

namespace NativeSeis;

/// <summary>An interpolated message whose numbers read the same in every culture.</summary>
[InterpolatedStringHandler]
internal ref struct Invariant(int literalLength, int formattedCount)
{
    private DefaultInterpolatedStringHandler text = new(literalLength, formattedCount, CultureInfo.InvariantCulture);

    public static string Text(Invariant message) => message.text.ToStringAndClear();

    /// <summary>Joins the warnings that there are; null if there are none.</summary>
    public static string? Join(params string?[] warnings)
    {
        string[] given = [.. warnings.OfType<string>()];
        return given.Length > 0 ? string.Join("; ", given) : null;
    }

    public void AppendLiteral(string value) => text.AppendLiteral(value);

    public void AppendFormatted<T>(T value, string? format = null) => text.AppendFormatted(value, format);
}
