using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>
/// The frames of a line's short-time spectra: half-overlapping sine windows whose centres follow the hyperbolas
/// √(τ² + r²/v²). Phases are measured from those centres, so a reflection of that velocity is the same on every trace.
/// A <see cref="FrameTransform"/> takes traces to and from them.
/// </summary>
/// <param name="bins">Frequencies in a frame: a multiple of 16, which fills whole vectors at every width.</param>
internal sealed class LineFrames(int bins)
{
    /// <summary>Moveout velocities grow with time by about this share a second, in a compacting basin.</summary>
    private const double VelocityGrowth = 0.3;

    /// <summary>No crustal rock is faster than this, in m/s.</summary>
    private const double FastestRock = 7000;

    /// <summary>The tables' rows are padded to a multiple of this, the widest vector.</summary>
    private const int Alignment = 16;

    /// <summary>The fewest samples in a window, and the most, which bounds the tables.</summary>
    private const int ShortestWindow = 16,
        LongestWindow = 1 << 15;

    private readonly Scratch<ComplexVector> forward = new();
    private readonly Scratch<float> backward = new();
    private readonly Scratch<float> window = new();
    private readonly Scratch<Place> places = new();
    private readonly Scratch<double> centres = new();
    private readonly Scratch<(double Time, double Slowness)> hyperbolas = new();
    private Sampling time;
    private int length;

    /// <summary>Vectors in a frame.</summary>
    public int Blocks => bins / ComplexVector.Count;

    public int Count { get; private set; }

    /// <summary>A window's length, in seconds.</summary>
    public double Duration => length * time.Interval;

    public FrameRun All => new(0, Count);

    public Sampling Time => time;

    /// <summary>A window's samples. Traces are padded by as many in front.</summary>
    public int Length => length;

    /// <summary>A window, and zeros up to whole vectors.</summary>
    public ReadOnlySpan<float> Window => window.Span;

    /// <summary>
    /// The windowed waves of the way back, over half a window: for each vector of samples, a cosine and a sine a bin,
    /// with phases measured from the window's middle.
    /// </summary>
    public ReadOnlySpan<float> Backward => backward.Span;

    /// <summary>The length in seconds that a window of about this duration has on a time axis.</summary>
    public static double Fit(Sampling time, double duration) => Samples(time, duration) * time.Interval;

    /// <summary>Places the windows on each trace of a line.</summary>
    /// <param name="axis">The traces' time axis.</param>
    /// <param name="duration">A window's length, in seconds.</param>
    /// <param name="velocity">The moveout velocity at time zero, in m/s.</param>
    /// <param name="distances">Each trace's distance from the source, in metres.</param>
    public void Design(Sampling axis, double duration, double velocity, ReadOnlySpan<double> distances)
    {
        time = axis;
        Tabulate(Samples(axis, duration));

        // A record that starts late needs no frames for the time before it, but those that moveout carries into it.
        var hop = Duration / 2;
        var longestMoveout = Math.Min(TensorPrimitives.Max(distances) / velocity, time.Count * time.Interval);
        var firstFrame = Math.Floor(Math.Max(0, time.First - longestMoveout) / hop);
        Count = (int)Math.Clamp(time.Last / hop - firstFrame, 0, 4.0 * time.Count / length + 1) + 2;
        var curves = hyperbolas.Take(Count);
        for (var frame = 0; frame < Count; frame++)
        {
            var tau = (firstFrame + frame) * hop;
            var moveout = Math.Min(velocity * (1 + VelocityGrowth * tau), Math.Max(velocity, FastestRock));
            curves[frame] = (tau, 1 / moveout);
        }

        places.Take((long)distances.Length * Count);
        centres.Take(places.Length);
        for (var trace = 0; trace < distances.Length; trace++)
        {
            PlaceFrames(trace, distances[trace]);
        }
    }

    /// <summary>The times of the frames' centres on a trace.</summary>
    public ReadOnlySpan<double> Centres(int trace) => centres.Row(trace, Count);

    /// <summary>One of those times.</summary>
    public double Centre(int trace, int frame) => centres[trace * Count + frame];

    public ReadOnlySpan<Place> Places(int trace) => places.Row(trace, Count);

    /// <summary>The windowed waves of one block, sample by sample.</summary>
    public ReadOnlySpan<ComplexVector> Forward(int block) => forward.Row(block, length);

    /// <summary>The frequencies of one block, in Hz.</summary>
    [MethodImpl(Simd.Inline)]
    public Vector<float> Frequencies(int block) => Simd.Indices(block) * (float)(1 / Duration);

    private static int Samples(Sampling time, double duration) =>
        2 * (int)Math.Clamp(Math.Round(duration / time.Interval / 2), ShortestWindow / 2, LongestWindow / 2);

    /// <summary>Tabulates the windowed waves of both directions. Bins from the Nyquist frequency up are zero.</summary>
    private void Tabulate(int samples)
    {
        if (samples == length)
        {
            return;
        }

        length = samples;
        var stride = (length + Alignment - 1) / Alignment * Alignment;
        var lanes = ComplexVector.Count;
        var analysing = forward.Zeroed((long)length * Blocks).Floats();
        window.Zeroed(stride);
        for (var sample = 0; sample < length; sample++)
        {
            var taper = (float)Math.Sin(Math.PI * (sample + 0.5) / length);
            window[sample] = taper;
            for (var bin = 0; bin < Math.Min(bins, length / 2); bin++)
            {
                var (sin, cos) = float.SinCosPi(2f * (sample * bin % length) / length);
                var lane = 2 * lanes * (bin / lanes * length + sample) + bin % lanes;
                analysing[lane] = taper * cos / length;
                analysing[lane + lanes] = taper * sin / length;
            }
        }

        TabulateBackward();
    }

    private void TabulateBackward()
    {
        var lanes = ComplexVector.Count;
        backward.Zeroed(2L * bins * lanes * ComplexVector.Blocks(length / 2));
        for (var sample = 0; sample < length / 2; sample++)
        {
            var halfSamplesToMiddle = length - 1 - 2 * sample;
            for (var bin = 0; bin < Math.Min(bins, length / 2); bin++)
            {
                // Every frequency but zero stands for its negative too.
                var sides = bin == 0 ? 1 : 2;
                var (sin, cos) = float.SinCosPi((float)(halfSamplesToMiddle * bin % (2 * length)) / length);
                var place = 2 * lanes * (sample / lanes * bins + bin) + sample % lanes;
                backward[place] = sides * window[sample] * cos;
                backward[place + lanes] = -sides * window[sample] * sin;
            }
        }
    }

    /// <summary>Places one trace's frames in the padded trace. Frames past either end lie in the padding.</summary>
    [MethodImpl(Simd.Hot)]
    private void PlaceFrames(int trace, double distance)
    {
        var curves = hyperbolas.Span;
        var times = centres.Row(trace, Count);
        for (var frame = 0; frame < curves.Length; frame++)
        {
            var (tau, slowness) = curves[frame];
            var delay = distance * slowness;
            times[frame] = tau * tau + delay * delay;
        }

        TensorPrimitives.Sqrt(times, times);
        var row = places.Row(trace, Count);
        var perSecond = 1 / time.Interval;
        var perSample = 1.0 / length;
        double windowLength = length;
        double lastStart = time.Count + length;
        for (var frame = 0; frame < row.Length; frame++)
        {
            var sample = (times[frame] - time.First) * perSecond + windowLength;
            var start = double.MinNative(double.MaxNative(Math.Round(sample) - windowLength * 0.5, 0), lastStart);
            var turns = double.MinNative(double.MaxNative((sample - start) * perSample, 0), 1);
            row[frame] = new(double.ConvertToIntegerNative<int>(start), (float)turns);
        }
    }

    /// <summary>A frame's first sample in the padded trace, and its centre's distance from there, in windows.</summary>
    public readonly record struct Place(int Start, float Turns);
}
