using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// Finds a gather's <see cref="Refraction"/> by stacking the logarithm of <see cref="EnergyRise"/> along straight lines
/// of distance. The stack shows first breaks that no single trace does.
/// </summary>
internal sealed class RefractionScan(Workers workers)
{
    /// <summary>The most traces stacked, so that the cost does not grow with the gather.</summary>
    private const int Probes = 96;

    /// <summary>
    /// The range of velocities, in m/s, from loose dry soil to crystalline rock, and the ratio between trials.
    /// </summary>
    private const double Slowest = 250,
        Fastest = 7000,
        VelocityRatio = 1.025;

    /// <summary>
    /// The latest intercept tried: some periods for the source's delay and the weathering, and a share of the travel
    /// time for deeper slow layers. A later line would be a reflection's flank.
    /// </summary>
    private const double LatestPeriods = 2.5;
    private const double LatestShare = 0.3;

    /// <summary>
    /// The mean logarithm of the rise from which a line may be an arrival, and from which it surely is. Noise reaches
    /// 0.3.
    /// </summary>
    private const double FaintRise = 0.3;
    private const double PlainRise = 0.6;

    /// <summary>
    /// A rise counts no more than this logarithm, 26 dB, so that a clear first arrival is not outvoted by a louder
    /// later one.
    /// </summary>
    private const float GreatestRise = 6;

    /// <summary>
    /// The lines that come within about this share of the best are averaged, so that the result moves smoothly.
    /// </summary>
    private const double NearBest = 0.02;

    /// <summary>
    /// Direct waves lead a refraction by less than the first of these numbers of periods. An arrival that the nearest
    /// trace leads by the second is a reflection.
    /// </summary>
    private const double RefractionLead = 1;
    private const double ReflectionLead = 2;

    /// <summary>
    /// Only velocities within this many trials of the best are averaged, so that two arrivals are never mixed.
    /// </summary>
    private const int NearTrials = 8;

    /// <summary>No intercept is later than this many periods.</summary>
    private const int MostPeriods = 8;

    /// <summary>Traces within this share of the greatest distance are left out: they show direct waves.</summary>
    private const double NearShare = 1 / 6.0;

    /// <summary>The middle of the traces that are stacked, as a share of the greatest distance.</summary>
    private const double MiddleShare = 0.6;

    /// <summary>The periods of an intercept that are put down to the source's delay and the weathering.</summary>
    private const double SourceDelay = 1.5;

    /// <summary>A trace turns loud at this share of its peak.</summary>
    private const float Loud = 0.25f;

    private readonly EnergyRise rise = new();
    private readonly Scratch<float> rises = new();
    private readonly Scratch<float> stacks = new();
    private readonly List<int> probed = [];
    private readonly Scratch<double> distances = new();

    public Refraction Find(MeasuredShot shot, ReadOnlySpan<int> traces, double period)
    {
        var farthest = Measure(shot, traces, period);
        if (distances.Length < Analyser.ShortestLine / 2 || farthest == 0)
        {
            return Refraction.None;
        }

        // Intercepts start half a period early, since a correlated wavelet has no delay and is two-sided.
        var steps = rise.Steps;
        var earliest = -period / 2;
        var velocities = (int)Math.Log(Fastest / Slowest, VelocityRatio) + 1;
        var intercepts = Math.Min(steps.Count, MostPeriods * rise.Period);
        stacks.Zeroed((long)velocities * intercepts);
        workers.For(velocities, (_, trial) =>
        {
            var tried = Slowest * Math.Pow(VelocityRatio, trial);
            var latest = LatestPeriods * period + LatestShare * Math.Min(farthest / tried, shot.Time.Last);
            var count = (int)Math.Clamp((latest - earliest) / steps.Interval, 1, intercepts);
            Stack(earliest, tried, stacks.Row(trial, intercepts)[..count]);
        });

        var best = TensorPrimitives.Max<float>(stacks.Span);
        if (!(best > FaintRise))
        {
            return Refraction.None;
        }

        double total = 0;
        double intercept = 0;
        double logVelocity = 0;
        var top = TensorPrimitives.IndexOfMax<float>(stacks.Span) / intercepts;
        for (
            var i = Math.Max(0, top - NearTrials) * intercepts;
            i < Math.Min(velocities, top + NearTrials + 1) * intercepts;
            i++
        )
        {
            var weight = Math.Max(0, stacks[i] / best - (1 - NearBest));
            total += weight;
            intercept += weight * (earliest + i % intercepts * steps.Interval);
            logVelocity += weight * (i / intercepts);
        }

        var seen = Simd.Ramp(best, FaintRise, PlainRise);
        var velocity = Slowest * Math.Pow(VelocityRatio, logVelocity / total);
        var middle = MiddleShare * farthest;
        var travelTime = middle / velocity + Math.Max(0, intercept / total - SourceDelay * period);
        var line = new Refraction(intercept / total, velocity, middle / travelTime, seen, First: 1);
        var outrun = Simd.Ramp(NearLead(shot, traces, line) / period, RefractionLead, ReflectionLead);
        var late = Simd.Ramp(line.Intercept / period, LatestPeriods, LatestPeriods + 1);
        return line with { First = (1 - outrun) * (1 - late) };
    }

    /// <summary>How long before the line the nearest trace turns loud, in seconds.</summary>
    private static double NearLead(in MeasuredShot shot, ReadOnlySpan<int> traces, Refraction line)
    {
        var nearest = traces[0];
        foreach (var trace in traces)
        {
            nearest = shot.Geometry.Distance(trace) < shot.Geometry.Distance(nearest) ? trace : nearest;
        }

        var facts = shot.Facts[nearest];
        var loud = shot.Samples[nearest]
            .IndexOfAnyExceptInRange(facts.Bias - Loud * facts.Peak, facts.Bias + Loud * facts.Peak);
        return line.TimeAt(shot.Geometry.Distance(nearest)) - shot.Time[Math.Max(0, loud)];
    }

    /// <summary>Measures the probes, and returns the greatest distance.</summary>
    private double Measure(MeasuredShot shot, ReadOnlySpan<int> traces, double period)
    {
        double farthest = 0;
        foreach (var trace in traces)
        {
            farthest = Math.Max(farthest, shot.Geometry.Distance(trace));
        }

        var probes = Math.Min(Probes, traces.Length);
        probed.Clear();
        for (var probe = 0; probe < probes; probe++)
        {
            var trace = traces[(int)((probe + 0.5) * traces.Length / probes)];
            if (shot.Geometry.Distance(trace) >= NearShare * farthest)
            {
                probed.Add(trace);
            }
        }

        var padding = shot.Padding(traces);
        rise.Design(shot.Time, period, padding);
        rises.Take((long)probed.Count * rise.Steps.Count);
        distances.Take(probed.Count);
        workers.For(probed.Count, (worker, probe) =>
        {
            var trace = probed[probe];
            var ratios = rises.Row(probe, rise.Steps.Count);
            var own = worker.Own<EnergyRise>();
            own.Design(shot.Time, period, padding);
            own.Measure(shot.Samples[trace], shot.Facts[trace], ratios);
            TensorPrimitives.Log(ratios, ratios);
            TensorPrimitives.Clamp(ratios, -1, GreatestRise, ratios);
            distances[probe] = shot.Geometry.Distance(trace);
        });
        return farthest;
    }

    /// <summary>
    /// The mean along each line of one velocity. A line gets nothing from the traces where it leaves the record.
    /// </summary>
    private void Stack(double earliest, double velocity, Span<float> means)
    {
        var steps = rise.Steps;
        for (var probe = 0; probe < distances.Length; probe++)
        {
            var start = Math.Round((earliest + distances[probe] / velocity - steps.First) / steps.Interval);
            var from = (int)Math.Clamp(start, 0, steps.Count);
            var to = (int)Math.Clamp(start + means.Length, 0, steps.Count);
            if (to > from)
            {
                var sums = means.Slice(from - (int)start, to - from);
                TensorPrimitives.MultiplyAdd(
                    rises.Row(probe, steps.Count)[from..to],
                    1f / distances.Length,
                    sums,
                    sums
                );
            }
        }
    }
}
