namespace NativeSeis.IO;

/// <summary>What positions depend on in the whole input, read first, so that every shard and thread agrees.</summary>
internal sealed class InputSurvey
{
    /// <summary>A source position is looked for among this many traces, which passes any auxiliary channels.</summary>
    private const int Probes = 256;

    private readonly Dictionary<int, List<long>> recordStarts = [];

    public InputSurvey(TraceSource source, HeaderView view, PositionTable? table)
    {
        if (source.Count is null)
        {
            return;
        }

        var trace = new TraceRecord();
        for (var index = 0; index < Probes && source.Describe(index, trace, false); index++)
        {
            var placed =
                view.Read(trace.Header, HeaderField.SourceX) != 0
                || HeaderBytes.Extended(trace.Header, ExtensionField.SourceX) != 0;
            if (trace.Damage is null && view.IsLive(trace.Header) && placed)
            {
                FirstSource = trace.Header.ToArray();
                break;
            }
        }

        if (table is not { RepeatsRecords: true })
        {
            return;
        }

        int? previous = null;
        for (long index = 0; source.Describe(index, trace, false); index++)
        {
            var record = view.Read(trace.Header, HeaderField.Record);
            if (trace.Damage is null && record != previous)
            {
                recordStarts.TryAdd(record, []);
                recordStarts[record].Add(index);
                previous = record;
            }
        }
    }

    /// <summary>The header of the first live trace that has a source position, if one was seen.</summary>
    public byte[]? FirstSource { get; }

    /// <summary>What a table knows a trace by.</summary>
    public TraceName Name(Gather gather, int trace)
    {
        var record = gather.Read(trace, HeaderField.Record);
        var channel = gather.Read(trace, HeaderField.Channel);
        var starts = recordStarts.GetValueOrDefault(record);
        var index = gather.TraceNumber(trace) - 1;
        return new(
            record,
            channel != 0 ? channel : gather.Station(trace) + 1,
            gather.Read(trace, HeaderField.SourcePoint),
            Math.Max(0, starts?.FindLastIndex(start => start <= index) ?? 0),
            starts?.Count ?? 0
        );
    }
}
