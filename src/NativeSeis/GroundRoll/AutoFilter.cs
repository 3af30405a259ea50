using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;
using NativeSeis.NearSurface;

namespace NativeSeis.GroundRoll;

/// <summary>Settings of <see cref="AutoFilter"/>. Each that is left unset is found from the data.</summary>
public sealed record AutoOptions
{
    /// <summary>From 0.25 to 4. Above 1 removes more; below 1 leaves more of whatever might be a reflection.</summary>
    public double Strength { get; init; } = 1;

    /// <summary>The strongest mode's velocity, in m/s.</summary>
    public double? Velocity { get; init; }

    /// <summary>
    /// The front of the noise cone, in m/s. Nothing changes more than a period ahead of distance over this.
    /// </summary>
    public double? ConeVelocity { get; init; }

    /// <summary>The top of the ground roll's band, in Hz.</summary>
    public double? HighestFrequency { get; init; }

    /// <summary>A typical moveout velocity of the reflections, in m/s. Their true dips are measured from it.</summary>
    public double? ReflectionVelocity { get; init; }

    /// <summary>The most guided modes to subtract one by one, and the most modes to report.</summary>
    public int MostModes { get; init; } = 4;
}

/// <summary>
/// The default method, for ground roll of any number of modes, aliased or scattered. Guided waves that obey the law of
/// <see cref="ThinnessFilter"/> are subtracted by it, mode after mode. Anything else is parted from the reflections
/// window by window, with each mode's wavenumber and loss measured where and when it passes.
/// </summary>
/// <example>
/// <code>
/// using var filter = new AutoFilter(gather.Time);
/// var report = filter.Apply(gather.Geometry, gather.Samples, cleaned);
/// </code>
/// </example>
public sealed class AutoFilter : GroundRollFilter
{
    private const int ShortestLine = 8;
    private const int LongestLine = 512;

    /// <summary>Slower than this, a guided wave is not in water, and its higher modes follow no simple law.</summary>
    private const double Water = 1400;

    /// <summary>Assumed, in m/s, for ground roll that is too aliased or scattered to show a velocity.</summary>
    private const double UsualVelocity = 350;

    private readonly AutoOptions options;
    private readonly FrequencyAxis axis;
    private readonly ThinnessMethod thinness;
    private readonly DispersionPicker picker = new();
    private readonly ReceiverLines lines = new();
    private readonly ArrayLayout layout = new();
    private readonly Band band = new();
    private readonly Scratch<ThicknessSample> thickness = new();
    private readonly Scratch<float> usable = new();
    private readonly Scratch<float> probes = new();

    /// <summary>Designs the filter for a time axis.</summary>
    public AutoFilter(Sampling time, AutoOptions? options = null, ComputeOptions? compute = null)
        : base(time, compute)
    {
        this.options = options ?? new();
        Require.Within(this.options.Strength, 0.25, 4, "The strength");
        Require.Positive(this.options.Velocity, "The velocity");
        Require.Positive(this.options.ConeVelocity, "The cone's velocity");
        Require.Positive(this.options.HighestFrequency, "The highest frequency");
        Require.Positive(this.options.ReflectionVelocity, "The reflections' velocity");
        Require.Within(this.options.MostModes, 1, 16, "The number of modes");
        (axis, thinness) = (FrequencyAxis.Pad(time, 1.2), new(Crew, time, Levels));
    }

    /// <inheritdoc/>
    public override ReadOnlySpan<ThicknessSample> Thickness => thickness.Span;

    private protected override GroundRollReport Remove(Geometry geometry, Traces input, Traces output)
    {
        var first = thinness.Subtract(
            geometry,
            output,
            new() { Velocity = options.Velocity },
            thickness.Take(geometry.Count)
        );
        if (Guided(geometry, input, output, first) is { } guided)
        {
            return guided;
        }

        if (first.Modes.Count > 0)
        {
            input.All.CopyTo(output.All);
        }

        lines.Find(geometry, Usable(geometry), LongestLine);
        if (lines.Order.Length < ShortestLine || lines.Spacing == 0)
        {
            return GroundRollReport.Untouched(
                GuidedModeSearch.Obstacle(lines)
                    ?? $"it has {lines.Order.Length} live traces and the method needs {ShortestLine}"
            );
        }

        // Higher modes run up to a few times as fast as the strongest; first breaks, nearly always, faster than 1600
        // m/s.
        var velocity = options.Velocity ?? first.Modes.ElementAtOrDefault(0)?.Velocity ?? UsualVelocity;
        var cone = options.ConeVelocity ?? Math.Max(1.3 * velocity, Math.Min(4 * velocity, 1600));
        var frequency = NoiseFrequency(geometry, input, cone);
        var zone = new NoiseZone(
            cone,
            options.ReflectionVelocity ?? Math.Max(1.6 * cone, Math.Min(12 * velocity, 2600)),
            frequency,
            Math.Min(options.HighestFrequency ?? 3.4 * frequency, Time.Nyquist),
            options.Strength
        );
        Crew.For(lines.Count, (worker, line) => Separate(worker, zone, geometry, lines[line], lines.Spacing, output));
        AcrossLines(zone, geometry, output);

        // Without a mode, only a cone that holds much of the energy is ground roll.
        if (first.Modes.Count == 0 && Removed(input, output) < 1)
        {
            input.All.CopyTo(output.All);
            return GroundRollReport.Untouched("no ground roll was found");
        }

        var curves = picker.Pick(Crew.Lead, axis, geometry, lines, input, Levels, cone, zone.Highest, 64);
        return new()
        {
            Modes =
                curves.Count == 0
                    ? first.Modes
                    :
                    [
                        .. curves
                            .OrderByDescending(curve => curve.Strength)
                            .Take(options.MostModes)
                            .Select(curve => new GroundRollMode(
                                curve.Picks.MaxBy(pick => pick.Weight).Velocity,
                                curve.Picks[0].Frequency,
                                curve.Picks[^1].Frequency
                            )),
                    ],
            ConeVelocity = cone,
            HighestFrequency = zone.Highest,
        };
    }

    /// <summary>
    /// The report if the ground roll is all guided waves, which are then gone from the output; otherwise null.
    /// </summary>
    private GroundRollReport? Guided(Geometry geometry, Traces input, Traces output, GroundRollReport first)
    {
        if (
            first.Modes is not [var fundamental]
            || thinness.Misfit > 0.2
            || options.ConeVelocity is not null
            || options.HighestFrequency is not null
            || Removed(input, output) < 5
        )
        {
            return null;
        }

        // A higher mode of the same layer has the same velocity.
        List<GroundRollMode> modes = [fundamental];
        while (
            fundamental.Velocity > Water
            && modes.Count < options.MostModes
            && thinness
                .Subtract(geometry, output, new() { Velocity = fundamental.Velocity }, [], above: modes[^1])
                .Modes
                is [var higher]
        )
        {
            modes.Add(higher);
        }

        return fundamental.Velocity > Water || !thinness.Finds(geometry, output)
            ? first with
            {
                Modes = [fundamental, .. modes.Skip(1).Select(mode => mode with { Thickness = null })],
            }
            : null;
    }

    private void Separate(
        Worker worker,
        NoiseZone zone,
        Geometry geometry,
        ReadOnlySpan<int> line,
        double spacing,
        Traces gather
    )
    {
        if (line.Length >= ShortestLine)
        {
            worker.Own<LocalSeparator>().Subtract(Time, zone, geometry, line, Levels, spacing, gather);
        }
    }

    /// <summary>
    /// At a line's nearest point the ground roll is flat along the line and steep across it. Where lines are close, a
    /// second pass runs across them.
    /// </summary>
    private void AcrossLines(NoiseZone zone, Geometry geometry, Traces gather)
    {
        layout.Find(geometry, usable.Span, areas: true);
        if (layout.Patches is not [{ Y: >= 2 * ShortestLine } area])
        {
            return;
        }

        Crew.For(area.X, (worker, column) =>
        {
            var traces = worker.Own<Scratch<int>>().Take(area.Y);
            var count = 0;
            for (var row = 0; row < area.Y; row++)
            {
                traces[count] = layout.Cells(area)[row * area.X + column];
                count += traces[count] >= 0 ? 1 : 0;
            }

            Separate(worker, zone with { Strength = zone.Strength / 2 }, geometry, traces[..count], area.StepY, gather);
        });
    }

    /// <summary>
    /// The traces' levels, with zero for one far weaker than its neighbours: it would pull the reflections down to
    /// itself.
    /// </summary>
    private ReadOnlySpan<float> Usable(Geometry geometry)
    {
        Levels.Peaks.CopyTo(usable.Take(geometry.Count));
        lines.Find(geometry, Levels.Peaks);
        for (var j = 0; j < lines.Order.Length && lines.Order.Length > 2; j++)
        {
            var (before, after) = (
                lines.Order[j == 0 ? 2 : j - 1],
                lines.Order[j + 1 == lines.Order.Length ? j - 2 : j + 1]
            );
            usable[lines.Order[j]] *= Levels[lines.Order[j]] < 0.15f * Math.Min(Levels[before], Levels[after]) ? 0 : 1;
        }

        return usable.Span;
    }

    /// <summary>
    /// The mean frequency inside the cone, on the traces where that is strongest, of the differences between
    /// neighbours, which hold little of the reflections.
    /// </summary>
    private double NoiseFrequency(Geometry geometry, Traces input, double cone)
    {
        const int Kept = 16;
        var count = Math.Min(4 * Kept, lines.Order.Length - 1);
        var differences = Traces.In(probes, count, Time.Count);
        Span<float> energies = stackalloc float[count];
        Span<int> order = stackalloc int[count];
        var scale = 1 / TensorPrimitives.Max(Levels.Peaks);
        for (var i = 0; i < count; i++)
        {
            var j = (int)((long)i * (lines.Order.Length - 1) / count);
            TensorPrimitives.Subtract(input[lines.Order[j + 1]], input[lines.Order[j]], differences[i]);
            TensorPrimitives.Multiply(differences[i], scale, differences[i]);
            differences[i][..Time.IndexAtOrAfter(geometry.Distance(lines.Order[j]) / cone)].Clear();
            (energies[i], order[i]) = (-TensorPrimitives.SumOfSquares<float>(differences[i]), i);
        }

        energies.Sort(order);
        return Math.Max(
            band.Measure(Crew.Lead, axis, differences, order[..Math.Clamp(count / 4, 1, Kept)]).Mean,
            2 / (Time.Count * Time.Interval)
        );
    }
}
