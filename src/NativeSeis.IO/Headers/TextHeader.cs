using System.Text;

namespace NativeSeis.IO;

/// <summary>SEG-Y's text records: forty cards of eighty columns, in EBCDIC or ASCII.</summary>
internal static class TextHeader
{
    public const int Card = 80;
    public const int Size = Cards * Card;

    private const int Cards = 40;

    /// <summary>The last two cards are meant for the revision and the end mark.</summary>
    private const int FreeCards = Cards - 2;

    /// <summary>The columns of a card's number, as in "C 7 ".</summary>
    private const int Prefix = 4;

    /// <summary>Text has at least this share of printable characters; random bytes have under half.</summary>
    private const double Printable = 0.9;

    private const int EbcdicCodePage = 37;

    private static Encoding Ebcdic => CodePagesEncodingProvider.Instance.GetEncoding(EbcdicCodePage)!;

    public static byte[] Blank()
    {
        string[] lines = [.. Enumerable.Repeat("", FreeCards), "SEG Y REV1", "END TEXTUAL HEADER"];
        return Ebcdic.GetBytes(string.Concat(lines.Select((line, card) => Numbered(card, line))));
    }

    public static string Decode(ReadOnlySpan<byte> record) => EncodingOf(record).GetString(record);

    /// <summary>Whether a record is mostly letters, digits and blanks in either encoding.</summary>
    public static bool LooksLikeText(ReadOnlySpan<byte> record) =>
        Decode(record).Count(IsPrintable) > Printable * record.Length;

    /// <summary>A record's lines, without control characters.</summary>
    public static string Lines(byte[] record)
    {
        var cards = Decode(record).Select(letter => char.IsControl(letter) ? ' ' : letter).Chunk(Card);
        return string.Join('\n', cards.Select(card => new string(card).TrimEnd())).TrimEnd();
    }

    /// <summary>Writes a note on empty cards, after all other text if it can. False if there is no room.</summary>
    public static bool TryInsert(byte[] record, string note)
    {
        var encoding = EncodingOf(record);
        var lines = Wrap(note);
        bool[] empty = [.. Decode(record).Chunk(Card).Select(IsEmpty)];
        int TextAfter(int card) => card < FreeCards ? empty.AsSpan(card..FreeCards).Count(false) : int.MaxValue;
        var first = Enumerable
            .Range(0, Cards + 1 - lines.Length)
            .Where(card => !empty.AsSpan(card, lines.Length).Contains(false))
            .OrderBy(TextAfter)
            .FirstOrDefault(-1);
        if (first < 0)
        {
            return false;
        }

        foreach (var (i, line) in lines.Index())
        {
            encoding.GetBytes(Numbered(first + i, line), record.AsSpan(Card * (first + i)));
        }

        return true;
    }

    /// <summary>An extended text header that holds a note, in the encoding of another record.</summary>
    public static byte[] Stanza(string note, byte[] like)
    {
        var cards = Wrap(note).Prepend("((NativeSeis: Processing))").Select(line => line.PadRight(Card));
        return EncodingOf(like).GetBytes(string.Concat(cards).PadRight(Size));
    }

    private static bool IsPrintable(char letter) => letter is >= ' ' and <= '~';

    private static string Numbered(int card, string line) => $"C{card + 1, 2} {line}".PadRight(Card);

    private static string[] Wrap(string note)
    {
        var letters = note.Select(letter => IsPrintable(letter) ? letter : '?');
        return [.. letters.Chunk(Card - Prefix).Take(FreeCards).Select(line => new string(line))];
    }

    /// <summary>Whether a card holds only its number.</summary>
    private static bool IsEmpty(char[] card) =>
        card.AsSpan().TrimStart("Cc").Trim("0123456789 \0\r\n").IsEmpty && !card[Prefix..].Any(char.IsDigit);

    /// <summary>The encoding in which more of the record reads as letters, digits and blanks.</summary>
    private static Encoding EncodingOf(ReadOnlySpan<byte> record)
    {
        const byte EbcdicBlank = 0x40;
        const byte FirstEbcdicLetter = 0x81;
        var ebcdic = 0;
        var ascii = 0;
        foreach (var code in record)
        {
            ebcdic += code is EbcdicBlank or >= FirstEbcdicLetter ? 1 : 0;
            ascii += (char)code is ' ' or (>= '0' and <= '9') or (>= 'A' and <= 'z') ? 1 : 0;
        }

        return ebcdic >= ascii ? Ebcdic : Encoding.Latin1;
    }
}
