using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NativeSeis.IO;

/// <summary>Between stored samples and floats.</summary>
internal static class SampleCodec
{
    /// <summary>The bytes that this many samples take.</summary>
    public static long Bytes(SampleFormat format, long samples) =>
        format switch
        {
            SampleFormat.Int8 or SampleFormat.UInt8 => samples,
            SampleFormat.Int16 or SampleFormat.UInt16 => 2 * samples,
            SampleFormat.Int24 or SampleFormat.UInt24 => 3 * samples,
            SampleFormat.Ieee64 or SampleFormat.Int64 or SampleFormat.UInt64 => 8 * samples,
            SampleFormat.Packed20 => (samples + 3) / 4 * 10,
            _ => 4 * samples,
        };

    public static bool IsSegyCode(long code) => code < (int)SampleFormat.Packed20 && Enum.IsDefined((SampleFormat)code);

    public static bool IsFloat(SampleFormat format) =>
        format is SampleFormat.Ibm or SampleFormat.Ieee or SampleFormat.Ieee64;

    public static void Decode(SampleFormat format, ByteOrder order, ReadOnlySpan<byte> bytes, Span<float> samples)
    {
        if (format is SampleFormat.Ieee or SampleFormat.Ibm)
        {
            Order(
                MemoryMarshal.Cast<byte, uint>(bytes)[..samples.Length],
                order,
                MemoryMarshal.Cast<float, uint>(samples)
            );
            if (format == SampleFormat.Ibm)
            {
                FromIbm(samples);
            }
        }
        else if (format == SampleFormat.Packed20)
        {
            FromPacked20(order, bytes, samples);
        }
        else
        {
            var size = (int)Bytes(format, 1);
            for (var i = 0; i < samples.Length; i++)
            {
                var bits = Unsigned(bytes.Slice(i * size, size), order);
                samples[i] = format switch
                {
                    SampleFormat.Ieee64 => (float)BitConverter.UInt64BitsToDouble(bits),
                    SampleFormat.FixedPoint => MathF.ScaleB((short)bits, -(byte)(bits >> 16)),
                    >= SampleFormat.UInt32 => bits,
                    _ => (long)(bits << (64 - 8 * size)) >> (64 - 8 * size),
                };
            }
        }
    }

    /// <summary>Stores IEEE or IBM floats. Returns the first sample that the format cannot hold, or -1.</summary>
    public static int Encode(SampleFormat format, ByteOrder order, ReadOnlySpan<float> samples, Span<byte> bytes)
    {
        var words = MemoryMarshal.Cast<byte, uint>(bytes)[..samples.Length];
        if (format != SampleFormat.Ibm)
        {
            Order(MemoryMarshal.Cast<float, uint>(samples), order, words);
            return -1;
        }

        for (var i = 0; i < samples.Length; i++)
        {
            if (!float.IsFinite(samples[i]))
            {
                return i;
            }

            words[i] = ToIbm(samples[i]);
        }

        Order(words, order, words);
        return -1;
    }

    public static ByteOrder Opposite(ByteOrder order) => order == ByteOrder.Big ? ByteOrder.Little : ByteOrder.Big;

    /// <summary>An unsigned number of up to eight bytes.</summary>
    public static ulong Unsigned(ReadOnlySpan<byte> bytes, ByteOrder order)
    {
        ulong value = 0;
        for (var i = 0; i < bytes.Length; i++)
        {
            value = value << 8 | bytes[order == ByteOrder.Big ? i : bytes.Length - 1 - i];
        }

        return value;
    }

    /// <summary>Sign, a power of 16 biased by 64, and a 24-bit fraction that need not be normalised.</summary>
    public static float FromIbm(uint word) =>
        (float)Math.CopySign(Math.ScaleB(word & 0xFFFFFF, 4 * (int)(word >> 24 & 0x7F) - 280), (int)word);

    private static void Order(ReadOnlySpan<uint> from, ByteOrder order, Span<uint> to)
    {
        if (order == ByteOrder.Little == BitConverter.IsLittleEndian)
        {
            from.CopyTo(to);
        }
        else
        {
            BinaryPrimitives.ReverseEndianness(from, to);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FromIbm(Span<float> samples)
    {
        var vectors = MemoryMarshal.Cast<float, Vector<int>>(samples);
        foreach (ref var words in vectors)
        {
            // The fraction converts exactly. The power 2^(4C - 280) is applied as two equal halves, so that only the
            // last product can round; the bounds on a half lie beyond where the result is zero or infinite anyway.
            var fraction = Vector.ConvertToSingle(words & new Vector<int>(0xFFFFFF));
            var biased = Vector.Max(((words >>> 23) & new Vector<int>(0xFE)) - new Vector<int>(13), new(27));
            var half = Vector.AsVectorSingle(biased << 23);
            words = Vector.AsVectorInt32(fraction * half * half) | (words & new Vector<int>(int.MinValue));
        }

        foreach (ref var sample in samples[(vectors.Length * Vector<int>.Count)..])
        {
            sample = FromIbm(Unsafe.As<float, uint>(ref sample));
        }
    }

    private static uint ToIbm(float value)
    {
        var sign = BitConverter.SingleToUInt32Bits(value) & 0x80000000;
        if (value == 0)
        {
            return sign;
        }

        // Rounding cannot carry out of the fraction: with a full leading digit all 24 bits fit.
        var power = (Math.ILogB((double)value) >> 2) + 1;
        return sign | (uint)(power + 64) << 24 | (uint)Math.Round(Math.ScaleB(Math.Abs((double)value), 24 - 4 * power));
    }

    /// <summary>
    /// Ten bytes hold four 4-bit exponents, the first in the lowest bits, and four one's-complement mantissas.
    /// </summary>
    private static void FromPacked20(ByteOrder order, ReadOnlySpan<byte> bytes, Span<float> samples)
    {
        for (var i = 0; i < samples.Length; i++)
        {
            var group = bytes[(i / 4 * 10)..];
            var mantissa = (short)Unsigned(group.Slice(2 + 2 * (i % 4), 2), order);
            var exponent = (int)(Unsigned(group[..2], order) >> (4 * (i % 4))) & 0xF;
            samples[i] = MathF.ScaleB(mantissa < 0 ? mantissa + 1 : mantissa, exponent);
        }
    }
}
