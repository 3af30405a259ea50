using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Quality;

/// <summary>
/// Correlates raw vibrator records with their pilot p: c(τ) = Σ d(t + τ) p(t) / Σ p(t)². An arrival keeps its time and
/// its amplitude, and the result is as long as the listening time.
/// </summary>
/// <example>
/// <code>
/// using var correlator = new Correlator(time, new Sweep(8, 80, Length: 10).Pilot(time));
/// correlator.Apply(raw, correlated);   // on correlator.Time
/// </code>
/// </example>
public sealed class Correlator : IDisposable
{
    /// <summary>
    /// A pilot has ended where it stays under this share of its peak. Its trace holds noise after that.
    /// </summary>
    private const float Ended = 0.02f;

    /// <summary>
    /// A sweep's RMS is over this share of its peak, for at least this many samples. A correlated pilot is one short
    /// pulse.
    /// </summary>
    private const double Steady = 0.3;

    private const int ShortestSweep = 200;

    /// <summary>The fewest samples of listening time that make a record.</summary>
    private const int ShortestListening = 32;

    private readonly Workers workers;
    private readonly FrequencyAxis axis;
    private readonly Scratch<ComplexVector> response = new();
    private readonly Scratch<float> copy = new();

    /// <summary>Prepares for records on a time axis.</summary>
    /// <param name="recorded">The raw records' axis.</param>
    /// <param name="pilot">
    /// The sweep from the shot's time zero, at the same interval. What follows its end is ignored.
    /// </param>
    /// <param name="compute">Threads and the Fourier back end.</param>
    public Correlator(Sampling recorded, ReadOnlySpan<float> pilot, ComputeOptions? compute = null)
    {
        Recorded = recorded.Checked();
        var peak = Simd.Peak(pilot);
        Require.That(float.IsNormal(peak), $"The pilot is dead, or holds a NaN or an infinity.");
        pilot = pilot[..Duration(pilot)];
        Require.That(
            pilot.Length + ShortestListening <= recorded.Count,
            $"The pilot lasts {pilot.Length * recorded.Interval:0.###} s, which leaves no listening time "
                + $"in a record of {recorded.Count * recorded.Interval:0.###} s."
        );
        Time = new(recorded.Count - pilot.Length + 1, recorded.Interval, recorded.First);
        axis = FrequencyAxis.Pad(recorded, 1);
        workers = new(compute);

        var transform = workers.Main.Transform(axis.Padded);
        transform.Load(0, pilot, 1 / peak);
        var energy = (double)TensorPrimitives.SumOfSquares<float>(transform.Row(0)) * peak;
        transform.Forward(1, response.Take(axis.Blocks), axis.Blocks, axis.Blocks, 1);
        foreach (ref var gain in response.Span)
        {
            gain = gain.Conjugate * (float)(1 / (energy * axis.Padded));
        }
    }

    /// <summary>The raw records' axis.</summary>
    public Sampling Recorded { get; }

    /// <summary>The correlated records' axis.</summary>
    public Sampling Time { get; }

    /// <summary>Whether a trace holds a sweep that has not been correlated, followed by some listening time.</summary>
    public static bool IsRawPilot(ReadOnlySpan<float> trace)
    {
        var peak = Simd.Peak(trace);
        if (!float.IsNormal(peak))
        {
            return false;
        }

        var sweep = trace[..Duration(trace)].ToArray();
        TensorPrimitives.Divide(sweep, peak, sweep);
        var isSteady = TensorPrimitives.SumOfSquares<float>(sweep) > Steady * Steady * sweep.Length;
        return isSteady && sweep.Length >= ShortestSweep && sweep.Length + ShortestListening <= trace.Length;
    }

    /// <summary>Correlates traces. One that holds a NaN or an infinity comes out as zeros.</summary>
    /// <param name="raw">The traces on <see cref="Recorded"/>.</param>
    /// <param name="correlated">Receives them on <see cref="Time"/>.</param>
    /// <param name="cancellation">Stops the work, leaving the output unfinished.</param>
    public void Apply(ReadOnlySpan<float> raw, Span<float> correlated, CancellationToken cancellation = default)
    {
        var traces = raw.Length / Recorded.Count;
        Require.Gather(raw, traces, Recorded);
        Require.Gather(correlated, traces, Time);
        workers.Begin(cancellation);

        // The two differ in their traces' length, so they are pinned as single samples.
        Traces.Pin(1, raw, correlated, copy, (from, to) =>
        {
            workers.ForBatches(traces, (worker, first, count) => Correlate(worker, from, to, first, count));
            return traces;
        });
    }

    /// <summary>Frees the Fourier plans.</summary>
    public void Dispose() => workers.Dispose();

    private static int Duration(ReadOnlySpan<float> pilot)
    {
        var least = Ended * Simd.Peak(pilot);
        var length = pilot.Length;
        while (Math.Abs(pilot[length - 1]) < least)
        {
            length--;
        }

        return length;
    }

    private void Correlate(Worker worker, Traces raw, Traces correlated, int first, int count)
    {
        var transform = worker.Transform(axis.Padded);
        for (var slot = 0; slot < count; slot++)
        {
            var trace = raw.All.Slice((first + slot) * Recorded.Count, Recorded.Count);
            transform.Load(slot, trace, float.IsFinite(Simd.Peak(trace)) ? 1 : 0);
        }

        transform.Filter(count, axis.Blocks, _ => response.Span);
        for (var slot = 0; slot < count; slot++)
        {
            transform.Row(slot)[..Time.Count].CopyTo(correlated.All[((first + slot) * Time.Count)..]);
        }
    }
}
