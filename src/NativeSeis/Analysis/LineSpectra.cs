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

    private readonly Scratch<int> numbers = new();
    private readonly Scratch<double> distances = new();
    private readonly Scratch<float> adjacent = new();

    /// <summary>For each trace and frame, the largest step that a reflection could have, in radians a bin.</summary>
    private readonly Scratch<float> steepest = new();
    private double moveout;

    /// <summary>Vectors in a frame.</summary>
    public static int Blocks => Bins / ComplexVector.Count;

    public LineFrames Frames { get; } = new(Bins);

    /// <summary>Those of the frames that the cells hold.</summary>
    public FrameRun Held { get; private set; }

    public ComplexPanel Data { get; } = new();

    /// <summary>1 for a frame that was recorded, and nearly 0 for one that is muted or past the end.</summary>
    public FrameWeights Weights { get; } = new();

    /// <summary>The same, cell by cell.</summary>
    public FrameCells Recorded => new(Weights.All);

    /// <summary>The same for one trace.</summary>
    public FrameCells RecordedOn(int trace) => new(Weights.Row(trace));

    /// <summary>The largest phase step from the trace before that a reflection could have, in radians.</summary>
    public StepCells ReflectionStep => new(new(steepest.Span));

    public int Traces => distances.Length;

    /// <summary>Each trace's number in the gather.</summary>
    public ReadOnlySpan<int> Numbers => numbers.Span;

    /// <summary>Each trace's distance from the source, in metres.</summary>
    public ReadOnlySpan<double> Distances => distances.Span;

    /// <summary>The usual distance between neighbours, in metres.</summary>
    public double Spacing { get; private set; }

    /// <summary>1 for a trace that lies one station from the one before, and 0 for the first and after a gap.</summary>
    public ReadOnlySpan<float> Adjacent => adjacent.Span;

    /// <summary>The times of the held frames' centres on a trace.</summary>
    public ReadOnlySpan<double> Centres(int trace) => Frames.Centres(trace)[Held.First..Held.End];

    /// <summary>Lays out one line's frames.</summary>
    /// <param name="shot">The gather.</param>
    /// <param name="line">The line's traces, in order.</param>
    /// <param name="spacing">Their usual distance apart, in metres.</param>
    /// <param name="duration">A frame's length, in seconds.</param>
    /// <param name="velocity">The shallow reflections' moveout velocity, in m/s.</param>
    public void Design(in MeasuredShot shot, ReadOnlySpan<int> line, double spacing, double duration, double velocity)
    {
        line.CopyTo(numbers.Take(line.Length));
        moveout = velocity;
        Locate(shot.Geometry, line, spacing);
        Frames.Design(shot.Time, duration, velocity, Distances);
    }

    /// <summary>Transforms the line, in some of those frames.</summary>
    public void Load(Crew crew, MeasuredShot shot, FrameRun held)
    {
        Held = held;
        Data.Re.Shape(Traces, held.Count, Blocks);
        Data.Like(Data.Re);
        Weights.Like(Data.Re);
        steepest.Take(Weights.All.Length);
        crew.ForEachTrace(Traces, (worker, j) =>
        {
            var facts = shot.Facts[numbers[j]];
            var places = Frames.Places(j)[held.First..held.End];
            var transform = worker.Own<FrameTransform>();
            transform.Analyse(Frames, places, shot.Samples[numbers[j]], facts.Bias, 1 / facts.Level, Data.Row(j));
            Describe(j, shot.Time[facts.Start], shot.Time[facts.End - 1]);
        });
    }

    /// <summary>Multiplies one trace's cells.</summary>
    public void Scale(int trace, float factor)
    {
        TensorPrimitives.Multiply(Data.Re.Row(trace).Floats(), factor, Data.Re.Row(trace).Floats());
        TensorPrimitives.Multiply(Data.Im.Row(trace).Floats(), factor, Data.Im.Row(trace).Floats());
    }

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
    private void Describe(int trace, double start, double end)
    {
        var recorded = Weights.Row(trace);
        var steps = steepest.Row(trace, Held.Count);
        var perHop = 2 / Frames.Duration;
        var radiansPerSecond = Math.Tau / Frames.Duration;
        var dipStep = SteepestDip * Spacing / moveout;
        var centres = Centres(trace);
        var neighbours = Centres(Math.Abs(trace - 1));
        for (var frame = 0; frame < recorded.Length; frame++)
        {
            var centre = centres[frame];
            var inside = double.MinNative(centre - start, end - centre) * perHop;
            recorded[frame] = (float)Simd.Ramp(inside + 0.5) + Unrecorded;
            var moveoutStep = Math.Abs(centre - neighbours[frame]);
            steps[frame] = (float)(radiansPerSecond * (dipStep + MoveoutError * moveoutStep));
        }
    }

    /// <summary>A value for each frame, read at any of its cells.</summary>
    public readonly ref struct FrameCells(ReadOnlySpan<float> values)
    {
        private readonly ReadOnlySpan<float> values = values;

        public Vector<float> this[int cell]
        {
            [MethodImpl(Simd.Inline)]
            get => new(values[(int)((uint)cell / (uint)Blocks)]);
        }
    }

    /// <summary>The cells of <see cref="ReflectionStep"/>.</summary>
    public readonly ref struct StepCells(FrameCells perBin)
    {
        private readonly FrameCells perBin = perBin;

        public Vector<float> this[int cell]
        {
            [MethodImpl(Simd.Inline)]
            get => Simd.Fma(Simd.Indices((int)((uint)cell % (uint)Blocks)), perBin[cell], new(PhaseJitter));
        }
    }
}
