namespace NativeSeis.IO;

/// <summary>Several files as one input. Each is checked once at the start, and only a few are open at a time.</summary>
internal sealed class ChainedSource : TraceSource
{
    /// <summary>Far under any system's limit on open files.</summary>
    private const int MostOpen = 64;

    /// <summary>A warning names this many of the files that it is about.</summary>
    private const int MostNamed = 5;

    private readonly List<string> paths;
    private readonly List<long> starts;
    private readonly Func<string, TraceSource> open;
    private readonly Dictionary<int, TraceSource> opened = [];
    private readonly Queue<int> ages = [];
    private TraceSource? current;

    private ChainedSource(
        string name,
        FileLayout layout,
        List<string> paths,
        List<long> starts,
        Func<string, TraceSource> open
    )
        : base(name, layout)
    {
        this.paths = paths;
        this.starts = starts;
        this.open = open;
    }

    public override long? Count => starts[^1];

    /// <summary>Opens the files. In a folder, those that are no seismic files are passed over with a warning.</summary>
    public static ChainedSource Open(
        string name,
        IEnumerable<string> files,
        bool folder,
        ReadOptions options,
        WarningLog log
    )
    {
        TraceSource OpenOne(string path) => FormatDetector.Open(ByteWindow.Open(path), options, log);
        List<string> paths = [];
        List<string> strangers = [];
        List<long> starts = [0];
        FileLayout? layout = null;
        foreach (var path in files)
        {
            try
            {
                using var source = OpenOne(path);
                layout ??= source.Layout;
                paths.Add(path);
                var count = source.Count
                    ?? throw new SeismicFormatException(path, "a pipe cannot be one of several inputs");
                starts.Add(starts[^1] + count);
                if (source.Layout.Feet != layout.Feet && options.Units is null)
                {
                    throw new InvalidDataException(
                        $"{path} and {paths[0]} differ in their unit of length, so they cannot be one input."
                    );
                }
            }
            catch (SeismicFormatException error) when (folder && error.Unrecognised)
            {
                strangers.Add(Path.GetFileName(path));
            }
            catch (SeismicFormatException error) when (options.Salvage)
            {
                log.Once("lost " + path, name, $"lost a whole file: {error.Message.TrimEnd('.')}");
            }
        }

        if (layout is null)
        {
            throw new SeismicFormatException(name, "it holds no seismic files");
        }

        if (strangers.Count > 0)
        {
            var named = string.Join(", ", strangers.Take(MostNamed)) + (strangers.Count > MostNamed ? ", ..." : "");
            log.Once("strangers", name, $"passed over {strangers.Count} that are no seismic files: {named}");
        }

        return new(name, layout, paths, starts, OpenOne);
    }

    public override bool Describe(long index, TraceRecord trace, bool sequential)
    {
        if (index >= starts[^1])
        {
            return false;
        }

        var found = starts.BinarySearch(index);
        var file = found >= 0 ? found : ~found - 1;
        if (!opened.TryGetValue(file, out current))
        {
            if (ages.Count == MostOpen && opened.Remove(ages.Dequeue(), out var oldest))
            {
                oldest.Dispose();
            }

            current = open(paths[file]);
            opened[file] = current;
            ages.Enqueue(file);
        }

        if (!current.Describe(index - starts[file], trace, sequential))
        {
            throw new SeismicFormatException(paths[file], "it shrank while it was read");
        }

        // Joined into one file, unnumbered SEG-2 shots from one place could not be told apart.
        if (current.Layout.Format == SeismicFormat.Seg2 && HeaderField.Record.Read(trace.Header) == 0)
        {
            HeaderField.Record.Write(trace.Header, file + 1);
        }

        return true;
    }

    public override void Decode(Span<float> samples) => current!.Decode(samples);

    public override void Dispose()
    {
        foreach (var source in opened.Values)
        {
            source.Dispose();
        }
    }
}
