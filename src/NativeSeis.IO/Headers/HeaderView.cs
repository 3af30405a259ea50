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

/// <summary>SEG-Y's trace identification codes.</summary>
internal static class TraceKinds
{
    public const int Seismic = 1,
        Dead = 2,
        Dummy = 3,
        Uphole = 5,
        Pressure = 11,
        Vertical = 12,
        Crossline = 13,
        Inline = 14,
        RotatedVertical = 15,
        Transverse = 16;

    /// <summary>
    /// Whether a trace holds ground motion or pressure in time. The others are dead, auxiliary, vibrator signals,
    /// tables, or other physics. Codes that the standard does not define are junk on live traces.
    /// </summary>
    public static bool IsLive(int kind) => kind is not (-1 or (>= 2 and <= 10) or (>= 18 and <= 38));

    /// <summary>Whether a trace is marked as one direction of motion or rotation.</summary>
    public static bool IsMotion(int kind) => kind is (>= 12 and <= 17) or (>= 39 and <= 41);

    /// <summary>The component that a live trace is processed with. An unmarked one goes with the verticals.</summary>
    public static int Component(int kind) => kind == Pressure || IsMotion(kind) ? kind : Vertical;
}
