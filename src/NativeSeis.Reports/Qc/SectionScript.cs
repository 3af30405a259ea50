using System.Buffers.Text;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;

namespace NativeSeis.Reports;

/// <summary>
/// Writes traces before and after cleaning as a script for the page. Each block of samples is a float, its peak, and
/// then a signed byte a sample. That keeps true amplitudes, to 0.4 % of the block's peak, in under a third of their
/// size. section.js reads it.
/// </summary>
internal static class SectionScript
{
    /// <summary>The samples in a block. With its peak it takes 36 bytes, which base 64 codes without padding.</summary>
    private const int Block = 32;

    private const int BlockBytes = sizeof(float) + Block;

    /// <summary>Writes the call <c>qc.section(name, facts, before, after)</c>.</summary>
    /// <param name="file">Where to.</param>
    /// <param name="name">The script's name, by which the page asked for it.</param>
    /// <param name="facts">What the page shows of each trace. The time axis is added.</param>
    /// <param name="section">The samples.</param>
    public static void Write(Stream file, string name, JsonObject facts, SectionSamples section)
    {
        var (time, thinning, traces, before, after) = section;
        var kept = new float[(time.Count + thinning - 1) / thinning];
        facts["samples"] = kept.Length;
        facts["start"] = time.First;
        facts["interval"] = time.Interval * thinning;
        file.Write(Encoding.UTF8.GetBytes(PageFiles.Call("section", name, facts)[..^");".Length]));

        var packed = new byte[(kept.Length + Block - 1) / Block * BlockBytes];
        var text = new byte[Base64.GetMaxEncodedToUtf8Length(packed.Length)];
        foreach (var gather in new[] { before, after })
        {
            file.Write(",\""u8);
            foreach (var trace in traces)
            {
                Thin(gather.Span.Slice(trace * time.Count, time.Count), thinning, kept);
                Pack(kept, packed);
                Base64.EncodeToUtf8(packed, text, out _, out _);
                file.Write(text);
            }

            file.Write("\""u8);
        }

        file.Write(");\n"u8);
    }

    /// <summary>Keeps every so many samples, each a mean under a triangle, which holds down what would alias.</summary>
    private static void Thin(ReadOnlySpan<float> trace, int thinning, Span<float> kept)
    {
        if (thinning == 1)
        {
            trace.CopyTo(kept);
            return;
        }

        var scale = 1f / (thinning * thinning);
        for (var i = 0; i < kept.Length; i++)
        {
            var centre = i * thinning;
            var sum = thinning * trace[centre];
            for (var lag = 1; lag < thinning; lag++)
            {
                sum +=
                    (thinning - lag)
                    * (trace[Math.Max(0, centre - lag)] + trace[Math.Min(trace.Length - 1, centre + lag)]);
            }

            kept[i] = sum * scale;
        }
    }

    /// <summary>A block that holds a NaN or an infinity is packed as zeros.</summary>
    private static void Pack(Span<float> samples, Span<byte> packed)
    {
        packed.Clear();
        for (var first = 0; first < samples.Length; first += Block)
        {
            var block = samples[first..Math.Min(samples.Length, first + Block)];
            var peak = Math.Abs(TensorPrimitives.MaxMagnitude<float>(block));
            if (!float.IsNormal(peak) || !float.IsFinite(sbyte.MaxValue / peak))
            {
                continue;
            }

            var target = packed.Slice(first / Block * BlockBytes, BlockBytes);
            MemoryMarshal.Write(target, peak);
            var scale = sbyte.MaxValue / peak;
            for (var i = 0; i < block.Length; i++)
            {
                target[sizeof(float) + i] = (byte)float.ConvertToIntegerNative<int>(MathF.Round(block[i] * scale));
            }
        }
    }
}

/// <summary>Some traces of two gathers, of whose samples one in every so many is wanted.</summary>
internal sealed record SectionSamples(
    Sampling Time,
    int Thinning,
    IReadOnlyList<int> Traces,
    ReadOnlyMemory<float> Before,
    ReadOnlyMemory<float> After
);
