using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// Asks of each cell of a line whether it is ground roll. It is if it is slow: one wave whose phase step no reflection
/// could have. It is also if it is loud: far above what persists along the line, in part of the band only, and unlike a
/// reflection. The second test finds the waves that are aliased or scattered.
/// </summary>
/// <remarks>
/// Its numbers were tuned to part field records with ground roll from those without, whole and halved.
/// </remarks>
internal static class NoiseEvidence
{
    /// <summary>
    /// To be evidence and not just a hint, a wave's phase step must be this many times a reflection's largest. Tuned.
    /// </summary>
    private const float SlowMargin = 3;

    /// <summary>A cell is loud from this many times the persisting power. Tuned.</summary>
    private const float Loud = 2;

    /// <summary>And from this many times what its own station always has at that frequency. Tuned.</summary>
    private const float LoudForStation = 1.25f;

    /// <summary>The length along the line over which a power must persist, in traces. Tuned.</summary>
    private const double PersistingLength = 50;

    /// <summary>The length along the line over which a wave must be coherent, in traces. Tuned.</summary>
    private const double WaveLength = 2.5;

    /// <summary>
    /// Cells under this share of their frame's strongest persisting power are too faint to matter. Tuned.
    /// </summary>
    private const float Faint = 0.1f;

    /// <summary>
    /// Traces within the first of these numbers of stations from the source are ignored; from the second, counted
    /// fully.
    /// </summary>
    private const double NearestStation = 1,
        FullStation = 3;

    /// <summary>The cells that make a local power. Tuned.</summary>
    private static readonly Neighbourhood PowerMean = new(AlongLine: 0.25f, InTime: 0.12f, InFrequency: 0);

    /// <summary>The frames and frequencies that one wave is measured over. Tuned.</summary>
    private static readonly Neighbourhood WaveMean = new(AlongLine: 0, InTime: 0.15f, InFrequency: 0.1f);

    /// <summary>Traces are tallied this many at a time, whichever thread takes them.</summary>
    private const int TracesInTally = 32;

    /// <summary>Adds a balanced line's cells to its tally.</summary>
    public static void Collect(Crew crew, LineSpectra line, LinePanels panels, double pVelocity, ref ConeTally tally)
    {
        var power = panels.Power.Power(line.Data, LineSpectra.Floor, PowerMean);
        panels.Persisting.Persisting(power, line.Weights, PersistingLength);
        panels.Coherence.Measure(line, line.Data, power, WaveLength, WaveMean);

        var tallies = crew.Leader.Own<Scratch<ConeTally>>();
        tallies.Zeroed((line.Traces + TracesInTally - 1) / TracesInTally);
        crew.For(tallies.Length, (_, run) => Tally(line, panels, run * TracesInTally, pVelocity, ref tallies[run]));
        foreach (ref var part in tallies.Span)
        {
            tally.Add(part);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Tally(
        LineSpectra line,
        LinePanels panels,
        int firstTrace,
        double pVelocity,
        ref ConeTally tally
    )
    {
        var power = panels.Power;
        var persisting = panels.Persisting;
        var correlations = panels.Coherence.Cells;
        var steps = line.ReflectionStep;
        var blocks = LineSpectra.Blocks;
        Span<Vector<float>> evidence = stackalloc Vector<float>[blocks];
        Span<Vector<float>> stationRise = stackalloc Vector<float>[blocks];
        Span<Vector<float>> hints = stackalloc Vector<float>[blocks];
        for (var trace = firstTrace; trace < Math.Min(line.Traces, firstTrace + TracesInTally); trace++)
        {
            var distance = line.Distances[trace];
            var centres = line.Centres(trace);
            var away = Simd.Ramp(distance / line.Spacing, NearestStation, FullStation);

            // At a 3-D line's apex ground roll is flat, and only the flanks and the other lines can show it.
            var weight = (float)(away * line.Radial(trace));
            StationRise(line, panels, trace, stationRise);
            for (var frame = 0; frame < line.Held.Count && weight > 0; frame++)
            {
                var first = (trace * line.Held.Count + frame) * blocks;
                var powers = power.Cells.Slice(first, blocks);
                var usual = persisting.Cells.Slice(first, blocks);
                var frameRise = Math.Max(1, BroadbandRise(powers, usual));
                var faint = new Vector<float>(Faint * Simd.Peak(usual.Floats()));
                for (var block = 0; block < blocks; block++)
                {
                    var coherent = Coherence.Coherent(correlations[first + block]);
                    var slow = coherent * Coherence.Steep(correlations[first + block], steps[first + block]);
                    var plainlySlow =
                        coherent * Coherence.Steep(correlations[first + block], steps[first + block] * SlowMargin);
                    var unlikeReflection = Vector<float>.One - (coherent - slow);
                    var threshold = Simd.Max(stationRise[block] * LoudForStation, frameRise * Loud);
                    var loud =
                        Simd.Max(Vector<float>.One - usual[block] * threshold / powers[block], 0) * unlikeReflection;
                    var matters = powers[block] / (powers[block] + faint);
                    evidence[block] = Vector.MaxNative(plainlySlow, loud) * matters;
                    hints[block] = Vector.MaxNative(slow, loud) * matters;
                }

                var lateness = centres[frame] * pVelocity / distance;
                tally.Add(lateness, weight * line.Weights.Row(trace)[frame], evidence, hints, powers, usual);
            }
        }
    }

    /// <summary>
    /// The factor by which each frequency of a trace exceeds what persists at all times. A ringing or noisy station
    /// does that; ground roll passes.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static void StationRise(LineSpectra line, LinePanels panels, int trace, Span<Vector<float>> rises)
    {
        var powers = panels.Power.Row(trace);
        var usual = panels.Persisting.Row(trace);
        var recorded = line.RecordedOn(trace);
        for (var block = 0; block < rises.Length; block++)
        {
            var total = Vector<float>.Zero;
            var quietness = Vector<float>.Zero;
            for (var i = block; i < powers.Length; i += rises.Length)
            {
                total += recorded[i];
                quietness += recorded[i] * Vector.SquareRoot(usual[i] / powers[i]);
            }

            var amplitude = total / quietness;
            rises[block] = amplitude * amplitude;
        }
    }

    /// <summary>
    /// The factor by which a whole frame exceeds what persists, mostly judged by the upper frequencies. A bright
    /// reflection or a noisy station raises them all; ground roll raises the lower ones.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static float BroadbandRise(ReadOnlySpan<Vector<float>> powers, ReadOnlySpan<Vector<float>> usual)
    {
        var total = Vector<float>.Zero;
        var quietness = Vector<float>.Zero;
        for (var block = 0; block < powers.Length; block++)
        {
            var weight = Vector.SquareRoot(usual[block]) * Simd.Indices(block);
            total += weight;
            quietness += weight * Vector.SquareRoot(usual[block] / powers[block]);
        }

        var amplitude = Vector.Sum(total) / Vector.Sum(quietness);
        return amplitude * amplitude;
    }
}
