using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Analysis;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>Settings of <see cref="FanFilter"/>.</summary>
public sealed record FanOptions
{
    /// <summary>
    /// The apparent velocity at which half passes, in m/s. By default it is found from the noise cone, and only the
    /// cone is changed. A velocity that is given applies to the whole record.
    /// </summary>
    public double? Velocity { get; init; }

    /// <summary>The half-width of the taper, as a fraction of the slowness 1 / <see cref="Velocity"/>.</summary>
    public double Taper { get; init; } = 0.3;
}

/// <summary>
/// The standard f-k fan, line by line: plane waves slower than a cut velocity are rejected. Traces are balanced
/// meanwhile, and each line is taken as evenly spaced. Aliased ground roll wraps into the pass band, and stays.
/// </summary>
public sealed class FanFilter : GroundRollFilter
{
    /// <summary>
    /// The cut lies this many times above the cone's front, since a wave's phase outruns its energy.
    /// </summary>
    private const double CutOverFront = 2;

    /// <summary>The reach of the automatic gain each way, in periods of the ground roll.</summary>
    private const double GainPeriods = 0.7;

    /// <summary>The stations by which a line is carried past its ends, so that they do not ring.</summary>
    private const int Extension = 16;

    private readonly FanOptions options;
    private readonly FrequencyAxis axis;
    private readonly FkEngine engine;
    private readonly ArrayLayout layout = new();
    private readonly Scratch<float> gains = new();
    private readonly Scratch<float> balancedSamples = new();
    private readonly Scratch<float> runningLevels = new();

    /// <summary>Designs the filter for a time axis.</summary>
    public FanFilter(Sampling time, FanOptions? options = null, ComputeOptions? compute = null)
        : base(time, compute)
    {
        this.options = options ?? new();
        Require.Positive(this.options.Velocity, "The fan's velocity");

        // A sharper edge rings across the whole gather.
        const double LeastTaper = 0.01;
        Require.Within(this.options.Taper, LeastTaper, 1, "The fan's taper");
        axis = FrequencyAxis.ForFilter(time);
        engine = new(Workers);
    }

    /// <summary>A fan of a given velocity takes only a mild gain from the source's position, and undoes it.</summary>
    private protected override bool RestsOnSource => options.Velocity is null;

    private protected override GroundRollReport Remove(Geometry geometry, Traces input, Traces output)
    {
        layout.Find(geometry, Levels.Peaks, areas: false);
        if (GuidedModeSearch.Obstacle(layout.Lines) is { } obstacle)
        {
            return GroundRollReport.Untouched(obstacle);
        }

        if (options.Velocity is { } given)
        {
            Filter(geometry, given, spreading: 0.5, input, output);
            return new();
        }

        Analyse(geometry, input);
        var cone = Analyser.Cone;
        if (cone.Confidence == 0)
        {
            return GroundRollReport.Untouched(
                Analyser.Obstacle ?? "no slow wave was found to set the fan's velocity by"
            );
        }

        FilterBalanced(geometry, cone, input, output);
        ConfineToCone(input, output);
        return GroundRollReport.Of(Analyser);
    }

    /// <summary>
    /// A raw record's near traces would ring over all the rest, so it is filtered under a gain that is then undone.
    /// </summary>
    private void FilterBalanced(Geometry geometry, NoiseCone cone, Traces input, Traces output)
    {
        var balanced = Traces.In(balancedSamples, input.Count, Time.Count);
        var levels = Traces.In(runningLevels, input.Count, Time.Count);
        var length = GainPeriods / (cone.Frequency * Time.Interval);
        Workers.ForBatches(input.Count, (worker, first, count) =>
        {
            var batch = (first * Time.Count)..((first + count) * Time.Count);
            worker
                .Own<AutomaticGain>()
                .Measure(input.All[batch], Levels.Peaks.Slice(first, count), length, levels.All[batch]);
            for (var trace = first; trace < first + count; trace++)
            {
                if (Levels[trace] > 0)
                {
                    TensorPrimitives.Divide(input[trace], levels[trace], balanced[trace]);
                    balanced[trace].CopyTo(output[trace]);
                }
            }
        });

        Filter(geometry, CutOverFront * cone.Front, spreading: 0, balanced, output);
        Workers.For(input.Count, (_, trace) =>
        {
            if (Levels[trace] > 0)
            {
                TensorPrimitives.Multiply(output[trace], levels[trace], output[trace]);
            }
        });
    }

    /// <summary>
    /// Filters each line, with its traces scaled meanwhile by distance to the power <paramref name="spreading"/>.
    /// </summary>
    private void Filter(Geometry geometry, double velocity, double spreading, Traces input, Traces output)
    {
        foreach (var patch in layout.Patches.Where(patch => patch.X >= ModeWindows.ShortestLine))
        {
            var cells = layout.Cells(patch);
            gains.Take(cells.Length);
            for (var cell = 0; cell < cells.Length; cell++)
            {
                var stations = cells[cell] < 0 ? 1 : geometry.Distance(cells[cell]) / patch.StepX;
                gains[cell] = (float)Math.Pow(Math.Max(1, stations), spreading);
            }

            engine.Prepare(patch.Grid(axis, 0) with { Extension = Extension }, cells, 1, gains.Span);
            engine.Apply(new Fan((float)velocity, (float)options.Taper), [input], [output]);
        }
    }

    private sealed class Fan(float velocity, float taper) : IFkOperator
    {
        [MethodImpl(Simd.Hot)]
        public void Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
        {
            // Stands in for zero frequency, in radians a second.
            const float LeastOmega = 1e-6f;
            var slope =
                new Vector<float>(grid.X.Wavenumber(1) * velocity / (2 * taper))
                / Simd.Max(grid.Frequency.Omega(block).Re, LeastOmega);
            var start = new Vector<float>((1 + taper) / (2 * taper));
            for (var bin = 0; bin < fields.Length; bin++)
            {
                fields[bin] *= Simd.Ramp(Simd.Fnma(slope, new(Math.Min(bin, fields.Length - bin)), start));
            }
        }
    }
}
