namespace NativeSeis.IO;

/// <summary>
/// Steps through a source's traces in gather order, and knows where gathers end and which ones damage has touched.
/// Sorted input is read straight through. Regrouping first reads every header, and keeps 20 bytes a trace.
/// </summary>
internal sealed class GatherCursor
{
    /// <summary>Unsorted input shows within this many gathers, and memory stays bounded.</summary>
    private const int RememberedKeys = 1 << 16;

    private readonly TraceSource source;
    private readonly HeaderView view;
    private readonly ReadOptions options;
    private readonly WarningLog log;
    private readonly TraceRecord lead = new();
    private readonly TraceRecord other = new();
    private readonly HashSet<(int, int, int)> seen = [];
    private readonly long[]? order;
    private readonly long begin;
    private readonly long end = long.MaxValue;
    private readonly bool followsChannels;
    private ChannelRun channels;
    private long position;
    private bool present;
    private int? usualFirstChannel;
    private (string Cause, byte[] Before)? damage;
    private string? loss;

    public GatherCursor(TraceSource source, HeaderView view, ReadOptions options, WarningLog log)
    {
        this.source = source;
        this.view = view;
        this.options = options;
        this.log = log;
        var sorted = false;
        if (options.GatherBy.Count > 0)
        {
            Key = new(view, options.GatherBy);
        }
        else
        {
            (Key, sorted) = GatherKey.Choose(source, view);
        }

        followsChannels = sorted && Key.Fields[0] != HeaderField.ReceiverX && Key.Fields[0] != HeaderField.Ensemble;
        if (source.Count is { } count)
        {
            order = sorted ? null : Regroup(count);
            var (index, shards) = options.Shard ?? (0, 1);
            begin = Boundary((long)((Int128)count * index / shards));
            end = Boundary((long)((Int128)count * (index + 1) / shards));
        }
        else if (options.Shard is not null)
        {
            throw new SeismicFormatException(source.Name, "a pipe cannot be read in shards");
        }

        position = begin;
        Load();
    }

    public GatherKey Key { get; }

    /// <summary>The trace under the cursor.</summary>
    public TraceRecord Trace { get; } = new();

    /// <summary>Its index in the source.</summary>
    public long Index => IndexAt(position);

    /// <summary>How many traces of its gather came before it.</summary>
    public int Taken { get; private set; }

    public double? TypicalGather { get; private set; }

    public bool Regroups => order is not null;

    public double? Progress =>
        source.Count is null ? null
        : end == begin ? 1
        : (double)(position - begin) / (end - begin);

    /// <summary>Moves past any damage to the first trace of a gather, or of the next piece of one.</summary>
    public bool Start()
    {
        while (present && Trace.Damage is { } cause)
        {
            Salvage(cause);
            position++;
            Load();
        }

        if (!present || Taken > 0)
        {
            return present;
        }

        // After damage, a gather is whole only if it is a new one that starts with the usual channel.
        var channel = view.Read(Trace.Header, HeaderField.Channel);
        loss = null;
        if (damage is var (why, before) && (Key.Same(before, Trace.Header) || channel != usualFirstChannel))
        {
            loss = why;
        }

        damage = null;
        usualFirstChannel ??= channel;
        Lead(Trace);
        channels = RunFrom(Trace);
        WarnOfReturn();
        return true;
    }

    /// <summary>Moves on, and says whether the new trace is in the same gather.</summary>
    public bool Advance()
    {
        position++;
        Taken++;
        Load();
        if (present && Trace.Damage is { } cause)
        {
            Salvage(cause);

            // What comes before a cut is sound. Bytes lost or added may lie within the traces already read.
            loss ??= IsCut(cause) || Trace.Owner!.Name != lead.Owner!.Name ? null : cause;
        }
        else if (present && Joins(lead, Trace) && Restarts(ref channels, Trace))
        {
            seen.Remove(Key.Of(Trace.Header));
            log.Once(
                "restart",
                Trace.Owner!.Name,
                $"the channel numbers start again at trace {Index + 1}, and so does a gather; "
                    + $"{ReadSetting.GatherBy} overrides"
            );
        }
        else if (present && Joins(lead, Trace))
        {
            if (!view.IsLive(lead.Header))
            {
                Lead(Trace);
            }

            return true;
        }

        Taken = 0;
        return false;
    }

    /// <summary>Whether the gather just read is free of damage. If not, its loss is reported.</summary>
    public bool IsWhole(Gather gather)
    {
        if (loss is not null)
        {
            log.Once(
                $"lost {gather.TraceNumber(0)}",
                gather.File,
                $"lost the {gather.Count} traces from trace {gather.TraceNumber(0)} (record "
                    + $"{gather.Read(0, HeaderField.Record)}), whose gather the damage leaves incomplete"
            );
        }

        return loss is null;
    }

    /// <summary>The traces left in this gather, the present one included, up to a limit; null for a pipe.</summary>
    public long? CountAhead(long limit)
    {
        if (source.Count is null)
        {
            return null;
        }

        long count = 1;
        var ahead = channels;
        while (
            count < limit
            && position + count < end
            && source.Describe(IndexAt(position + count), other, false)
            && other.Damage is null
            && Joins(lead, other)
            && !Restarts(ref ahead, other)
        )
        {
            count++;
        }

        Load();
        return count;
    }

    private static bool IsCut(string damage) => damage.Contains("cut short", StringComparison.Ordinal);

    /// <summary>Warns if the gather that starts here has been seen before.</summary>
    private void WarnOfReturn()
    {
        var mayReturn = order is null && loss is null && source is not ChainedSource && view.IsLive(Trace.Header);
        if (!mayReturn || seen.Count >= RememberedKeys)
        {
            return;
        }

        var isNew = seen.Add(Key.Of(Trace.Header));
        if (!isNew)
        {
            var where = source.Count is null ? ", in a file" : "";
            log.Once(
                "unsorted",
                source.Name,
                $"trace {Index + 1} returns to an earlier gather and starts a new one; "
                    + $"{ReadSetting.GatherBy} = {string.Join(',', Key.Fields)} joins them{where}"
            );
        }
    }

    private long IndexAt(long place) => order is null ? place : order[place];

    private void Load() =>
        present = position < end && source.Describe(IndexAt(position), Trace, sequential: order is null);

    private void Lead(TraceRecord trace)
    {
        trace.Header.CopyTo(lead.Reset(trace.Owner!, trace.Header.Length));
        lead.Samples = trace.Samples;
        lead.Interval = trace.Interval;
    }

    private bool Joins(TraceRecord first, TraceRecord next) =>
        first.Samples == next.Samples
        && first.Interval == next.Interval
        && first.Header.Length == next.Header.Length
        && (
            order is null
                ? first.Owner!.Name == next.Owner!.Name && Key.Same(first.Header, next.Header)
                : Key.Of(first.Header) == Key.Of(next.Header)
        );

    private bool Restarts(ref ChannelRun run, TraceRecord next) => followsChannels && run.Restarts(next.Header);

    private ChannelRun RunFrom(TraceRecord first)
    {
        var run = new ChannelRun(view);
        _ = run.Restarts(first.Header);
        return run;
    }

    private void Salvage(string cause)
    {
        if (!options.Salvage)
        {
            throw FormatDetector.Damaged(Trace.Owner!.Name, cause);
        }

        log.Once(Trace.Owner!.Name + cause, Trace.Owner.Name, $"{cause}");
        damage = source is ChainedSource && IsCut(cause) ? null : (cause, lead.Header.ToArray());
    }

    /// <summary>The order that brings each gather's traces together, or null if they are together already.</summary>
    private long[]? Regroup(long count)
    {
        if (count > Array.MaxLength)
        {
            throw new SeismicFormatException(source.Name, $"its {count} traces are too many to regroup; sort it first");
        }

        var entries = new ((int, int, int) Key, long Index)[count];
        var runs = 0;
        (int, int, int) key = default;
        for (var index = 0; index < count && source.Describe(index, other, sequential: false); index++)
        {
            key = other.Damage is null ? Key.Of(other.Header) : key;
            runs += index == 0 || entries[index - 1].Key != key ? 1 : 0;
            entries[index] = (key, index);
        }

        Array.Sort(entries);
        var gathers = 0;
        var squares = 0.0;
        for (int i = 1, first = 0; i <= count; i++)
        {
            if (i == count || entries[i].Key != entries[first].Key)
            {
                gathers++;
                squares += (double)(i - first) * (i - first);
                first = i;
            }
        }

        TypicalGather = squares / count;
        if (runs == gathers)
        {
            return null;
        }

        if (options.GatherBy.Count == 0)
        {
            log.Once(
                "unsorted",
                source.Name,
                $"its traces are not in gathers, and are regrouped by shot; {ReadSetting.GatherBy} overrides"
            );
        }

        return Array.ConvertAll(entries, entry => entry.Index);
    }

    /// <summary>The first place, from this one on, where a gather starts.</summary>
    private long Boundary(long wanted)
    {
        if (wanted == 0 || wanted >= source.Count)
        {
            return wanted;
        }

        var place = followsChannels ? StartOfRun(wanted - 1) : wanted - 1;
        source.Describe(IndexAt(place), other, false);
        Lead(other);
        var run = RunFrom(other);
        for (place++; place < source.Count && source.Describe(IndexAt(place), other, false); place++)
        {
            if (other.Damage is not null)
            {
                continue;
            }

            var starts = !Joins(lead, other) || Restarts(ref run, other);
            if (starts && place >= wanted)
            {
                break;
            }

            run = starts ? RunFrom(other) : run;
            if (starts || view.IsLive(other.Header))
            {
                Lead(other);
            }
        }

        return place;
    }

    /// <summary>Where the traces that share this one's key begin. Channels can be followed only from there.</summary>
    private long StartOfRun(long place)
    {
        source.Describe(IndexAt(place), other, false);
        Lead(other);
        while (
            place > 0 && source.Describe(IndexAt(place - 1), other, false) && other.Damage is null && Joins(lead, other)
        )
        {
            place--;
        }

        return place;
    }
}
