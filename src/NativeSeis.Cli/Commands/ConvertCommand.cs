using System.CommandLine;
using NativeSeis.IO;

namespace NativeSeis.Cli.Commands;

internal sealed class ConvertCommand : Verb
{
    private readonly Argument<string> from = Flag.File(
        "IN",
        "A seismic file, a folder or .txt list of them, or - for SU on standard input."
    );
    private readonly Argument<string> to = Flag.File(
        "OUT",
        "A .sgy, .segy or .su file, or - for SU on standard output."
    );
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
        if (IsCopy(job, reader, options) && IsFinite(job))
        {
            using var original = File.OpenRead(job.Get(from));
            original.CopyTo(job.CreateFile(job.Get(to), isSeismic: true));
        }
        else
        {
            Rewrite(job, reader, job.Create(job.Get(to), options));
        }

        job.Commit();
    }

    private static void ForEachPiece(Job job, SeismicReader reader, Action<Gather> take) =>
        job.Terminal.WithProgress(Path.GetFileName(reader.Name), progress =>
            reader.ForEachPiece(take, progress, job.Terminal.Cancellation)
        );

    private void Rewrite(Job job, SeismicReader reader, SeismicWriter writer) => ForEachPiece(job, reader, gather =>
        {
            if (input.GivesPositions(job))
            {
                gather.StorePositions(reader.Units);
            }

            Quarantine.ClearNonFinite(gather, reader.Log);
            writer.Write(gather);
        });

    /// <summary>A file is read through before it is copied, so that damage is never passed on unseen.</summary>
    private bool IsFinite(Job job)
    {
        var finite = true;
        using var reader = SeismicReader.Open(job.Get(from), input.Read(job));
        ForEachPiece(job, reader, gather => finite &= !Quarantine.ClearNonFinite(gather, reader.Log));
        return finite;
    }

    /// <summary>
    /// Whether one SEG-Y file is to become another of the same layout, and its headers need no mending.
    /// </summary>
    private bool IsCopy(Job job, SeismicReader reader, WriteOptions options)
    {
        var layout = reader.Layout;
        var isOneFile = job.Get(from) != "-" && InputFiles.Expand(job.Get(from)).SequenceEqual([job.Get(from)]);
        var staysSegy =
            layout.Format == SeismicFormat.Segy
            && Path.GetExtension(job.Get(to)).ToUpperInvariant() is ".SGY" or ".SEGY";
        var keepsSamples =
            layout.SampleFormat == options.SampleFormat && layout.ByteOrder == (options.ByteOrder ?? ByteOrder.Big);
        var isSound = !layout.Mislabelled && !layout.NeedsMending;
        return isOneFile && staysSegy && keepsSamples && isSound && !input.All.Any(job.Has);
    }
}
