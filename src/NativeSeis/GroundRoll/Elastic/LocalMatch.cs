using System.Numerics;
using System.Numerics.Tensors;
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

    /// <summary>The squared coherence that so few cells reach by chance. Twice that is trusted fully.</summary>
    private const float Chance = 0.25f;

    /// <summary>
    /// The weight of a trace at the source, against 1 from two wavelengths on. The model is worst in the near field.
    /// </summary>
    private const double AtSource = 0.05;

    /// <summary>The least power of a cell, at the rounding of a trace whose peak is 1.</summary>
    private const float Floor = 1e-14f;

    private static readonly Neighbourhood Around = new(AlongLine: 0, InTime: 0.02f, InFrequency: 0.1f);

    private readonly LineFrames frames = new(Bins);
    private readonly ComplexPanel data = new();
    private readonly ComplexPanel model = new();
    private readonly ComplexPanel cross = new();
    private readonly Panel dataPower = new();
    private readonly Panel modelPower = new();
    private readonly Scratch<double> distances = new();
    private readonly Scratch<float> scales = new();

    /// <summary>
    /// Finds the gains that turn the simulated record into the recorded one, and applies them to the noise.
    /// </summary>
    public void Match(
        Sampling time,
        double frequency,
        double wavelength,
        Geometry geometry,
        ReadOnlySpan<int> line,
        Traces recorded,
        Traces simulated,
        Traces noise
    )
    {
        // Each trace is scaled by its own data, so that the near ones do not outvote the rest.
        distances.Take(line.Length);
        scales.Take(line.Length);
        for (var j = 0; j < line.Length; j++)
        {
            distances[j] = geometry.Distance(line[j]);
            scales[j] = (float)(AtSource + Simd.Ramp(distances[j] / (2 * wavelength))) / Simd.Peak(recorded[line[j]]);
        }

        frames.Design(time, PeriodsInFrame / frequency, double.PositiveInfinity, distances.Span);
        dataPower.Shape(line.Length, frames.Count, frames.Blocks);
        var observed = Analyse(line, recorded, data);
        var modelled = Analyse(line, simulated, model);
        var products = cross.Like(dataPower);
        for (var i = 0; i < products.Length; i++)
        {
            products[i] = observed[i].TimesConjugate(modelled[i]);
        }

        cross.Smooth(Length).Blur(Around);
        var observedPowers = dataPower.Power(data, Floor).Smooth(Length).Blur(Around).Cells;
        var modelledPowers = modelPower.Power(model, Floor).Smooth(Length).Blur(Around).Cells;
        var groundRoll = Analyse(line, noise, model);
        for (var i = 0; i < products.Length; i++)
        {
            var coherence = products[i].Norm / (observedPowers[i] * modelledPowers[i]);
            var trust = Simd.Ramp(coherence * (1 / Chance) - Vector<float>.One);
            groundRoll[i] *= products[i] * (trust / modelledPowers[i]);
        }

        for (var j = 0; j < line.Length; j++)
        {
            TensorPrimitives.Divide(frames.Synthesise(j, groundRoll), scales[j], noise[line[j]]);
        }
    }

    private ComplexCells Analyse(ReadOnlySpan<int> line, Traces gather, ComplexPanel into)
    {
        var cells = into.Like(dataPower);
        for (var j = 0; j < line.Length; j++)
        {
            frames.Analyse(j, gather[line[j]], bias: 0, scales[j], cells);
        }

        return cells;
    }
}
