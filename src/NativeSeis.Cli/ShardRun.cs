using System.CommandLine;
using System.CommandLine.Parsing;
using NativeSeis.GroundRoll;

namespace NativeSeis.Cli;

/// <summary>Ends a run whose shard is already finished.</summary>
internal sealed class ShardFinishedException(string message) : Exception(message);

/// <summary>
/// A run with --shard: it notes what each output is a part of, and knows when it has been done before.
/// </summary>
internal sealed class ShardRun(ParseResult parsed, int index, int count)
{
    /// <summary>The options that change nothing in a part's content.</summary>
    private static readonly string[] Incidental = ["--shard", "--threads", "--wisdom", "--out", "--plot-gather"];

    private readonly List<string> outputs = [];

    /// <summary>A map's sums, which its note carries.</summary>
    public (string Path, ThicknessMap Map)? Map { get; set; }

    /// <summary>Every word of the command, with the option or argument that it belongs to.</summary>
    private IEnumerable<(string Name, string Value)> Words =>
        parsed
            .CommandResult.Children.SelectMany(child =>
                child is OptionResult { Implicit: false } option
                    ? option
                        .Tokens.Select(token => token.Value)
                        .DefaultIfEmpty("")
                        .Select(value => (option.Option.Name, value))
                : child is ArgumentResult argument
                    ? argument.Tokens.Select(token => (argument.Argument.Name, token.Value))
                : []
            )
            .OrderBy(word => word.Name, StringComparer.Ordinal);

    public void Claim(string output, IEnumerable<string> inputs)
    {
        if (output == "-" || Path.GetExtension(output).Equals(".png", StringComparison.OrdinalIgnoreCase))
        {
            return;
        }

        if (outputs.Count == 0)
        {
            RunDigest = ShardNote.Digest([
                Job.Version,
                .. Words.Where(word => word.Name != "--threads").Select(word => $"{word}"),
                .. inputs.Select(path => $"{path} {new FileInfo(path).Length} {File.GetLastWriteTimeUtc(path):O}"),
            ]);
            if (ShardNote.IsFinished(output, RunDigest))
            {
                throw new ShardFinishedException(
                    $"Shard {index}/{count} is already finished; delete {output}{ShardNote.Extension} to redo it."
                );
            }
        }

        outputs.Add(output);
    }

    private string RunDigest { get; set; } = "";

    public void Commit(IReadOnlyList<string> inputs, Func<string, bool> isFile)
    {
        // Inputs count by content and outputs by role, so that names and folders may differ from shard to shard.
        var step = inputs.Count / 16 + 1;
        string[] survey =
        [
            Job.Version,
            parsed.CommandResult.Command.Name,
            .. inputs.Select((path, i) => i % step == 0 ? ShardNote.Fingerprint(path) : $"{new FileInfo(path).Length}"),
            .. Words
                .Where(word => !Incidental.Contains(word.Name) && !(word.Value.Length > 0 && isFile(word.Value)))
                .Select(word => $"{word}"),
        ];
        foreach (var output in outputs.Where(File.Exists))
        {
            var (role, folder) = (
                Words.FirstOrDefault(word => word.Value == output).Name ?? Path.GetFileName(output),
                Path.GetDirectoryName(Path.GetFullPath(output))!
            );
            new ShardNote(
                index,
                count,
                ShardNote.Digest([.. survey, role]),
                RunDigest,
                [.. outputs.Select(other => Path.GetRelativePath(folder, other))],
                ShardNote.Fingerprint(output),
                Map?.Path == output ? [.. Map.Value.Map.Totals] : null
            ).Write(output);
        }
    }
}
