namespace NativeSeis.IO;

/// <summary>Reads standard header fields from wherever a file keeps them.</summary>
internal sealed class HeaderView(IReadOnlyDictionary<HeaderField, HeaderField> map)
{
    public static HeaderView Standard { get; } = new(new Dictionary<HeaderField, HeaderField>());

    public bool Moves(HeaderField field) => map.Count > 0 && map.ContainsKey(field);

    public HeaderField Place(HeaderField field) =>
        map.Count > 0 && map.TryGetValue(field, out var moved) ? moved : field;

    public int Read(ReadOnlySpan<byte> header, HeaderField field) => Place(field).Read(header);

    public bool IsLive(ReadOnlySpan<byte> header) => TraceKinds.IsLive(Kind(header));

    /// <summary>The trace identification code, without revision 2's mark for an interpolated trace.</summary>
    public int Kind(ReadOnlySpan<byte> header)
    {
        const int Interpolated = 16384;
        var code = Read(header, HeaderField.TraceKind);
        return code >= Interpolated ? code - Interpolated : code;
    }
}
