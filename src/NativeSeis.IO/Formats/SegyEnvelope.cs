using System.Buffers.Binary;
using System.Text;

namespace NativeSeis.IO;

/// <summary>
/// All of a SEG-Y file but its traces. The binary header is held big-endian, and addressed by the standard's byte
/// numbers.
/// </summary>
internal sealed class SegyEnvelope(byte[] text, byte[] binary)
{
    public const int Record = 3200;
    public const int Size = 3600;

    private const int Card = 80;

    public byte[] Text => text;

    public byte[] Binary => binary;

    public byte[] ExtendedText { get; set; } = [];

    public byte[] Trailer { get; set; } = [];

    /// <summary>Revision 1 wrote one 16-bit word, so a little-endian file has its two bytes exchanged.</summary>
    public (int Major, int Minor) Revision =>
        (binary[300], binary[301]) switch
        {
            (0, 1) => (1, 0),
            (1 or 2, < 10) and var stated => stated,
            _ => (0, 0),
        };

    /// <summary>A new file's headers: revision 1, in metres, with an empty EBCDIC text.</summary>
    public static SegyEnvelope Blank()
    {
        var cards = Enumerable
            .Range(1, 40)
            .Select(card =>
                $"C{card, 2} {card switch { 39 => "SEG Y REV1", 40 => "END TEXTUAL HEADER", _ => "" }}".PadRight(Card)
            );
        var envelope = new SegyEnvelope(Ebcdic.GetBytes(string.Concat(cards)), new byte[Size - Record]);
        envelope.Set(3255, 2, 1);
        envelope.Set(3501, 2, 0x0100);
        envelope.Set(3503, 2, 1);
        return envelope;
    }

    public static string Decode(ReadOnlySpan<byte> record) => EncodingOf(record).GetString(record);

    /// <summary>Whether a record is mostly letters, digits and blanks in either encoding.</summary>
    public static bool LooksLikeText(ReadOnlySpan<byte> record) =>
        Decode(record).Count(letter => letter is >= ' ' and <= '~') > 0.9 * record.Length;

    /// <summary>An unsigned field.</summary>
    public long Get(int firstByte, int size) =>
        (long)SampleCodec.Unsigned(binary.AsSpan(firstByte - Record - 1, size), ByteOrder.Big);

    public void Set(int firstByte, int size, long value)
    {
        Span<byte> bytes = stackalloc byte[8];
        BinaryPrimitives.WriteInt64BigEndian(bytes, value);
        bytes[^size..].CopyTo(binary.AsSpan(firstByte - Record - 1));
    }

    public SegyEnvelope Copy() => new([.. text], [.. binary]) { ExtendedText = ExtendedText, Trailer = Trailer };

    /// <summary>The text header's lines, without control characters.</summary>
    public string Lines() =>
        string.Join(
                '\n',
                Decode(text)
                    .Select(letter => char.IsControl(letter) ? ' ' : letter)
                    .Chunk(Card)
                    .Select(card => new string(card).TrimEnd())
            )
            .TrimEnd();

    /// <summary>
    /// Writes a note on empty lines of the text header, or else in a new extended header if the file has some already;
    /// many programs refuse a file that has any. No text is overwritten. Returns false if there is no room.
    /// </summary>
    public bool Note(string note)
    {
        var encoding = EncodingOf(text);
        var lines = note.Select(letter => letter is >= ' ' and <= '~' ? letter : '?')
            .Chunk(Card - 4)
            .Take(38)
            .Select(line => new string(line))
            .ToArray();
        var cards = Decode(text)
            .Chunk(Card)
            .Select(card =>
                new string(card).TrimStart('C', 'c').AsSpan().Trim("0123456789 \0\r\n").IsEmpty
                && card[4..].All(letter => !char.IsDigit(letter))
            )
            .ToArray();
        var first = Enumerable
            .Range(0, 41 - lines.Length)
            .Where(card => cards.Skip(card).Take(lines.Length).All(empty => empty))
            .OrderBy(card => card < 38 ? cards[card..38].Count(empty => !empty) : 99)
            .DefaultIfEmpty(-1)
            .First();
        if (first < 0 && ExtendedText.Length == 0)
        {
            return false;
        }

        if (first < 0)
        {
            ExtendedText =
            [
                .. encoding.GetBytes(
                    string.Concat(lines.Prepend("((NativeSeis: Processing))").Select(line => line.PadRight(Card)))
                        .PadRight(Record)
                ),
                .. ExtendedText,
            ];
            binary[300] = (byte)Math.Max(1, Revision.Major);
            return true;
        }

        foreach (var line in lines)
        {
            encoding.GetBytes($"C{first + 1, 2} {line}".PadRight(Card), text.AsSpan(Card * first++));
        }

        return true;
    }

    private static Encoding Ebcdic => CodePagesEncodingProvider.Instance.GetEncoding(37)!;

    /// <summary>The encoding in which more of the record reads as letters, digits and blanks.</summary>
    private static Encoding EncodingOf(ReadOnlySpan<byte> record)
    {
        var lead = 0;
        foreach (var code in record)
        {
            lead +=
                code is 0x40 or >= 0x81 ? 1
                : code is 0x20 or (>= 0x30 and <= 0x39) or (>= 0x41 and <= 0x7A) ? -1
                : 0;
        }

        return lead >= 0 ? Ebcdic : Encoding.Latin1;
    }
}
