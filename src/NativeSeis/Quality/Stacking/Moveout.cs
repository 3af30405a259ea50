using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis.Quality;

/// <summary>Balances one trace at a time, and corrects it for normal moveout: t² = τ² + r²/v².</summary>
internal sealed class Moveout
{
    /// <summary>A sample that is stretched more than this is muted. That takes the first breaks too.</summary>
    private const float MostStretch = 1.4f;

    /// <summary>
    /// The gain follows the level over this share of the record each way: a third of a second in three.
    /// </summary>
    private const double GainShare = 0.1;

    private readonly Envelope envelope = new();
    private readonly Scratch<float> balanced = new();
    private readonly Scratch<float> level = new();
    private Sampling time;

    /// <summary>Takes a trace, under automatic gain control. It returns false for a dead one.</summary>
    public bool Load(Sampling axis, ReadOnlySpan<float> trace)
    {
        var peak = Simd.Peak(trace);
        if (!float.IsNormal(peak))
        {
            return false;
        }

        time = axis;
        var samples = balanced.Take(trace.Length);
        var power = level.Take(trace.Length);
        TensorPrimitives.Divide(trace, peak, samples);

        // A bias or a drift would be all that the gain leaves of the late, weak part.
        var reach = (int)(GainShare * trace.Length) + 1;
        samples.CopyTo(power);
        envelope.Smooth(power, reach);
        TensorPrimitives.Subtract(samples, power, samples);
        envelope.Power(samples, reach, power);
        TensorPrimitives.Sqrt(power, power);
        TensorPrimitives.Divide(samples, power, samples);
        return true;
    }

    /// <summary>Fills the corrected trace, with NaN where it is muted.</summary>
    /// <param name="distance">From the source, in metres.</param>
    /// <param name="output">The corrected trace's axis.</param>
    /// <param name="slownesses">1/v at each of its samples.</param>
    /// <param name="corrected">The result.</param>
    public void Correct(double distance, Sampling output, ReadOnlySpan<float> slownesses, Span<float> corrected)
    {
        ReadOnlySpan<float> samples = balanced.Span;
        var perSecond = (float)(1 / time.Interval);
        for (var i = 0; i < corrected.Length; i++)
        {
            var tau = (float)output[i];
            var delay = (float)distance * slownesses[i];
            var t = MathF.Sqrt(tau * tau + delay * delay);
            var place = (t - (float)time.First) * perSecond;
            var isLive = t <= MostStretch * tau && place >= 0 && place < samples.Length - 1;
            corrected[i] = isLive
                ? float.Lerp(samples[(int)place], samples[(int)place + 1], place - (int)place)
                : float.NaN;
        }
    }
}
