namespace NativeSeis.IO;

/// <summary>
/// The samples, and their interval in microseconds, that a trace header claims. Each is -1 past the end.
/// </summary>
internal readonly record struct TraceShape(int Samples, int Interval)
{
    public static TraceShape At(ByteWindow file, long header, ByteOrder order)
    {
        int Read(HeaderField field) => (int)file.Number(header + field.FirstByte - 1, field.Size, order);
        return new(Read(HeaderField.Samples), Read(HeaderField.Interval));
    }
}
