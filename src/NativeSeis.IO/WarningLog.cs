namespace NativeSeis.IO;

/// <summary>Collects warnings, each kind once.</summary>
internal sealed class WarningLog(Action<string>? listener)
{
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

    /// <summary>Whether a warning of any of these kinds has been given.</summary>
    public bool Has(params string[] wanted)
    {
        lock (kinds)
        {
            return kinds.Overlaps(wanted);
        }
    }

    public void Once(string kind, string file, FormattableString message)
    {
        lock (kinds)
        {
            if (kinds.Add(kind))
            {
                messages.Add($"{file}: {FormattableString.Invariant(message)}.");
                listener?.Invoke(messages[^1]);
            }
        }
    }
}
