using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using NativeSeis.Cli;

using var cancellation = new CancellationTokenSource();
var terminal = new Terminal(Console.OpenStandardInput, OpenOutput, Console.Error, cancellation.Token)
{
    Interactive = !Console.IsErrorRedirected,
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

// The console's own stream hides a closed pipe, and would let a run go on for nobody.
static Stream OpenOutput() =>
    !OperatingSystem.IsWindows()
    && new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, 0) is { CanSeek: false } pipe
        ? pipe
        : Console.OpenStandardOutput();
