using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>
/// Short-time spectra of a line of traces, in half-overlapping sine windows whose centres follow the hyperbolas √(τ² +
/// r²/v²). Phases are measured from those centres, so a reflection of that velocity is the same on every trace. Only
/// the lowest few frequencies are wanted, so they are summed directly, one in each lane.
/// </summary>
internal sealed class LineFrames
{
    private readonly Scratch<ComplexVector> table = new();
    private readonly Scratch<float> backward = new();
    private readonly Scratch<float> window = new();
    private readonly Scratch<float> padded = new();
    private readonly Scratch<float> cover = new();
    private readonly Scratch<double> distances = new();
    private Sampling time;
    private double velocity;
    private int length;

    public int Frames { get; private set; }

    /// <summary>Frequencies in a frame: a multiple of 16.</summary>
    public int Bins { get; private set; }

    /// <summary>Vectors in a frame.</summary>
    public int Blocks => Bins / ComplexVector.Count;

    /// <summary>A window's length, in seconds.</summary>
    public double Duration => length * time.Interval;

    public ReadOnlySpan<double> Distances => distances.Span;

    public void Design(
        Sampling axis,
        double duration,
        double highestFrequency,
        double moveoutVelocity,
        Geometry geometry,
        ReadOnlySpan<int> traces
    )
    {
        var samples = 16 * Math.Clamp((int)Math.Round(duration / axis.Interval / 16), 1, 1 << 12);
        var bins =
            16
            * (int)
                Math.Ceiling(
                    Math.Clamp(highestFrequency * samples * axis.Interval, 1, Math.Min(samples / 2, 128)) / 16
                );
        (time, velocity, Frames) = (
            axis,
            moveoutVelocity,
            (int)(Math.Max(0, axis.Last) / (samples * axis.Interval / 2)) + 2
        );
        distances.Take(traces.Length);
        for (var j = 0; j < traces.Length; j++)
        {
            distances[j] = geometry.Distance(traces[j]);
        }

        if ((samples, bins) == (length, Bins))
        {
            return;
        }

        (length, Bins) = (samples, bins);
        var forward = table.Take((long)length * Blocks).Floats();
        window.Take(length);
        backward.Take(2L * Bins * length);
        for (var i = 0; i < length * Bins; i++)
        {
            var (sample, bin, lanes) = (i / Bins, i % Bins, ComplexVector.Count);
            var weight = window[sample] = (float)Math.Sin(Math.PI * (sample + 0.5) / length);
            var (sin, cos) = 2 * bin < length ? float.SinCosPi(2f * (sample * bin % length) / length) : default;
            (forward[i + i / lanes * lanes], forward[i + i / lanes * lanes + lanes]) = (weight * cos, weight * sin);
            (backward[2 * bin * length + sample], backward[(2 * bin + 1) * length + sample]) = (
                weight * cos * (bin == 0 ? 1 : 2) / length,
                weight * sin * 2 / length
            );
        }
    }

    /// <summary>The time of a frame's centre on a trace.</summary>
    public double Centre(int trace, int frame) =>
        (frame * Duration / 2, distances[trace] / velocity) is var (tau, delay)
            ? Math.Sqrt(tau * tau + delay * delay)
            : 0;

    /// <summary>The frequencies of one block, in Hz.</summary>
    [MethodImpl(Simd.Inline)]
    public Vector<float> Frequencies(int block) => Simd.Indices(block) * (float)(1 / Duration);

    /// <summary>Fills one trace's row of a shaped panel.</summary>
    [MethodImpl(Simd.Hot)]
    public void Analyse(int trace, ReadOnlySpan<float> samples, float scale, ComplexCells cells)
    {
        var room = padded.Zeroed(time.Count + 2L * length);
        System.Numerics.Tensors.TensorPrimitives.Multiply(samples, scale, room[length..]);
        var (waves, blocks) = (table.Length, Blocks);
        var kernel = table.Span;
        for (var frame = 0; frame < Frames; frame++)
        {
            var (start, turns) = Place(trace, frame);
            var piece = room.Slice(start, length);
            for (var block = 0; block < blocks; block++)
            {
                ComplexVector even = default,
                    odd = default;
                for (int i = 0, at = block; at < waves; i += 2, at += 2 * blocks)
                {
                    even = even.Plus(kernel[at], new Vector<float>(piece[i]));
                    odd = odd.Plus(kernel[at + blocks], new Vector<float>(piece[i + 1]));
                }

                cells[(trace * Frames + frame) * blocks + block] =
                    (even + odd) * ComplexVector.Phasor(Simd.Indices(block) * -turns);
            }
        }
    }

    /// <summary>
    /// The way back, from the lowest <paramref name="bins"/> frequencies. The result is valid until the next call.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public Span<float> Synthesise(int trace, ComplexCells cells, int bins, float scale)
    {
        Span<float> sum = padded.Zeroed(time.Count + 2L * length),
            weights = cover.Zeroed(sum.Length),
            taper = window.Span;
        var (lanes, kernel) = (ComplexVector.Count, backward.Length / (2 * Bins));
        Span<ComplexVector> spectrum = stackalloc ComplexVector[Blocks];
        Span<float> values = spectrum.Floats(),
            shapes = backward.Span;
        for (var frame = 0; frame < Frames; frame++)
        {
            var (start, turns) = Place(trace, frame);
            for (var block = 0; block < spectrum.Length; block++)
            {
                spectrum[block] =
                    cells[(trace * Frames + frame) * Blocks + block]
                    * ComplexVector.Phasor(Simd.Indices(block) * turns)
                    * scale;
            }

            for (var i = 0; i < length; i += lanes)
            {
                Vector<float> real = new(sum[(start + i)..]),
                    imaginary = default,
                    weight = new(taper[i..]);
                for (var bin = 0; bin < Math.Min(bins, Bins); bin++)
                {
                    real = Simd.Fma(
                        new(values[bin + bin / lanes * lanes]),
                        new(shapes[(2 * bin * kernel + i)..]),
                        real
                    );
                    imaginary = Simd.Fma(
                        new(values[bin + bin / lanes * lanes + lanes]),
                        new(shapes[((2 * bin + 1) * kernel + i)..]),
                        imaginary
                    );
                }

                (real + imaginary).CopyTo(sum[(start + i)..]);
                Simd.Fma(weight, weight, new(weights[(start + i)..])).CopyTo(weights[(start + i)..]);
            }
        }

        // Far from the source the early frames crowd together, and cover their samples more than once.
        System.Numerics.Tensors.TensorPrimitives.Max(weights, 1, weights);
        System.Numerics.Tensors.TensorPrimitives.Divide(sum, weights, sum);
        return sum.Slice(length, time.Count);
    }

    /// <summary>
    /// Where a frame starts in the padded trace, and its centre's distance from there, in windows. Frames past the end
    /// lie in the padding.
    /// </summary>
    private (int Start, float Turns) Place(int trace, int frame)
    {
        var centre = (Centre(trace, frame) - time.First) / time.Interval + length;
        var start = (int)Math.Clamp(Math.Round(centre) - length / 2, 0, time.Count + length);
        return (start, (float)Math.Clamp((centre - start) / length, 0, 1));
    }
}
