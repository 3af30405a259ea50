using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// The stencil estimate of Claerbout's note. After moveout τ = t - r/v a guided mode nearly obeys ∂²D/∂r∂τ + T̃²D = 0,
/// with T̃² = T²v/2. With a the mixed difference and b the mean of a 2 × 2 cell, T̃² = -(a·b)/(b·b) over a moving
/// window.
/// </summary>
/// <remarks>
/// The equation drops a small square, so the estimate reads a layer a few per cent thin, and it needs the right
/// velocity. <see cref="ThinnessFilter"/> finds the velocity and uses the whole law.
/// </remarks>
public static class ThinnessStencil
{
    /// <summary>
    /// Estimates the thinness T = π/(2H), in radians a metre, under each trace. It is NaN where T̃² is not positive.
    /// </summary>
    /// <param name="time">The time axis.</param>
    /// <param name="geometry">The positions of the traces.</param>
    /// <param name="velocity">The moveout velocity v, in m/s.</param>
    /// <param name="gather">The samples, trace after trace.</param>
    /// <param name="thinness">Receives one value a trace.</param>
    /// <param name="duration">The window's length in τ, in seconds, from τ = 0.</param>
    /// <param name="stations">The window's half-length along a line, in stations.</param>
    public static void Estimate(
        Sampling time,
        Geometry geometry,
        double velocity,
        ReadOnlySpan<float> gather,
        Span<double> thinness,
        double duration = 0.5,
        double stations = 6
    )
    {
        ArgumentNullException.ThrowIfNull(geometry);
        Require.Gather(gather, geometry.Count, time.Checked());
        Require.That(
            thinness.Length == geometry.Count,
            $"There are {geometry.Count} traces but room for {thinness.Length} values.",
            nameof(thinness)
        );
        Require.Positive(velocity, "The velocity");
        Require.Positive(duration, "The window's duration");
        Require.Positive(stations, "The window's length");

        var peaks = new float[geometry.Count];
        for (var trace = 0; trace < peaks.Length; trace++)
        {
            var peak = Simd.Peak(gather.Slice(trace * time.Count, time.Count));
            peaks[trace] = float.IsNormal(peak) ? peak : 0;
        }

        var lines = new ReceiverLines();
        lines.Find(geometry, peaks);
        thinness.Fill(double.NaN);
        using var worker = new Worker(new() { Backend = FftBackend.Managed });
        var smoother = new OffsetSmoother();
        var window = Math.Clamp((int)(duration / time.Interval), 1, time.Count);
        for (var line = 0; line < lines.Count; line++)
        {
            var traces = lines[line];
            double[] quotients = new double[traces.Length];
            double[] weights = new double[traces.Length];
            float[]? previous = null;
            for (var j = 0; j < traces.Length; j++)
            {
                var current = MoveOut(
                    worker,
                    time,
                    gather.Slice(traces[j] * time.Count, time.Count),
                    peaks[traces[j]],
                    geometry.Distance(traces[j]) / velocity,
                    window
                );
                if (previous is not null)
                {
                    // a and b are both multiplied through by Δr, which vanishes at the apex of a 3-D line.
                    var (ab, bb) = Products(previous, current, time.Interval);
                    var step = (geometry.Distance(traces[j]) - geometry.Distance(traces[j - 1])) / lines.Spacing;
                    weights[j] = bb * step * step;
                    quotients[j] = weights[j] > 0 ? -ab * step / (lines.Spacing * weights[j]) : 0;
                }

                previous = current;
            }

            smoother.Factor(weights, stations * stations * weights.Average());
            smoother.Solve(quotients);
            for (var j = 0; j < traces.Length; j++)
            {
                thinness[traces[j]] = quotients[j] > 0 ? Math.Sqrt(2 * quotients[j] / velocity) : double.NaN;
            }
        }
    }

    /// <summary>The samples from τ = 0 on, with unit energy.</summary>
    private static float[] MoveOut(
        Worker worker,
        Sampling time,
        ReadOnlySpan<float> trace,
        float peak,
        double delay,
        int window
    )
    {
        if (delay > time.Last)
        {
            return new float[window];
        }

        var axis = FrequencyAxis.Pad(time, 2);
        var transform = worker.Transform(axis.Padded);
        var spectrum = worker.Own<Scratch<ComplexVector>>().Take(axis.Blocks);
        transform.Load(0, trace, 1 / peak);
        transform.Forward(1, spectrum, axis.Blocks, 0, 1);
        for (var block = 0; block < spectrum.Length; block++)
        {
            spectrum[block] *= ComplexVector.Phasor(Simd.Indices(block) * (float)((time.First - delay) * axis.Step));
        }

        transform.Inverse(1, spectrum, axis.Blocks, 0, 1);
        var moved = transform.Row(0)[..window].ToArray();
        TensorPrimitives.Divide(moved, TensorPrimitives.Norm<float>(moved) + Simd.Tiny, moved);
        return moved;
    }

    /// <summary>(a Δr)·b and b·b for two neighbouring traces.</summary>
    private static (double AB, double BB) Products(float[] near, float[] far, double interval)
    {
        double ab = 0;
        double bb = 0;
        for (var i = 0; i + 1 < near.Length; i++)
        {
            var a = (far[i + 1] - far[i] - near[i + 1] + near[i]) / interval;
            var b = (far[i + 1] + far[i] + near[i + 1] + near[i]) / 4;
            ab += a * b;
            bb += b * b;
        }

        return (ab, bb);
    }
}
