using System.Diagnostics;
using System.Globalization;

namespace NativeSeis.Benchmarks;

/// <summary>Runs other programs.</summary>
internal static class Outside
{
    /// <summary>What a program prints. Its failure is an exception.</summary>
    public static string Run(string file, params string[] arguments)
    {
        var start = new ProcessStartInfo(file, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var process = Process.Start(start)!;
        var text = process.StandardOutput.ReadToEnd();
        var errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? text : throw new InvalidOperationException($"{file} failed: {errors}");
    }

    /// <summary>A figure that peers.py measures.</summary>
    public static double Peer(params object[] arguments)
    {
        var text = Run("/usr/bin/python3", ["bench/peers.py", .. arguments.Select(argument => $"{argument}")]);
        return double.Parse(text, CultureInfo.InvariantCulture);
    }
}
