using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace NativeSeis;

/// <summary>Checks of arguments at the door. A message is built only when its check fails.</summary>
internal static class Require
{
    public static void That(
        [DoesNotReturnIf(false)] bool condition,
        [InterpolatedStringHandlerArgument(nameof(condition))] ref Message message,
        string? parameter = null
    )
    {
        if (!condition)
        {
            Refuse(message.Finish(), parameter);
        }
    }

    /// <summary>Passes a value that is finite and above zero, or absent.</summary>
    public static void Positive(double? value, string what) =>
        That(value is null || (value > 0 && double.IsFinite(value.Value)), $"{what} must be above zero, not {value}.");

    /// <summary>Passes a value within closed bounds, or absent.</summary>
    public static void Within(double? value, double least, double most, string what) =>
        That(
            value is null || (value >= least && value <= most),
            $"{what} must lie between {least} and {most}, not {value}."
        );

    /// <summary>Passes a span that holds exactly one gather.</summary>
    public static void Gather(
        ReadOnlySpan<float> samples,
        int traces,
        Sampling time,
        [CallerArgumentExpression(nameof(samples))] string? parameter = null
    ) =>
        That(
            samples.Length == (long)traces * time.Count,
            $"{traces} traces of {time.Count} samples need {(long)traces * time.Count} floats, "
                + $"but {parameter} holds {samples.Length}.",
            parameter
        );

    /// <summary>Apart, so that the checks stay small enough to inline.</summary>
    [DoesNotReturn]
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Refuse(string message, string? parameter) => throw new ArgumentException(message, parameter);

    [InterpolatedStringHandler]
    public ref struct Message
    {
        private DefaultInterpolatedStringHandler text;

        public Message(int literalLength, int formattedCount, bool condition, out bool wanted)
        {
            wanted = !condition;
            text = wanted ? new(literalLength, formattedCount, CultureInfo.InvariantCulture) : default;
        }

        public void AppendLiteral(string value) => text.AppendLiteral(value);

        public void AppendFormatted<T>(T value, string? format = null) => text.AppendFormatted(value, format);

        public string Finish() => text.ToStringAndClear();
    }
}
