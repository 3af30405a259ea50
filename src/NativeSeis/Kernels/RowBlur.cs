using System.Numerics;
using System.Runtime.CompilerServices;

namespace NativeSeis.Kernels;

/// <summary>The weight that a cell's neighbour on either side gets in a local mean, along each axis.</summary>
internal readonly record struct Neighbourhood(float AlongLine, float InTime, float InFrequency);

/// <summary>
/// Mixes each cell of one trace's row with its nearest neighbours in time and frequency. A cell on an edge is its own
/// neighbour. Whoever makes the row writes it here, so that it is blurred while it is in the first-level cache.
/// </summary>
internal sealed class RowBlur
{
    /// <summary>The row, with room for one more frame at each end.</summary>
    private readonly Scratch<Vector<float>> padded = new();
    private int blocks;

    /// <summary>The row to blur. <see cref="Apply"/> leaves it as it is.</summary>
    public Span<Vector<float>> Input => padded.Span[blocks..^blocks];

    /// <summary>Gives <see cref="Input"/> the shape of a panel's rows, and returns it filled with zeros.</summary>
    public Span<Vector<float>> Begin(Panel like)
    {
        blocks = like.Blocks;
        padded.Zeroed(like.Width + 2L * blocks);
        return Input;
    }

    /// <summary>Blurs within the row; the weight along the line is not used.</summary>
    [MethodImpl(Simd.Hot)]
    public unsafe void Apply(Neighbourhood weights, Span<Vector<float>> output)
    {
        nint frame = blocks;
        var time = new Vector<float>(weights.InTime);
        var frequency = new Vector<float>(weights.InFrequency);
        var own = new Vector<float>(1 - 2 * (weights.InTime + weights.InFrequency));
        fixed (Vector<float>* row = Input)
        fixed (Vector<float>* result = output[..Input.Length])
        {
            nint width = Input.Length;
            for (nint block = 0; block < frame; block++)
            {
                row[block - frame] = row[block];
                row[width + block] = row[width - frame + block];
            }

            if (weights.InFrequency == 0)
            {
                for (nint i = 0; i < width; i++)
                {
                    result[i] = Simd.Fma(time, row[i - frame] + row[i + frame], own * row[i]);
                }

                return;
            }

            for (var block = 0; block < frame; block++)
            {
                var isLowest = Vector.Equals(Simd.Indices(block), Vector<float>.Zero);
                var isHighest = Vector.Equals(Simd.Indices(block), new Vector<float>(frame * Vector<float>.Count - 1));
                for (nint i = block; i < width; i += frame)
                {
                    var near = Shuffles.Around((float*)(row + i));
                    var lower = Vector.ConditionalSelect(isLowest, row[i], near.Before);
                    var higher = Vector.ConditionalSelect(isHighest, row[i], near.After);
                    var withinFrame = Simd.Fma(frequency, lower + higher, own * row[i]);
                    result[i] = Simd.Fma(time, row[i - frame] + row[i + frame], withinFrame);
                }
            }
        }
    }
}
