using System.CommandLine;
using NativeSeis.Fourier;
using NativeSeis.IO;
using static NativeSeis.Cli.Verb;

namespace NativeSeis.Cli;

/// <summary>The options that say how to write a file.</summary>
internal sealed class OutputFlags
{
    private readonly Option<Samples?> samples = Choice<Samples>(
        "--sample-format",
        "The output's samples; 'same' keeps those of a SEG-Y input. [default: ieee]"
    );
    private readonly Option<ByteOrder?> byteOrder = Choice<ByteOrder>(
        "--byte-order",
        "The output's byte order. [default: big for SEG-Y]"
    );

    private enum Samples
    {
        Ieee,
        Ibm,
        Same,
    }

    public IEnumerable<Option> All => [samples, byteOrder];

    public WriteOptions Read(Job job, SeismicReader? input, string? note) =>
        new()
        {
            SampleFormat = job.Get(samples) switch
            {
                Samples.Ibm => SampleFormat.Ibm,
                Samples.Same when input is not null => input.Layout.SampleFormat,
                _ => SampleFormat.Ieee,
            },
            ByteOrder = job.Get(byteOrder)
                ?? (
                    job.Get(samples) == Samples.Same && input?.Layout.Format is SeismicFormat.Segy or SeismicFormat.Su
                        ? input.Layout.ByteOrder
                        : null
                ),
            Like = input,
            Note = note is null ? null : $"NativeSeis {Job.Version}: {note}",
        };
}

/// <summary>The options that say what to compute with.</summary>
internal sealed class ComputeFlags
{
    private readonly Option<int?> threads = Whole("--threads", "Threads to use. [default: every core]", 1, 1024);
    private readonly Option<FftBackend?> fft = Choice<FftBackend>(
        "--fft",
        "The Fourier back end. NATIVESEIS_FFTW and NATIVESEIS_MKL name a library's file."
    );
    private readonly Option<string?> wisdom = Text(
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
