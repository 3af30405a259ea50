using System.Numerics.Tensors;

namespace NativeSeis.IO;

/// <summary>The traces of a SEG-Y file whose layout is known. All are given the length of the longest.</summary>
internal sealed class SegySource : TraceSource
{
    /// <summary>A weight of 2^-N with a larger N would leave no float, so it is junk.</summary>
    private const int GreatestWeighting = 100;

    private readonly ByteWindow file;
    private readonly RecordIndex index;
    private readonly WarningLog log;
    private readonly double interval;
    private readonly TraceShape first;
    private RecordPlace place;
    private int weighting;

    public SegySource(ByteWindow file, FileLayout layout, RecordIndex index, double interval, WarningLog log)
        : base(file.Name, layout)
    {
        this.file = file;
        this.index = index;
        this.interval = interval;
        this.log = log;
        KnownDamage = index.FirstDamage;
        first = TraceShape.At(file, index[0].Offset, layout.ByteOrder);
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
        if (place.Extensions != RecordPlace.NoHeader)
        {
            var size = HeaderBytes.Size * (1 + place.Extensions);
            var bytes = file.At(place.Offset, sequential ? (int)index.Bytes(place) : size, sequential);
            bytes[..Math.Min(size, bytes.Length)].CopyTo(header);
        }

        if (Layout.ByteOrder == ByteOrder.Little)
        {
            HeaderBytes.SwapTrace(header, SeismicFormat.Segy);
        }

        var own = new TraceShape(HeaderField.Samples.Read(header), HeaderField.Interval.Read(header));
        var otherLength =
            first.Samples > 0 && own.Samples != 0 && own.Samples != first.Samples && own.Samples != place.Samples;
        var otherInterval = first.Interval > 0 && own.Interval != 0 && own.Interval != first.Interval;
        trace.Samples = index.MostSamples;
        trace.Damage = place.Damage;
        if (otherLength && otherInterval)
        {
            trace.Damage ??=
                $"trace {number + 1}, at byte {place.Offset}, has no valid header: "
                + $"it claims {own.Samples} samples of {own.Interval} µs";
        }

        var exact = HeaderBytes.Extended(header, ExtensionField.Interval);
        trace.Interval =
            exact > 0 ? exact / UnitNames.MicrosecondsInSecond
            : otherInterval ? own.Interval / UnitNames.MicrosecondsInSecond
            : interval;
        trace.Delay = trace.Damage is null ? Milliseconds(header) / UnitNames.MillisecondsInSecond : 0;
        weighting = TakeWeighting(number, header);
        return true;
    }

    public override void Decode(Span<float> samples)
    {
        var size = (int)SampleCodec.Bytes(Layout.SampleFormat, place.Samples);
        var bytes = file.Exactly(place.Offset + HeaderBytes.Size * (1L + place.Extensions), size);
        SampleCodec.Decode(Layout.SampleFormat, Layout.SampleOrder, bytes, samples[..place.Samples]);
        samples[place.Samples..].Clear();
        if (weighting != 0)
        {
            TensorPrimitives.Multiply(samples, MathF.ScaleB(1, -weighting), samples);
        }
    }

    public override void Dispose() => file.Dispose();

    /// <summary>
    /// Integers carry a weight of 2^-N. It is cleared once taken, so that no later program applies it again.
    /// </summary>
    private int TakeWeighting(long number, Span<byte> header)
    {
        var power = SampleCodec.IsFloat(Layout.SampleFormat) ? 0 : HeaderField.Weighting.Read(header);
        if (Math.Abs(power) > GreatestWeighting)
        {
            log.Once("weighting", Name, $"trace {number + 1} has a weighting factor of 2^{-power}, which is ignored");
            return 0;
        }

        if (power != 0)
        {
            HeaderField.Weighting.Write(header, 0);
        }

        return power;
    }

    /// <summary>The trace's delay.</summary>
    private double Milliseconds(ReadOnlySpan<byte> header)
    {
        var milliseconds = HeaderField.Delay.Read(header);
        var scalar = HeaderField.TimeScalar.Read(header);
        var factor = HeaderBytes.Factor(scalar);
        if (milliseconds == 0 || factor == 1 || (factor is not null && Layout.ScalesTimes))
        {
            return milliseconds * (factor ?? 1);
        }

        var why = factor is null ? "is no power of ten" : "has no meaning in revision 0";
        log.Once(
            "time-scalar",
            Name,
            $"the time scalar {scalar} {why} and is ignored; {ReadSetting.FirstTime} overrides"
        );
        return milliseconds;
    }
}
