namespace NativeSeis.IO;

/// <summary>
/// Works out a SEG-Y file's layout: it tries the ones that its headers could mean, and takes the first that fits.
/// </summary>
internal sealed class SegyOpener
{
    private const int TapeLabel = 128;

    private readonly ByteWindow file;
    private readonly ReadOptions options;
    private readonly WarningLog log;
    private readonly SegyEnvelope envelope;
    private readonly ByteOrder order;
    private readonly SampleFormat format;
    private readonly long length;
    private readonly int label;

    private SegyOpener(ByteWindow file, ReadOptions options, WarningLog log)
    {
        (this.file, this.options, this.log, length, label) = (file, options, log, file.Length!.Value, Label(file));
        if (length < label + SegyEnvelope.Size)
        {
            throw file.Fault($"it is cut short: {length} bytes cannot hold SEG-Y's 3600 bytes of file headers");
        }

        var constant = file.Number(label + 3296, 4, ByteOrder.Big);
        order = options.ByteOrder
            ?? (
                constant == 0x01020304 ? ByteOrder.Big
                : constant == 0x04030201 || IsCode(file.Number(label + 3224, 2, ByteOrder.Little)) ? ByteOrder.Little
                : ByteOrder.Big
            );
        if (constant == 0x02010403 && options.ByteOrder is null)
        {
            throw file.Fault(
                $"its bytes are swapped in pairs, which is not supported; `dd conv=swab` gives big-endian numbers"
            );
        }

        envelope = new(
            file.At(label, SegyEnvelope.Record).ToArray(),
            file.At(label + SegyEnvelope.Record, 400).ToArray()
        );
        if (order == ByteOrder.Little)
        {
            HeaderBytes.SwapBinary(envelope.Binary);
        }

        var code = envelope.Get(3225, 2);
        format = options.SampleFormat
            ?? (
                IsCode(code)
                    ? (SampleFormat)code
                    : throw file.Fault(
                        $"its sample format code (bytes 3225-3226) is {code}, which SEG-Y does not define; name the format with --input-sample-format"
                    )
            );
    }

    private bool Second => envelope.Revision.Major == 2;

    public static bool Recognises(ByteWindow file, bool strictly)
    {
        var start = Label(file);
        var coded =
            IsCode(file.Number(start + 3224, 2, ByteOrder.Big))
            || IsCode(file.Number(start + 3224, 2, ByteOrder.Little));
        var head = file.At(start, SegyEnvelope.Record);
        var text = head.Length >= 160 && SegyEnvelope.LooksLikeText(head);
        var carded = text && SegyEnvelope.Decode(head) is var cards && cards[0] == 'C' && cards[80] == 'C';
        return carded || (coded && (text || !strictly));
    }

    public static SegySource Open(ByteWindow file, ReadOptions options, WarningLog log) =>
        new SegyOpener(file, options, log).Open();

    private static bool IsCode(long code) => code is >= 1 and <= 16 and not (13 or 14);

    private static int Label(ByteWindow file) =>
        file.At(4, 3) is [(byte)'S', (byte)'Y', >= (byte)'0' and <= (byte)'9'] ? TapeLabel : 0;

    private SegySource Open()
    {
        var candidates = Candidates().ToList();
        var (chosen, index, reason) = Choose(candidates);
        envelope.ExtendedText = file.At(
                label + SegyEnvelope.Size,
                (int)Math.Min(Limits.TextHeaders, (chosen.Start - label - SegyEnvelope.Size) / SegyEnvelope.Record)
                    * SegyEnvelope.Record
            )
            .ToArray();
        envelope.Trailer = file.At(chosen.End, (int)(length - chosen.End)).ToArray();
        if (index.Count == 0)
        {
            throw file.Fault($"it holds SEG-Y file headers but no traces");
        }

        if (chosen.Departure is not null)
        {
            log.Once("segy-layout", file.Name, $"{chosen.Departure}; --samples and --input-sample-format override");
        }

        if (index.Varies)
        {
            log.Once(
                "segy-varies",
                file.Name,
                $"its traces vary in length, and are padded with zeros to {index.MostSamples} samples"
            );
        }
        else if (
            Field(chosen.Start, 115) is > 0 and var claimed
            && claimed != index.MostSamples
            && index.MostSamples <= ushort.MaxValue
            && options.Samples is null
        )
        {
            log.Once(
                "segy-stale",
                file.Name,
                $"the trace headers claim {claimed} samples, but the binary header's {index.MostSamples} fit the file and are used; --samples overrides"
            );
        }

        if (
            Second
            && envelope.Get(3513, 8) is not 0 and var stated
            && stated != index.Count
            && index.FirstDamage is null
        )
        {
            log.Once(
                "segy-count",
                file.Name,
                $"the binary header counts {stated} traces, but the file holds {index.Count}"
            );
        }

        index.WarnOfPadding(file.Name, log);
        var (samples, swapped) = TrueFormat(index);
        var layout = new FileLayout(SeismicFormat.Segy, order, samples, reason)
        {
            SamplesSwapped = swapped,
            Revision = $"{envelope.Revision.Major}.{envelope.Revision.Minor}",
            Text = envelope.Lines(),
            Feet = envelope.Get(3255, 2) == 2,
            Envelope = envelope,
        };
        return new(file, layout, index, Interval(chosen.Start), log);
    }

    private (Candidate Chosen, RecordIndex Index, string Reason) Choose(List<Candidate> candidates)
    {
        (Candidate, RecordIndex, string) Fixed(Candidate fit) =>
            (
                fit,
                new RecordIndex(format).Add(
                    new(fit.Start, fit.Extensions, fit.Samples),
                    (fit.End - fit.Start) / Size(fit)
                ),
                $"traces of {fit.Samples} samples ({fit.Basis}){(fit.Extensions > 0 ? $" and {fit.Extensions} extension headers" : "")} fill the file exactly from byte {fit.Start}"
            );

        var whole = candidates.FindAll(candidate => (candidate.End - candidate.Start) % Size(candidate) == 0);
        if (
            whole.Find(candidate =>
                Repeats(candidate, candidate.Start + Size(candidate))
                && Repeats(candidate, candidate.End - Size(candidate))
            ) is
            { } confirmed
        )
        {
            return Fixed(confirmed);
        }

        if (candidates.Count == 0)
        {
            throw file.Fault(
                $"neither the binary header nor the first trace header gives a number of samples from 1 to {Limits.TraceSamples}; give it with --samples"
            );
        }

        var stated = candidates[0];
        var varying = options.Samples is null
            ? RecordIndex.Walk(file, format, stated.Start, stated.End, offset => Own(stated, offset), resume: false)
            : null;
        if (varying is { FirstDamage: null })
        {
            return (
                stated with
                {
                    Departure = null,
                },
                varying,
                "following each trace header's own length reaches the end of the file"
            );
        }

        if (whole.Contains(stated) && (Repeats(stated, stated.Start + Size(stated)) || varying is not { Count: > 2 }))
        {
            return Fixed(stated);
        }

        var begun = candidates.Find(candidate =>
            Field(candidate.Start, 115) + Field(candidate.Start, 117) > 0
            && candidate.Start + Size(candidate) + HeaderBytes.Size <= candidate.End
            && Repeats(candidate, candidate.Start + Size(candidate))
        );
        if (begun is null && varying is { Count: > 2 })
        {
            return (stated with { Departure = null }, varying, "each trace header gives its own length");
        }

        if (begun is null)
        {
            RefuseOtherWidths(stated);
        }

        var best = begun ?? stated;
        var walked = RecordIndex.Walk(
            file,
            format,
            best.Start,
            best.End,
            offset => Repeats(best, offset) ? new(offset, best.Extensions, best.Samples) : null,
            options.Salvage
        );
        return varying is { Varies: true } && varying[varying.Count - 1].Offset > walked[walked.Count - 1].Offset
            ? (stated with { Departure = null }, varying, "each trace header gives its own length")
            : (best, walked, $"traces of {best.Samples} samples ({best.Basis}) fit up to the damage");
    }

    /// <summary>Names the cause when the traces would fit with samples of another size.</summary>
    private void RefuseOtherWidths(Candidate stated)
    {
        foreach (var width in (ReadOnlySpan<int>)[4, 2, 1, 8, 3])
        {
            var size = HeaderBytes.Size * (1L + stated.Extensions) + (long)width * stated.Samples;
            if (
                (stated.End - stated.Start) % size == 0
                && stated.Start + size < stated.End
                && Field(stated.Start, 115) > 0
                && Repeats(stated, stated.Start + size)
            )
            {
                throw file.Fault(
                    $"its samples take {width} bytes each, but the format {format} takes {SampleCodec.Bytes(format, 1)}; name the true one with --input-sample-format"
                );
            }
        }
    }

    /// <summary>Layouts of one trace length, what the headers state first.</summary>
    private IEnumerable<Candidate> Candidates()
    {
        var extensions =
            !Second ? 0
            : envelope.Revision.Minor == 0 && envelope.Get(3507, 4) <= Limits.TraceExtensions ? envelope.Get(3507, 4)
            : envelope.Get(3507, 2);
        var trailers = Second ? (int)envelope.Get(3529, 4) : 0;
        foreach (var (start, doubt) in Starts())
        {
            (long Count, string Basis)[] counts = options.Samples is { } given
                ? [(given, "as given")]
                :
                [
                    (
                        Second || envelope.Get(3221, 2) == 0 ? envelope.Get(3269, 4) : 0,
                        "the binary header's extended count"
                    ),
                    (envelope.Get(3221, 2), "the binary header's count"),
                    (Field(start, 115), "the first trace header's count"),
                    (
                        extensions > 0 && HasStandardExtension(start) ? ExtendedCount(start) : 0,
                        "the first extension's count"
                    ),
                ];
            var usable = counts
                .Where(count => count.Count is > 0 and <= Limits.TraceSamples)
                .DistinctBy(count => count.Count)
                .ToArray();
            foreach (var extra in new[] { extensions, 0 }.Where(extra => extra <= Limits.TraceExtensions).Distinct())
            {
                foreach (var (count, basis) in usable)
                {
                    var departure = doubt
                        ?? (
                            extra != extensions
                                ? $"the binary header announces {extensions} trace header extensions, but the file fits only without them"
                            : basis.Contains("trace", StringComparison.Ordinal)
                                ? $"the binary header gives {envelope.Get(3221, 2)} samples, but the trace headers' {count} fit the file and are used"
                            : null
                        );

                    // A count of -1 leaves the number of trailer records open.
                    foreach (
                        var records in trailers == -1
                            ? Enumerable.Range(0, 64)
                            : new[] { Math.Clamp(trailers, 0, Limits.TextHeaders), 0 }.Distinct()
                    )
                    {
                        if (
                            length - (long)records * SegyEnvelope.Record is var end
                            && end >= start
                            && (trailers != -1 || records == 0 || SegyEnvelope.LooksLikeText(file.At(end, 80)))
                        )
                        {
                            yield return new(start, end, (int)count, (int)extra, basis, departure);
                        }
                    }
                }
            }
        }
    }

    private IEnumerable<(long Start, string? Doubt)> Starts()
    {
        long first = label + SegyEnvelope.Size;
        if (Second && envelope.Get(3521, 8) is >= SegyEnvelope.Size and var offset && offset < length)
        {
            yield return (label + offset, null);
        }

        int count = (short)envelope.Get(3505, 2),
            stated = count;
        for (
            var record = 0;
            stated == -1
                && count == -1
                && record < Limits.TextHeaders
                && first + (record + 1L) * SegyEnvelope.Record <= length;
            record++
        )
        {
            var text = SegyEnvelope
                .Decode(file.At(first + (long)record * SegyEnvelope.Record, 80))
                .Replace(" ", "", StringComparison.Ordinal);
            count = text.StartsWith("((SEG:EndText))", StringComparison.OrdinalIgnoreCase) ? record + 1 : -1;
        }

        if (count is >= 0 and <= Limits.TextHeaders && first + (long)count * SegyEnvelope.Record <= length)
        {
            yield return (first + (long)count * SegyEnvelope.Record, null);
        }

        if (stated != 0)
        {
            yield return (
                first,
                $"the binary header announces {stated} extended text headers, but the file fits only without them"
            );
        }
    }

    private long Size(Candidate candidate) =>
        HeaderBytes.Size * (1L + candidate.Extensions) + SampleCodec.Bytes(format, candidate.Samples);

    private bool HasStandardExtension(long header) =>
        HeaderBytes.HasStandardExtension(file.At(header, 2 * HeaderBytes.Size));

    private long ExtendedCount(long header) => file.Number(header + HeaderBytes.Size + 136, 4, order);

    private long Field(long header, int firstByte) => file.Number(header + firstByte - 1, 2, order);

    /// <summary>
    /// Whether a header at this offset has the first one's sample count and interval, or the file ends there.
    /// </summary>
    private bool Repeats(Candidate candidate, long offset) =>
        offset == candidate.End
        || offset < candidate.Start
        || (Field(offset, 115) == Field(candidate.Start, 115) && Field(offset, 117) == Field(candidate.Start, 117));

    /// <summary>The shape that the trace at this offset claims for itself.</summary>
    private RecordPlace? Own(Candidate stated, long offset)
    {
        long samples = Field(offset, 115),
            extensions = stated.Extensions;
        if (extensions > 0 && HasStandardExtension(offset))
        {
            samples = ExtendedCount(offset) is > 0 and var longer ? longer : samples;
            extensions = Field(offset + HeaderBytes.Size, 157) is > 0 and var own ? own : extensions;
        }

        return
            samples is > 0 and <= Limits.TraceSamples
            && extensions <= Limits.TraceExtensions
            && Field(offset, 117) == Field(stated.Start, 117)
            ? new(offset, (int)extensions, (int)samples)
            : null;
    }

    private double Interval(long start)
    {
        var extended = Second ? BitConverter.Int64BitsToDouble(envelope.Get(3273, 8)) : 0;
        double binary = envelope.Get(3217, 2),
            trace = Math.Max(0, Field(start, 117));
        if (extended is > 1e-6 and < 1e9)
        {
            return extended / 1e6;
        }

        // A value that would be negative in revision 1 is the less likely of two.
        var chosen = binary == 0 || (trace > 0 && binary > short.MaxValue) ? trace : binary;
        if (binary > 0 && trace > 0 && binary != trace && options.Interval is null)
        {
            log.Once(
                "segy-interval",
                file.Name,
                $"the sample interval is {binary} µs in the binary header and {trace} µs in the trace headers, and {chosen} is used; --dt overrides"
            );
        }

        return chosen / 1e6;
    }

    /// <summary>The samples' own format and byte order, which the headers may misstate.</summary>
    private (SampleFormat Format, bool Swapped) TrueFormat(RecordIndex index)
    {
        if (format == SampleFormat.FixedPoint)
        {
            log.Once(
                "segy-fixed",
                file.Name,
                $"sample format 4 is obsolete and its revisions disagree, so check the amplitudes; --input-sample-format overrides"
            );
        }

        var probe = new SampleProbe(file, index, format, order);
        var swapped = probe.AreSwapped(format);
        if (swapped)
        {
            probe = new(file, index, format, order == ByteOrder.Big ? ByteOrder.Little : ByteOrder.Big);
            log.Once(
                "segy-swapped",
                file.Name,
                $"its samples are in the other byte order than its headers, and are read so"
            );
        }

        var found = options.SampleFormat ?? probe.TrueFormat(format);
        if (found != format)
        {
            var label = format.ToString();
            log.Once(
                "segy-format",
                file.Name,
                $"the samples are labelled {label.ToUpperInvariant()} but read as {found.ToString().ToUpperInvariant()}, as their bits show; --input-sample-format {label.ToLowerInvariant()} overrides"
            );
        }

        return (found, swapped);
    }

    private sealed record Candidate(long Start, long End, int Samples, int Extensions, string Basis, string? Departure);
}
