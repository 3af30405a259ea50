using System.CommandLine;
using System.Diagnostics.CodeAnalysis;
using System.Text;
using NativeSeis.IO;
using NativeSeis.Reports;

namespace NativeSeis.Cli;

/// <summary>
/// One run of a command: its arguments, and its files. Outputs are opened before the work, so that a bad name fails at
/// once, and all get their names together after it. No output may be an input, or another output.
/// </summary>
internal sealed class Job(ParseResult parsed, Terminal terminal) : IDisposable
{
    private readonly HashSet<string> taken = new(
        OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase
    );
    private readonly List<string> inputs = [];
    private readonly List<IDisposable> resources = [];
    private readonly List<string> outputs = [];
    private readonly List<(Action Close, Action Rename)> commits = [];

    public static string Version => typeof(Job).Assembly.GetName().Version!.ToString(3);

    public Terminal Terminal => terminal;

    public int ExitCode { get; set; }

    /// <summary>Set if the run is one shard of several.</summary>
    public ShardRun? Shard { get; private set; }

    public void BeShard(int index, int count) => Shard ??= new(parsed, index, count);

    public T? Get<T>(Option<T> option) => Has(option) ? parsed.GetValue(option) : default;

    public T Get<T>(Argument<T> argument) => parsed.GetRequiredValue(argument);

    public bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };

    /// <summary>Refuses options that the chosen method would ignore.</summary>
    public void RefuseIf(bool areIgnored, string reason, params Option[] options)
    {
        if (areIgnored && options.FirstOrDefault(Has) is { } option)
        {
            throw new UsageException($"{option.Name} does not apply {reason}.");
        }
    }

    /// <summary>The command and those of its options that were given, for the text header.</summary>
    public string Describe(params Option[] options)
    {
        IEnumerable<string> Words(Option option) =>
            [option.Name, .. parsed.GetResult(option)!.Tokens.Select(token => token.Value)];
        return string.Join(' ', [parsed.CommandResult.Command.Name, .. options.Where(Has).SelectMany(Words)]);
    }

    /// <summary>Records that a file is an input.</summary>
    public string Reads(string path)
    {
        var full = AtomicFile.Resolve(path);
        if (outputs.Contains(full))
        {
            throw Clash(path);
        }

        var isNew = taken.Add(full);
        if (isNew && File.Exists(path))
        {
            inputs.Add(full);
        }

        return path;
    }

    public SeismicReader Open(string path, ReadOptions options)
    {
        if (path == "-")
        {
            if (terminal.InputFile is { } redirected)
            {
                Reads(redirected);
            }

            return Own(SeismicReader.Open(terminal.Input, "standard input", options));
        }

        var reader = Own(SeismicReader.Open(Reads(path), options));
        foreach (var file in InputFiles.Expand(path))
        {
            Reads(file);
        }

        return reader;
    }

    public SeismicWriter Create(string path, WriteOptions options)
    {
        Claim(path);
        options = options with { FiniteOnly = true };
        try
        {
            var writer = Own(
                path == "-"
                    ? SeismicWriter.Create(terminal.Output, "standard output", options)
                    : SeismicWriter.Create(path, options, terminal.Cancellation)
            );
            commits.Add((() => Close(writer, path), writer.Complete));
            return writer;
        }
        catch (ArgumentException error)
        {
            throw new UsageException(error.Message);
        }
    }

    /// <summary>A file of any kind, or standard output for "-"; null if it was not asked for.</summary>
    [return: NotNullIfNotNull(nameof(path))]
    public Stream? CreateFile(string? path, bool isSeismic = false)
    {
        if (path is null)
        {
            return null;
        }

        Claim(path);
        if (path == "-")
        {
            return terminal.Output;
        }

        var file = Own(new AtomicFile(path, isSeismic, terminal.Cancellation));
        commits.Add((file.Close, file.Commit));
        return file.Stream;
    }

    [return: NotNullIfNotNull(nameof(path))]
    public Stream? CreatePicture(string? path) =>
        path is null or "-" || path.EndsWith(".png", StringComparison.OrdinalIgnoreCase)
            ? CreateFile(path)
            : throw new UsageException($"{path}: a picture's name must end in .png.");

    public void Draw(Stream? picture, Figure figure)
    {
        if (picture is not null && !Figure.HasFonts)
        {
            terminal.Warn("this machine has no fonts, so pictures have no text; on Debian, install fonts-dejavu-core.");
        }

        picture?.Write(figure.ToPng());
    }

    public static void Write(Stream? file, string text) => file?.Write(Encoding.UTF8.GetBytes(text));

    /// <summary>Runs a pipeline under a progress bar, with the gather named in whatever an operator refuses.</summary>
    public void Stream(string label, ComputeOptions compute, Action<PipelineOptions> run) =>
        terminal.WithProgress(Path.GetFileName(label), progress =>
        {
            var options = new PipelineOptions
            {
                Compute = compute,
                Progress = progress,
                Cancellation = terminal.Cancellation,
                NamesGathers = true,
            };
            run(options);
        });

    /// <summary>A file's path in a folder, which is made if need be.</summary>
    public static string InFolder(string folder, string name) =>
        Path.Combine(Directory.CreateDirectory(folder).FullName, name);

    /// <summary>Gives every output its name, once all are on the disk.</summary>
    public void Commit()
    {
        terminal.Cancellation.ThrowIfCancellationRequested();
        commits.ForEach(commit => commit.Close());
        commits.ForEach(commit => commit.Rename());
        commits.Clear();
        outputs.Clear();
        Shard?.Commit(inputs, NamesFile);
    }

    public T Own<T>(T resource)
        where T : IDisposable
    {
        resources.Add(resource);
        return resource;
    }

    public void Dispose() => resources.ForEach(resource => resource.Dispose());

    private static IOException Clash(string path) =>
        new($"{path}: this run already reads or writes that file; give the output another name.");

    /// <summary>Whether a word of the command is a file of this run, or a list of files with one in it.</summary>
    private bool NamesFile(string word) =>
        word.Split(',').Append(word).Any(name => Path.Exists(name) && taken.Contains(AtomicFile.Resolve(name)));

    /// <summary>Only a shard may be empty, since there may be more shards than gathers.</summary>
    private void Close(SeismicWriter writer, string path)
    {
        if (writer.IsEmpty && Shard is null)
        {
            throw new InvalidDataException($"{path}: no whole trace was read, so nothing is written.");
        }

        writer.Close();
    }

    private void Claim(string path)
    {
        var file = path == "-" ? terminal.OutputFile : path;
        var full = file is null ? path : AtomicFile.Resolve(file);
        if (!taken.Add(full))
        {
            throw Clash(file ?? path);
        }

        outputs.Add(full);
        Shard?.Claim(path, inputs);
    }
}
