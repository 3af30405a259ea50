namespace NativeSeis.IO;

/// <summary>Collects warnings, each kind once.</summary>
internal sealed class WarningLog(Action<string>? listener)
{
    /// <summary>The kind of the warning that bytes after the last trace were left out.</summary>
    public const string Padding = "padding";

    private readonly HashSet<string> kinds = [];
    private readonly List<string> messages = [];

    public IReadOnlyList<string> Messages
    {
        get
        {
            lock (kinds)
            {
                return [.. messages];
            }
        }
    }

    /// <summary>Whether a warning of this kind has been given.</summary>
    public bool Has(string kind)
    {
        lock (kinds)
        {
            return kinds.Contains(kind);
        }
    }

    public void Once(string kind, string file, InvariantText message)
    {
        lock (kinds)
        {
            if (kinds.Add(kind))
            {
                messages.Add($"{file}: {message.Finish()}.");
                listener?.Invoke(messages[^1]);
            }
        }
    }
}
