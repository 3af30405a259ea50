using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Quality;

/// <summary>Finds a mains tone in the power spectrum of a tapered trace.</summary>
internal static class HumDetector
{
    /// <summary>The taper spreads a tone over this many bins.</summary>
    private const int ToneBins = 3;

    /// <summary>The spectrum beside a tone is measured from this many bins away, over the second number.</summary>
    private const int Gap = 3,
        SideBins = 8;

    /// <summary>A tone's power is this many times that beside it, which is 13 dB. Tuned.</summary>
    private const double Prominence = 20;

    /// <summary>A tone of less power than this, in a trace whose peak is 1, is rounding.</summary>
    private const double LeastPower = 1e-9;

    /// <summary>In Hz: both mains frequencies, with their second and third harmonics.</summary>
    private static readonly int[] Tones = [50, 60, 100, 120, 150, 180];

    /// <summary>The first tone that holds a share of the power, and stands above the spectrum on either side.</summary>
    public static int? Find(FrequencyAxis axis, ReadOnlySpan<float> power, double share)
    {
        var least = Math.Max(share * TensorPrimitives.Sum(power), LeastPower * axis.Time.Count * axis.Time.Count);
        Span<double> below = stackalloc double[SideBins];
        Span<double> above = stackalloc double[SideBins];
        foreach (var tone in Tones)
        {
            var bin = (int)Math.Round(tone / axis.Step);
            if (bin < Gap + SideBins || bin + Gap + SideBins > axis.Padded / 2)
            {
                continue;
            }

            for (var i = 0; i < SideBins; i++)
            {
                below[i] = power[bin - Gap - i];
                above[i] = power[bin + Gap + i];
            }

            var line = TensorPrimitives.Sum(power.Slice(bin - ToneBins / 2, ToneBins));
            var beside = Math.Max(Robust.Median(below), Robust.Median(above));
            if (line >= least && line / ToneBins > Prominence * beside)
            {
                return tone;
            }
        }

        return null;
    }
}
