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
    private const int Passes = 3;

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
    private readonly Coherence coherence = new();
    private readonly ComplexPanel signal = new();
    private readonly Panel ceiling = new();
    private readonly Panel spare = new();

    /// <summary>The data less the reflections.</summary>
    public ComplexPanel Rest { get; } = new();

    /// <summary>The local power of <see cref="Rest"/>.</summary>
    public Panel RestPower { get; } = new();

    /// <summary>The local power of the reflections.</summary>
    public Panel SignalPower => solver.SignalPower;

    /// <summary>Finds the reflections of a flattened line.</summary>
    /// <param name="line">The spectra.</param>
    /// <param name="persisting">The power that persists along the line: the first guess at the reflections'.</param>
    /// <param name="plan">The gather's settings.</param>
    public void Fit(LineSpectra line, Panel persisting, SeparationPlan plan)
    {
        Rest.CopyFrom(line.Data);
        RestPower.Power(Rest, LineSpectra.Floor).Blur(NoiseMean);
        DescribeReflections(line, persisting, plan);
        persisting.Cells.CopyTo(SignalPower.Like(persisting));
        BoundSignal(persisting, headroom: 1);
        for (var pass = 0; pass < Passes; pass++)
        {
            if (pass == 0)
            {
                DescribeIncoherentNoise(line);
            }
            else
            {
                SignalPower
                    .Power(signal, 0)
                    .Mean(line.Recorded, PowerLength * plan.Stretch(line), spare)
                    .Blur(SignalMean);
                BoundSignal(persisting, Headroom);
                DescribeWaves(line);
            }

            solver.Solve(line.Data, signal);
            Subtract(line.Data);
            RestPower.Power(Rest, LineSpectra.Floor).Blur(NoiseMean);
        }
    }

    /// <summary>How smooth the reflections are, and the most power that their own spectrum allows them.</summary>
    [MethodImpl(Simd.Hot)]
    private void DescribeReflections(LineSpectra line, Panel persisting, SeparationPlan plan)
    {
        var blocks = LineSpectra.Blocks;
        Span<Vector<float>> spectrum = stackalloc Vector<float>[blocks];
        plan.Spectrum.Resample(line.Frames.Duration, spectrum);
        var radiansPerHertz = new Vector<float>((float)(Math.Tau * DipLeft * line.Spacing / plan.Moveout));
        var smoothness = solver.Smoothness.Take(blocks);
        for (var block = 0; block < blocks; block++)
        {
            smoothness[block] = Simd.Exp(-Simd.Fma(line.Frames.Frequencies(block), radiansPerHertz, new(LeastWidth)));
        }

        var usual = persisting.Cells;
        var ceilings = ceiling.Like(persisting);
        for (var first = 0; first < ceilings.Length; first += blocks)
        {
            var most = SpectrumMargin * ReflectionSpectrum.UpperBand(usual.Slice(first, blocks));
            for (var block = 0; block < blocks; block++)
            {
                ceilings[first + block] = spectrum[block] * most + new Vector<float>(LineSpectra.Floor);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void BoundSignal(Panel persisting, float headroom)
    {
        var powers = SignalPower.Cells;
        var usual = persisting.Cells;
        var ceilings = ceiling.Cells;
        for (var i = 0; i < powers.Length; i++)
        {
            var wanted = powers[i] * headroom + usual[i] * LeastPower;
            powers[i] = wanted * (ceilings[i] / (wanted + ceilings[i]));
        }
    }

    /// <summary>Before any wave is known, each trace counts by the inverse of its power.</summary>
    [MethodImpl(Simd.Hot)]
    private void DescribeIncoherentNoise(LineSpectra line)
    {
        solver.Link.Re.Like(RestPower).Clear();
        solver.Link.Im.Like(RestPower).Clear();
        var errors = solver.ErrorPower.Like(RestPower);
        var noises = RestPower.Cells;
        var signals = SignalPower.Cells;
        var recorded = line.Recorded.Cells;
        for (var i = 0; i < errors.Length; i++)
        {
            errors[i] = noises[i] + signals[i] * Roughness / recorded[i];
        }
    }

    /// <summary>Measures how each cell of the rest follows from the trace before, and how well.</summary>
    [MethodImpl(Simd.Hot)]
    private void DescribeWaves(LineSpectra line)
    {
        var rest = Rest.Cells;
        var levels = spare.Like(RestPower);
        var noises = RestPower.Cells;
        var signals = SignalPower.Cells;
        for (var i = 0; i < levels.Length; i++)
        {
            levels[i] = noises[i] + signals[i] * Roughness;
        }

        coherence.Measure(line, Rest, spare, WaveLength, WaveMean);
        var correlations = coherence.Cells;
        var links = solver.Link.Cells;
        var errors = solver.ErrorPower.Cells;
        var width = RestPower.Width;
        for (int trace = 0, i = 0; trace < line.Traces; trace++)
        {
            var adjacent = line.Adjacent[trace];
            for (var column = 0; column < width; column++, i++)
            {
                // The wave grows and fades with its level. What is as weak as the reflections' roughness is no wave.
                var before = trace == 0 ? i : i - width;
                var growth = Vector.SquareRoot(levels[i] / levels[before]);
                links[i] = correlations[i] * (growth * adjacent * noises[i] / levels[i]);
                errors[i] = (rest[i] - links[i] * rest[before]).Norm / levels[i];
            }
        }

        solver.ErrorPower.Blur(ErrorMean);
        var recorded = line.Recorded.Cells;
        for (var i = 0; i < errors.Length; i++)
        {
            var rough = signals[i] * Roughness / recorded[i] + levels[i] * Unpredictable;
            errors[i] = errors[i] * levels[i] + rough * (Vector<float>.One + correlations[i].Norm);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Subtract(ComplexPanel data)
    {
        var all = data.Cells;
        var reflections = signal.Cells;
        var rest = Rest.Cells;
        for (var i = 0; i < rest.Length; i++)
        {
            rest[i] = all[i] - reflections[i];
        }
    }
}
