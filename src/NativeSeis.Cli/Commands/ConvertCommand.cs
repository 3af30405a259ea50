using System.CommandLine;
using NativeSeis.IO;

namespace NativeSeis.Cli.Commands;

internal sealed class ConvertCommand : Verb
{
    private const int Piece = 1024;

    private readonly Argument<string> from = File(
        "IN",
        "A seismic file, a folder or .txt list of them, or - for SU on standard input."
    );
    private readonly Argument<string> to = File("OUT", "A .sgy, .segy or .su file, or - for SU on standard output.");
    private readonly InputFlags input = new();
    private readonly OutputFlags output = new();

    public ConvertCommand()
        : base("convert", "Rewrites a file as SEG-Y or SU.") => Takes([from, to, .. output.All, .. input.All]);

    public override string Notes =>
        $"""
            Positions given by --offsets, --positions or --sps are written into the headers, and --gather-by sorts.
            When nothing is to change, the output is the input byte for byte.
            {InputFlags.Hint}

            Example:
              nativeseis convert field-records/ line.sgy --positions stations.csv
            """;

    public override void Run(Job job)
    {
        var reader = job.Open(job.Get(from), input.Read(job));
        var options = output.Read(job, reader, null) with { KeepOrder = false };
        var copy = IsCopy(job, reader.Layout, options) ? job.CreateFile(job.Get(to)) : null;
        var writer = copy is null ? job.Create(job.Get(to), options) : null;
        var placed = input.GivesPositions(job);
        job.Terminal.WithProgress(Path.GetFileName(reader.Name), progress =>
        {
            // A copy is read through all the same, so that damage is never passed on unseen.
            for (var gather = new Gather(); reader.Read(gather, Piece); progress?.Report(reader.Progress ?? 0))
            {
                job.Terminal.Cancellation.ThrowIfCancellationRequested();
                if (placed)
                {
                    gather.StorePositions(reader.Units);
                }

                writer?.Write(gather);
            }
        });

        if (copy is not null)
        {
            using var original = System.IO.File.OpenRead(job.Get(from));
            original.CopyTo(copy);
        }

        job.Commit();
    }

    /// <summary>Whether one SEG-Y file is to become another of the same layout.</summary>
    private bool IsCopy(Job job, FileLayout layout, WriteOptions options) =>
        layout.Format == SeismicFormat.Segy
        && Path.GetExtension(job.Get(to)).ToUpperInvariant() is ".SGY" or ".SEGY"
        && layout.SampleFormat == options.SampleFormat
        && layout.ByteOrder == (options.ByteOrder ?? ByteOrder.Big)
        && !layout.Mislabelled
        && !input.All.Any(job.Has)
        && InputFiles.Expand(job.Get(from)) is [var only]
        && only == job.Get(from)
        && only != "-";
}
