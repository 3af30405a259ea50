namespace NativeSeis.IO;

/// <summary>The settings are wrong, whatever the files hold.</summary>
internal sealed class UsageException(string message) : ArgumentException(message);
