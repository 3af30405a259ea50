using System.Globalization;
using System.Text;

namespace NativeSeis.Tests.IO;

/// <summary>Builds files byte by byte from the formats' tables, with none of the product's code.</summary>
internal sealed record Fixture
{
    public int Traces { get; init; } = 12;

    public int PerShot { get; init; } = 4;

    public int Samples { get; init; } = 10;

    public int Format { get; init; } = 5;

    public bool Little { get; init; }

    public int Extensions { get; init; }

    public Func<int, int>? Lengths { get; init; }

    /// <summary>Binary header fields as (first byte, size, value), set after the usual ones.</summary>
    public (int, int, long)[] Binary { get; init; } = [];

    /// <summary>Trace header fields of each trace, set after the usual ones.</summary>
    public Func<int, (int, int, long)[]> Fields { get; init; } = _ => [];

    public byte[] AfterHeaders { get; init; } = [];

    public static float Value(int trace, int sample) => (trace * 7 + sample * 3) % 50 + 1;

    public static byte[] Card(string text) => Encoding.ASCII.GetBytes(text.PadRight(3200));

    public float[] Expected(int sign = 1) =>
        [
            .. Enumerable
                .Range(0, Traces * Samples)
                .Select(i =>
                    i % Samples < (Lengths?.Invoke(i / Samples) ?? Samples) ? sign * Value(i / Samples, i % Samples) : 0
                ),
        ];

    public byte[] Segy(int sign = 1)
    {
        var head = Card("C 1 a fixture".PadRight(80) + "C 2").Concat(new byte[400]).ToArray();
        Set(head, [(3217, 2, 2000), (3221, 2, Samples), (3225, 2, Format), .. Binary]);
        return [.. head, .. AfterHeaders, .. Su(sign)];
    }

    public byte[] Su(int sign = 1) =>
        [
            .. Enumerable
                .Range(0, Traces)
                .SelectMany(trace =>
                {
                    var header = new byte[240 * (1 + Extensions)];
                    var count = Lengths?.Invoke(trace) ?? Samples;
                    Set(
                        header,
                        [
                            (9, 4, 1 + trace / PerShot),
                            (13, 4, 1 + trace % PerShot),
                            (37, 4, 10 + 10 * (trace % PerShot)),
                            (115, 2, count),
                            (117, 2, 2000),
                            .. Fields(trace),
                        ]
                    );
                    return header.Concat(
                        Enumerable.Range(0, count).SelectMany(sample => Encode(Format, sign * Value(trace, sample)))
                    );
                }),
        ];

    /// <summary>One shot. <see cref="Format"/> is SEG-2's own code.</summary>
    public byte[] Seg2(
        string interval = "0.0000625",
        string units = "FEET",
        int sign = -1,
        Func<int, string[]>? keywords = null
    )
    {
        byte[] Strings(params string[] items) =>
            [
                .. items.SelectMany(item => Number(item.Length + 3, 2).Concat(Encoding.ASCII.GetBytes(item + "\0"))),
                0,
                0,
            ];
        var head = new byte[32 + 4 * Traces + 64];
        var body = new List<byte>(Strings("UNITS  " + units));
        Set(head, [(1, 2, 0x3A55), (5, 2, 4 * Traces + 64), (7, 2, Traces)]);
        for (var trace = 0; trace < Traces; trace++)
        {
            Set(head, [(33 + 4 * trace, 4, head.Length + body.Count)]);
            var text = Strings([
                .. keywords?.Invoke(trace) ?? [],
                "SAMPLE_INTERVAL " + interval,
                "DELAY -0.0125",
                "DESCALING_FACTOR 5.0E-001",
                "SOURCE_LOCATION -10",
                string.Create(CultureInfo.InvariantCulture, $"RECEIVER_LOCATION {2.5 * trace} 0 3"),
            ]);
            var block = new byte[32];
            Set(block, [(1, 2, 0x4422), (3, 2, 32 + text.Length), (9, 4, Samples), (13, 1, Format)]);
            var values = Enumerable.Range(0, Samples).Select(sample => 2 * sign * Value(trace, sample));

            // In the 20-bit format every exponent is 1 here, and negative mantissas are one's complements.
            body.AddRange([
                .. block,
                .. text,
                .. Format == 3
                    ? values
                        .Chunk(4)
                        .SelectMany(four =>
                            Number(0x1111, 2)
                                .Concat(
                                    four.Concat([0, 0, 0])
                                        .Take(4)
                                        .SelectMany(value => Number((long)value / 2 - (value < 0 ? 1 : 0), 2))
                                )
                        )
                    : values.SelectMany(value =>
                        Encode(
                            Format switch
                            {
                                1 => 3,
                                4 => 5,
                                5 => 6,
                                _ => 2,
                            },
                            value
                        )
                    ),
            ]);
        }

        return [.. head, .. body];
    }

    /// <summary>
    /// One record whose first trace is auxiliary, with a descaling factor of 1/4. <see cref="Format"/> is 0x8058,
    /// 0x8036 or 0x8038.
    /// </summary>
    public byte[] Segd(int revision, int record = 0x12)
    {
        var setSize = revision == 3 ? 96 : 32;
        var head = new byte[96 + 2 * setSize + 64];
        Set(
            head,
            [
                (1, 2, record),
                (3, 2, Format),
                (12, 1, 0x20),
                (23, 1, 32),
                (28, 1, 1),
                (29, 1, 2),
                (31, 1, 1),
                (32, 1, 0xFF),
                (43, 1, revision),
                revision == 3 ? (60, 3, 1) : (40, 2, 1),
            ]
        );
        for (var set = 0; set < 2; set++)
        {
            var at = 96 + set * setSize;
            var channels = set == 0 ? 1 : Traces - 1;
            Set(
                head,
                revision == 3
                    ?
                    [
                        (at + 4, 1, set == 0 ? 0x20 : 0x10),
                        (at + 13, 4, Samples),
                        (at + 17, 4, BitConverter.SingleToInt32Bits(0.25f)),
                        (at + 21, 3, channels),
                        (at + 24, 3, 2000),
                    ]
                    :
                    [
                        (at + 5, 2, Samples - 1),
                        (at + 8, 1, 0x88),
                        (at + 9, 2, channels / 10 * 16 + channels % 10),
                        (at + 11, 1, set == 0 ? 0x20 : 0x10),
                    ]
            );
        }

        return
        [
            .. head,
            .. Enumerable
                .Range(0, Traces)
                .SelectMany(trace =>
                {
                    var header = new byte[52];
                    Set(
                        header,
                        [
                            (1, 2, record),
                            (10, 1, 1),
                            revision == 3 ? (45, 4, Samples) : (28, 3, revision == 1 ? 0 : Samples),
                        ]
                    );
                    return header.Concat(
                        Enumerable
                            .Range(0, Samples)
                            .SelectMany(sample =>
                                Encode(
                                    Format switch
                                    {
                                        0x8036 => 7,
                                        0x8038 => 2,
                                        _ => 5,
                                    },
                                    -4 * Value(trace, sample)
                                )
                            )
                    );
                }),
        ];
    }

    private IEnumerable<byte> Number(long value, int size) =>
        Enumerable.Range(0, size).Select(i => (byte)(value >> 8 * (Little ? i : size - 1 - i)));

    private void Set(byte[] bytes, (int First, int Size, long Value)[] fields) =>
        Array.ForEach(fields, field => Number(field.Value, field.Size).ToArray().CopyTo(bytes, field.First - 1));

    private IEnumerable<byte> Encode(int format, float value) =>
        format switch
        {
            1 => Number(
                (value < 0 ? 0x80000000 : 0)
                    + (
                        Math.Abs(value) < 16
                            ? 0x41000000 + ((long)Math.Abs(value) << 20)
                            : 0x42000000 + ((long)Math.Abs(value) << 16)
                    ),
                4
            ),
            4 => Number(0x020000 | ((long)(4 * value) & 0xFFFF), 4),
            5 => Number(BitConverter.SingleToInt32Bits(value), 4),
            6 => Number(BitConverter.DoubleToInt64Bits(value), 8),
            _ => Number(
                (long)value,
                format switch
                {
                    8 or 16 => 1,
                    3 or 11 => 2,
                    7 or 15 => 3,
                    9 or 12 => 8,
                    _ => 4,
                }
            ),
        };
}
