using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>
/// Short-time spectra of a line of traces, in half-overlapping sine windows whose centres follow the hyperbolas
/// √(τ² + r²/v²). Phases are measured from those centres, so a reflection of that velocity is the same on every trace.
/// Only the lowest few frequencies are wanted, so they are summed directly, one in each lane.
/// </summary>
/// <param name="bins">Frequencies in a frame: a multiple of 16, which fills whole vectors at every width.</param>
internal sealed unsafe class LineFrames(int bins)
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
    private readonly Scratch<float> padded = new();
    private readonly Scratch<float> cover = new();
    private readonly Scratch<Place> places = new();
    private readonly Scratch<double> centres = new();
    private readonly Scratch<(double Time, double Slowness)> hyperbolas = new();
    private Sampling time;
    private int length;
    private int stride;

    /// <summary>Vectors in a frame.</summary>
    public int Blocks => bins / ComplexVector.Count;

    public int Count { get; private set; }

    /// <summary>A window's length, in seconds.</summary>
    public double Duration => length * time.Interval;

    /// <summary>A trace with room for a window at each end, in whole vectors.</summary>
    private long PaddedLength => (long)ComplexVector.Blocks(time.Count) * ComplexVector.Count + 2L * stride;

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

    /// <summary>The frequencies of one block, in Hz.</summary>
    [MethodImpl(Simd.Inline)]
    public Vector<float> Frequencies(int block) => Simd.Indices(block) * (float)(1 / Duration);

    /// <summary>Fills one trace's row of a shaped panel, from its samples less a bias, times a scale.</summary>
    [MethodImpl(Simd.Hot)]
    public void Analyse(int trace, ReadOnlySpan<float> samples, float bias, float scale, ComplexCells cells)
    {
        var room = padded.Take(PaddedLength);
        room[..length].Clear();
        room[(length + time.Count)..].Clear();
        var record = room.Slice(length, time.Count);
        Simd.ShiftAndScale(samples, bias, scale, record);

        // Four frames at a time share each load of the table, and hide the latency of the additions.
        Span<ComplexVector> sums = stackalloc ComplexVector[4];
        var row = places.Row(trace, Count);
        for (var first = 0; first < Count; first += sums.Length)
        {
            var group = row[first..Math.Min(first + sums.Length, Count)];
            for (var block = 0; block < Blocks; block++)
            {
                SumFour(forward.Row(block, length), room, group, sums);
                for (var i = 0; i < group.Length; i++)
                {
                    var toCentre = ComplexVector.Phasor(Simd.Indices(block) * -group[i].Turns);
                    cells[(trace * Count + first + i) * Blocks + block] = sums[i] * toCentre;
                }
            }
        }
    }

    /// <summary>The way back, for one trace. The result is valid until the next call.</summary>
    /// <param name="trace">The trace.</param>
    /// <param name="cells">The line's spectra.</param>
    /// <param name="firstWanted">Samples before this one may be left unfinished.</param>
    [MethodImpl(Simd.Hot)]
    public Span<float> Synthesise(int trace, ComplexCells cells, int firstWanted = 0)
    {
        var sum = padded.Zeroed(PaddedLength);
        var weights = cover.Zeroed(sum.Length);
        Span<ComplexVector> spectrum = stackalloc ComplexVector[Blocks];

        // The even frames go first and then the odd ones, so that none waits for the stores of the one before.
        var evens = (Count + 1) / 2;
        for (var turn = 0; turn < Count; turn++)
        {
            var frame = turn < evens ? 2 * turn : 2 * (turn - evens) + 1;
            var (start, turns) = places[trace * Count + frame];
            if (start <= firstWanted)
            {
                // The padding is one window long, so this frame ends before that sample.
                continue;
            }

            for (var block = 0; block < Blocks; block++)
            {
                var toStart = ComplexVector.Phasor(Simd.Indices(block) * turns);
                spectrum[block] = cells[(trace * Count + frame) * Blocks + block] * toStart;
            }

            AddWaves(spectrum.Floats(), UsedBins(spectrum), sum.Slice(start, stride), weights.Slice(start, stride));
        }

        // Far from the source the early frames crowd together, and cover their samples more than once.
        var sums = MemoryMarshal.Cast<float, Vector<float>>(sum);
        var covers = MemoryMarshal.Cast<float, Vector<float>>(weights);
        for (var i = (length + firstWanted) / Vector<float>.Count; i < sums.Length; i++)
        {
            sums[i] /= Simd.Max(covers[i], 1);
        }

        return sum.Slice(length, time.Count);
    }

    private static int Samples(Sampling time, double duration) =>
        2 * (int)Math.Clamp(Math.Round(duration / time.Interval / 2), ShortestWindow / 2, LongestWindow / 2);

    /// <summary>The sums of one block of waves over up to four frames. A short group repeats its last frame.</summary>
    [MethodImpl(Simd.Hot)]
    private static void SumFour(
        ReadOnlySpan<ComplexVector> waves,
        ReadOnlySpan<float> samples,
        ReadOnlySpan<Place> frames,
        Span<ComplexVector> sums
    )
    {
        ComplexVector sumA = default;
        ComplexVector sumB = default;
        ComplexVector sumC = default;
        ComplexVector sumD = default;
        fixed (float* a = samples.Slice(frames[0].Start, waves.Length))
        fixed (float* b = samples.Slice(frames[Math.Min(1, frames.Length - 1)].Start, waves.Length))
        fixed (float* c = samples.Slice(frames[Math.Min(2, frames.Length - 1)].Start, waves.Length))
        fixed (float* d = samples.Slice(frames[^1].Start, waves.Length))
        {
            nint i = 0;
            foreach (var wave in waves)
            {
                sumA = sumA.Plus(wave, new Vector<float>(a[i]));
                sumB = sumB.Plus(wave, new Vector<float>(b[i]));
                sumC = sumC.Plus(wave, new Vector<float>(c[i]));
                sumD = sumD.Plus(wave, new Vector<float>(d[i]));
                i++;
            }
        }

        sums[0] = sumA;
        sums[1] = sumB;
        sums[2] = sumC;
        sums[3] = sumD;
    }

    /// <summary>The bins up to the last that is not zero. A removed part stops at the top of its band.</summary>
    [MethodImpl(Simd.Inline)]
    private static int UsedBins(ReadOnlySpan<ComplexVector> spectrum)
    {
        for (var block = spectrum.Length - 1; block >= 0; block--)
        {
            var last = Vector.LastIndexOfWhereAllBitsSet(Vector.GreaterThan(spectrum[block].Norm, Vector<float>.Zero));
            if (last >= 0)
            {
                return block * ComplexVector.Count + last + 1;
            }
        }

        return 0;
    }

    /// <summary>Adds one frame's waves to its samples, and its window's power to theirs.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddWaves(ReadOnlySpan<float> spectrum, int used, Span<float> samples, Span<float> covered)
    {
        var lanes = Vector<float>.Count;
        fixed (float* table = backward.Span)
        fixed (float* amplitudes = spectrum[..(2 * bins)])
        {
            // Two vectors of samples share each load of an amplitude. The last pair may be one vector twice.
            var vectors = samples.Length / lanes;
            for (var first = 0; first < vectors; first += 2)
            {
                var second = Math.Min(first + 1, vectors - 1);
                var firstWaves = (ComplexVector*)table + first * bins;
                var secondWaves = (ComplexVector*)table + second * bins;
                ComplexVector firstSums = default;
                ComplexVector secondSums = default;
                for (nint bin = 0; bin < used; bin++)
                {
                    var real = amplitudes + bin + (bin & -lanes);
                    var amplitude = new ComplexVector(new(real[0]), new(real[lanes]));
                    firstSums = PlusParts(firstSums, amplitude, firstWaves[bin]);
                    secondSums = PlusParts(secondSums, amplitude, secondWaves[bin]);
                }

                Add(firstSums, first * lanes, samples, covered);
                if (second > first)
                {
                    Add(secondSums, second * lanes, samples, covered);
                }
            }
        }
    }

    /// <summary>Cosines and sines are summed apart, so that neither waits for the other.</summary>
    [MethodImpl(Simd.Inline)]
    private static ComplexVector PlusParts(ComplexVector sums, ComplexVector amplitude, ComplexVector wave) =>
        new(Simd.Fma(amplitude.Re, wave.Re, sums.Re), Simd.Fma(amplitude.Im, wave.Im, sums.Im));

    [MethodImpl(Simd.Inline)]
    private void Add(ComplexVector parts, int first, Span<float> samples, Span<float> covered)
    {
        var taper = new Vector<float>(window.Span[first..]);
        (new Vector<float>(samples[first..]) + (parts.Re + parts.Im)).CopyTo(samples[first..]);
        Simd.Fma(taper, taper, new(covered[first..])).CopyTo(covered[first..]);
    }

    /// <summary>Tabulates the windowed waves of both directions. bins from the Nyquist frequency up are zero.</summary>
    private void Tabulate(int samples)
    {
        if (samples == length)
        {
            return;
        }

        length = samples;
        stride = (length + Alignment - 1) / Alignment * Alignment;
        var lanes = ComplexVector.Count;
        var analysing = forward.Zeroed((long)length * Blocks).Floats();
        window.Zeroed(stride);
        backward.Zeroed(2L * bins * stride);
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

                // Every frequency but zero stands for its negative too.
                var sides = bin == 0 ? 1 : 2;
                var place = 2 * lanes * (sample / lanes * bins + bin) + sample % lanes;
                backward[place] = sides * taper * cos;
                backward[place + lanes] = sides * taper * sin;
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
    private readonly record struct Place(int Start, float Turns);
}
