using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NativeSeis.Analysis;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// Keeps, of what the reflections leave, only what is shown to be ground roll. The rest is the background: ambient
/// noise, scatter, and reflections that fit no model. It stays in the record, so that the output is never just what was
/// smooth.
/// </summary>
internal static class NoiseGate
{
    /// <summary>
    /// The length along the line over which a wave must be coherent to count as slow, in traces. Tuned.
    /// </summary>
    private const double WaveLength = 1.8;

    /// <summary>The length along the line over which the background must persist, in stretches. Tuned.</summary>
    private const double BackgroundLength = 9;

    /// <summary>The share of a slow wave's power that may hide a background. Tuned.</summary>
    private const float Hidden = 0.02f;

    /// <summary>Half of a cell is removed at this many times the background's power. Tuned.</summary>
    private const float OverBackground = 1.5f;

    /// <summary>And at this share of the reflections' power. Tuned.</summary>
    private const float OverReflections = 0.03f;

    /// <summary>
    /// And, where ground roll is rare, at this many times the power that a reflection could have. Tuned.
    /// </summary>
    private const float OverPossible = 1;

    /// <summary>Most of a frame lies within this share of its length from its centre.</summary>
    private const double FrameReach = 0.25;

    /// <summary>
    /// Noise under this share of the amplitude that its frame keeps is left alone: it harms less than its removal
    /// might. Tuned.
    /// </summary>
    private const float Negligible = 0.35f;

    /// <summary>Removal fades in from this share under that amplitude to as much over it.</summary>
    private const double NegligibleTaper = 0.3;

    /// <summary>The share of the band, at its top, over which removal fades out. Tuned.</summary>
    private const float BandTaper = 0.15f;

    /// <summary>
    /// Towards the top of the band reflections grow and ground roll fades. From this share of the band up, the
    /// thresholds rise, by this much more at its top. Tuned.
    /// </summary>
    private const float UpperStart = 0.4f;
    private const float UpperCaution = 3;

    /// <summary>The frames that one wave is measured over. Tuned.</summary>
    private static readonly Neighbourhood WaveMean = new(AlongLine: 0, InTime: 0.2f, InFrequency: 0);

    /// <summary>
    /// Turns the model's rest into the noise to remove, in place. Of the panels, only the power is kept.
    /// </summary>
    public static void Apply(LineSpectra line, ReflectionModel model, LinePanels panels, SeparationPlan plan)
    {
        panels.Coherence.Measure(line, model.Rest, model.RestPower, WaveLength, WaveMean);
        FindBackground(line, model, panels.Coherence, plan, background: panels.Persisting);
        FindPossibleReflections(line, panels, plan, upperBands: panels.SpareWeights);
        Weigh(line, model, plan, background: panels.Persisting, upperBands: panels.SpareWeights);
        DropNegligible(line, model.Rest, plan, panels.SpareRow);
    }

    /// <summary>The power that persists along the line, once the slow waves are set aside.</summary>
    [MethodImpl(Simd.Hot)]
    private static void FindBackground(
        LineSpectra line,
        ReflectionModel model,
        Coherence coherence,
        SeparationPlan plan,
        Panel background
    )
    {
        var correlations = coherence.Cells;
        var steps = line.ReflectionStep;
        var powers = model.RestPower.Cells;
        var unexplained = background.Like(model.RestPower);
        for (var i = 0; i < powers.Length; i++)
        {
            var slow = Coherence.Coherent(correlations[i]) * Coherence.Steep(correlations[i], steps[i]);
            unexplained[i] = powers[i] * (Vector<float>.One - slow * (1 - Hidden));
        }

        background.Persisting(background, line.Weights, BackgroundLength * plan.Stretch(line));
    }

    /// <summary>
    /// Where ground roll is rare, a loud cell may be a reflection that the model missed: a steep one, or a bright spot.
    /// Its power is then what the frame's own upper band and the reflections' spectrum imply.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static void FindPossibleReflections(
        LineSpectra line,
        LinePanels panels,
        SeparationPlan plan,
        FrameWeights upperBands
    )
    {
        var blocks = LineSpectra.Blocks;
        upperBands.Like(panels.Power);
        for (var trace = 0; trace < line.Traces; trace++)
        {
            var powers = panels.Power.Row(trace);
            var possible = upperBands.Row(trace);
            plan.Map.LeastRarities(line, trace, FrameReach * line.Frames.Duration, panels.SpareRow, possible);
            for (var frame = 0; frame < possible.Length; frame++)
            {
                possible[frame] *= OverPossible * ReflectionSpectrum.UpperBand(powers.Slice(frame * blocks, blocks));
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Weigh(
        LineSpectra line,
        ReflectionModel model,
        SeparationPlan plan,
        Panel background,
        FrameWeights upperBands
    )
    {
        var blocks = LineSpectra.Blocks;
        Span<Vector<float>> spectrum = stackalloc Vector<float>[blocks];
        plan.Spectrum.Resample(line.Frames.Duration, spectrum);
        Span<Vector<float>> inBand = stackalloc Vector<float>[blocks];
        Span<Vector<float>> caution = stackalloc Vector<float>[blocks];
        for (var block = 0; block < blocks; block++)
        {
            var height = line.Frames.Frequencies(block) * (float)(1 / plan.Cone.BandTop);
            var upper = Simd.Ramp((height - new Vector<float>(UpperStart)) * (1 / (1 - UpperStart)));
            inBand[block] = Simd.Ramp((Vector<float>.One - height) * (1 / BandTaper));
            caution[block] = (Vector<float>.One + upper * UpperCaution) * (float)Math.Pow(plan.Strength, -2);
        }

        var noise = model.Rest.Cells;
        var powers = model.RestPower.Cells;
        var reflections = model.SignalPower.Cells;
        var backgrounds = background.Cells;
        var upperBand = new LineSpectra.FrameCells(upperBands.All);
        for (var i = 0; i < noise.Length; i++)
        {
            var block = i % blocks;
            var possible = spectrum[block] * upperBand[i];
            var threshold =
                (backgrounds[i] * OverBackground + reflections[i] * OverReflections + possible) * caution[block];

            // Past this the gain is nothing, and its square would leave a float's range.
            const float FarUnder = 1e6f;
            var shortfall = Simd.Min(threshold / powers[i], FarUnder);
            noise[i] *= inBand[block] / Simd.Fma(shortfall, shortfall, Vector<float>.One);
        }
    }

    /// <summary>Fades out each frame's noise where it is <see cref="Negligible"/>.</summary>
    [MethodImpl(Simd.Hot)]
    private static void DropNegligible(LineSpectra line, ComplexPanel noise, SeparationPlan plan, Scratch<float> room)
    {
        var blocks = LineSpectra.Blocks;
        var frames = line.Held.Count;
        var negligible = Negligible / plan.Strength;
        var fade = new Bounds(negligible * (1 - NegligibleTaper), negligible * (1 + NegligibleTaper));
        var shares = room.Zeroed((long)ComplexVector.Blocks(frames) * ComplexVector.Count);
        for (var trace = 0; trace < line.Traces; trace++)
        {
            var data = line.Data.Row(trace);
            var row = noise.Row(trace);
            for (int frame = 0, i = 0; frame < frames; frame++)
            {
                var removed = Vector<float>.Zero;
                var kept = new Vector<float>(LineSpectra.Floor);
                for (var block = 0; block < blocks; block++, i++)
                {
                    removed += row[i].Norm;
                    kept += (data[i] - row[i]).Norm;
                }

                shares[frame] = Vector.Sum(removed) / Vector.Sum(kept);
            }

            foreach (ref var ratio in MemoryMarshal.Cast<float, Vector<float>>(shares))
            {
                ratio = Simd.Ramp(Vector.SquareRoot(ratio), fade);
            }

            var matters = new LineSpectra.FrameCells(shares);
            for (var i = 0; i < row.Length; i++)
            {
                row[i] *= matters[i];
            }
        }
    }
}
