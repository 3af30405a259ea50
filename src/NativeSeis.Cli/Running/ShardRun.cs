using System.CommandLine;
using System.CommandLine.Parsing;
using NativeSeis.IO;

namespace NativeSeis.Cli;

/// <summary>Ends a run whose shard is already finished.</summary>
internal sealed class ShardFinishedException(string message) : Exception(message);

/// <summary>
/// A run with --shard: it notes what each output is a part of, and knows when it has been done before.
/// </summary>
internal sealed class ShardRun(ParseResult parsed, int index, int count)
{
    /// <summary>Of a long list of inputs only this many are fingerprinted. The others count by their length.</summary>
    private const int Fingerprints = 16;

    /// <summary>The options that change nothing in a part's content.</summary>
    private static readonly string[] Incidental = ["--shard", "--threads", "--wisdom", "--out", "--plot-gather"];

    private readonly List<string> outputs = [];
    private string runDigest = "";

    /// <summary>What writes the sums that an output's note is to carry, by the output's name.</summary>
    public Dictionary<string, Action<Stream>> Sums { get; } = [];

    /// <summary>Every word of the command, with the option or argument that it belongs to.</summary>
    private IEnumerable<(string Name, string Value)> Words =>
        parsed.CommandResult.Children.SelectMany(WordsOf).OrderBy(word => word.Name, StringComparer.Ordinal);

    public void Claim(string output, IEnumerable<string> inputs)
    {
        if (output == "-" || Path.GetExtension(output).Equals(".png", StringComparison.OrdinalIgnoreCase))
        {
            return;
        }

        if (outputs.Count == 0)
        {
            runDigest = ShardNote.Digest([
                Job.Version,
                .. Words.Where(word => word.Name != "--threads").Select(word => $"{word}"),
                .. inputs.Select(path => $"{path} {new FileInfo(path).Length} {File.GetLastWriteTimeUtc(path):O}"),
            ]);
            if (ShardNote.IsFinished(output, runDigest))
            {
                throw new ShardFinishedException(
                    $"Shard {index}/{count} is already finished; delete {output}{ShardNote.Extension} to redo it."
                );
            }
        }

        outputs.Add(output);
    }

    public void Commit(IReadOnlyList<string> inputs, Func<string, bool> isFile)
    {
        // Inputs count by content and outputs by role, so that names and folders may differ from shard to shard.
        var step = inputs.Count / Fingerprints + 1;
        string[] survey =
        [
            Job.Version,
            parsed.CommandResult.Command.Name,
            .. inputs.Select((path, i) => i % step == 0 ? ShardNote.Fingerprint(path) : $"{new FileInfo(path).Length}"),
            .. Words.Where(word => !Incidental.Contains(word.Name) && !isFile(word.Value)).Select(word => $"{word}"),
        ];
        foreach (var output in outputs.Where(File.Exists))
        {
            var role = Words.FirstOrDefault(word => word.Value == output).Name ?? Path.GetFileName(output);
            var folder = Path.GetDirectoryName(Path.GetFullPath(output))!;
            var note = new ShardNote(
                index,
                count,
                Survey: ShardNote.Digest([.. survey, role]),
                Run: runDigest,
                Outputs: [.. outputs.Select(other => Path.GetRelativePath(folder, other))],
                Content: ShardNote.Fingerprint(output),
                Totals: null
            );
            note.Write(output, Sums.GetValueOrDefault(output));
        }
    }

    private static IEnumerable<(string Name, string Value)> WordsOf(SymbolResult result)
    {
        var values = result.Tokens.Select(token => token.Value);
        return result switch
        {
            OptionResult { Implicit: false } given => values
                .DefaultIfEmpty("")
                .Select(value => (given.Option.Name, value)),
            ArgumentResult given => values.Select(value => (given.Argument.Name, value)),
            _ => [],
        };
    }
}
