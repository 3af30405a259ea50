using System.CommandLine;
using NativeSeis.IO;

namespace NativeSeis.Cli;

/// <summary>The options that say how to write a file.</summary>
internal sealed class OutputFlags
{
    private readonly Option<Samples?> samples = Flag.Choice<Samples>(
        "--sample-format",
        "The output's samples; 'same' keeps those of a SEG-Y input. [default: ieee]"
    );
    private readonly Option<ByteOrder?> byteOrder = Flag.Choice<ByteOrder>(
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

    public WriteOptions Read(Job job, SeismicReader? input, string? note)
    {
        var options = new WriteOptions
        {
            SampleFormat = job.Get(samples) == Samples.Ibm ? SampleFormat.Ibm : SampleFormat.Ieee,
            ByteOrder = job.Get(byteOrder),
            Like = input,
            Note = note is null ? null : $"NativeSeis {Job.Version}: {note}",
        };
        if (job.Get(samples) != Samples.Same || input?.Layout is not { } layout)
        {
            return options;
        }

        var keepsOrder = options.ByteOrder is null && layout.Format is SeismicFormat.Segy or SeismicFormat.Su;
        return options with
        {
            SampleFormat = layout.SampleFormat,
            ByteOrder = keepsOrder ? layout.ByteOrder : options.ByteOrder,
        };
    }
}
