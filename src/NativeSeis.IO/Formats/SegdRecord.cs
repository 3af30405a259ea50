namespace NativeSeis.IO;

/// <summary>One trace of a SEG-D record.</summary>
/// <param name="Data">Where its samples start.</param>
/// <param name="Samples">How many it has.</param>
/// <param name="Set">Its channel set.</param>
/// <param name="Channel">
/// Seismic ones are numbered through the record, as SPS counts them; auxiliary ones downward.
/// </param>
/// <param name="Kind">Its trace identification code.</param>
internal readonly record struct SegdTrace(long Data, int Samples, SegdChannelSet Set, int Channel, int Kind)
{
    /// <summary>The axis that it is handed out on, with the interval in seconds.</summary>
    public (int Samples, double Interval) Axis { get; init; }

    public string? Damage { get; init; }

    /// <summary>Whether it must be cut or resampled to fit that axis.</summary>
    public bool BorrowsAxis => Samples > Axis.Samples || Set.Interval != Axis.Interval;
}

/// <summary>The traces of one SEG-D record, up to any damage, which counts as a last trace.</summary>
internal sealed class SegdRecord
{
    /// <summary>A trace header holds the record's number modulo this.</summary>
    private const int RecordModulus = 10_000;

    private readonly ByteWindow file;
    private readonly SampleFormat format;
    private readonly SegdGeneralHeader general;
    private readonly bool isRevision3;
    private long offset;
    private int seismicChannels;
    private int auxiliaryChannels;

    /// <summary>Walks a record.</summary>
    /// <param name="general">Its general headers.</param>
    /// <param name="formatCode">The format code of the file's first record.</param>
    /// <param name="format">What that means.</param>
    /// <param name="first">The number of traces before it in the file.</param>
    public SegdRecord(SegdGeneralHeader general, long formatCode, SampleFormat format, long first)
    {
        file = general.First.File;
        this.general = general;
        this.format = format;
        isRevision3 = general.IsRevision3;
        Number = general.Record;
        First = first;

        var sets = ReadChannelSets();
        var fault =
            general.FormatCode == formatCode
                ? ReadTraces(sets)
                : "is in a record of another sample format than the first";
        ShareAxes();
        End = fault is null ? offset + SegdBlock.Size * general.TrailerBlocks : offset;
        if (fault is not null)
        {
            var damage = $"trace {first + Traces.Count + 1}, at byte {offset}, {fault}";
            Traces.Add(new() { Kind = TraceKinds.Seismic, Damage = damage });
        }
    }

    /// <summary>The field record number.</summary>
    public int Number { get; }

    /// <summary>Its first trace's index in the file.</summary>
    public long First { get; }

    /// <summary>Where it ends, or where its damage starts.</summary>
    public long End { get; }

    public List<SegdTrace> Traces { get; } = [];

    /// <summary>Also moves on to the first trace.</summary>
    private List<SegdChannelSet> ReadChannelSets()
    {
        var block = general.First.Skip(1 + general.MoreBlocks);
        var setCount = general.ChannelSets;
        var baseInterval = general.BaseInterval;
        List<SegdChannelSet> sets = [];
        for (var scan = 0; scan < general.ScanTypes; scan++)
        {
            for (var set = 0; set < setCount && block.Start < file.Length; set++)
            {
                sets.Add(
                    isRevision3
                        ? SegdChannelSet.OfRevision3(block)
                        : SegdChannelSet.OfEarlierRevision(block, baseInterval)
                );
                block = block.Skip(isRevision3 ? 3 : 1);
            }

            block = block.Skip(general.SkewBlocks);
        }

        offset =
            general.HeaderBytes > 0
                ? general.First.Start + general.HeaderBytes
                : block.Skip(general.ExtendedBlocks + general.ExternalBlocks).Start;
        return sets;
    }

    /// <summary>Returns what is wrong with the trace at which it stopped, or null.</summary>
    private string? ReadTraces(List<SegdChannelSet> sets)
    {
        if (sets.Sum(set => (long)set.Channels) is < 1 or > Limits.GatherTraces)
        {
            return $"is in a record whose channel sets count no traces, or over {Limits.GatherTraces}";
        }

        foreach (var set in sets)
        {
            var usualSamples = isRevision3 ? set.Samples : CountFromTimes(set);
            for (var channel = 0; channel < set.Channels; channel++)
            {
                if (ReadTrace(set, usualSamples) is { } fault)
                {
                    return fault;
                }
            }
        }

        return null;
    }

    private string? ReadTrace(SegdChannelSet set, long usualSamples)
    {
        var header = HeaderAt(offset);
        var ownSamples = header.Samples(isRevision3);
        var samples = ownSamples > 0 ? ownSamples : usualSamples;
        var end = header.Data + SampleCodec.Bytes(format, samples);
        var fault =
            offset + SegdTraceHeader.Size > file.Length ? "is missing: the file is cut short"
            : header.Record is { } owner && owner != Number % RecordModulus ? "has no valid header"
            : samples is < 1 or > Limits.TraceSamples ? $"claims {samples} samples, outside 1 to {Limits.TraceSamples}"
            : end > file.Length ? "is cut short"
            : null;
        if (fault is not null)
        {
            return fault;
        }

        var isSeismic = set.Type == SegdChannelSet.SeismicType;
        seismicChannels += isSeismic ? 1 : 0;
        auxiliaryChannels += isSeismic ? 0 : 1;
        Traces.Add(
            new(header.Data, (int)samples, set, isSeismic ? seismicChannels : -auxiliaryChannels, header.Kind(set.Type))
        );
        offset = end;
        return null;
    }

    private SegdTraceHeader HeaderAt(long start) => new(new(file, start));

    /// <summary>
    /// Recorders disagree on whether a set's end time has a sample. It has, unless only the shorter trace is followed
    /// by a header or the end of the file.
    /// </summary>
    private long CountFromTimes(SegdChannelSet set)
    {
        var header = HeaderAt(offset);
        bool Fits(long samples)
        {
            var next = header.Data + SampleCodec.Bytes(format, samples);
            var isTrace =
                next + SegdTraceHeader.Size <= file.Length
                && HeaderAt(next).Record == Number % RecordModulus
                && HeaderAt(next).Extensions == header.Extensions;
            return next == file.Length || isTrace || new SegdGeneralHeader(file, next).IsRecord;
        }

        return !Fits(set.Samples) && Fits(set.Samples - 1) ? set.Samples - 1 : set.Samples;
    }

    /// <summary>
    /// Seismic traces of one interval are padded to the longest of them. Auxiliary ones take the first seismic axis.
    /// </summary>
    private void ShareAxes()
    {
        var seismic = Traces.FindAll(trace => trace.Channel > 0);
        var axes = (seismic.Count > 0 ? seismic : Traces)
            .GroupBy(trace => trace.Set.Interval)
            .Select(group => (Samples: group.Max(trace => trace.Samples), Interval: group.Key))
            .ToList();
        for (var i = 0; i < Traces.Count; i++)
        {
            var trace = Traces[i];
            var borrows = trace.Channel < 0 && seismic.Count > 0;
            Traces[i] = trace with
            {
                Axis = borrows ? axes[0] : axes.Find(axis => axis.Interval == trace.Set.Interval),
            };
        }
    }
}
