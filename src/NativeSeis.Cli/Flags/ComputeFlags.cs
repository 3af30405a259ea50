using System.CommandLine;
using NativeSeis.Fourier;

namespace NativeSeis.Cli;

/// <summary>The options that say what to compute with.</summary>
internal sealed class ComputeFlags
{
    private readonly Option<int?> threads = Flag.Whole(
        "--threads",
        "Threads to use. [default: every core]",
        Bounds.Threads
    );
    private readonly Option<FftBackend?> fft = Flag.Choice<FftBackend>(
        "--fft",
        "The Fourier back end. NATIVESEIS_FFTW and NATIVESEIS_MKL name a library's file."
    );
    private readonly Option<string?> wisdom = Flag.Text(
        "--wisdom",
        "FILE",
        "Has FFTW measure its plans, and keeps them in this file."
    );

    public IEnumerable<Option> All => [threads, fft, wisdom];

    public ComputeOptions Read(Job job) =>
        new()
        {
            Threads = job.Get(threads) ?? Environment.ProcessorCount,
            Fft = new() { Backend = job.Get(fft) ?? FftBackend.Auto, WisdomFile = job.Get(wisdom) },
        };
}
