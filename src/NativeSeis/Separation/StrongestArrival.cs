using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>A window on a record's strongest arrival, over a few neighbouring traces.</summary>
/// <remarks>The numbers here are tuned on exactly modelled half-spaces and seabeds.</remarks>
internal sealed class StrongestArrival
{
    /// <summary>
    /// The most traces of a level line, a rugged line and an area. They bound the fit's cost; a rugged seabed
    /// tries more starts, and gets half.
    /// </summary>
    private const int LineTraces = 320,
        RuggedTraces = 192,
        AreaTraces = 1600;

    /// <summary>
    /// On land, one part in this many lies behind the source, so that no strong wave enters across an end.
    /// </summary>
    private const int PartsBehind = 5;

    /// <summary>
    /// The operator is wrong at the array's rim. One part in this many has no weight, and the next a taper.
    /// </summary>
    private const double RimParts = 7;

    /// <summary>Periods from the peak: where the window has closed, and where the traces may be cut.</summary>
    private const double WindowPeriods = 1.5,
        TailPeriods = 6;

    private readonly float[][] weights;
    private readonly float[] magnitudes;

    /// <summary>Finds the arrival on the traces given, with the record's mean frequency in Hz.</summary>
    public StrongestArrival(Traces gather, int[] traces, Sampling time, double frequency)
    {
        var period = 1 / (frequency * time.Interval);
        var latestPeak = 0;
        weights = new float[traces.Length][];
        for (var j = 0; j < traces.Length; j++)
        {
            var trace = gather[traces[j]];
            var peak = TensorPrimitives.IndexOfMaxMagnitude<float>(trace);
            var fromRim = Math.Min(j, traces.Length - 1 - j);
            var scale = Simd.Ramp(RimParts * fromRim / traces.Length - 1) / Math.Max(Math.Abs(trace[peak]), Simd.Tiny);
            weights[j] = new float[time.Count];
            for (var i = 0; i < time.Count; i++)
            {
                weights[j][i] = (float)(scale * Simd.Ramp(WindowPeriods - Math.Abs(i - peak) / period));
            }

            latestPeak = Math.Max(latestPeak, peak);
        }

        Time = new((int)Math.Min(time.Count, latestPeak + TailPeriods * period), time.Interval, time.First);
        magnitudes = new float[Time.Count];
    }

    /// <summary>The record's axis, cut after the arrival.</summary>
    public Sampling Time { get; }

    /// <summary>
    /// Neighbouring traces of the largest patch: those around the source, or on a land line those that reach farthest
    /// from it.
    /// </summary>
    public static int[] ChooseTraces(GreenOperator green, Geometry geometry, bool seabed)
    {
        var patch = green.LargestPatch;
        var live = green.LiveTraces(patch);
        var most = green.Form switch
        {
            _ when patch.Y > 1 => AreaTraces,
            SeparationForm.Rugged => seabed ? RuggedTraces / 2 : RuggedTraces,
            _ => LineTraces,
        };
        var count = Math.Min(live.Length, most);
        if (patch.Y > 1 || seabed)
        {
            return [.. live.OrderBy(geometry.Distance).Take(count).Order()];
        }

        var source = Array.IndexOf(live, live.MinBy(geometry.Distance));
        var behind = count / PartsBehind;
        var runsOnward = 2 * source <= live.Length;
        var first = Math.Clamp(runsOnward ? source - behind : source + behind - count, 0, live.Length - count);
        return live[first..(first + count)];
    }

    /// <summary>
    /// Takes the weight off the traces within a distance of the source, and tapers out to twice as far.
    /// </summary>
    public void LeaveOut(Geometry chosen, double distance)
    {
        for (var j = 0; j < weights.Length; j++)
        {
            TensorPrimitives.Multiply(weights[j], Taper.Beyond(distance, chosen.Distance(j)), weights[j]);
        }
    }

    /// <summary>
    /// Takes the weight off the traces beyond a distance from the source, and tapers from half as far.
    /// </summary>
    public void KeepWithin(Geometry chosen, double distance)
    {
        for (var j = 0; j < weights.Length; j++)
        {
            TensorPrimitives.Multiply(weights[j], 1 - Taper.Beyond(distance / 2, chosen.Distance(j)), weights[j]);
        }
    }

    /// <summary>The sum of the magnitudes of two components in the window.</summary>
    public double Size(Traces x, Traces z)
    {
        double sum = 0;
        for (var j = 0; j < weights.Length; j++)
        {
            sum += Size(x[j], weights[j]) + Size(z[j], weights[j]);
        }

        return sum;
    }

    private double Size(ReadOnlySpan<float> trace, ReadOnlySpan<float> window)
    {
        TensorPrimitives.Abs(trace, magnitudes);
        return TensorPrimitives.Dot(magnitudes, window[..magnitudes.Length]);
    }
}
