using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>Settings of <see cref="FanFilter"/>.</summary>
public sealed record FanOptions
{
    /// <summary>
    /// The apparent velocity at which half passes, in m/s. The default is 4 times that of the strongest mode, up to
    /// 1500 m/s, and never under 1.6 times.
    /// </summary>
    public double? Velocity { get; init; }

    /// <summary>The half-width of the taper, as a fraction of the slowness 1 / <see cref="Velocity"/>.</summary>
    public double Taper { get; init; } = 0.3;
}

/// <summary>
/// The standard f-k fan, line by line: plane waves slower than a cut velocity are rejected. Traces are scaled by √r
/// meanwhile, and each line is taken as evenly spaced. Aliased ground roll wraps into the pass band, and stays.
/// </summary>
public sealed class FanFilter : GroundRollFilter
{
    private readonly FanOptions options;
    private readonly FrequencyAxis axis;
    private readonly FkEngine engine;
    private readonly ArrayLayout layout = new();
    private readonly GuidedModeSearch search = new();
    private readonly Scratch<float> gains = new();

    /// <summary>Designs the filter for a time axis.</summary>
    public FanFilter(Sampling time, FanOptions? options = null, ComputeOptions? compute = null)
        : base(time, compute)
    {
        this.options = options ?? new();
        Require.Positive(this.options.Velocity, "The fan's velocity");
        Require.Within(this.options.Taper, 0.01, 1, "The fan's taper");
        axis = FrequencyAxis.Pad(time, 1.25);
        engine = new(Crew);
    }

    private protected override GroundRollReport Remove(Geometry geometry, Traces input, Traces output)
    {
        layout.Find(geometry, Levels.Peaks, areas: false);
        if (GuidedModeSearch.Obstacle(layout.Lines) is { } obstacle)
        {
            return GroundRollReport.Untouched(obstacle);
        }

        var mode = options.Velocity is null
            ? search.Find(Crew.Lead, axis, geometry, layout.Lines, input, Levels, null)
            : null;
        if (
            (
                options.Velocity
                ?? (mode is null ? null : Math.Max(1.6 * mode.Velocity, Math.Min(4 * mode.Velocity, 1500)))
            )
            is not { } velocity
        )
        {
            return GroundRollReport.Untouched("no slow wave was found to set the fan's velocity by");
        }

        foreach (var patch in layout.Patches.Where(patch => patch.X >= GuidedModeSearch.ShortestLine))
        {
            var cells = layout.Cells(patch);
            gains.Take(cells.Length);
            for (var cell = 0; cell < cells.Length; cell++)
            {
                gains[cell] =
                    cells[cell] < 0 ? 1 : (float)Math.Sqrt(Math.Max(1, geometry.Distance(cells[cell]) / patch.StepX));
            }

            engine.Prepare(patch.Grid(axis, 0) with { Extension = 16 }, cells, 1, gains.Span);
            engine.Apply(new Fan((float)velocity, (float)options.Taper), [input], [output]);
        }

        return new() { Modes = mode is null ? [] : [new(mode.Velocity, mode.LowFrequency, mode.HighFrequency)] };
    }

    private sealed class Fan(float velocity, float taper) : IFkOperator
    {
        [MethodImpl(Simd.Hot)]
        public void Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
        {
            var slope =
                new Vector<float>(grid.X.Wavenumber(1) * velocity / (2 * taper))
                / Simd.Max(grid.Frequency.Omega(block).Re, 1e-6f);
            var start = new Vector<float>((1 + taper) / (2 * taper));
            for (var bin = 0; bin < fields.Length; bin++)
            {
                fields[bin] *= Simd.Ramp(Simd.Fnma(slope, new(Math.Min(bin, fields.Length - bin)), start));
            }
        }
    }
}
