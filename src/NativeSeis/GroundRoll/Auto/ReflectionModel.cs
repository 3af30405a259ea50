using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Analysis;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// Follows a flattened line's reflections under its noise. They are what is smooth along the line and no stronger than
/// the reflections' own spectrum allows. The rest is whichever wave passes at that time and frequency, aliased or not,
/// from whichever direction. Each is measured from the last estimate of the other, and both are solved for together.
/// </summary>
/// <remarks>
/// Where aliased ground roll looks just like a reflection it still lasts only a few traces, and the reflection is
/// carried through from both sides. The result only protects: <see cref="NoiseGate"/> decides what of the rest is
/// removed.
/// </remarks>
internal sealed class ReflectionModel
{
    /// <summary>Solves. The first knows only how loud the noise is. Tuned.</summary>
    public const int Passes = 3;

    /// <summary>
    /// The share of the reflections' power that is not smooth: what is left of statics and coupling. Tuned.
    /// </summary>
    private const float Roughness = 0.2f;

    /// <summary>The share of the noise's power that no neighbour predicts, because of coupling. Tuned.</summary>
    private const float Unpredictable = 0.01f;

    /// <summary>The length along the line over which a wave is measured, in traces. Tuned.</summary>
    private const double WaveLength = 3;

    /// <summary>The length along the line over which the reflections' power is measured, in stretches. Tuned.</summary>
    private const double PowerLength = 6;

    /// <summary>The reflections' power over that of their last estimate, which a solve shrinks. Tuned.</summary>
    private const float Headroom = 2;

    /// <summary>The share of the persisting power that a reflection may always have. Tuned.</summary>
    private const float LeastPower = 0.001f;

    /// <summary>How far one frame's reflections may exceed the gather's usual spectrum, in power. Tuned.</summary>
    private const float SpectrumMargin = 3;

    /// <summary>The dip that flattening leaves in the reflections, as a share of their slowness. Tuned.</summary>
    private const double DipLeft = 0.13;

    /// <summary>
    /// The half-width of their spectrum along the line with no dip, from amplitude changes, in radians a trace. Tuned.
    /// </summary>
    private const float LeastWidth = 0.017f;

    /// <summary>The cells that make the rest's local power. Tuned.</summary>
    private static readonly Neighbourhood NoiseMean = new(AlongLine: 0.25f, InTime: 0.2f, InFrequency: 0.1f);

    /// <summary>The cells that make the local power of what a wave leaves unpredicted. Tuned.</summary>
    private static readonly Neighbourhood ErrorMean = new(AlongLine: 0.3f, InTime: 0.12f, InFrequency: 0.1f);

    /// <summary>
    /// The frames that one wave is measured over. An aliased one changes too fast with frequency to average that.
    /// Tuned.
    /// </summary>
    private static readonly Neighbourhood WaveMean = new(AlongLine: 0, InTime: 0.2f, InFrequency: 0);

    /// <summary>The frames and frequencies that the reflections' power is measured over. Tuned.</summary>
    private static readonly Neighbourhood SignalMean = new(AlongLine: 0, InTime: 0.15f, InFrequency: 0.15f);

    private readonly SignalSolver solver = new();

    /// <summary>The reflections' spectrum, and the most of it that each trace and frame may have.</summary>
    private readonly Scratch<Vector<float>> spectrum = new();
    private readonly Scratch<float> ceilings = new();

    /// <summary>The data less the reflections.</summary>
    public ComplexPanel Rest { get; } = new();

    /// <summary>The local power of <see cref="Rest"/>.</summary>
    public Panel RestPower { get; } = new();

    /// <summary>The local power of the reflections.</summary>
    public Panel SignalPower => solver.SignalPower;

    /// <summary>The first pass over a flattened line.</summary>
    /// <param name="line">The spectra.</param>
    /// <param name="panels">Its power that persists along the line is the first guess at the reflections'.</param>
    /// <param name="plan">The gather's settings.</param>
    public void Start(LineSpectra line, LinePanels panels, SeparationPlan plan)
    {
        RestPower.Power(line.Data, LineSpectra.Floor, NoiseMean);
        DescribeReflections(line, panels.Persisting, plan);
        BoundSignal(guess: panels.Persisting, panels.Persisting, headroom: 1);
        DescribeIncoherentNoise(line);
        solver.Solve<No>(line.Data, Rest, FoundPower(panels));
    }

    /// <summary>
    /// Each further pass. Of the last one's results it reads only <see cref="Rest"/> and the found power.
    /// </summary>
    public void Refine(LineSpectra line, LinePanels panels, SeparationPlan plan)
    {
        var foundPower = FoundPower(panels);
        MeasureRest();
        foundPower.Mean(foundPower, line.Weights, PowerLength * plan.Stretch(line), SignalMean);
        BoundSignal(guess: foundPower, panels.Persisting, Headroom);
        DescribeWaves(line, panels.Coherence, level: panels.Spare);
        solver.Solve<Yes>(line.Data, Rest, foundPower);
    }

    /// <summary>Sets <see cref="RestPower"/>, after a pass.</summary>
    public void MeasureRest() => RestPower.Power(Rest, LineSpectra.Floor, NoiseMean);

    /// <summary>Where a pass leaves the power of the reflections that it found.</summary>
    public static Panel FoundPower(LinePanels panels) => panels.Spare;

    /// <summary>How smooth the reflections are, and the most power that their own spectrum allows them.</summary>
    [MethodImpl(Simd.Hot)]
    private void DescribeReflections(LineSpectra line, Panel persisting, SeparationPlan plan)
    {
        var blocks = LineSpectra.Blocks;
        plan.Spectrum.Resample(line.Frames.Duration, spectrum.Take(blocks));
        var radiansPerHertz = new Vector<float>((float)(Math.Tau * DipLeft * line.Spacing / plan.Moveout));
        var smoothness = solver.Smoothness.Take(blocks);
        for (var block = 0; block < blocks; block++)
        {
            smoothness[block] = Simd.Exp(-Simd.Fma(line.Frames.Frequencies(block), radiansPerHertz, new(LeastWidth)));
        }

        var usual = persisting.Cells;
        var most = ceilings.Take(usual.Length / blocks);
        for (var frame = 0; frame < most.Length; frame++)
        {
            most[frame] = SpectrumMargin * ReflectionSpectrum.UpperBand(usual.Slice(frame * blocks, blocks));
        }
    }

    /// <summary>Sets the reflections' power from a guess at it, held under their ceiling.</summary>
    [MethodImpl(Simd.Hot)]
    private void BoundSignal(Panel guess, Panel persisting, float headroom)
    {
        var powers = SignalPower.Like(guess);
        var guessed = guess.Cells;
        var usual = persisting.Cells;
        var shape = spectrum.Span;
        var most = new LineSpectra.FrameCells(ceilings.Span);
        for (var i = 0; i < powers.Length; i++)
        {
            var ceiling = Simd.Fma(shape[i % LineSpectra.Blocks], most[i], new(LineSpectra.Floor));
            var wanted = guessed[i] * headroom + usual[i] * LeastPower;
            powers[i] = wanted * (ceiling / (wanted + ceiling));
        }
    }

    /// <summary>Before any wave is known, each trace counts by the inverse of its power.</summary>
    [MethodImpl(Simd.Hot)]
    private void DescribeIncoherentNoise(LineSpectra line)
    {
        var errors = solver.ErrorPower.Like(RestPower);
        var noises = RestPower.Cells;
        var signals = SignalPower.Cells;
        var recorded = line.Recorded;
        for (var i = 0; i < errors.Length; i++)
        {
            errors[i] = noises[i] + signals[i] * Roughness / recorded[i];
        }
    }

    /// <summary>Measures how each cell of the rest follows from the trace before, and how well.</summary>
    [MethodImpl(Simd.Hot)]
    private void DescribeWaves(LineSpectra line, Coherence coherence, Panel level)
    {
        var levels = level.Like(RestPower);
        var noises = RestPower.Cells;
        var signals = SignalPower.Cells;
        for (var i = 0; i < levels.Length; i++)
        {
            levels[i] = noises[i] + signals[i] * Roughness;
        }

        coherence.Measure(line, Rest, level, WaveLength, WaveMean);
        solver.Link.Like(RestPower);

        // Each row is finished one trace behind, once its blur has the next.
        for (var trace = 0; trace <= line.Traces; trace++)
        {
            if (trace < line.Traces)
            {
                Link(trace, line.Adjacent[trace], coherence.Cells, levels);
            }

            if (trace > 0)
            {
                solver.ErrorPower.BlurRow(trace - 1, ErrorMean);
                AddRoughness(trace - 1, line.Recorded, coherence.Cells, levels);
            }
        }
    }

    /// <summary>Sets one trace's links, and their errors as shares of the levels.</summary>
    [MethodImpl(Simd.Hot)]
    private void Link(int trace, float adjacent, ComplexCells correlations, Span<Vector<float>> levels)
    {
        var rest = Rest.Cells;
        var noises = RestPower.Cells;
        var links = solver.Link.Cells;
        var errors = solver.ErrorPower.Cells;
        var width = RestPower.Width;
        var back = trace == 0 ? 0 : width;
        for (var i = trace * width; i < (trace + 1) * width; i++)
        {
            // The wave grows and fades with its level. What is as weak as the reflections' roughness is no wave.
            var perLevel = Vector<float>.One / levels[i];
            var growth = Vector.SquareRoot(levels[i] / levels[i - back]);
            var link = correlations[i] * (growth * adjacent * noises[i] * perLevel);
            links[i] = link;
            errors[i] = (rest[i] - link * rest[i - back]).Norm * perLevel;
        }
    }

    /// <summary>Turns one trace's errors into powers, and adds what no link can predict.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddRoughness(
        int trace,
        LineSpectra.FrameCells recorded,
        ComplexCells correlations,
        Span<Vector<float>> levels
    )
    {
        var signals = SignalPower.Cells;
        var errors = solver.ErrorPower.Cells;
        var width = RestPower.Width;
        for (var i = trace * width; i < (trace + 1) * width; i++)
        {
            var rough = signals[i] * Roughness / recorded[i] + levels[i] * Unpredictable;
            errors[i] = errors[i] * levels[i] + rough * (Vector<float>.One + correlations[i].Norm);
        }
    }
}
