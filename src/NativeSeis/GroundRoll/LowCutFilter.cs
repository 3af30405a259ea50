using System.Numerics;
using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>The corners of a trapezoid, in Hz. The defaults are the 8-12-70-90 of Malaver and Montes.</summary>
public sealed record LowCutOptions
{
    /// <summary>Nothing passes below this.</summary>
    public double LowStop { get; init; } = 8;

    /// <summary>Everything passes from here to <see cref="HighPass"/>.</summary>
    public double LowPass { get; init; } = 12;

    /// <summary>The top of the pass band. Set it above the Nyquist frequency for no high cut.</summary>
    public double HighPass { get; init; } = 70;

    /// <summary>Nothing passes above this.</summary>
    public double HighStop { get; init; } = 90;
}

/// <summary>
/// The standard zero-phase trapezoid filter, trace by trace. It needs no geometry, and takes the reflections' low
/// frequencies along with the ground roll.
/// </summary>
public sealed class LowCutFilter : GroundRollFilter
{
    private readonly FrequencyAxis axis;
    private readonly Vector<float>[] gains;

    /// <summary>Designs the filter for a time axis.</summary>
    public LowCutFilter(Sampling time, LowCutOptions? options = null, ComputeOptions? compute = null)
        : base(time, compute)
    {
        var (a, b, c, d) = (options ??= new()) is var o ? (o.LowStop, o.LowPass, o.HighPass, o.HighStop) : default;
        Require.That(
            0 <= a && a <= b && b < c && c <= d && double.IsFinite(d),
            $"The corners must rise from zero or more, which {a}-{b}-{c}-{d} Hz does not."
        );
        Require.That(a < time.Nyquist, $"The low cut at {a} Hz lies above the Nyquist frequency, {time.Nyquist} Hz.");
        axis = FrequencyAxis.Pad(time, 1.25) with { HighestFrequency = d };
        gains = new Vector<float>[axis.Blocks];
        var bins = gains.AsSpan().Floats();
        for (var bin = 0; bin < bins.Length; bin++)
        {
            var f = bin * axis.Step;
            bins[bin] = (float)(
                (
                    f < a || f > d ? 0
                    : f < b ? (f - a) / (b - a)
                    : f > c ? (d - f) / (d - c)
                    : 1
                ) / axis.Padded
            );
        }
    }

    private protected override GroundRollReport Remove(Geometry geometry, Traces input, Traces output)
    {
        Crew.ForBatches(geometry.Count, (worker, first, count) =>
        {
            var transform = worker.Transform(axis.Padded);
            var spectra = worker.Own<Scratch<ComplexVector>>().Take(count * gains.Length);
            for (var slot = 0; slot < count; slot++)
            {
                transform.Load(slot, input[first + slot], Levels[first + slot] > 0 ? 1 / Levels[first + slot] : 0);
            }

            transform.Forward(count, spectra, gains.Length, gains.Length, 1);
            for (var row = spectra; !row.IsEmpty; row = row[gains.Length..])
            {
                for (var block = 0; block < gains.Length; block++)
                {
                    row[block] *= gains[block];
                }
            }

            transform.Inverse(count, spectra, gains.Length, gains.Length, 1);
            for (var slot = 0; slot < count; slot++)
            {
                if (Levels[first + slot] > 0)
                {
                    TensorPrimitives.Multiply(
                        transform.Row(slot)[..Time.Count],
                        Levels[first + slot],
                        output[first + slot]
                    );
                }
            }
        });
        return new();
    }
}
