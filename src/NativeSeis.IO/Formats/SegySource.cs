using System.Numerics.Tensors;

namespace NativeSeis.IO;

/// <summary>The traces of a SEG-Y file whose layout is known. All are given the length of the longest.</summary>
internal sealed class SegySource : TraceSource
{
    private readonly ByteWindow file;
    private readonly RecordIndex index;
    private readonly WarningLog log;
    private readonly double interval;
    private readonly long firstSamples;
    private readonly long firstInterval;
    private RecordPlace place;
    private int weighting;

    public SegySource(ByteWindow file, FileLayout layout, RecordIndex index, double interval, WarningLog log)
        : base(file.Name, layout)
    {
        (this.file, this.index, this.interval, this.log, KnownDamage) = (file, index, interval, log, index.FirstDamage);
        (firstSamples, firstInterval) = (
            file.Number(index[0].Offset + 114, 2, layout.ByteOrder),
            file.Number(index[0].Offset + 116, 2, layout.ByteOrder)
        );
    }

    public override long? Count => index.Count;

    public override bool Describe(long number, TraceRecord trace, bool sequential)
    {
        if (number >= index.Count)
        {
            return false;
        }

        place = index[number];
        var header = trace.Reset(this, HeaderBytes.Size * (1 + index.MostExtensions));
        var size = HeaderBytes.Size * (1 + place.Extensions);
        var bytes = size == 0 ? [] : file.At(place.Offset, sequential ? (int)index.Bytes(place) : size, sequential);
        bytes[..Math.Min(size, bytes.Length)].CopyTo(header);
        if (Layout.ByteOrder == ByteOrder.Little)
        {
            HeaderBytes.SwapTrace(header, SeismicFormat.Segy);
        }

        (trace.Samples, trace.Damage) = (index.MostSamples, place.Damage);
        int samples = HeaderField.Samples.Read(header),
            step = HeaderField.Interval.Read(header);
        if (
            firstSamples > 0
            && firstInterval > 0
            && samples != 0
            && samples != firstSamples
            && samples != place.Samples
            && step != 0
            && step != firstInterval
        )
        {
            trace.Damage ??=
                $"trace {number + 1}, at byte {place.Offset}, has no valid header: it claims {samples} samples of {step} µs";
        }

        trace.Interval =
            HeaderBytes.Extended(header, 145) is > 0 and var exact ? exact / 1e6
            : step > 0 && firstInterval > 0 && step != firstInterval ? step / 1e6
            : interval;
        trace.Delay = trace.Damage is null ? Delay(header) : 0;

        // Integers carry a weight of 2^-N. It is cleared once applied, so that no later program applies it again.
        weighting = SampleCodec.IsFloat(Layout.SampleFormat) ? 0 : HeaderField.Weighting.Read(header);
        if (Math.Abs(weighting) > 100)
        {
            log.Once(
                "weighting",
                Name,
                $"trace {number + 1} has a weighting factor of 2^{-weighting}, which is ignored"
            );
            weighting = 0;
        }
        else if (weighting != 0)
        {
            HeaderField.Weighting.Write(header, 0);
        }

        return true;
    }

    public override void Decode(Span<float> samples)
    {
        var size = (int)SampleCodec.Bytes(Layout.SampleFormat, place.Samples);
        var bytes = file.At(place.Offset + HeaderBytes.Size * (1L + place.Extensions), size);
        SampleCodec.Decode(
            Layout.SampleFormat,
            Layout.ByteOrder == ByteOrder.Big ^ Layout.SamplesSwapped ? ByteOrder.Big : ByteOrder.Little,
            bytes.Length == size ? bytes : throw file.Fault($"it shrank while it was read"),
            samples[..place.Samples]
        );
        samples[place.Samples..].Clear();
        if (weighting != 0)
        {
            TensorPrimitives.Multiply(samples, MathF.ScaleB(1, -weighting), samples);
        }
    }

    public override void Dispose() => file.Dispose();

    private double Delay(ReadOnlySpan<byte> header)
    {
        var milliseconds = HeaderField.Delay.Read(header);
        var scalar = HeaderField.TimeScalar.Read(header);
        var factor = HeaderBytes.Factor(scalar);
        if (milliseconds == 0 || factor == 1 || (factor is not null && Layout.ScalesTimes))
        {
            return milliseconds * (factor ?? 1) / 1e3;
        }

        var why = factor is null ? "is no power of ten" : "has no meaning in revision 0";
        log.Once("time-scalar", Name, $"the time scalar {scalar} {why} and is ignored; --t0 overrides");
        return milliseconds / 1e3;
    }
}
