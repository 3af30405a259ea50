using System.Numerics;
using NativeSeis.Fourier;
using NativeSeis.GroundRoll;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Compares a separation with the default ground-roll filter, on the vertical component. Where the near surface is
/// layered, its base sends the ground roll back up, and no separation into up and down can remove it.
/// </summary>
internal sealed class GroundRollCheck(Workers workers, Sampling time, ComputeOptions? compute) : IFkOperator
{
    /// <summary>
    /// Ground roll is taken to be what is slower than this many times its fastest mode: no body wave is.
    /// </summary>
    private const double PastFastestMode = 1.1;

    /// <summary>The array is padded by this share of each side.</summary>
    private const double Padding = 0.3;

    /// <summary>Ground roll this many dB under the faster waves is gone, whichever method leaves less.</summary>
    private const double Gone = -15;

    private readonly FrequencyAxis axis = FrequencyAxis.ForAnalysis(time);
    private readonly FkEngine engine = new(workers);
    private readonly Scratch<float> filtered = new();
    private readonly Scratch<float> gains = new();
    private readonly Scratch<(double Slow, double Fast)> energies = new();
    private double slowVelocity;
    private double highestFrequency;

    /// <summary>A warning if the filter leaves less ground roll than the separation did; else null.</summary>
    public string? Compare(GreenOperator green, Geometry geometry, Traces recorded, Traces upgoing)
    {
        var cleaned = Traces.In(filtered, recorded.Count, time.Count);
        using var filter = new AutoFilter(time, null, compute);
        var modes = filter.Apply(geometry, recorded.All, cleaned.All, workers.Cancellation).Modes;
        if (modes.Count == 0)
        {
            return null;
        }

        slowVelocity = PastFastestMode * modes.Max(mode => mode.Velocity);
        highestFrequency = modes.Max(mode => mode.HighFrequency);
        var bySeparation = SlowOverFast(green, geometry, upgoing);
        var byFilter = SlowOverFast(green, geometry, cleaned);
        return bySeparation > Math.Max(byFilter, Gone)
            ? Invariant.Text(
                $"separation does not beat the groundroll method here: "
                    + $"it leaves the ground roll at {bySeparation:+0;-0} dB beside the faster waves, "
                    + $"and that method at {byFilter:+0;-0} dB. The ground is layered, or the data aliased or noisy"
            )
            : null;
    }

    void IFkOperator.Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
    {
        var omega = grid.Frequency.Omega(block).Re;
        var inBand = Vector.LessThan(omega, new((float)(Math.Tau * highestFrequency)));
        var slow = Vector<float>.Zero;
        var fast = Vector<float>.Zero;
        for (var bin = 0; bin < fields.Length; bin++)
        {
            var isSlow = Vector.LessThan(omega, new((float)(slowVelocity * Math.Sqrt(grid.SquaredWavenumber(bin)))));
            slow += fields[bin].Norm & Vector.AsVectorSingle(isSlow & inBand);
            fast += fields[bin].Norm & Vector.AsVectorSingle(~isSlow);
        }

        energies[block] = (Vector.Sum(slow), Vector.Sum(fast));
    }

    /// <summary>In dB, with cylindrical spreading undone so that the traces beside the source do not decide.</summary>
    private double SlowOverFast(GreenOperator green, Geometry geometry, Traces gather)
    {
        var patch = green.LargestPatch;
        var cells = green.Layout.Cells(patch);
        var scale = 1 / (Simd.Peak(gather.All) + Simd.Tiny);
        gains.Take(cells.Length);
        for (var cell = 0; cell < cells.Length; cell++)
        {
            gains[cell] = cells[cell] < 0 ? 0 : scale * (float)Math.Sqrt(geometry.Distance(cells[cell]) / patch.StepX);
        }

        energies.Take(axis.Blocks);
        engine.Prepare(patch.Grid(axis, Padding), cells, fields: 1, gains.Span);
        engine.Apply(this, [gather], []);
        var all = energies.Span.ToArray();
        return Decibels.OfPower(all.Sum(block => block.Slow)) - Decibels.OfPower(all.Sum(block => block.Fast));
    }
}
