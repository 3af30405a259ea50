using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// Equation 11 as a running filter: u = p/2 + (c/2z) ∫p dt + (z/6c) ∂p/∂t, then a high cut. A host feeds it blocks of
/// any length, and gets each sample back <see cref="Delay"/> samples later. Channels fill the SIMD lanes.
/// </summary>
/// <remarks>
/// The integral is (s + √2a) / (s² + √2as + a²) with a = 2π times the low cut: it levels off below the cut, and above
/// it departs from 1/s in phase only as the cube of a/ω. A sample that is not finite is taken as zero.
/// </remarks>
public sealed class StreamingDeghoster
{
    /// <summary>The samples that are filtered at a time, few enough to stay in the first-level cache.</summary>
    private const int Chunk = 256;

    /// <summary>More than any recorder has, and few enough that the states' count fits an int at usual cuts.</summary>
    private const int MostChannels = 1 << 20;

    /// <summary>The high cut's least, in cycles a sample. Its filter then has 40,000 taps.</summary>
    private const double LowestCut = 1e-4;

    /// <summary>The high cut's sinc is at half height at this share of the cut.</summary>
    private const double HalfHeight = 0.9;

    /// <summary>
    /// Added to the integrator's input, to keep a silent channel's states out of the subnormal floats.
    /// </summary>
    private const float Offset = 1e-25f;

    /// <summary>Samples on each side of the derivative's stencil.</summary>
    private const int Reach = 2;

    private readonly int channels;
    private readonly float[] taps;

    /// <summary>The derivative's weights, one and two samples away.</summary>
    private readonly float near;
    private readonly float far;

    /// <summary>The integral's weight, and the coefficients of its oscillator under the trapezoid rule.</summary>
    private readonly float scale;
    private readonly float step;
    private readonly float decay;
    private readonly float spring;
    private readonly float lead;

    /// <summary>For each group of channels: the last inputs, the last sums, and the integrator's two states.</summary>
    private readonly Vector<float>[] states;
    private readonly Vector<float>[] inputs = new Vector<float>[2 * Reach + Chunk];
    private readonly Vector<float>[] sums;

    /// <summary>Designs the filter.</summary>
    /// <param name="interval">The sample interval, in seconds.</param>
    /// <param name="options">
    /// The depth, which must be given, and the cuts. A high cut at or above the Nyquist frequency leaves a delay of 2.
    /// </param>
    /// <param name="channels">How many traces run side by side.</param>
    public StreamingDeghoster(double interval, DeghostOptions options, int channels = 1)
    {
        ArgumentNullException.ThrowIfNull(options);
        _ = new Sampling(1, interval).Checked();
        Require.Within(channels, 1, MostChannels, "The number of channels");
        options.Checked();
        Require.That(options.Depth is not null, $"A running filter must be given its depth.");
        this.channels = channels;
        var notch = options.WaterVelocity / (2 * options.Depth.Value);
        var cut = (options.HighCut ?? notch) * interval;
        Require.That(cut > LowestCut, $"The high cut is too low for this sample interval.");

        taps = HighCutTaps(cut);
        Delay = Reach + taps.Length - 1;

        // The trapezoid rule adds Δt²/12 of a derivative to the integral, which the derivative's weight takes back.
        var derivative = (1 / (12 * notch) - notch * interval * interval / 12) / interval;
        var a = Math.Tau * options.LowCut * interval;
        near = (float)(derivative * 2 / 3);
        far = (float)(-derivative / 12);
        scale = (float)(notch * interval);
        step = (float)(1 / (1 + a / Math.Sqrt(2) + a * a / 4));
        decay = (float)(Math.Sqrt(2) * a + a * a / 2);
        spring = (float)(a * a);
        lead = (float)(Math.Sqrt(2) * a);
        sums = new Vector<float>[History + Chunk];
        states = new Vector<float>[ComplexVector.Blocks(channels) * StateSize];
    }

    /// <summary>How many samples late the output is.</summary>
    public int Delay { get; }

    private int History => 2 * (taps.Length - 1);

    private int StateSize => 2 * Reach + History + 2;

    /// <summary>
    /// Filters the next block: the same number of samples for each channel, channel after channel. The two spans may be
    /// the same.
    /// </summary>
    public void Process(ReadOnlySpan<float> pressure, Span<float> upgoing)
    {
        Require.That(
            pressure.Length % channels == 0 && upgoing.Length == pressure.Length,
            $"A block of {channels} channels cannot be {pressure.Length} samples in and {upgoing.Length} out."
        );
        var length = pressure.Length / channels;
        var lanes = Vector<float>.Count;
        for (var channel = 0; channel < channels; channel += lanes)
        {
            var state = states.AsSpan(channel / lanes * StateSize, StateSize);
            var width = Math.Min(lanes, channels - channel);
            for (var first = 0; first < length; first += Chunk)
            {
                var count = Math.Min(Chunk, length - first);
                if (width < lanes)
                {
                    Array.Clear(inputs);
                }

                Shuffles.Transpose(
                    pressure[(channel * length + first)..],
                    length,
                    inputs.AsSpan(2 * Reach).Floats(),
                    lanes,
                    width,
                    count
                );
                Filter(state, count);
                Shuffles.Transpose(
                    inputs.AsSpan().Floats(),
                    lanes,
                    upgoing[(channel * length + first)..],
                    length,
                    count,
                    width
                );
            }
        }
    }

    /// <summary>Forgets the past, for a new record.</summary>
    public void Reset() => Array.Clear(states);

    /// <summary>Half of a Hann-windowed sinc that is flat to half the cut, which is in cycles a sample.</summary>
    private static float[] HighCutTaps(double cut)
    {
        var half = cut >= 0.5 ? 0 : (int)Math.Ceiling(2 / cut);
        var shape = new double[half + 1];
        for (var i = 0; i <= half; i++)
        {
            var window = 1 + Math.Cos(Math.PI * i / (half + 1));
            shape[i] = Trig.Sinc(2 * HalfHeight * cut * i) * window;
        }

        var sum = 2 * shape.Sum() - shape[0];
        return Array.ConvertAll(shape, tap => (float)(tap / sum));
    }

    /// <summary>Leaves the outputs at the start of <see cref="inputs"/>.</summary>
    [MethodImpl(Simd.Hot)]
    private void Filter(Span<Vector<float>> state, int count)
    {
        var history = History;
        state.Slice(2 * Reach, history).CopyTo(sums);
        Vector<float> p0 = state[0];
        Vector<float> p1 = state[1];
        Vector<float> p2 = state[2];
        Vector<float> p3 = state[3];
        Vector<float> rate = state[^2];
        Vector<float> level = state[^1];
        Vector<float> nearWeight = new(near);
        Vector<float> farWeight = new(far);
        Vector<float> gain = new(scale);
        Vector<float> kept = new(1 - step * decay);
        Vector<float> drive = new(step);
        Vector<float> pull = new(step * spring);
        Vector<float> ahead = new(lead);
        Vector<float> half = new(0.5f);
        Span<Vector<float>> p = inputs.AsSpan(2 * Reach, count);
        Span<Vector<float>> u = sums.AsSpan(history, count);
        for (var i = 0; i < p.Length; i++)
        {
            var isFinite = Vector.LessThan(Vector.Abs(p[i]), new(float.PositiveInfinity));
            var p4 = p[i] & Vector.AsVectorSingle(isFinite);
            var midway = Simd.Fma(p1 + p2, half, new(Offset));
            var next = Simd.Fma(kept, rate, Simd.Fnma(pull, level, drive * midway));
            level = Simd.Fma(rate + next, half, level);
            rate = next;
            var integral = Simd.Fma(ahead, level, rate);
            var halfAndDerivative = Simd.Fma(farWeight, p4 - p0, Simd.Fma(nearWeight, p3 - p1, p2 * half));
            u[i] = Simd.Fma(gain, integral, halfAndDerivative);
            p0 = p1;
            p1 = p2;
            p2 = p3;
            p3 = p4;
        }

        // Both buffers have room for a count rounded up.
        Simd.SymmetricFilter(taps, sums, inputs.AsSpan(0, (count + 3) & ~3));

        state[0] = p0;
        state[1] = p1;
        state[2] = p2;
        state[3] = p3;
        state[^2] = rate;
        state[^1] = level;
        sums.AsSpan(count, history).CopyTo(state[(2 * Reach)..]);
    }
}
