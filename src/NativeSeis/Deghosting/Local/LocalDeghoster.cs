using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// Deghosts streamer records as they are shot. It takes out swell noise and the direct wave, refines the cable's depth
/// and the sea's roughness from the notches, inverts the ghost strip by strip with the angles told apart beyond the
/// aliasing frequency, and stills the ringing at the notches.
/// </summary>
/// <remarks>
/// An area of close lines, and a steeply slanted cable, are cleaned in the same way and then inverted as a whole, as by
/// <see cref="FkDeghoster"/>.
/// </remarks>
/// <example>
/// <code>
/// using var deghoster = new LocalDeghoster(time);
/// var report = deghoster.Apply(geometry, pressure, upgoing);
/// </code>
/// </example>
public sealed class LocalDeghoster : ArrayDeghoster
{
    /// <summary>
    /// A strip is taken to be level, which fails on a cable that sinks by more than this, in metres a metre.
    /// </summary>
    private const double SteepestCable = 0.006;

    /// <summary>
    /// The least σ, in metres, and that assumed where no notch shows. A strip's depth is no better known than this.
    /// </summary>
    private const double LeastRoughness = 0.35;

    /// <summary>
    /// What is added to |G|² at grazing angles, for what remains of a direct wave and for a whole one.
    /// </summary>
    private const float AfterSubtraction = 0.05f,
        WithDirectWave = 0.5f;

    private readonly Scratch<float> cleaned = new();
    private readonly CableLine line = new();
    private readonly SwellFilter swell;
    private readonly DirectWave direct;
    private readonly LineDeghoster lines;
    private readonly WholeArrayFilter whole;
    private readonly List<NotchReading> readings = [];
    private float peak;
    private int swellTraces;
    private DirectArrival arrival;

    /// <summary>Designs the deghoster for a time axis.</summary>
    /// <param name="time">The time axis.</param>
    /// <param name="options">The depth, the sea, and what to keep.</param>
    /// <param name="compute">Threads and the Fourier back end.</param>
    public LocalDeghoster(Sampling time, DeghostOptions? options = null, ComputeOptions? compute = null)
        : base(time, options, compute, DeghostMethod.Local)
    {
        Axis = WholeArrayFilter.Axis(time);
        swell = new(Workers, time);
        direct = new(Workers, time);
        lines = new(Workers, Axis);
        whole = new(Workers, Engine, Options);
    }

    private protected override FrequencyAxis Axis { get; }

    /// <summary>A copy with a peak of 1, since powers are compared, and without its swell.</summary>
    private protected override Traces Condition(Geometry geometry, Traces input)
    {
        var copy = Traces.In(cleaned, input.Count, Time.Count);
        peak = Levels.Live > 0 ? TensorPrimitives.Max(Levels.Peaks) : 1;
        Workers.ForEachTrace(input.Count, trace =>
        {
            if (Levels[trace] > 0)
            {
                TensorPrimitives.Divide(input[trace], peak, copy[trace]);
            }
            else
            {
                copy[trace].Clear();
            }
        });
        Levels.Divide(peak);

        swellTraces = 0;
        foreach (var patch in Options.KeepSwell ? [] : Arrange(geometry))
        {
            for (var row = 0; row < patch.Y; row++)
            {
                swellTraces += swell.Remove(line.Set(geometry, Layout, patch, row), copy, Options.WaterVelocity);
            }
        }

        return copy;
    }

    private protected override DeghostReport Remove(
        Geometry geometry,
        Traces input,
        Traces output,
        DeghostReport report
    )
    {
        arrival =
            Options.KeepDirectWave || !Arrange(geometry).Any()
                ? DirectArrival.Left
                : direct.Remove(Oriented(geometry), Layout.Lines.Order, Depths, input, Options.WaterVelocity);
        readings.Clear();
        report = base.Remove(geometry, input, output, report);
        Workers.ForEachTrace(output.Count, trace =>
        {
            if (Levels[trace] > 0)
            {
                TensorPrimitives.Multiply(output[trace], peak, output[trace]);
            }
        });

        var (shallowest, deepest, mean) = DepthRange();
        return report with
        {
            Shallowest = shallowest,
            Deepest = deepest,
            MeanDepth = mean,
            Roughness = readings.Average(reading => reading.Roughness),
            SwellTraces = swellTraces,
            DirectWave = arrival == DirectArrival.Subtracted,
        };
    }

    private protected override void Remove(Geometry geometry, Patch patch, Traces input, Traces output)
    {
        line.Set(geometry, Layout, patch, row: 0);
        if (patch.Y > 1 || IsSteep())
        {
            base.Remove(geometry, patch, input, output);
            return;
        }

        var reading = Finder.Refine(Oriented(geometry), line, input, Options, Depths);
        readings.Add(reading);
        var roughness = Math.Max(LeastRoughness, reading.Roughness ?? 0);
        var sea = new Sea(Options.WaterVelocity, Options.Reflectivity, roughness, Options.Stabilisation)
        {
            Grazing = arrival switch
            {
                DirectArrival.Subtracted => AfterSubtraction,
                DirectArrival.Left => WithDirectWave,
                _ => 0,
            },
        };
        lines.Apply(line, Depths, sea, input, output);
    }

    private protected override void Remove(
        FkGrid grid,
        Patch patch,
        ReadOnlySpan<int> cells,
        Traces input,
        Traces output
    ) => whole.Apply(grid, patch, cells, Depths, input, output);

    /// <summary>Whether the stated depths sink steeply over any quarter of the line.</summary>
    private bool IsSteep()
    {
        const int Parts = 4;
        var part = line.Count / Parts;
        double Drop(int index) => Math.Abs(line.At((index + 1) * part, Depths) - line.At(index * part, Depths));
        return Enumerable.Range(0, Parts).Max(Drop) > SteepestCable * part * line.Step;
    }
}
