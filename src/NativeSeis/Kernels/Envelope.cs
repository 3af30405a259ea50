using System.Numerics.Tensors;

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
        var from = first.Take(values.Length + 2L * reach);
        var to = second.Take(from.Length);
        values.CopyTo(from[reach..]);
        values[..reach].CopyTo(from);
        values[^reach..].CopyTo(from[^reach..]);
        from[..reach].Reverse();
        from[^reach..].Reverse();

        // Doubling shifts build a box, and two boxes a triangle.
        var length = from.Length;
        var scale = 1f;
        for (var box = 0; box < 2; box++)
        {
            for (var covered = 0; covered < reach; )
            {
                var shift = Math.Min(covered + 1, reach - covered);
                length -= shift;
                TensorPrimitives.Add(from[..length], from.Slice(shift, length), to);
                var sums = to;
                to = from;
                from = sums;
                covered += shift;
                scale /= 2;
            }
        }

        TensorPrimitives.Multiply(from[..length], scale, values);
    }
}
