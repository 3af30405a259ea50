using System.ComponentModel;
using System.Numerics.Tensors;
using NativeSeis.Analysis;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>The corners of a trapezoid, in Hz. The defaults are the 8-12-70-90 of Malaver and Montes.</summary>
public sealed record LowCutOptions
{
    /// <summary>Nothing passes below this.</summary>
    public double LowStop { get; init; } = 8;

    /// <summary>Everything passes from here to <see cref="PassEnd"/>.</summary>
    public double PassStart { get; init; } = 12;

    /// <summary>The top of the pass band. Set it above the Nyquist frequency for no high cut.</summary>
    public double PassEnd { get; init; } = 70;

    /// <summary>Nothing passes above this.</summary>
    public double HighStop { get; init; } = 90;

    /// <summary>
    /// Filters only the cone that <see cref="ShotAnalyser"/> finds. The first breaks stay, and so does a gather with no
    /// ground roll. It needs true positions.
    /// </summary>
    public bool ConeOnly { get; init; }

    /// <summary>Another name for <see cref="PassStart"/>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public double LowPass
    {
        get => PassStart;
        init => PassStart = value;
    }

    /// <summary>Another name for <see cref="PassEnd"/>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public double HighPass
    {
        get => PassEnd;
        init => PassEnd = value;
    }

    /// <summary>The trapezoid's gain at a frequency in Hz.</summary>
    internal double Gain(double frequency)
    {
        if (frequency < LowStop || frequency > HighStop)
        {
            return 0;
        }

        if (frequency < PassStart)
        {
            return (frequency - LowStop) / (PassStart - LowStop);
        }

        return frequency > PassEnd ? (HighStop - frequency) / (HighStop - PassEnd) : 1;
    }

    internal LowCutOptions Checked(Sampling time)
    {
        var rises = 0 <= LowStop && LowStop <= PassStart && PassStart < PassEnd && PassEnd <= HighStop;
        Require.That(
            rises && double.IsFinite(HighStop),
            $"The corners must rise from zero or more, which {LowStop}-{PassStart}-{PassEnd}-{HighStop} Hz does not."
        );
        Require.That(
            LowStop < time.Nyquist,
            $"The low cut at {LowStop} Hz lies above the Nyquist frequency, {time.Nyquist} Hz."
        );
        return this;
    }
}

/// <summary>
/// The standard zero-phase trapezoid filter, trace by trace. It takes the reflections' low frequencies along with the
/// ground roll. It needs no geometry, unless it is confined to the cone.
/// </summary>
public sealed class LowCutFilter : GroundRollFilter
{
    private readonly LowCutOptions options;
    private readonly FrequencyAxis axis;
    private readonly ComplexVector[] gains;

    /// <summary>Designs the filter for a time axis.</summary>
    public LowCutFilter(Sampling time, LowCutOptions? options = null, ComputeOptions? compute = null)
        : base(time, compute)
    {
        this.options = (options ?? new()).Checked(time);
        axis = FrequencyAxis.ForFilter(time) with { HighestFrequency = this.options.HighStop };
        gains = new ComplexVector[axis.Blocks];
        for (var bin = 0; bin < gains.Length * ComplexVector.Count; bin++)
        {
            ComplexVector.Set(gains, bin, new((float)(this.options.Gain(bin * axis.Step) / axis.Padded), 0));
        }
    }

    /// <inheritdoc/>
    public override bool NeedsPositions => options.ConeOnly;

    private protected override GroundRollReport Remove(Geometry geometry, Traces input, Traces output)
    {
        if (!options.ConeOnly)
        {
            Filter(input, output);
            return new();
        }

        Analyse(geometry, input);
        if (Analyser.Cone.Confidence == 0)
        {
            return GroundRollReport.Untouched(Analyser.Obstacle ?? "no ground roll was found");
        }

        Filter(input, output);
        ConfineToCone(input, output);
        return GroundRollReport.Of(Analyser);
    }

    private void Filter(Traces input, Traces output) => Workers.ForBatches(input.Count, (worker, first, count) =>
        {
            var transform = worker.Transform(axis.Padded);
            for (var slot = 0; slot < count; slot++)
            {
                transform.Load(slot, input[first + slot], Levels.Inverse(first + slot));
            }

            transform.Filter(count, gains.Length, _ => gains);
            for (var slot = 0; slot < count; slot++)
            {
                var trace = first + slot;
                if (Levels[trace] > 0)
                {
                    TensorPrimitives.Multiply(transform.Row(slot)[..Time.Count], Levels[trace], output[trace]);
                }
            }
        });
}
