using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NativeSeis.Kernels;

/// <summary>
/// Running means under a bell of finite reach. They are built from sums of shifted copies and never from differences,
/// so a quiet stretch keeps its own level beside a loud one.
/// </summary>
internal sealed class Envelope
{
    private readonly Scratch<float> first = new();
    private readonly Scratch<float> second = new();

    /// <summary>The samples that span a time, and at least one.</summary>
    public static int Reach(Sampling time, double seconds) =>
        (int)Math.Clamp(Math.Round(seconds / time.Interval), 1, time.Count);

    /// <summary>The running mean of the squares, over a number of samples each way. It is never zero.</summary>
    public void Power(ReadOnlySpan<float> samples, int reach, Span<float> power)
    {
        TensorPrimitives.MultiplyAdd(samples, samples, Simd.Tiny, power);
        Smooth(power, reach);
    }

    /// <summary>Replaces values with their running mean. They are mirrored at the ends.</summary>
    public void Smooth(Span<float> values, int reach)
    {
        reach = Math.Min(reach, values.Length);

        // The sums run over whole vectors, and so past the end, into values that are never used.
        var length = values.Length + 2 * reach;
        var from = first.Take(length + (long)Vector<float>.Count);
        from[length..].Clear();
        var to = second.Take(from.Length);
        values.CopyTo(from[reach..]);
        values[..reach].CopyTo(from);
        values[^reach..].CopyTo(from[(length - reach)..]);
        from[..reach].Reverse();
        from[(length - reach)..length].Reverse();

        // Doubling shifts build a box, and two boxes a triangle.
        var scale = 1f;
        for (var box = 0; box < 2; box++)
        {
            for (var covered = 0; covered < reach; )
            {
                var shift = Math.Min(covered + 1, reach - covered);
                length -= shift;
                AddShifted(from, shift, to, ComplexVector.Blocks(length));
                var sums = to;
                to = from;
                from = sums;
                covered += shift;
                scale /= 2;
            }
        }

        TensorPrimitives.Multiply(from[..length], scale, values);
    }

    [MethodImpl(Simd.Hot)]
    private static void AddShifted(ReadOnlySpan<float> values, int shift, Span<float> sums, int vectors)
    {
        var earlier = MemoryMarshal.Cast<float, Vector<float>>(values)[..vectors];
        var later = MemoryMarshal.Cast<float, Vector<float>>(values[shift..])[..vectors];
        var result = MemoryMarshal.Cast<float, Vector<float>>(sums)[..vectors];
        for (var i = 0; i < result.Length; i++)
        {
            result[i] = earlier[i] + later[i];
        }
    }
}
