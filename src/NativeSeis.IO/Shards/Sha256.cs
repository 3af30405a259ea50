using System.Buffers.Binary;
using static System.Numerics.BitOperations;

namespace NativeSeis.IO;

/// <summary>
/// SHA-256, with the names of FIPS 180-4. On Linux the framework's own calls libssl, and aborts the process where that
/// is missing. These digests tell files apart, and guard no secret.
/// </summary>
internal static class Sha256
{
    private const int BlockBytes = 64;
    private const int BlockWords = BlockBytes / sizeof(uint);
    private const int Rounds = 64;
    private const int StateWords = 8;

    /// <summary>The single set bit that follows the message.</summary>
    private const byte EndMark = 0x80;

    private static readonly uint[] FirstState = RootFractions(StateWords, Math.Sqrt);
    private static readonly uint[] RoundConstants = RootFractions(Rounds, Math.Cbrt);

    public static byte[] Hash(ReadOnlySpan<byte> message)
    {
        Span<uint> state = [.. FirstState];
        var whole = message.Length - message.Length % BlockBytes;
        Absorb(message[..whole], state);
        Absorb(Padded(message[whole..], message.Length), state);

        var digest = new byte[StateWords * sizeof(uint)];
        for (var i = 0; i < StateWords; i++)
        {
            BinaryPrimitives.WriteUInt32BigEndian(digest.AsSpan(i * sizeof(uint)), state[i]);
        }

        return digest;
    }

    /// <summary>The last one or two blocks: the message's tail, the mark, zeros, and its length in bits.</summary>
    private static byte[] Padded(ReadOnlySpan<byte> tail, long messageBytes)
    {
        var fitsOneBlock = tail.Length + sizeof(byte) + sizeof(long) <= BlockBytes;
        var blocks = new byte[fitsOneBlock ? BlockBytes : 2 * BlockBytes];
        tail.CopyTo(blocks);
        blocks[tail.Length] = EndMark;
        BinaryPrimitives.WriteInt64BigEndian(blocks.AsSpan(^sizeof(long)), 8 * messageBytes);
        return blocks;
    }

    private static void Absorb(ReadOnlySpan<byte> blocks, Span<uint> state)
    {
        Span<uint> schedule = stackalloc uint[Rounds];
        for (var start = 0; start < blocks.Length; start += BlockBytes)
        {
            Expand(blocks.Slice(start, BlockBytes), schedule);
            Compress(schedule, state);
        }
    }

    /// <summary>The message schedule. Its lags, rotations and shifts are the standard's.</summary>
    private static void Expand(ReadOnlySpan<byte> block, Span<uint> schedule)
    {
        for (var t = 0; t < BlockWords; t++)
        {
            schedule[t] = BinaryPrimitives.ReadUInt32BigEndian(block[(t * sizeof(uint))..]);
        }

        for (var t = BlockWords; t < Rounds; t++)
        {
            var early = schedule[t - 15];
            var late = schedule[t - 2];
            var sigma0 = RotateRight(early, 7) ^ RotateRight(early, 18) ^ (early >> 3);
            var sigma1 = RotateRight(late, 17) ^ RotateRight(late, 19) ^ (late >> 10);
            schedule[t] = sigma1 + schedule[t - 7] + sigma0 + schedule[t - 16];
        }
    }

    /// <summary>One block's rounds. The rotations are the standard's.</summary>
    private static void Compress(ReadOnlySpan<uint> schedule, Span<uint> state)
    {
        var (a, b, c, d) = (state[0], state[1], state[2], state[3]);
        var (e, f, g, h) = (state[4], state[5], state[6], state[7]);
        for (var t = 0; t < Rounds; t++)
        {
            var sum0 = RotateRight(a, 2) ^ RotateRight(a, 13) ^ RotateRight(a, 22);
            var sum1 = RotateRight(e, 6) ^ RotateRight(e, 11) ^ RotateRight(e, 25);
            var choice = (e & f) ^ (~e & g);
            var majority = (a & b) ^ (a & c) ^ (b & c);
            var t1 = h + sum1 + choice + RoundConstants[t] + schedule[t];
            var t2 = sum0 + majority;
            (h, g, f, e) = (g, f, e, d + t1);
            (d, c, b, a) = (c, b, a, t1 + t2);
        }

        ReadOnlySpan<uint> mixed = [a, b, c, d, e, f, g, h];
        for (var i = 0; i < StateWords; i++)
        {
            state[i] += mixed[i];
        }
    }

    /// <summary>
    /// The first 32 bits of the fractions of the first primes' roots. A double holds 18 bits more, so the last bits of
    /// a platform's root do not matter.
    /// </summary>
    private static uint[] RootFractions(int count, Func<double, double> root)
    {
        const double Scale = 1L << 32;
        static bool IsPrime(int number) => Enumerable.Range(2, number - 2).All(factor => number % factor != 0);
        var primes = Enumerable.InfiniteSequence(2, 1).Where(IsPrime).Take(count);
        return [.. primes.Select(prime => (uint)(root(prime) % 1 * Scale))];
    }
}
