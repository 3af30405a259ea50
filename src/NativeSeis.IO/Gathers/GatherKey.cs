namespace NativeSeis.IO;

/// <summary>The header fields that the traces of one gather share.</summary>
internal sealed class GatherKey(HeaderView view, IReadOnlyList<HeaderField> fields)
{
    /// <summary>The traces that the key is chosen by. Few gathers are shorter.</summary>
    private const int Probes = 12;

    public IReadOnlyList<HeaderField> Fields => fields;

    /// <summary>
    /// Chooses by the first traces: the shot if they share one, else the first of source, receiver, record and ensemble
    /// that they share. If they share nothing, the file is taken as unsorted shots.
    /// </summary>
    public static (GatherKey Key, bool Sorted) Choose(TraceSource source, HeaderView view)
    {
        var record = new TraceRecord();
        List<byte[]> headers = [];
        for (var index = 0; index < Probes && source.Describe(index, record, sequential: false); index++)
        {
            if (record.Damage is null && view.IsLive(record.Header))
            {
                headers.Add(record.Header.ToArray());
            }
        }

        var number =
            headers.Exists(header => view.Read(header, HeaderField.Record) != 0)
            || headers.DistinctBy(header => view.Read(header, HeaderField.SourcePoint)).Count() > Probes / 2
                ? HeaderField.Record
                : HeaderField.SourcePoint;
        GatherKey shot = new(view, [number, HeaderField.SourceX, HeaderField.SourceY]);
        bool Shared(GatherKey key) =>
            2 * headers.Zip(headers.Skip(1)).Count(pair => key.Same(pair.First, pair.Second)) >= headers.Count - 1;
        HeaderField[][] others =
        [
            [HeaderField.SourceX, HeaderField.SourceY],
            [HeaderField.ReceiverX, HeaderField.ReceiverY],
            [HeaderField.Record],
            [HeaderField.Ensemble],
        ];
        var chosen = Shared(shot)
            ? shot
            : others
                .Select(other => new GatherKey(view, other))
                .FirstOrDefault(key => Shared(key) && headers.Exists(header => key.Of(header) != default));
        return (chosen ?? shot, chosen is not null);
    }

    public (int, int, int) Of(ReadOnlySpan<byte> header) =>
        (
            view.Read(header, fields[0]),
            fields.Count > 1 ? view.Read(header, fields[1]) : 0,
            fields.Count > 2 ? view.Read(header, fields[2]) : 0
        );

    /// <summary>
    /// Whether two traces belong together. Dead and auxiliary traces often lack positions, so only their record counts.
    /// </summary>
    public bool Same(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b)
    {
        if (view.IsLive(a) && view.IsLive(b))
        {
            return Of(a) == Of(b) || AgreeOnceScaled(a, b);
        }

        var startsWithNumber = fields[0].FirstByte < HeaderField.SourceX.FirstByte;
        return !startsWithNumber || view.Read(a, fields[0]) == view.Read(b, fields[0]);
    }

    /// <summary>
    /// One position may be written under two scalars. The bare numbers are compared first, since scalars are often
    /// junk.
    /// </summary>
    private bool AgreeOnceScaled(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b)
    {
        foreach (var field in fields)
        {
            if (Scaled(a, field) != Scaled(b, field))
            {
                return false;
            }
        }

        return true;
    }

    private long Scaled(ReadOnlySpan<byte> header, HeaderField field)
    {
        const double FinestScalar = 10_000;
        var isCoordinate =
            field.FirstByte >= HeaderField.SourceX.FirstByte && field.FirstByte <= HeaderField.ReceiverY.FirstByte;
        var factor = isCoordinate ? HeaderBytes.Factor(view.Read(header, HeaderField.CoordinateScalar)) ?? 1 : 1;
        return view.Read(header, field) * (long)Math.Round(factor * FinestScalar);
    }
}
