using NativeSeis.Deghosting;

namespace NativeSeis.IO;

/// <summary>
/// Deghosts a whole file. Angles at the source show only across shots, so its ghost is removed in receiver gathers, in
/// a second pass. Where too few shots share a receiver, flat layers make those angles the ones at the receiver.
/// </summary>
/// <example>
/// <code>
/// SurveyDeghoster.Run("shots.sgy", "upgoing.sgy", new() { Source = new() { Depth = 6 } });
/// </code>
/// </example>
public sealed class SurveyDeghoster
{
    /// <summary>
    /// Receiver gathers are used if a typical trace has this many in its own: the shortest line for f-k.
    /// </summary>
    private const int FewestShots = 16;

    private readonly SurveyDeghostOptions options;
    private readonly GatherSink<IReadOnlyList<RemovedGhost>>? sink;
    private readonly DeghostOptions? receiver;
    private readonly DeghostOptions? source;

    internal SurveyDeghoster(SurveyDeghostOptions options, GatherSink<IReadOnlyList<RemovedGhost>>? sink)
    {
        this.options = options;
        this.sink = sink;
        receiver = options.Receiver is { } atReceiver ? atReceiver with { Side = GhostSide.Receiver } : null;
        source = options.Source is { } atSource ? atSource with { Side = GhostSide.Source } : null;
        if (receiver is null && source is null)
        {
            throw new UsageException("There is no ghost to remove: both sides are null.");
        }
    }

    private ReadOptions ByReceiver => options.Read with { GatherBy = [HeaderField.ReceiverX, HeaderField.ReceiverY] };

    private CancellationToken Cancellation => options.Pipeline.Cancellation;

    /// <summary>Deghosts the hydrophones of an input. The output appears only when it is complete.</summary>
    /// <param name="input">Shot gathers: a file, a folder or a list.</param>
    /// <param name="output">A SEG-Y or SU file, with the traces in the input's order.</param>
    /// <param name="options">The sides and the filter. By default only the receivers' ghost is removed.</param>
    /// <param name="sink">Sees each gather of each pass, in order.</param>
    public static void Run(
        string input,
        string output,
        SurveyDeghostOptions? options = null,
        GatherSink<IReadOnlyList<RemovedGhost>>? sink = null
    )
    {
        options ??= new();
        using var reader = SeismicReader.Open(input, options.Read);
        if (InputFiles.Expand(input).Any(file => AtomicFile.Resolve(file) == AtomicFile.Resolve(output)))
        {
            throw new IOException($"{output}: it is the input; give the output another name.");
        }

        SeismicWriter? writer = null;
        SeismicWriter Create(SeismicReader like) =>
            writer = SeismicWriter.Create(
                output,
                options.Write with
                {
                    Like = like,
                    FiniteOnly = true,
                },
                options.Pipeline.Cancellation
            );
        try
        {
            new SurveyDeghoster(options, sink).Run(reader, output, Create);
            writer!.Complete();
        }
        finally
        {
            writer?.Dispose();
        }
    }

    /// <summary>Runs the passes, and leaves the output for the caller to complete.</summary>
    /// <param name="shots">The input, opened with the options.</param>
    /// <param name="output">The output's name, or null for a stream, which takes traces only in the order read.</param>
    /// <param name="create">Makes the output, like the reader of the last pass.</param>
    internal void Run(SeismicReader shots, string? output, Func<SeismicReader, SeismicWriter> create)
    {
        if (output is null || !UsesReceiverGathers(shots))
        {
            Pass(shots, create(shots), receiver, source);
            return;
        }

        if (options.Read.Shard is not null)
        {
            throw new UsageException(
                $"A shard of shots holds no whole receiver gathers. Remove the receiver ghost and merge, "
                    + $"then shard the source's side with {ReadSetting.GatherBy} = gx,gy."
            );
        }

        if (receiver is null)
        {
            SourcePass(shots.Name, ByReceiver, create);
            return;
        }

        // Cancelling deletes the file between the passes at once, since a signal may then end the process.
        var between = AtomicFile.HiddenBeside(output, "", ".sgy");
        using var cleanup = Cancellation.Register(() => File.Delete(between));
        try
        {
            using var writer = SeismicWriter.Create(between, new() { Like = shots }, Cancellation);
            Pass(shots, writer, receiver);
            writer.Complete();
            SourcePass(between, ByReceiver.ForRewritten(), create);
        }
        finally
        {
            File.Delete(between);
        }
    }

    private bool UsesReceiverGathers(SeismicReader shots)
    {
        var needsAngles =
            source is not null && options.Method is not (DeghostMethod.LowFrequency or DeghostMethod.Vertical);
        var canRegroup =
            options.Read is { GatherBy.Count: 0, Salvage: false }
            && shots.TraceCount is not null
            && Path.Exists(shots.Name);
        if (!needsAngles || !canRegroup)
        {
            return false;
        }

        using var reader = SeismicReader.Open(shots.Name, ByReceiver with { Shard = null, OnWarning = null });
        return reader.TypicalGather >= FewestShots
            && reader.Gathers().First().GeometrySource is GeometrySource.Coordinates or GeometrySource.Table;
    }

    private void SourcePass(string path, ReadOptions reading, Func<SeismicReader, SeismicWriter> create)
    {
        using var reader = SeismicReader.Open(path, reading);
        Pass(reader, create(reader), source);
    }

    private void Pass(SeismicReader reader, SeismicWriter writer, params DeghostOptions?[] sides)
    {
        DeghostOptions[] wanted = [.. sides.OfType<DeghostOptions>()];
        var inReceiverGathers = reader.GatherKeys[0] == HeaderField.ReceiverX;
        var method = options.Method ?? DeghostMethod.Local;
        var needsPositions = options.Method is DeghostMethod.Local or DeghostMethod.Fk or DeghostMethod.Derivative;
        Chain Design(Sampling time, ComputeOptions compute) =>
            new([.. wanted.Select(side => Deghoster.Create(method, time, side, compute))]);

        RemovedGhost[] Apply(Chain chain, Gather gather, Span<float> upgoing)
        {
            var geometry = needsPositions ? gather.Geometry : gather.GeometryOrDepths;
            var removed = new RemovedGhost[wanted.Length];
            for (var i = 0; i < removed.Length; i++)
            {
                var report = chain
                    .Deghosters[i]
                    .Apply(geometry, i == 0 ? gather.Samples : upgoing, upgoing, Cancellation);
                removed[i] = new(wanted[i].Side, inReceiverGathers, report);
            }

            return removed;
        }

        void Write(Gather gather, ReadOnlySpan<float> upgoing, RemovedGhost[] removed)
        {
            writer.Write(gather, upgoing);
            sink?.Invoke(gather, upgoing, removed);
        }

        var pipeline = options.Pipeline with { Components = ComponentChoice.Pressure, NamesGathers = true };
        GatherPipeline.Run<Chain, RemovedGhost[]>(reader, Design, Apply, Write, pipeline);
    }

    private sealed record Chain(Deghoster[] Deghosters) : IDisposable
    {
        public void Dispose() => Array.ForEach(Deghosters, deghoster => deghoster.Dispose());
    }
}
