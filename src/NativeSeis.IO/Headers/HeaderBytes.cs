using System.Buffers.Binary;

namespace NativeSeis.IO;

/// <summary>Byte order and scalars in the headers of SEG-Y and SU.</summary>
internal static class HeaderBytes
{
    public const int Size = HeaderField.HeaderSize;

    /// <summary>A larger value in an extension is junk, and no length or interval.</summary>
    private const double GreatestExtended = 1e12;

    /// <summary>Runs of fields as (bytes each, how many); single bytes are never swapped.</summary>
    private static readonly (int, int)[] Common = [(4, 7), (2, 4), (4, 8), (2, 2), (4, 4), (2, 46)];
    private static readonly (int, int)[] SegyTrace =
    [
        .. Common,
        (4, 5),
        (2, 2),
        (4, 1),
        (2, 5),
        (4, 1),
        (2, 1),
        (4, 1),
        (2, 2),
    ];
    private static readonly (int, int)[] SuTrace = [.. Common, (4, 7), (2, 16)];
    private static readonly (int, int)[] FirstExtension = [(8, 17), (4, 2), (8, 1), (4, 1), (2, 2), (8, 2)];
    private static readonly (int, int)[] Binary = [(4, 3), (2, 24), (4, 3), (8, 2), (4, 3), (1, 202), (2, 2)];
    private static readonly (int, int)[] BinaryTail = [(2, 3), (8, 2), (4, 1)];
    private static readonly (int, int)[] BinaryTailOfRevision20 = [(4, 1), (2, 1), (8, 2), (4, 1)];

    /// <summary>
    /// Reverses every number of a trace header and its first extension. Doing it twice changes nothing.
    /// </summary>
    public static void SwapTrace(Span<byte> header, SeismicFormat format)
    {
        Swap(header, format == SeismicFormat.Su ? SuTrace : SegyTrace);
        if (HasStandardExtension(header))
        {
            Swap(header[Size..], FirstExtension);
        }
    }

    /// <summary>
    /// Reverses every number of the 400-byte binary header. Revision 2.1 split bytes 3507-3510 in two.
    /// </summary>
    public static void SwapBinary(Span<byte> header)
    {
        var revision = header[SegyEnvelope.PlaceOf(BinaryField.Revision)..];
        var tail = revision is [2, 0, ..] ? BinaryTailOfRevision20 : BinaryTail;
        Swap(header, Binary);
        Swap(header[SegyEnvelope.PlaceOf(BinaryField.Extensions)..], tail);
    }

    /// <summary>
    /// The factor that a scalar stands for, or null if it is not zero or a power of ten up to 10,000.
    /// </summary>
    public static double? Factor(int scalar) =>
        scalar switch
        {
            -1 or 0 or 1 => 1,
            10 or 100 or 1000 or 10_000 => scalar,
            -10 or -100 or -1000 or -10_000 => -1.0 / scalar,
            _ => null,
        };

    /// <summary>
    /// Whether the first extension is the standard's: named SEG00001 in ASCII or EBCDIC, or not named. Any other is its
    /// writer's own, and passes through unread.
    /// </summary>
    public static bool HasStandardExtension(ReadOnlySpan<byte> header)
    {
        if (header.Length < 2 * Size)
        {
            return false;
        }

        var name = header.Slice(2 * Size - 8, 8);
        return name.SequenceEqual("SEG00001"u8)
            || name is [0xE2, 0xC5, 0xC7, 0xF0, 0xF0, 0xF0, 0xF0, 0xF1]
            || !name.ContainsAnyExcept((byte)0, (byte)' ');
    }

    /// <summary>A float64 of the first extension header, or zero if there is none.</summary>
    public static double Extended(ReadOnlySpan<byte> header, ExtensionField field)
    {
        if (!HasStandardExtension(header))
        {
            return 0;
        }

        var value = BinaryPrimitives.ReadDoubleBigEndian(header[OffsetOf(field)..]);
        return Math.Abs(value) < GreatestExtended ? value : 0;
    }

    /// <summary>Where a field of the first extension lies from the start of the trace header.</summary>
    public static int OffsetOf(ExtensionField field) => Size + (int)field - 1;

    private static void Swap(Span<byte> bytes, ReadOnlySpan<(int Size, int Count)> runs)
    {
        foreach (var (size, count) in runs)
        {
            for (var i = 0; i < count; i++, bytes = bytes[size..])
            {
                bytes[..size].Reverse();
            }
        }
    }
}
