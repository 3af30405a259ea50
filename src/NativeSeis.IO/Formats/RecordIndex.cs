namespace NativeSeis.IO;

/// <summary>Where one trace of a SEG-Y or SU file lies, or what is wrong there.</summary>
internal readonly record struct RecordPlace(long Offset, int Extensions, int Samples, string? Damage = null)
{
    /// <summary>The <see cref="Extensions"/> of a damaged stretch that lacks even the main header.</summary>
    public const int NoHeader = -1;
}

/// <summary>
/// The places of a file's traces, kept as runs of equal traces. A file of one trace length is one run.
/// </summary>
internal sealed class RecordIndex(SampleFormat format)
{
    private readonly List<(long First, RecordPlace Place)> runs = [];

    public long Count { get; private set; }

    public string? FirstDamage { get; private set; }

    /// <summary>The bytes of padding after the last trace.</summary>
    public long Padding { get; private set; }

    public int MostSamples { get; private set; }

    public int MostExtensions { get; private set; }

    /// <summary>Whether the good traces differ in length.</summary>
    public bool Varies { get; private set; }

    public RecordPlace this[long index]
    {
        get
        {
            var low = 0;
            var high = runs.Count - 1;
            while (low < high)
            {
                var middle = (low + high + 1) / 2;
                if (runs[middle].First <= index)
                {
                    low = middle;
                }
                else
                {
                    high = middle - 1;
                }
            }

            var (first, place) = runs[low];
            return place with { Offset = place.Offset + (index - first) * Bytes(place) };
        }
    }

    /// <summary>
    /// Follows the traces from one to the next. <paramref name="measure"/> gives the shape of the trace whose header
    /// starts at an offset, or null if no header does. After damage, the walk looks for two headers in a row, if it is
    /// to go on.
    /// </summary>
    public static RecordIndex Walk(
        ByteWindow file,
        SampleFormat format,
        long start,
        long end,
        Func<long, RecordPlace?> measure,
        bool resume
    )
    {
        var index = new RecordIndex(format);
        for (var offset = start; offset < end; )
        {
            var place = end - offset >= HeaderBytes.Size ? measure(offset) : null;
            if (place is { } whole && offset + index.Bytes(whole) <= end)
            {
                index.Add(whole, 1);
                offset += index.Bytes(whole);
                continue;
            }

            if (index.Count > 0 && file.IsPadding(offset, end))
            {
                index.Padding = end - offset;
                break;
            }

            var cut = place is not null || end - offset < HeaderBytes.Size;
            var damage = cut
                ? CutShort(index.Count, offset, end - offset)
                : $"trace {index.Count + 1}, at byte {offset}, has no valid header: bytes were lost or added before it";
            var hasHeader = place is not null;
            index.Add(new(offset, hasHeader ? 0 : RecordPlace.NoHeader, 0, damage), 1);
            offset = resume && !cut ? index.Resume(file, offset + 1, end, measure) : end;
        }

        return index;
    }

    /// <summary>The damage of a trace, counted from 0, that the file ends in.</summary>
    public static string CutShort(long trace, long offset, long present) =>
        $"it is cut short in trace {trace + 1}, which starts at byte {offset}: only {present} bytes of it are there";

    /// <summary>Some traces from all over the file.</summary>
    public IEnumerable<RecordPlace> Spread(int most)
    {
        var count = (int)Math.Min(most, Count);
        return Enumerable.Range(0, count).Select(i => this[Count * i / count]);
    }

    public void WarnOfPadding(string file, WarningLog log)
    {
        if (Padding > 0)
        {
            var bytes = Padding == 1 ? "one byte" : $"{Padding} bytes";
            var verb = Padding == 1 ? "is" : "are";
            log.Once(WarningLog.Padding, file, $"the {bytes} after its last trace {verb} padding, and {verb} left out");
        }
    }

    public long Bytes(RecordPlace place) =>
        HeaderBytes.Size * (1L + place.Extensions) + SampleCodec.Bytes(format, place.Samples);

    public RecordIndex Add(RecordPlace place, long count)
    {
        if (count > 0 && (Count == 0 || place.Damage is not null || this[Count] != place))
        {
            runs.Add((Count, place));
            FirstDamage ??= place.Damage;
            Varies |= place.Damage is null && MostSamples > 0 && place.Samples != MostSamples;
            MostSamples = Math.Max(MostSamples, place.Samples);
            MostExtensions = Math.Max(MostExtensions, place.Extensions);
        }

        Count += count;
        return this;
    }

    /// <summary>Where the next trace lies whose successor has a header too; or the end.</summary>
    private long Resume(ByteWindow file, long from, long end, Func<long, RecordPlace?> measure)
    {
        for (var offset = from; offset + HeaderBytes.Size <= end; offset++)
        {
            // Reading ahead here makes the search by single bytes cheap.
            _ = file.At(offset, HeaderBytes.Size, sequential: true);
            if (measure(offset) is { } found)
            {
                var next = offset + Bytes(found);
                if (next == end || measure(next) is not null)
                {
                    return offset;
                }
            }
        }

        return end;
    }
}
