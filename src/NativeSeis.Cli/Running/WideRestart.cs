using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using NativeSeis.IO;

namespace NativeSeis.Cli;

/// <summary>
/// Gives the archives and the .NET tool vectors of 16 floats where the processor has them. The runtime takes that
/// setting only from the environment, so the program starts again with it. A build that was compiled ahead of time has
/// guard.c for this.
/// </summary>
internal static class WideRestart
{
    private const string Setting = "DOTNET_MaxVectorTBitWidth";
    private const string Bits = "512";

    private static bool IsWanted =>
        RuntimeFeature.IsDynamicCodeCompiled
        && Vector512.IsHardwareAccelerated
        && Vector<float>.Count < Vector512<float>.Count
        && Environment.GetEnvironmentVariable(Setting) is null
        && Environment.GetEnvironmentVariable("NATIVESEIS_LANES") != "8"
        && !Debugger.IsAttached;

    /// <summary>The exit code of the second run, or null if this one is to do the work.</summary>
    public static int? Run(string[] arguments)
    {
        if (!IsWanted || Environment.ProcessPath is not { } program)
        {
            return null;
        }

        // Under the dotnet host, the program's own file is the first argument.
        var isHosted = Path.GetFileNameWithoutExtension(program) == "dotnet";
        string[] words = isHosted ? [Environment.GetCommandLineArgs()[0], .. arguments] : arguments;
        if (OperatingSystem.IsLinux())
        {
            Replace(program, words);
        }

        return OperatingSystem.IsWindows() ? RunChild(program, words) : null;
    }

    /// <summary>
    /// Becomes the second run, with the same process number and files. It returns only if that fails.
    /// </summary>
    private static void Replace(string program, string[] words)
    {
        // The runtime would find its debugger's socket and pipes taken, and leave them behind.
        foreach (var stem in (string[])["dotnet-diagnostic", "clr-debug-pipe"])
        {
            var pattern = $"{stem}-{Environment.ProcessId}-*";
            Failures.Attempt(() => Array.ForEach(Directory.GetFiles(Path.GetTempPath(), pattern), File.Delete));
        }

        nint[] pointers = [.. words.Prepend(program).Select(Marshal.StringToCoTaskMemUTF8), 0];
        if (SetVariable(Marshal.StringToCoTaskMemUTF8(Setting), Marshal.StringToCoTaskMemUTF8(Bits), overwrite: 1) == 0)
        {
            _ = Execute(pointers[0], pointers);
        }
    }

    /// <summary>
    /// Windows cannot replace a process. The child shares the console and the streams, and dies with this one.
    /// </summary>
    private static int? RunChild(string program, string[] words)
    {
        if (!TieChildren())
        {
            return null;
        }

        // Ctrl-C reaches the child too, which decides when to stop.
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);
        var start = new ProcessStartInfo(program, words) { Environment = { [Setting] = Bits } };
        using var child = Process.Start(start)!;
        child.WaitForExit();
        return child.ExitCode;
    }

    /// <summary>Joins a job whose members are ended when this process closes it, as it does by ending.</summary>
    private static bool TieChildren()
    {
        // JOBOBJECT_EXTENDED_LIMIT_INFORMATION on x64, as ints: its class, its length, and the place of its flags.
        const int ExtendedLimits = 9;
        const int Length = 36;
        const int Flags = 4;
        const int KillOnJobClose = 0x2000;
        const nint OwnProcess = -1;
        var limits = new int[Length];
        limits[Flags] = KillOnJobClose;
        var job = CreateJob(0, 0);
        return job != 0
            && LimitJob(job, ExtendedLimits, limits, Length * sizeof(int)) != 0
            && JoinJob(job, OwnProcess) != 0;
    }

    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetVariable(nint name, nint value, int overwrite);

    [DllImport("libc", EntryPoint = "execv")]
    private static extern int Execute(nint program, nint[] arguments);

    [DllImport("kernel32", EntryPoint = "CreateJobObjectW")]
    private static extern nint CreateJob(nint attributes, nint name);

    [DllImport("kernel32", EntryPoint = "SetInformationJobObject")]
    private static extern int LimitJob(nint job, int kind, int[] limits, int bytes);

    [DllImport("kernel32", EntryPoint = "AssignProcessToJobObject")]
    private static extern int JoinJob(nint job, nint process);
}
