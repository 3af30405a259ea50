using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// The shape of the reflections' power spectrum, from the cells of all lines where each frequency is quietest. With the
/// power of a frame's upper band, which ground roll hardly reaches, it says how strong a reflection can be underneath.
/// </summary>
internal sealed class ReflectionSpectrum
{
    /// <summary>The upper band fades in between these bins of a frame. Tuned.</summary>
    private const float FirstUpperBin = 6;
    private const float FullUpperBin = 12;

    private readonly double[] powers = new double[LineSpectra.Bins];
    private double duration;

    /// <summary>The power of one frame's upper band.</summary>
    [MethodImpl(Simd.Inline)]
    public static float UpperBand(ReadOnlySpan<Vector<float>> frame)
    {
        var sum = Vector<float>.Zero;
        for (var block = 0; block < frame.Length; block++)
        {
            var above = (Simd.Indices(block) - new Vector<float>(FirstUpperBin)) * (1 / (FullUpperBin - FirstUpperBin));
            sum += frame[block] * Simd.Ramp(above);
        }

        return Vector.Sum(sum);
    }

    /// <summary>Takes the spectrum from a gather's tally, whose frames had this length in seconds.</summary>
    public void Read(in ConeTally tally, double frameDuration)
    {
        duration = frameDuration;
        for (var bin = 0; bin < powers.Length; bin++)
        {
            powers[bin] = tally.QuietPower(bin) + 1e-12;
        }
    }

    /// <summary>Fills the spectrum of a frame of another length, scaled so that its upper band's power is 1.</summary>
    public void Resample(double frameDuration, Span<Vector<float>> frame)
    {
        var bins = frame.Floats();
        for (var bin = 0; bin < bins.Length; bin++)
        {
            var place = Math.Min(bin * duration / frameDuration, powers.Length - 1);
            var below = Math.Min((int)place, powers.Length - 2);
            bins[bin] = (float)double.Lerp(powers[below], powers[below + 1], place - below);
        }

        TensorPrimitives.Divide(bins, UpperBand(frame), bins);
    }
}
