using System.Buffers.Binary;

namespace NativeSeis.IO;

/// <summary>All of a SEG-Y file but its traces. The binary header is held big-endian.</summary>
internal sealed class SegyEnvelope(byte[] text, byte[] binary)
{
    /// <summary>The bytes of a text header, and of that with the binary header.</summary>
    public const int Record = TextHeader.Size,
        Size = 3600;

    /// <summary>Values of <see cref="BinaryField.Revision"/>.</summary>
    public const int Revision1 = 0x0100,
        Revision2 = 0x0200;

    /// <summary>The value of <see cref="BinaryField.ByteOrderMark"/>.</summary>
    public const int ByteOrderMark = 0x01020304;

    /// <summary>The <see cref="BinaryField.Sorting"/> of a stack.</summary>
    public const int StackedSorting = 4;

    /// <summary>Values of <see cref="BinaryField.Units"/>.</summary>
    private const int MetresCode = 1,
        FeetCode = 2;

    public byte[] Text => text;

    public byte[] Binary => binary;

    public byte[] ExtendedText { get; set; } = [];

    public byte[] Trailer { get; set; } = [];

    /// <summary>Revision 1 wrote one 16-bit word, so a little-endian file has its two bytes exchanged.</summary>
    public (int Major, int Minor) Revision =>
        binary.AsSpan(PlaceOf(BinaryField.Revision)) switch
        {
            [0, 1, ..] => (1, 0),
            [(1 or 2) and var major, < 10 and var minor, ..] => (major, minor),
            _ => (0, 0),
        };

    public bool InFeet
    {
        get => Get(BinaryField.Units) == FeetCode;
        set => Set(BinaryField.Units, value ? FeetCode : MetresCode);
    }

    /// <summary>A new file's headers: revision 1, in metres, with an empty EBCDIC text.</summary>
    public static SegyEnvelope Blank()
    {
        var envelope = new SegyEnvelope(TextHeader.Blank(), new byte[Size - Record]) { InFeet = false };
        envelope.Set(BinaryField.Revision, Revision1);
        envelope.Set(BinaryField.FixedLength, 1);
        return envelope;
    }

    /// <summary>Where a field lies in <see cref="Binary"/>.</summary>
    public static int PlaceOf(BinaryField field) => field.Offset - Record;

    /// <summary>An unsigned field.</summary>
    public long Get(BinaryField field) =>
        (long)SampleCodec.Unsigned(binary.AsSpan(PlaceOf(field), field.Size), ByteOrder.Big);

    public void Set(BinaryField field, long value)
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(bytes, value);
        bytes[^field.Size..].CopyTo(binary.AsSpan(PlaceOf(field)));
    }

    public SegyEnvelope Copy() => new([.. text], [.. binary]) { ExtendedText = ExtendedText, Trailer = Trailer };

    /// <summary>
    /// Writes a note on empty lines of the text header, or else in a new extended header if the file has some already;
    /// many programs refuse a file that has any. No text is overwritten. Returns false if there is no room.
    /// </summary>
    public bool Note(string note)
    {
        if (TextHeader.TryInsert(text, note))
        {
            return true;
        }

        if (ExtendedText.Length == 0)
        {
            return false;
        }

        ExtendedText = [.. TextHeader.Stanza(note, like: text), .. ExtendedText];
        binary[PlaceOf(BinaryField.Revision)] = (byte)Math.Max(1, Revision.Major);
        return true;
    }
}
