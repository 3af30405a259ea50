using System.Text.RegularExpressions;

namespace NativeSeis.IO;

/// <summary>Turns an exception into a line for the user.</summary>
internal static partial class Failures
{
    /// <summary>An exception's message, without the framework's note of the parameter.</summary>
    public static string Explain(Exception error) =>
        error switch
        {
            TypeInitializationException { InnerException: { } cause } => Explain(cause),
            OutOfMemoryException and not InsufficientMemoryException =>
                "There is not enough memory. Fewer ComputeOptions.Threads need less.",
            IOException
            or ArgumentException
            or InvalidDataException
            or UnauthorizedAccessException
            or DllNotFoundException
            or InsufficientMemoryException => ParameterNote().Replace(error.Message, ""),
            _ => Unexpected(error),
        };

    /// <summary>Runs an action, and returns why it failed, or null. Only cancellation is thrown.</summary>
    public static string? Attempt(Action action)
    {
        try
        {
            action();
            return null;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return Explain(error);
        }
    }

    /// <summary>An operator's refusal, with the gather that it is about.</summary>
    public static InvalidDataException Refusal(string gather, ArgumentException error) =>
        new($"{gather}: {Explain(error)}", error);

    private static string Unexpected(Exception error)
    {
        var place = error.StackTrace?.Split('\n')[0].Trim();
        return $"An internal error stopped the run; please report it. {error.GetType().Name}: {error.Message} {place}";
    }

    [GeneratedRegex(@" \(Parameter '.*'\)")]
    private static partial Regex ParameterNote();
}
