using System.Numerics;
using System.Runtime.CompilerServices;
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

    /// <summary>Turns the model's rest into the noise to remove, in place. Of the panels, only the power is kept.</summary>
    public static void Apply(LineSpectra line, ReflectionModel model, LinePanels panels, SeparationPlan plan)
    {
        panels.Coherence.Measure(line, model.Rest, model.RestPower, WaveLength, WaveMean);
        FindBackground(line, model, panels.Coherence, plan, background: panels.Persisting);
        FindPossibleReflections(line, panels.Power, plan, possibleReflections: panels.Spare);
        Weigh(line, model, plan, background: panels.Persisting, possibleReflections: panels.Spare);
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
        Panel power,
        SeparationPlan plan,
        Panel possibleReflections
    )
    {
        var blocks = LineSpectra.Blocks;
        Span<Vector<float>> spectrum = stackalloc Vector<float>[blocks];
        plan.Spectrum.Resample(line.Frames.Duration, spectrum);
        var powers = power.Cells;
        var possible = possibleReflections.Like(power);
        var reach = FrameReach * line.Frames.Duration;
        for (int trace = 0, first = 0; trace < line.Traces; trace++)
        {
            var distance = Math.Max(line.Distances[trace], line.Spacing);
            for (var frame = 0; frame < line.Frames.Count; frame++, first += blocks)
            {
                var centre = line.Frames.Centre(trace, frame);
                var rarity = (float)plan.Map.Rarity(distance, centre - reach, centre + reach);
                var upperBand = ReflectionSpectrum.UpperBand(powers.Slice(first, blocks));
                for (var block = 0; block < blocks; block++)
                {
                    possible[first + block] = spectrum[block] * (OverPossible * rarity * upperBand);
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Weigh(
        LineSpectra line,
        ReflectionModel model,
        SeparationPlan plan,
        Panel background,
        Panel possibleReflections
    )
    {
        var blocks = LineSpectra.Blocks;
        Span<Vector<float>> inBand = stackalloc Vector<float>[blocks];
        Span<Vector<float>> caution = stackalloc Vector<float>[blocks];
        for (var block = 0; block < blocks; block++)
        {
            var height = line.Frames.Frequencies(block) * (float)(1 / plan.Cone.BandTop);
            var upper = Simd.Ramp((height - new Vector<float>(UpperStart)) * (1 / (1 - UpperStart)));
            inBand[block] = Simd.Ramp((Vector<float>.One - height) * (1 / BandTaper));
            caution[block] = (Vector<float>.One + upper * UpperCaution) * (float)Math.Pow(plan.Strength, -2);
        }

        var data = line.Data.Cells;
        var noise = model.Rest.Cells;
        var powers = model.RestPower.Cells;
        var reflections = model.SignalPower.Cells;
        var backgrounds = background.Cells;
        var possible = possibleReflections.Cells;
        var negligible = Negligible / plan.Strength;
        for (var first = 0; first < noise.Length; first += blocks)
        {
            var removed = Vector<float>.Zero;
            var kept = new Vector<float>(LineSpectra.Floor);
            for (var block = 0; block < blocks; block++)
            {
                var i = first + block;
                var threshold =
                    (backgrounds[i] * OverBackground + reflections[i] * OverReflections + possible[i]) * caution[block];

                // Past this the gain is nothing, and its square would leave a float's range.
                const float FarUnder = 1e6f;
                var shortfall = Simd.Min(threshold / powers[i], FarUnder);
                var shown = Vector<float>.One / Simd.Fma(shortfall, shortfall, Vector<float>.One);
                noise[i] *= shown * inBand[block];
                removed += noise[i].Norm;
                kept += (data[i] - noise[i]).Norm;
            }

            var amplitude = Math.Sqrt(Vector.Sum(removed) / Vector.Sum(kept));
            var matters = (float)Simd.Ramp(amplitude / negligible, 1 - NegligibleTaper, 1 + NegligibleTaper);
            for (var i = first; i < first + blocks; i++)
            {
                noise[i] *= matters;
            }
        }
    }
}
