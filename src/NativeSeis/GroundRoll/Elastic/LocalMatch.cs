using System.Numerics;
using System.Numerics.Tensors;
using NativeSeis.Analysis;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// Fits one line's simulation to its data, by one complex gain for each frame and frequency of a few traces.
/// </summary>
internal sealed class LocalMatch
{
    /// <summary>
    /// A frame's length in periods, and its frequencies: they reach over four times the wavelet's peak.
    /// </summary>
    private const int PeriodsInFrame = 7,
        Bins = 32;

    /// <summary>
    /// The length along the line over which a gain is shared, in traces: about five count. Tuned on modelled lines.
    /// </summary>
    private const double Length = 1.2;

    /// <summary>The same for the reflections. Their statics change from trace to trace.</summary>
    private const double ReflectionLength = 1.3;

    /// <summary>
    /// A fit is trusted from the first squared coherence of a pair, and fully from the second. So few cells reach a
    /// quarter by chance. The wary fit's were tuned on hammer surveys with planted reflections.
    /// </summary>
    private static readonly Bounds ChanceCoherence = new(0.25, 0.5),
        PlainCoherence = new(0.6, 0.9);

    /// <summary>
    /// The simulation counts as having at least this share of the data's power. Where it has far less, it holds only
    /// its own rounding, which a gain would shape into anything.
    /// </summary>
    private const float LeastShare = 0.01f;

    /// <summary>
    /// The weight of a trace at the source, against 1 from two wavelengths on. The model is worst in the near field.
    /// </summary>
    private const double AtSource = 0.05;

    /// <summary>The least power of a cell, at the rounding of a trace whose peak is 1.</summary>
    private const float Floor = 1e-14f;

    private static readonly Neighbourhood Around = new(AlongLine: 0, InTime: 0.02f, InFrequency: 0.1f);

    private readonly LineFrames frames = new(Bins);
    private readonly FrameTransform transform = new();
    private readonly ComplexPanel data = new();
    private readonly ComplexPanel model = new();
    private readonly ComplexPanel cross = new();
    private readonly ComplexPanel reflections = new();
    private readonly Panel dataPower = new();
    private readonly Panel modelPower = new();
    private readonly Scratch<double> distances = new();
    private readonly Scratch<float> scales = new();

    /// <summary>
    /// Finds the gains that turn the simulated record into the recorded one, and applies them to the noise.
    /// </summary>
    public void Match(
        Analyser analysis,
        ReadOnlySpan<int> line,
        double frequency,
        double wavelength,
        Traces simulated,
        Traces noise
    )
    {
        var geometry = analysis.Shot.Geometry;
        var recorded = analysis.Shot.Samples;

        // Each trace is scaled by its own data, so that the near ones do not outvote the rest.
        distances.Take(line.Length);
        scales.Take(line.Length);
        for (var j = 0; j < line.Length; j++)
        {
            distances[j] = geometry.Distance(line[j]);
            scales[j] = (float)(AtSource + Simd.Ramp(distances[j] / (2 * wavelength))) / Simd.Peak(recorded[line[j]]);
        }

        frames.Design(analysis.Shot.Time, PeriodsInFrame / frequency, analysis.Moveout, distances.Span);
        dataPower.Shape(line.Length, frames.Count, frames.Blocks);
        var observed = Analyse(line, recorded, data);
        var modelled = Analyse(line, simulated, model);
        dataPower.Power(data, Floor).Smooth(Length).Blur(Around);
        modelPower.Power(model, Floor).Smooth(Length).Blur(Around);

        // What a first, wary fit leaves shows the reflections. They are set aside, so that they cannot bend the gains.
        var gains = FitGains(observed, modelled, PlainCoherence);
        var flat = reflections.Like(dataPower);
        for (var i = 0; i < gains.Length; i++)
        {
            flat[i] = observed[i] - gains[i] * modelled[i];
        }

        reflections.Smooth(ReflectionLength);
        for (var i = 0; i < gains.Length; i++)
        {
            observed[i] -= flat[i];
        }

        gains = FitGains(observed, modelled, ChanceCoherence);
        var groundRoll = Analyse(line, noise, model);
        for (var i = 0; i < gains.Length; i++)
        {
            groundRoll[i] *= gains[i];
        }

        for (var j = 0; j < line.Length; j++)
        {
            TensorPrimitives.Divide(transform.Synthesise(frames, j, model.Row(j)), scales[j], noise[line[j]]);
        }
    }

    /// <summary>The least-squares gains, each times how far it is trusted.</summary>
    private ComplexCells FitGains(ComplexCells observed, ComplexCells modelled, Bounds trusted)
    {
        var gains = cross.Like(dataPower);
        for (var i = 0; i < gains.Length; i++)
        {
            gains[i] = observed[i].TimesConjugate(modelled[i]);
        }

        cross.Smooth(Length).Blur(Around);
        var observedPowers = dataPower.Cells;
        var modelledPowers = modelPower.Cells;
        for (var i = 0; i < gains.Length; i++)
        {
            var coherence = gains[i].Norm / (observedPowers[i] * modelledPowers[i]);
            var trust = Simd.Ramp(coherence, trusted);
            gains[i] *= trust / Vector.Max(modelledPowers[i], observedPowers[i] * LeastShare);
        }

        return gains;
    }

    private ComplexCells Analyse(ReadOnlySpan<int> line, Traces gather, ComplexPanel into)
    {
        into.Like(dataPower);
        for (var j = 0; j < line.Length; j++)
        {
            transform.Analyse(frames, frames.Places(j), gather[line[j]], bias: 0, scales[j], into.Row(j));
        }

        return into.Cells;
    }
}
