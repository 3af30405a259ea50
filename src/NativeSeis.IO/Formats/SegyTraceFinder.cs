namespace NativeSeis.IO;

/// <summary>A SEG-Y file's traces, and why they were taken to lie so.</summary>
internal readonly record struct SegyTraces(SegyCandidate Layout, RecordIndex Index, string Reason);

/// <summary>Tries the candidate layouts on a SEG-Y file, and takes the first that fits.</summary>
internal sealed class SegyTraceFinder(ByteWindow file, ByteOrder order, SampleFormat format, ReadOptions options)
{
    /// <summary>Following headers from one to the next proves a layout once it passes this many traces.</summary>
    private const int ChanceTraces = 2;

    private const string OwnLengths = "each trace header gives its own length";

    public SegyTraces Choose(List<SegyCandidate> candidates)
    {
        if (candidates.Count == 0)
        {
            throw file.Fault(
                $"neither the binary header nor the first trace header gives a number of "
                    + $"samples from 1 to {Limits.TraceSamples}; give it with {ReadSetting.Samples}"
            );
        }

        if (
            candidates.Find(candidate => Fills(candidate) && SecondRepeats(candidate) && LastRepeats(candidate)) is
            { } confirmed
        )
        {
            return Fixed(confirmed);
        }

        var stated = candidates[0];
        var varying = options.Samples is null
            ? RecordIndex.Walk(
                file,
                format,
                stated.Start,
                stated.End,
                offset => OwnShape(stated, offset),
                resume: false
            )
            : null;
        SegyTraces Varying(string reason) => new(stated with { Departure = null }, varying!, reason);
        if (varying is { FirstDamage: null })
        {
            return Varying("following each trace header's own length reaches the end of the file");
        }

        var variesAtFirst = varying is { Count: > ChanceTraces };
        if (Fills(stated) && (SecondRepeats(stated) || !variesAtFirst))
        {
            return Fixed(stated);
        }

        // The file is damaged. What is left is to find the layout that reaches farthest.
        var begun = candidates.Find(Begins);
        if (begun is null && variesAtFirst)
        {
            return Varying(OwnLengths);
        }

        if (begun is null)
        {
            RefuseOtherWidths(stated);
        }

        var walked = UpToDamage(begun ?? stated);
        var variesFarther = varying is { Varies: true } && LastOffset(varying) > LastOffset(walked.Index);
        return variesFarther ? Varying(OwnLengths) : walked;
    }

    private static long LastOffset(RecordIndex index) => index[index.Count - 1].Offset;

    private SegyTraces Fixed(SegyCandidate fit)
    {
        var index = new RecordIndex(format).Add(
            new(fit.Start, fit.Extensions, fit.Samples),
            (fit.End - fit.Start) / Size(fit)
        );
        var extensions = fit.Extensions > 0 ? $" and {fit.Extensions} extension headers" : "";
        return new(
            fit,
            index,
            $"traces of {fit.Samples} samples ({fit.Basis}){extensions} fill the file exactly from byte {fit.Start}"
        );
    }

    private SegyTraces UpToDamage(SegyCandidate fit)
    {
        RecordPlace? Measure(long offset) => Repeats(fit, offset) ? new(offset, fit.Extensions, fit.Samples) : null;
        var index = RecordIndex.Walk(file, format, fit.Start, fit.End, Measure, options.Salvage);
        return new(fit, index, $"traces of {fit.Samples} samples ({fit.Basis}) fit up to the damage");
    }

    /// <summary>Names the cause when the traces would fit with samples of another size.</summary>
    private void RefuseOtherWidths(SegyCandidate stated)
    {
        ReadOnlySpan<int> usualFirst = [4, 2, 1, 8, 3];
        foreach (var width in usualFirst)
        {
            var size = HeaderBytes.Size * (1L + stated.Extensions) + (long)width * stated.Samples;
            var fills = (stated.End - stated.Start) % size == 0 && stated.Start + size < stated.End;
            if (fills && Shape(stated.Start).Samples > 0 && Repeats(stated, stated.Start + size))
            {
                throw file.Fault(
                    $"its samples take {width} bytes each, but the format {format} takes "
                        + $"{SampleCodec.Bytes(format, 1)}; name the true one with {ReadSetting.SampleFormat}"
                );
            }
        }
    }

    private long Size(SegyCandidate candidate) =>
        HeaderBytes.Size * (1L + candidate.Extensions) + SampleCodec.Bytes(format, candidate.Samples);

    private TraceShape Shape(long header) => TraceShape.At(file, header, order);

    private bool Fills(SegyCandidate candidate) => (candidate.End - candidate.Start) % Size(candidate) == 0;

    private bool SecondRepeats(SegyCandidate candidate) => Repeats(candidate, candidate.Start + Size(candidate));

    private bool LastRepeats(SegyCandidate candidate) => Repeats(candidate, candidate.End - Size(candidate));

    /// <summary>Whether a second header is there to confirm the first, which is not blank.</summary>
    private bool Begins(SegyCandidate candidate)
    {
        var (samples, interval) = Shape(candidate.Start);
        var hasSecond = candidate.Start + Size(candidate) + HeaderBytes.Size <= candidate.End;
        return samples + interval > 0 && hasSecond && SecondRepeats(candidate);
    }

    /// <summary>Whether a header at this offset has the first one's shape, or the file ends there.</summary>
    private bool Repeats(SegyCandidate candidate, long offset) =>
        offset == candidate.End || offset < candidate.Start || Shape(offset) == Shape(candidate.Start);

    /// <summary>The shape that the trace at this offset claims for itself.</summary>
    private RecordPlace? OwnShape(SegyCandidate stated, long offset)
    {
        var shape = Shape(offset);
        long samples = shape.Samples;
        long extensions = stated.Extensions;
        if (extensions > 0 && HeaderBytes.HasStandardExtension(file.At(offset, 2 * HeaderBytes.Size)))
        {
            var ownSamples = SegyCandidates.ExtendedSamples(file, offset, order);
            var ownExtensions = file.Number(
                offset + HeaderBytes.OffsetOf(ExtensionField.Extensions),
                sizeof(short),
                order
            );
            samples = ownSamples > 0 ? ownSamples : samples;
            extensions = ownExtensions > 0 ? ownExtensions : extensions;
        }

        var isWithinLimits = samples is > 0 and <= Limits.TraceSamples && extensions <= Limits.TraceExtensions;
        return isWithinLimits && shape.Interval == Shape(stated.Start).Interval
            ? new(offset, (int)extensions, (int)samples)
            : null;
    }
}
