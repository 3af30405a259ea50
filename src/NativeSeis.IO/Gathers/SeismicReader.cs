using System.ComponentModel;

namespace NativeSeis.IO;

/// <summary>
/// Reads SEG-Y, SU, SEG-2 or SEG-D gather by gather. The format and layout are found from the content.
/// </summary>
/// <example>
/// <code>
/// using var reader = SeismicReader.Open("shots.sgy");
/// foreach (var gather in reader.Gathers())
/// {
///     Console.WriteLine($"{gather.Count} traces of {gather.Time.Count} samples");
/// }
/// </code>
/// </example>
public sealed class SeismicReader : IDisposable
{
    /// <summary>A gather that outgrows this many samples is counted before more memory is taken.</summary>
    private const int GuessedSamples = 1 << 17;

    /// <summary>Seconds. No exploration record is sampled this coarsely, so it was meant in milliseconds.</summary>
    private const double SuspectInterval = 0.1;

    private readonly StationCounter stations = new();
    private readonly TraceSource source;
    private readonly ReadOptions options;
    private readonly HeaderView view;
    private readonly GeometryResolver resolver;
    private readonly GatherCursor cursor;

    private SeismicReader(Func<WarningLog, TraceSource> open, ReadOptions options)
    {
        this.options = options.Checked();
        Log = new(options.OnWarning);
        view = new(options.HeaderMap);
        source = open(Log);
        try
        {
            resolver = new(options, view, Log, Layout.Feet, new(source, view, options.Positions));
            cursor = new(source, view, options, Log);
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    /// <summary>The input's name.</summary>
    public string Name => source.Name;

    /// <summary>The layout of the input, or of its first file.</summary>
    public FileLayout Layout => source.Layout;

    /// <summary>The number of traces in the input, or null for a pipe.</summary>
    public long? TraceCount => source.Count;

    /// <summary>The header fields that the traces of a gather share.</summary>
    public IReadOnlyList<HeaderField> GatherKeys => cursor.Key.Fields;

    /// <summary>
    /// With <see cref="ReadOptions.GatherBy"/> on a file: the number of traces in a trace's gather, on average.
    /// Otherwise null.
    /// </summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public double? TypicalGather => cursor.TypicalGather;

    /// <summary>The share of the input, or of this shard, read so far; null for a pipe.</summary>
    public double? Progress => cursor.Progress;

    /// <summary>Every guess and oddity so far, each kind once.</summary>
    public IReadOnlyList<string> Warnings => Log.Messages;

    /// <summary>The unit of the lengths in the headers.</summary>
    public LengthUnit Units => options.Units ?? (Layout.Feet ? LengthUnit.Feet : LengthUnit.Metres);

    internal WarningLog Log { get; }

    /// <summary>Whether gathers come in another order than their traces lie in, and every trace comes once.</summary>
    internal bool Shuffles => cursor.Regroups && !options.Salvage && options.Shard is null;

    internal bool AtEnd => Progress >= 1;

    /// <summary>Opens a file, a folder of files, or a <c>.txt</c> or <c>.lst</c> list of files.</summary>
    /// <exception cref="SeismicFormatException">The input is no seismic file, or is damaged.</exception>
    public static SeismicReader Open(string path, ReadOptions? options = null)
    {
        options ??= new();
        var isFolder = Directory.Exists(path);
        return isFolder || InputFiles.IsList(path)
            ? new(log => ChainedSource.Open(path, InputFiles.Expand(path), isFolder, options, log), options)
            : new(log => FormatDetector.Open(ByteWindow.Open(path), options, log), options);
    }

    /// <summary>Opens a stream, which stays open. One that cannot seek must hold SU.</summary>
    /// <exception cref="SeismicFormatException">The input is no seismic file, or is damaged.</exception>
    public static SeismicReader Open(Stream stream, string name, ReadOptions? options = null) =>
        new(log => FormatDetector.Open(new(stream, name, leaveOpen: true), options ?? new(), log), options ?? new());

    /// <summary>The remaining gathers, each a new object.</summary>
    public IEnumerable<Gather> Gathers()
    {
        for (var gather = new Gather(); Read(gather); gather = new())
        {
            yield return gather;
        }
    }

    /// <summary>Fills a gather with the next one, reusing its memory. Returns false at the end.</summary>
    /// <param name="gather">The gather to fill.</param>
    /// <param name="mostTraces">A longer gather is given in pieces of this many traces.</param>
    /// <exception cref="SeismicFormatException">
    /// A trace is damaged; the message gives its number and byte offset.
    /// </exception>
    public bool Read(Gather gather, int mostTraces = int.MaxValue)
    {
        ArgumentNullException.ThrowIfNull(gather);
        ArgumentOutOfRangeException.ThrowIfLessThan(mostTraces, 1);

        // A piece that has been handed out cannot be taken back, so salvage works on whole gathers.
        mostTraces = options.Salvage ? int.MaxValue : mostTraces;
        while (cursor.Start())
        {
            var trace = cursor.Trace;
            gather.Begin(
                trace.Owner!.Name,
                trace.Samples,
                Interval(trace),
                trace.Header.Length,
                cursor.Taken,
                view,
                resolver
            );
            gather.Origin = trace.Owner.Layout.Format;
            gather.ScalesTimes = trace.Owner.Layout.ScalesTimes;
            if (cursor.Taken == 0)
            {
                stations.Restart();
            }

            do
            {
                Append(gather, trace, mostTraces);
            } while (cursor.Advance() && gather.Count < mostTraces);

            resolver.MarkKilled(gather);
            gather.FirstTime = gather.UsualDelay();
            WarnOfTimes(gather);
            if (cursor.IsWhole(gather))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Reads to the end in pieces, so that even a huge gather takes little memory.</summary>
    internal void ForEachPiece(Action<Gather> take, IProgress<double>? progress, CancellationToken cancellation)
    {
        const int PieceTraces = 2048;
        var piece = new Gather();
        while (Read(piece, PieceTraces))
        {
            cancellation.ThrowIfCancellationRequested();
            take(piece);
            progress?.Report(Progress ?? 0);
        }
    }

    /// <summary>Closes the files.</summary>
    public void Dispose() => source.Dispose();

    private void WarnOfTimes(Gather gather)
    {
        if (gather.Interval >= SuspectInterval)
        {
            Log.Once(
                "coarse",
                gather.File,
                $"its sample interval is {gather.Interval} s, a thousand times the usual; "
                    + $"{ReadSetting.Interval} gives it in seconds, so 4 ms is 0.004"
            );
        }

        for (var trace = 0; trace < gather.Count; trace++)
        {
            if (gather.Delay(trace) != gather.FirstTime && gather.IsLive(trace))
            {
                Log.Once(
                    "delays",
                    gather.File,
                    $"trace {gather.TraceNumber(trace)} starts at {gather.Delay(trace)} s and "
                        + $"its gather at {gather.FirstTime} s; it is processed as if they were equal"
                );
            }
        }
    }

    private double Interval(TraceRecord trace) =>
        options.Interval
        ?? (
            view.Moves(HeaderField.Interval)
                ? view.Read(trace.Header, HeaderField.Interval) / UnitNames.MicrosecondsInSecond
                : trace.Interval
        );

    private double Delay(TraceRecord trace) =>
        options.FirstTime
        ?? (
            view.Moves(HeaderField.Delay)
                ? view.Read(trace.Header, HeaderField.Delay) / UnitNames.MillisecondsInSecond
                : trace.Delay
        );

    /// <summary>The traces to make room for: twice as many, or in a large gather just those that it has.</summary>
    private long RoomFor(Gather gather, int headerBytes, int mostTraces)
    {
        const int FewestTraces = 4;
        const int HeaderAsSamples = 64;
        var doubled = Math.Min(Math.Max(FewestTraces, 2L * gather.Count), mostTraces);
        var limit = Math.Min(Limits.GatherTraces, Limits.GatherSamples / Math.Max(gather.SampleCount, headerBytes));
        var isLarge = doubled * Math.Max(gather.SampleCount, HeaderAsSamples) > GuessedSamples;
        if (isLarge && cursor.CountAhead(Math.Min(limit + 1, mostTraces) - gather.Count) is { } rest)
        {
            return gather.Count + rest;
        }

        return Math.Max(gather.Count + 1, Math.Min(doubled, limit));
    }

    private void Append(Gather gather, TraceRecord trace, int mostTraces)
    {
        if (!gather.HasRoom)
        {
            gather.Reserve(RoomFor(gather, trace.Header.Length, mostTraces));
        }

        var station = stations.Next(view.Kind(trace.Header), view.Read(trace.Header, HeaderField.Channel));
        source.Decode(gather.Append(cursor.Index, Delay(trace), station, trace.Header));
    }
}
