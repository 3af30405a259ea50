using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using NativeSeis.Cli;

// Cancelling deletes the unfinished outputs at once; the signal then ends the process as usual.
using var cancellation = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => cancellation.Cancel());
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => cancellation.Cancel());
using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, _ => cancellation.Cancel());
return Application.Run(args, new Terminal(Console.OpenStandardInput, OpenOutput, Console.Error, cancellation.Token) { Interactive = !Console.IsErrorRedirected });

// The console's own stream hides a closed pipe, and would let a run go on for nobody.
static Stream OpenOutput() =>
    !OperatingSystem.IsWindows() && new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, 0) is { CanSeek: false } pipe ? pipe : Console.OpenStandardOutput();
