using System.CommandLine;
using NativeSeis.IO;

namespace NativeSeis.Cli.Commands;

internal sealed class MergeCommand : Verb
{
    private readonly Argument<string[]> parts = Flag.Files(
        "PART",
        "One output of each shard, in any order: gathers, maps, curves, models, picks or reports."
    );
    private readonly Option<string?> to = Flag.Text("--out", "FILE", "The whole, in the parts' format.");

    public MergeCommand()
        : base("merge", "Joins the outputs of --shard runs.")
    {
        to.Required = true;
        Takes([parts, to]);
    }

    public override string Notes =>
        """
            Each part needs the PART.shard file that was written beside it.

            Example:
              nativeseis merge clean-*.sgy --out clean.sgy
            """;

    public override void Run(Job job)
    {
        var shards = ShardSet.Open(job.Get(parts).Select(job.Reads));
        var name = job.Get(to)!;
        shards.Admit(name);
        shards.WriteTo(job.CreateFile(name, shards.HoldsGathers), job.Terminal.Cancellation);
        job.Commit();
        if (shards.Warning is { } warning)
        {
            job.Terminal.Warn($"{name}: {warning}.");
        }
    }
}
