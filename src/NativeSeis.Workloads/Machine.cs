using System.Diagnostics;
using System.Runtime.InteropServices;
using NativeSeis.Fourier;

namespace NativeSeis.Workloads;

/// <summary>What this machine has, and how long things take on it.</summary>
internal static class Machine
{
    private const string CpuInfo = "/proc/cpuinfo";

    /// <summary>The first round warms up, and one more may be disturbed.</summary>
    private const int FewestRounds = 3;

    public static string Processor
    {
        get
        {
            var lines = File.Exists(CpuInfo) ? File.ReadLines(CpuInfo) : null;
            var model = lines?.FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal));
            return model?.Split(':')[1].Trim() ?? RuntimeInformation.ProcessArchitecture.ToString();
        }
    }

    /// <summary>The back ends that load here.</summary>
    public static IEnumerable<FftBackend> Backends =>
        new[] { FftBackend.Managed, FftBackend.Fftw, FftBackend.Mkl }.Where(Loads);

    /// <summary>
    /// Each action's shortest time, in seconds. They take turns, so that a busy spell slows them all.
    /// </summary>
    public static double[] Best(double seconds, params Action[] actions)
    {
        var best = Array.ConvertAll(actions, _ => double.MaxValue);
        var start = Stopwatch.GetTimestamp();
        for (var round = 0; round < FewestRounds || Stopwatch.GetElapsedTime(start).TotalSeconds < seconds; round++)
        {
            for (var i = 0; i < actions.Length; i++)
            {
                var before = Stopwatch.GetTimestamp();
                actions[i]();
                best[i] = Math.Min(best[i], Stopwatch.GetElapsedTime(before).TotalSeconds);
            }
        }

        return best;
    }

    private static bool Loads(FftBackend backend)
    {
        try
        {
            new Fft(new() { Backend = backend }).Dispose();
            return true;
        }
        catch (DllNotFoundException)
        {
            return false;
        }
    }
}
