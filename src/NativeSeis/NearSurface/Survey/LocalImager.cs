using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using NativeSeis.Analysis;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.NearSurface;

/// <summary>
/// Turns an analysed gather into a <see cref="ShotDispersion"/>. It takes the phase of each trace's cone at the
/// frequencies of <see cref="ImageAxes"/>, and has <see cref="SideBeams"/> compare it with its neighbours'.
/// </summary>
/// <remarks>The margins about the cone are generous, since a mute that cuts a wave moves its phase.</remarks>
internal sealed class LocalImager(Workers workers, Sampling time)
{
    /// <summary>
    /// The band, over the ground roll's mean frequency. Two octaves below it the longest waves still show.
    /// </summary>
    private static readonly Bounds Band = new(0.22, 3);

    /// <summary>A recorder's anti-alias filter leaves nothing above this share of the Nyquist frequency.</summary>
    private const double OfNyquist = 0.8;

    /// <summary>
    /// A trace counts from this many times the velocity of the cone's front, to this share of its back's.
    /// </summary>
    private const double BeforeFront = 1.2,
        BehindBack = 0.7;

    /// <summary>It fades in over the first of these periods of the ground roll, and out over the second.</summary>
    private const double PeriodsIn = 1,
        PeriodsOut = 6;

    /// <summary>Fewer traces than this on one side of the source resolve no wavenumber.</summary>
    private const int ShortestSide = 6;

    private readonly ReceiverLines lines = new();
    private readonly Scratch<float> reached = new();
    private readonly List<int> order = [];
    private readonly List<Range> sides = [];
    private readonly float[]?[] waves = new float[]?[ImageAxes.Rows];

    public ShotDispersion Shot { get; } = new();

    /// <summary>Measures the gather that an analysis has just run on.</summary>
    public ShotDispersion Measure(Analyser analysis)
    {
        var geometry = analysis.Shot.Geometry;
        var cone = analysis.Cone;
        Shot.Begin(geometry);
        if (!cone.IsLikely)
        {
            return Shot;
        }

        Shot.HasGroundRoll = true;
        Shot.SourceDepth = NearSurfaceEstimator.Burial(geometry, analysis.Lines.Order);
        analysis.PickFirstBreaks();
        for (var trace = 0; trace < geometry.Count; trace++)
        {
            Shot.FirstBreaks[trace] = (geometry.Distance(trace), analysis.Shot.Facts[trace].FirstBreak);
        }

        var first = ImageAxes.RowAbove(Band.Least * cone.Frequency);
        var end = ImageAxes.RowAbove(Math.Min(Band.Most * cone.Frequency, OfNyquist * time.Nyquist));
        FindSides(analysis.Shot, reach: cone.Core * time.Last);
        Shot.Spacing = lines.Spacing;
        if (end <= first || sides.Count == 0)
        {
            return Shot;
        }

        for (var row = first; row < end; row++)
        {
            waves[row] ??= Wave(ImageAxes.Frequency(row));
        }

        Shot.Reserve(CollectionsMarshal.AsSpan(order), first, end - first);
        workers.For(sides.Count, (worker, side) =>
        {
            var traces = CollectionsMarshal.AsSpan(order)[sides[side]];
            var phases = Phases(worker, analysis, traces);
            worker.Own<SideBeams>().Image(geometry, traces, lines.Spacing, cone.Core, phases, Shot);
        });
        return Shot;
    }

    /// <summary>The cosine of a frequency over the time axis, and then its sine.</summary>
    private float[] Wave(double frequency)
    {
        var wave = new float[2 * time.Count];
        for (var i = 0; i < time.Count; i++)
        {
            var (sin, cos) = double.SinCosPi(2 * frequency * i * time.Interval);
            wave[i] = (float)cos;
            wave[time.Count + i] = (float)sin;
        }

        return wave;
    }

    /// <summary>
    /// Cuts each line, as far as the ground roll reaches, at its nearest point to the source. Waves run the other way
    /// beyond that.
    /// </summary>
    private void FindSides(MeasuredShot shot, double reach)
    {
        var geometry = shot.Geometry;
        var levels = reached.Take(geometry.Count);
        for (var trace = 0; trace < levels.Length; trace++)
        {
            levels[trace] = geometry.Distance(trace) < reach ? shot.Facts[trace].Peak : 0;
        }

        lines.Find(geometry, levels);
        order.Clear();
        sides.Clear();
        for (var line = 0; line < lines.Count && lines.Spacing > 0; line++)
        {
            var traces = lines[line];
            var apex = geometry.Apex(traces);
            AddSide(traces[..apex]);
            AddSide(traces[apex..]);
        }
    }

    private void AddSide(ReadOnlySpan<int> traces)
    {
        if (traces.Length >= ShortestSide)
        {
            sides.Add(order.Count..(order.Count + traces.Length));
            order.AddRange(traces);
        }
    }

    /// <summary>
    /// The cone's spectrum over its magnitude, row after row. So a loud trace counts as a weak one does.
    /// </summary>
    private Span<Complex32> Phases(Worker worker, Analyser analysis, ReadOnlySpan<int> traces)
    {
        var phases = worker.Own<Scratch<Complex32>>().Take((long)Shot.RowCount * traces.Length);
        var samples = worker.Own<Scratch<float>>().Take(time.Count);
        for (var j = 0; j < traces.Length; j++)
        {
            var window = Window(analysis, traces[j], samples);
            for (var row = 0; row < Shot.RowCount; row++)
            {
                var wave = waves[Shot.FirstRow + row].AsSpan();
                var real = Dot(samples[window], wave[window]);
                var imaginary = Dot(samples[window], wave[time.Count..][window]);
                var size = MathF.Sqrt(real * real + imaginary * imaginary + Simd.Tiny);
                phases[row * traces.Length + j] = new(real / size, imaginary / size);
            }
        }

        return phases;
    }

    private static float Dot(ReadOnlySpan<float> a, ReadOnlySpan<float> b) =>
        a.IsEmpty ? 0 : TensorPrimitives.Dot(a, b);

    /// <summary>Copies a trace, less its bias and over its peak, and fades it outside the cone.</summary>
    private Range Window(Analyser analysis, int trace, Span<float> samples)
    {
        var cone = analysis.Cone;
        var distance = analysis.Shot.Geometry.Distance(trace);
        analysis.Shot.Normalise(trace, samples);

        var fadeIn = PeriodsIn / cone.Frequency;
        var start = distance / (BeforeFront * cone.Front) - fadeIn;
        Taper.FadeIn(time, start, fadeIn, samples);

        var fadeOut = PeriodsOut / cone.Frequency;
        var end = Math.Min(distance / (BehindBack * cone.Back) + 2 * fadeOut, time.Last + fadeOut - fadeIn);
        Taper.FadeOut(time, end, fadeOut, samples);
        return time.IndexAtOrAfter(start)..Math.Max(time.IndexAtOrAfter(start), time.IndexAtOrAfter(end));
    }
}
