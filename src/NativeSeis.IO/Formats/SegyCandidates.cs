namespace NativeSeis.IO;

/// <summary>One way in which a SEG-Y file's traces could lie, if all have one length.</summary>
/// <param name="Start">The first trace's offset.</param>
/// <param name="End">Where the last one ends.</param>
/// <param name="Samples">The samples in each.</param>
/// <param name="Extensions">The extension headers on each.</param>
/// <param name="Basis">Where the number of samples comes from.</param>
/// <param name="Departure">How it contradicts the binary header, if it does.</param>
internal sealed record SegyCandidate(
    long Start,
    long End,
    int Samples,
    int Extensions,
    string Basis,
    string? Departure
);

/// <summary>The layouts that a SEG-Y file's headers could mean, the one that they state first.</summary>
internal sealed class SegyCandidates(ByteWindow file, SegyEnvelope envelope, ByteOrder order, int label)
{
    /// <summary>A count of text records that leaves their number open.</summary>
    private const int Open = -1;

    /// <summary>An open number of trailer records is looked for up to this.</summary>
    private const int MostTrailers = 64;

    private long Length => file.Length!.Value;

    private bool IsRevision2 => envelope.Revision.Major == 2;

    /// <summary>The number of samples in a trace's standard extension; zero if it has none.</summary>
    public static long ExtendedSamples(ByteWindow file, long header, ByteOrder order) =>
        HeaderBytes.HasStandardExtension(file.At(header, 2 * HeaderBytes.Size))
            ? file.Number(header + HeaderBytes.OffsetOf(ExtensionField.Samples), sizeof(int), order)
            : 0;

    public List<SegyCandidate> List(int? givenSamples)
    {
        var announced = AnnouncedExtensions();
        long[] extensionCounts = [announced, 0];
        List<SegyCandidate> candidates = [];
        foreach (var (start, textDeparture) in Starts())
        {
            foreach (var extensions in extensionCounts.Where(count => count <= Limits.TraceExtensions).Distinct())
            {
                var extensionDeparture =
                    extensions == announced
                        ? null
                        : $"the binary header announces {announced} trace header extensions, "
                            + $"but the file fits only without them";
                foreach (var count in Counts(start, givenSamples))
                {
                    var departure = textDeparture ?? extensionDeparture ?? count.Departure;
                    candidates.AddRange(
                        Ends(start)
                            .Select(end => new SegyCandidate(
                                start,
                                end,
                                (int)count.Samples,
                                (int)extensions,
                                count.Basis,
                                departure
                            ))
                    );
                }
            }
        }

        return candidates;
    }

    private long AnnouncedExtensions()
    {
        if (!IsRevision2)
        {
            return 0;
        }

        var wide = envelope.Get(BinaryField.WideExtensions);
        return envelope.Revision.Minor == 0 && wide <= Limits.TraceExtensions
            ? wide
            : envelope.Get(BinaryField.Extensions);
    }

    private IEnumerable<Count> Counts(long start, int? given)
    {
        if (given is { } samples)
        {
            return [new(samples, "as given")];
        }

        var binary = envelope.Get(BinaryField.Samples);
        var extended = IsRevision2 || binary == 0 ? envelope.Get(BinaryField.ExtendedSamples) : 0;
        var own = TraceShape.At(file, start, order).Samples;
        var departure =
            $"the binary header gives {binary} samples, but the trace headers' {own} fit the file and are used";
        Count[] counts =
        [
            new(extended, "the binary header's extended count"),
            new(binary, "the binary header's count"),
            new(own, "the first trace header's count", departure),
            new(AnnouncedExtensions() > 0 ? ExtendedSamples(file, start, order) : 0, "the first extension's count"),
        ];
        return counts
            .Where(count => count.Samples is > 0 and <= Limits.TraceSamples)
            .DistinctBy(count => count.Samples);
    }

    private IEnumerable<(long Start, string? Departure)> Starts()
    {
        var offset = envelope.Get(BinaryField.FirstTraceOffset);
        if (IsRevision2 && offset >= SegyEnvelope.Size && offset < Length)
        {
            yield return (label + offset, null);
        }

        int stated = (short)envelope.Get(BinaryField.TextHeaders);
        var count = stated == Open ? CountTextRecords() : stated;
        if (count is >= 0 and <= Limits.TextHeaders && AfterText(count) <= Length)
        {
            yield return (AfterText(count), null);
        }

        if (stated != 0)
        {
            yield return (
                AfterText(0),
                $"the binary header announces {stated} extended text headers, but the file fits only without them"
            );
        }
    }

    private long AfterText(int records) => label + SegyEnvelope.Size + (long)records * SegyEnvelope.Record;

    /// <summary>The extended text headers up to the one that ends them; <see cref="Open"/> if none does.</summary>
    private int CountTextRecords()
    {
        for (var record = 0; record < Limits.TextHeaders && AfterText(record + 1) <= Length; record++)
        {
            var card = TextHeader.Decode(file.At(AfterText(record), TextHeader.Card));
            var stanza = card.Replace(" ", "", StringComparison.Ordinal);
            if (stanza.StartsWith("((SEG:EndText))", StringComparison.OrdinalIgnoreCase))
            {
                return record + 1;
            }
        }

        return Open;
    }

    /// <summary>Where the traces could end, before any trailer records.</summary>
    private IEnumerable<long> Ends(long start)
    {
        var stated = IsRevision2 ? (int)envelope.Get(BinaryField.Trailers) : 0;
        var counts =
            stated == Open
                ? Enumerable.Range(0, MostTrailers)
                : new[] { Math.Clamp(stated, 0, Limits.TextHeaders), 0 }.Distinct();
        return counts
            .Select(records => Length - (long)records * SegyEnvelope.Record)
            .Where(end => end >= start)
            .Where(end => stated != Open || end == Length || TextHeader.LooksLikeText(file.At(end, TextHeader.Card)));
    }

    private readonly record struct Count(long Samples, string Basis, string? Departure = null);
}
