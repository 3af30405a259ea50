using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// One receiver line in short-time spectra that follow the reflections' moveout, each trace divided by its level. A
/// cell is one trace, frame and frequency. The analysis and the default filter both work on these.
/// </summary>
internal sealed class LineSpectra
{
    /// <summary>
    /// Frequencies in a frame. A frame of three or four periods then reaches well above the ground roll.
    /// </summary>
    public const int Bins = 16;

    /// <summary>The least power of a cell: 60 dB under that of a trace's level, which is near 1.</summary>
    public const float Floor = 1e-6f;

    /// <summary>The weight of a cell that was not recorded. Above zero, so that every mean is defined.</summary>
    private const float Unrecorded = 1e-9f;

    /// <summary>
    /// The steepest dip of a reflection from its hyperbola, as a share of the P waves' slowness. Tuned.
    /// </summary>
    private const double SteepestDip = 0.45;

    /// <summary>The share by which a reflection's moveout may differ from the frames'. Tuned.</summary>
    private const double MoveoutError = 0.5;

    /// <summary>The phase step, in radians, that statics and noise alone give a reflection. Tuned.</summary>
    private const float PhaseJitter = 0.17f;

    /// <summary>
    /// Neighbours further than this share of a station from the usual spacing have a gap between them.
    /// </summary>
    private const double Irregular = 0.4;

    private readonly Scratch<double> distances = new();
    private readonly Scratch<float> adjacent = new();

    /// <summary>Vectors in a frame.</summary>
    public static int Blocks => Bins / ComplexVector.Count;

    public LineFrames Frames { get; } = new(Bins);

    public ComplexPanel Data { get; } = new();

    /// <summary>1 for a cell that was recorded, and nearly 0 for one that is muted or past the end.</summary>
    public Panel Recorded { get; } = new();

    /// <summary>The largest phase step from the trace before that a reflection could have, in radians.</summary>
    public Panel ReflectionStep { get; } = new();

    public int Traces => distances.Length;

    /// <summary>Each trace's distance from the source, in metres.</summary>
    public ReadOnlySpan<double> Distances => distances.Span;

    /// <summary>The usual distance between neighbours, in metres.</summary>
    public double Spacing { get; private set; }

    /// <summary>1 for a trace that lies one station from the one before, and 0 for the first and after a gap.</summary>
    public ReadOnlySpan<float> Adjacent => adjacent.Span;

    /// <summary>Transforms one line.</summary>
    /// <param name="shot">The gather.</param>
    /// <param name="line">The line's traces, in order.</param>
    /// <param name="spacing">Their usual distance apart, in metres.</param>
    /// <param name="duration">A frame's length, in seconds.</param>
    /// <param name="velocity">The shallow reflections' moveout velocity, in m/s.</param>
    public void Load(in MeasuredShot shot, ReadOnlySpan<int> line, double spacing, double duration, double velocity)
    {
        Locate(shot.Geometry, line, spacing);
        Frames.Design(shot.Time, duration, velocity, Distances);
        Recorded.Shape(Traces, Frames.Count, Blocks);
        ReflectionStep.Like(Recorded);
        var cells = Data.Like(Recorded);
        for (var j = 0; j < Traces; j++)
        {
            var facts = shot.Facts[line[j]];
            Frames.Analyse(j, shot.Samples[line[j]], facts.Bias, 1 / facts.Level, cells);
            Describe(j, shot.Time[facts.Start], shot.Time[facts.End - 1], velocity);
        }
    }

    /// <summary>Multiplies one trace's cells.</summary>
    public void Scale(int trace, float factor)
    {
        TensorPrimitives.Multiply(Data.Re.Row(trace).Floats(), factor, Data.Re.Row(trace).Floats());
        TensorPrimitives.Multiply(Data.Im.Row(trace).Floats(), factor, Data.Im.Row(trace).Floats());
    }

    /// <summary>How far a frame's centre moves from the trace before, in seconds.</summary>
    public double MoveoutStep(int trace, int frame) =>
        Math.Abs(Frames.Centre(trace, frame) - Frames.Centre(Math.Abs(trace - 1), frame));

    /// <summary>
    /// How directly the line runs from the source at a trace: 1 along a radius, 0 at a 3-D line's apex.
    /// </summary>
    public double Radial(int trace) =>
        Math.Min(1, Math.Abs(distances[trace] - distances[Math.Abs(trace - 1)]) / Spacing);

    private void Locate(Geometry geometry, ReadOnlySpan<int> line, double spacing)
    {
        Spacing = spacing;
        distances.Take(line.Length);
        adjacent.Zeroed(line.Length);
        for (var j = 0; j < line.Length; j++)
        {
            distances[j] = geometry.Distance(line[j]);
            if (j > 0)
            {
                var stations = geometry.Offset(line[j]).DistanceTo(geometry.Offset(line[j - 1])) / spacing;
                adjacent[j] = (float)Simd.Ramp(2 - Math.Abs(stations - 1) / Irregular);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Describe(int trace, double start, double end, double velocity)
    {
        var recorded = Recorded.Row(trace);
        var steps = ReflectionStep.Row(trace);
        var hop = Frames.Duration / 2;
        for (int frame = 0, i = 0; frame < Frames.Count; frame++)
        {
            var centre = Frames.Centre(trace, frame);
            var inside = Math.Min(centre - start, end - centre) / hop;
            var weight = new Vector<float>((float)Simd.Ramp(inside + 0.5) + Unrecorded);
            var timeStep = SteepestDip * Spacing / velocity + MoveoutError * MoveoutStep(trace, frame);
            for (var block = 0; block < Blocks; block++, i++)
            {
                recorded[i] = weight;
                steps[i] = Simd.Fma(Frames.Frequencies(block), new((float)(Math.Tau * timeStep)), new(PhaseJitter));
            }
        }
    }
}
