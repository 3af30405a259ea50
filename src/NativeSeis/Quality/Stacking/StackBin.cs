using System.Numerics.Tensors;

namespace NativeSeis.Quality;

/// <summary>
/// The sums of the recorded traces and of the cleaned ones, and the count of live samples at each time.
/// </summary>
internal sealed class StackBin(int samples)
{
    public float[] Values { get; } = new float[3 * samples];

    public int Fold { get; set; }

    public void Add(ReadOnlySpan<float> corrected, bool isCleaned)
    {
        var sums = Values.AsSpan(isCleaned ? samples : 0, samples);
        var counts = Values.AsSpan(2 * samples);
        var counted = isCleaned ? 1 : 0;
        Fold += counted;
        for (var i = 0; i < corrected.Length; i++)
        {
            if (!float.IsNaN(corrected[i]))
            {
                sums[i] += corrected[i];
                counts[i] += counted;
            }
        }
    }

    public void Add(StackBin other)
    {
        TensorPrimitives.Add(Values, other.Values, Values);
        Fold += other.Fold;
    }

    public void Mean(bool isCleaned, Span<float> mean)
    {
        TensorPrimitives.Max(Values.AsSpan(2 * samples), 1, mean);
        TensorPrimitives.Divide(Values.AsSpan(isCleaned ? samples : 0, samples), mean, mean);
    }
}
