using System.CommandLine;
using NativeSeis.GroundRoll;
using NativeSeis.IO;

namespace NativeSeis.Cli.Commands;

internal sealed class MergeCommand : Verb
{
    private readonly Argument<string[]> parts = new("PART")
    {
        Description = "One output of each shard, in any order: gathers, maps, picks or reports.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string?> to = Text("--out", "FILE", "The whole, in the parts' format.");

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
        var all = Check([
            .. job.Get(parts)
                .Where(part => !part.EndsWith(ShardNote.Extension, StringComparison.Ordinal))
                .Select(job.Reads),
        ]);
        var (name, kind) = (job.Get(to)!, Kind(all[0].Path));
        var known = kind is ".sgy" or ".su" or ".jsonl" or ".csv";
        if (all[0].Note.Totals is null && (!known || Kind(name) != kind))
        {
            throw new UsageException(
                known
                    ? $"The parts are {kind} files, so --out must be one too."
                    : $"{all[0].Path}: merge joins gathers, maps, picks and reports, and this is none of them."
            );
        }

        if (kind is ".sgy" or ".su" && Array.TrueForAll(all, part => new FileInfo(part.Path).Length == 0))
        {
            throw new InvalidDataException("Every part is empty, so nothing is written.");
        }

        var output = job.CreateFile(name, isSeismic: kind is ".sgy" or ".su");
        if (all[0].Note.Totals is not null)
        {
            var map = new ThicknessMap();
            all.SelectMany(part => part.Note.Totals ?? []).ToList().ForEach(map.Merge);
            Job.Write(output, ThicknessCsv.Format(map.Solve()));
        }
        else if (kind is ".jsonl" or ".csv")
        {
            // A table keeps only its first heading.
            all.SelectMany((part, i) => System.IO.File.ReadLines(part.Path).Skip(kind == ".csv" && i > 0 ? 1 : 0))
                .ToList()
                .ForEach(line => Job.Write(output, line + "\n"));
        }
        else
        {
            SeismicParts.Join([.. all.Select(part => part.Path)], output, job.Terminal.Cancellation);
        }

        job.Commit();
    }

    private static string Kind(string path) =>
        path == "-"
            ? ".su"
            : Path.GetExtension(path).ToLowerInvariant().Replace(".segy", ".sgy", StringComparison.Ordinal);

    /// <summary>The parts in order, if they are all the parts of one whole, once each.</summary>
    private static (string Path, ShardNote Note)[] Check(string[] paths)
    {
        (string Path, ShardNote Note)[] all =
        [
            .. paths
                .Select(path =>
                    (
                        path,
                        ShardNote.Of(path)
                            ?? throw new InvalidDataException(
                                !System.IO.File.Exists(path)
                                    ? $"{path}: there is no such file."
                                    : $"{path}: it is no finished shard: {path}{ShardNote.Extension} is missing or damaged, or the part has changed since."
                            )
                    )
                )
                .OrderBy(part => part.Item2.Index),
        ];
        if (all.Length == 0)
        {
            throw new UsageException("Name the parts themselves, not their .shard files.");
        }

        var usual = all.GroupBy(part => (part.Note.Survey, part.Note.Count)).MaxBy(group => group.Count())!;
        var missing = Enumerable
            .Range(0, Math.Max(0, usual.Key.Count))
            .Except(all.Select(part => part.Note.Index))
            .Take(20)
            .ToArray();
        var fault =
            all.Except(usual).FirstOrDefault().Path is { } foreign
                ? $"{foreign}: it is foreign: its input, settings, kind of output or number of shards differ from those of {usual.First().Path}."
            : all.GroupBy(part => part.Note.Index).FirstOrDefault(group => group.Count() > 1) is { } twice
                ? $"{twice.Last().Path}: shard {twice.Key}/{usual.Key.Count} is repeated; {twice.First().Path} holds it too."
            : missing.Length > 0 ? $"Of {usual.Key.Count} shards, these are missing: {string.Join(", ", missing)}."
            : null;
        return fault is null ? all : throw new InvalidDataException(fault);
    }
}
