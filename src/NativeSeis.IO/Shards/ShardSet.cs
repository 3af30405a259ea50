using System.Text;
using NativeSeis.GroundRoll;

namespace NativeSeis.IO;

/// <summary>
/// All the parts of one whole, once each: gathers, maps, curves, models, picks or reports. Each has a <c>.shard</c>
/// note beside it, which says what it is a part of, and shows if it has changed since.
/// </summary>
/// <example>
/// <code>
/// ShardSet.MarkFinished($"clean-{index}.sgy", (index, count), whole: "line 7, default settings");
/// ShardSet.Open(Directory.GetFiles(".", "clean-*.sgy")).Merge("clean.sgy");
/// </code>
/// </example>
public sealed class ShardSet
{
    /// <summary>A message lists this many missing shards.</summary>
    private const int MostListed = 20;

    private readonly Part[] parts;

    private ShardSet(Part[] parts) => this.parts = parts;

    /// <summary>The parts, in order.</summary>
    public IReadOnlyList<string> Paths => [.. parts.Select(part => part.Path)];

    /// <summary>After a map or a model is merged: why it is empty, or much of it is.</summary>
    public string? Warning { get; private set; }

    internal bool HoldsGathers => Kind is ".sgy" or ".su";

    /// <summary>Whether the whole is solved from the sums in the notes, and not joined from the parts.</summary>
    private bool IsSolved => parts[0].Note is { Totals: not null } or { HasSums: true };

    private string Kind => KindOf(parts[0].Path);

    /// <summary>Writes the note of a part, once the part is complete.</summary>
    /// <param name="part">The file.</param>
    /// <param name="shard">Its shard, from 0, and their number.</param>
    /// <param name="whole">Any text that names the input and the settings. Parts merge only if they share it.</param>
    /// <param name="map">If the part is a thickness map, the map that it was solved from.</param>
    public static void MarkFinished(
        string part,
        (int Index, int Count) shard,
        string whole,
        ThicknessMap? map = null
    ) => (Note(part, shard, whole) with { Totals = map?.Totals.ToArray() }).Write(part);

    /// <summary>The same for a map, curves or a model, whose note carries the survey that it was made from.</summary>
    public static void MarkSurveyFinished(
        string part,
        (int Index, int Count) shard,
        string whole,
        NearSurfaceSurvey survey,
        SurveyProduct product
    )
    {
        ArgumentNullException.ThrowIfNull(survey);
        Note(part, shard, $"{whole} {product}").Write(part, stream => SurveyPayload.Write(survey, product, stream));
    }

    /// <summary>Checks some parts, given in any order. Notes among them are passed over.</summary>
    /// <exception cref="InvalidDataException">One is unfinished, changed, foreign, repeated or missing.</exception>
    public static ShardSet Open(IEnumerable<string> paths)
    {
        var named = paths.Where(path => !path.EndsWith(ShardNote.Extension, StringComparison.Ordinal));
        Part[] parts = [.. named.Select(Read).OrderBy(part => part.Note.Index)];
        if (parts.Length == 0)
        {
            throw new UsageException("Name the parts themselves, not their .shard files.");
        }

        return Fault(parts) is { } fault ? throw new InvalidDataException(fault) : new(parts);
    }

    /// <summary>Writes the whole, in the parts' format. The file appears only when it is complete.</summary>
    public void Merge(string output, CancellationToken cancellation = default)
    {
        Admit(output);
        if (parts.Any(part => AtomicFile.Resolve(part.Path) == AtomicFile.Resolve(output)))
        {
            throw new IOException($"{output}: it is one of the parts; give the output another name.");
        }

        using var file = new AtomicFile(output, HoldsGathers, cancellation);
        WriteTo(file.Stream, cancellation);
        file.Commit();
    }

    /// <summary>Checks that the parts can become a file of this name.</summary>
    internal void Admit(string output)
    {
        if (!IsSolved && Kind is not (".sgy" or ".su" or ".jsonl" or ".csv"))
        {
            throw new UsageException(
                $"{parts[0].Path}: merge joins gathers, maps, curves, models, picks and reports, "
                    + $"and this is none of them."
            );
        }

        if (!IsSolved && KindOf(output) != Kind)
        {
            throw new UsageException($"The parts are {Kind} files, so the output must be one too.");
        }

        if (HoldsGathers && parts.All(part => new FileInfo(part.Path).Length == 0))
        {
            throw new InvalidDataException("Every part is empty, so nothing is written.");
        }
    }

    internal void WriteTo(Stream output, CancellationToken cancellation)
    {
        if (parts[0].Note.HasSums)
        {
            output.Write(Encoding.UTF8.GetBytes(SolveSurvey(cancellation)));
        }
        else if (IsSolved)
        {
            var map = new ThicknessMap();
            foreach (var total in parts.SelectMany(part => part.Note.Totals ?? []))
            {
                map.Merge(total);
            }

            output.Write(Encoding.UTF8.GetBytes(ThicknessCsv.Format(map.Solve())));
        }
        else if (HoldsGathers)
        {
            SeismicParts.Join(Paths, output, cancellation);
        }
        else
        {
            // A table keeps only its first heading.
            var lines = parts.SelectMany((part, i) => File.ReadLines(part.Path).Skip(Kind == ".csv" && i > 0 ? 1 : 0));
            foreach (var line in lines)
            {
                output.Write(Encoding.UTF8.GetBytes(line + "\n"));
            }
        }
    }

    /// <summary>One part's sums are in memory at a time.</summary>
    private string SolveSurvey(CancellationToken cancellation)
    {
        var (whole, product) = SurveyOf(parts[0].Path);
        foreach (var part in parts[1..])
        {
            cancellation.ThrowIfCancellationRequested();
            whole.Merge(SurveyOf(part.Path).Survey);
        }

        var map = whole.Solve(new() { Threads = Environment.ProcessorCount }, cancellation);
        Warning = product == SurveyProduct.Curves ? null : map.Warning;
        return whole.Format(product, map);
    }

    private static (NearSurfaceSurvey Survey, SurveyProduct Product) SurveyOf(string part)
    {
        try
        {
            using var sums = ShardNote.OpenSums(part);
            return SurveyPayload.Read(sums);
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException($"{part}{ShardNote.Extension}: {error.Message}", error);
        }
    }

    private static ShardNote Note(string part, (int Index, int Count) shard, string whole)
    {
        new ReadOptions { Shard = shard }.Checked();
        var survey = ShardNote.Digest([whole, KindOf(part)]);
        return new(
            shard.Index,
            shard.Count,
            survey,
            survey,
            [Path.GetFileName(part)],
            ShardNote.Fingerprint(part),
            null
        );
    }

    /// <summary>A stream of gathers, which the name "-" stands for, is SU.</summary>
    private static string KindOf(string path) =>
        path == "-"
            ? ".su"
            : Path.GetExtension(path).ToLowerInvariant().Replace(".segy", ".sgy", StringComparison.Ordinal);

    private static Part Read(string path)
    {
        if (!File.Exists(path))
        {
            throw new InvalidDataException($"{path}: there is no such file.");
        }

        var note = ShardNote.Of(path)
            ?? throw new InvalidDataException(
                $"{path}: it is no finished shard: "
                    + $"{path}{ShardNote.Extension} is missing or damaged, or the part has changed since."
            );
        return new(path, note);
    }

    /// <summary>Why the parts are not those of one whole, once each; or null.</summary>
    private static string? Fault(Part[] parts)
    {
        var usual = parts.GroupBy(part => (part.Note.Survey, part.Note.Count)).MaxBy(group => group.Count())!;
        if (parts.Except(usual).FirstOrDefault() is { } foreign)
        {
            return $"{foreign.Path}: it is foreign: its input, settings, "
                + $"kind of output or number of shards differ from those of {usual.First().Path}.";
        }

        var count = usual.Key.Count;
        if (parts.GroupBy(part => part.Note.Index).FirstOrDefault(group => group.Count() > 1) is { } twice)
        {
            return $"{twice.Last().Path}: shard {twice.Key}/{count} is repeated; {twice.First().Path} holds it too.";
        }

        var present = parts.Select(part => part.Note.Index);
        int[] missing = [.. Enumerable.Range(0, Math.Max(0, count)).Except(present).Take(MostListed)];
        return missing.Length > 0 ? $"Of {count} shards, these are missing: {string.Join(", ", missing)}." : null;
    }

    private sealed record Part(string Path, ShardNote Note);
}
