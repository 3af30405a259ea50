using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using NativeSeis.Cli;

if (WideRestart.Run(args) is { } exitCode)
{
    return exitCode;
}

using var cancellation = new CancellationTokenSource();
var terminal = new Terminal(Console.OpenStandardInput, OpenOutput, Console.Error, cancellation.Token)
{
    Interactive = !Console.IsErrorRedirected,
    InputFile = RedirectedFile(0),
    OutputFile = RedirectedFile(1),
};
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, Stop);
return Application.Run(args, terminal);

// Cancelling deletes the unfinished outputs at once; the signal then ends the process as usual, unless the command
// winds up by itself.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = terminal.WindsUp && !cancellation.IsCancellationRequested;
    cancellation.Cancel();
}

// Linux names the file behind a descriptor. Windows itself refuses to replace a file that is open as one.
static string? RedirectedFile(int descriptor)
{
    var target = OperatingSystem.IsLinux() ? new FileInfo($"/proc/self/fd/{descriptor}").LinkTarget : null;
    var isDevice = Path.GetDirectoryName(target) is "/dev" or "/dev/pts";
    return Path.IsPathRooted(target) && !isDevice ? target : null;
}

// The console's own stream hides a closed pipe, and would let a run go on for nobody.
static Stream OpenOutput() =>
    !OperatingSystem.IsWindows()
    && new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, 0) is { CanSeek: false } pipe
        ? pipe
        : Console.OpenStandardOutput();
