using System.Numerics.Tensors;
using NativeSeis.Analysis;
using NativeSeis.Deghosting;
using NativeSeis.GroundRoll;
using NativeSeis.Kernels;
using static System.FormattableString;

namespace NativeSeis.Quality;

/// <summary>
/// Judges a shot and its channels, and cleans it: of ground roll on land, and of the receiver ghost at sea.
/// </summary>
/// <example>
/// <code>
/// using var inspector = new ShotInspector(gather.Time);
/// var quality = inspector.Inspect(gather.Geometry, gather.Samples, cleaned);
/// </code>
/// </example>
public sealed class ShotInspector : IDisposable
{
    private const int Neighbours = 11;

    private readonly QualityOptions options;
    private readonly Crew crew;
    private readonly TraceMeter meter;
    private readonly PolarityCheck polarity;
    private readonly AutoFilter filter;
    private readonly FkDeghoster deghoster;
    private readonly Analyser analyser;
    private readonly TraceLevels levels = new();
    private readonly ReceiverLines lines = new();
    private readonly Scratch<float> copy = new();

    /// <summary>Prepares for shots on a time axis.</summary>
    public ShotInspector(Sampling time, QualityOptions? options = null, ComputeOptions? compute = null)
    {
        (Time, this.options, crew) = (time.Checked(), (options ?? new()).Checked(), new(compute));
        analyser = new(crew, Time);
        (meter, polarity, filter, deghoster) = (
            new(time, this.options),
            new(time),
            new(time, null, compute),
            new(time, new() { FindDepth = true }, compute)
        );
    }

    /// <summary>The time axis of the shots.</summary>
    public Sampling Time { get; }

    /// <summary>Inspects one shot.</summary>
    /// <param name="geometry">
    /// The channels' positions. Without them, channels are judged by their order, and nothing is cleaned.
    /// </param>
    /// <param name="input">The recorded samples, without auxiliary channels.</param>
    /// <param name="cleaned">The cleaned samples, with the unusable channels zero. It may be the input.</param>
    /// <param name="cancellation">Stops the work.</param>
    public ShotQuality Inspect(
        Geometry? geometry,
        ReadOnlySpan<float> input,
        Span<float> cleaned,
        CancellationToken cancellation = default
    )
    {
        var places = geometry ?? Geometry.Line(input.Length / Time.Count, 1, 1);
        Require.Gather(input, places.Count, Time);
        Require.Gather(cleaned, places.Count, Time);
        crew.Begin(cancellation);
        return Traces.Pin(Time.Count, input, cleaned, copy, (from, to) => Run(places, geometry is not null, from, to));
    }

    /// <summary>Frees the Fourier plans.</summary>
    public void Dispose()
    {
        crew.Dispose();
        filter.Dispose();
        deghoster.Dispose();
    }

    private static double Median(IEnumerable<double> values) => Robust.Median(values.ToArray());

    /// <summary>
    /// Each value less a robust line, against the logarithm of distance, through those of the traces at like distances.
    /// </summary>
    private static double[] Deviations(Geometry geometry, int[] order, Func<int, double> value)
    {
        double[] x =
            [.. order.Select(trace => Math.Log(geometry.Distance(trace) + 0.02 * geometry.Distance(order[^1]) + 1e-3))],
            y = [.. order.Select(value)],
            result = new double[geometry.Count];
        var count = Math.Min(Neighbours, order.Length);
        Span<double> work = stackalloc double[Neighbours];
        for (var i = 0; i < order.Length && count >= 3; i++)
        {
            var first = Math.Clamp(i - count / 2, 0, order.Length - count);
            for (var j = 0; j < count / 2; j++)
            {
                work[j] =
                    (y[first + j + (count + 1) / 2] - y[first + j])
                    / Math.Max(0.05, x[first + j + (count + 1) / 2] - x[first + j]);
            }

            var slope = Math.Min(0, Robust.Median(work[..(count / 2)]));
            for (var j = 0; j < count; j++)
            {
                work[j] = y[first + j] - slope * (x[first + j] - x[i]);
            }

            result[order[i]] = y[i] - Robust.Median(work[..count]);
        }

        return result;
    }

    private ShotQuality Run(Geometry geometry, bool placed, Traces input, Traces output)
    {
        var measures = new TraceMeasure[geometry.Count];
        crew.ForBatches(geometry.Count, (worker, first, count) =>
            meter.Measure(worker, input, output, first, measures.AsSpan(first, count))
        );
        var channels = Judge(geometry, measures, output);
        int[] good =
        [
            .. Enumerable
                .Range(0, geometry.Count)
                .Where(trace => channels[trace].Fault == ChannelFault.None)
                .OrderBy(geometry.Distance),
        ];
        crew.ForBatches(geometry.Count, (_, first, count) =>
        {
            for (var trace = first; trace < first + count; trace++)
            {
                input[trace].CopyTo(output[trace]);
                output[trace]
                    [
                        ..(
                            channels[trace].Fault is ChannelFault.None or ChannelFault.Hum or ChannelFault.Clipped
                                ? 0
                                : Time.Count
                        )
                    ]
                    .Clear();
            }
        });

        List<(ShotStatus Status, string Reason)> findings = [];
        var bad = channels.Where(channel => channel.Fault != ChannelFault.None).ToArray();
        if (bad.Length > Math.Min(options.WarnShare, options.FailShare) * geometry.Count)
        {
            var kinds = bad.CountBy(channel => channel.Fault)
                .Select(kind => $"{kind.Value} {ChannelFaults.Name(kind.Key)}");

            // A few clipped channels beside the source are usual, so they count a third.
            findings.Add(
                (
                    bad.Sum(channel => channel.Fault == ChannelFault.Clipped ? 1 / 3.0 : 1)
                    > options.FailShare * geometry.Count
                        ? ShotStatus.Fail
                        : ShotStatus.Warn,
                    $"{bad.Length} of {geometry.Count} channels are bad: {string.Join(", ", kinds)}"
                )
            );
        }

        // A shot makes the near traces louder than the far ones, or at least louder at one time than another.
        int[] near = good[..Math.Min(good.Length, Math.Clamp(good.Length / 10, 3, 50))];
        var quality = new ShotQuality
        {
            Channels = channels,
            AmbientDecibels = good.Length > 0 ? Median(good.Select(trace => measures[trace].Background)) : null,
        };
        if (
            good.Length == 0
            || (
                good.Count(trace => measures[trace].Contrast > 12) < near.Length
                && Median(near.Select(trace => measures[trace].Level))
                    < Median(good.Select(trace => measures[trace].Level)) + 6
            )
        )
        {
            findings.Add((ShotStatus.Fail, "misfire: no arrival stands above the background"));
        }
        else if (!placed)
        {
            findings.Add((ShotStatus.Warn, "it has no positions, so it is neither cleaned nor checked against them"));
        }
        else
        {
            quality = Clean(
                geometry,
                input,
                output,
                good,
                CheckSource(geometry, output, good, quality, findings),
                findings
            );
        }

        return quality with
        {
            Status = findings.Select(finding => finding.Status).DefaultIfEmpty().Max(),
            Reasons = [.. findings.OrderByDescending(finding => finding.Status).Select(finding => finding.Reason)],
        };
    }

    private ChannelQuality[] Judge(Geometry geometry, TraceMeasure[] measures, Traces scaled)
    {
        int[] order =
        [
            .. Enumerable
                .Range(0, geometry.Count)
                .Where(trace => double.IsFinite(measures[trace].Level))
                .OrderBy(geometry.Distance),
        ];
        double[] loudness = Deviations(geometry, order, trace => measures[trace].Level),
            backgrounds = Deviations(geometry, order, trace => measures[trace].Background);

        // Beside the source a trace may be any amount louder than the next.
        bool Loud(int trace) =>
            loudness[trace] > options.NoisyDecibels
                ? measures[trace].Contrast < 20
                    || geometry.Distance(trace) > 3 * geometry.Distance(order[0]) + 0.02 * geometry.Distance(order[^1])
                : backgrounds[trace] > options.NoisyDecibels && measures[trace].Background > measures[trace].Level - 20;
        ChannelQuality[] channels =
        [
            .. measures.Select(
                (measure, trace) =>
                    new ChannelQuality(
                        measure.Fault != ChannelFault.None ? measure.Fault
                            : loudness[trace] < -options.WeakDecibels ? ChannelFault.Weak
                            : Loud(trace) ? ChannelFault.Noisy
                            : ChannelFault.None,
                        measure.Level,
                        loudness[trace],
                        measure.Hum
                    )
            ),
        ];
        lines.Find(geometry, [.. channels.Select(channel => channel.Fault == ChannelFault.None ? 1f : 0)]);
        crew.For(lines.Count, (worker, line) =>
        {
            foreach (
                var trace in lines[line].Length >= 6
                    ? polarity.Find(worker, geometry, lines[line], scaled, lines.Spacing)
                    : []
            )
            {
                channels[trace] = channels[trace] with { Fault = ChannelFault.Reversed };
            }
        });
        return channels;
    }

    private ShotQuality CheckSource(
        Geometry geometry,
        Traces usable,
        int[] good,
        ShotQuality quality,
        List<(ShotStatus, string)> findings
    )
    {
        levels.Measure(crew, usable);
        analyser.FindArrivals(geometry, usable, levels);
        var apparent = analyser.FindMisplacedSource(options.SourceStations);
        if (apparent is { } place)
        {
            findings.Add(
                (
                    ShotStatus.Fail,
                    Invariant(
                        $"geometry: the first breaks put the source {place.DistanceTo(geometry.Sources[good[0]]):F0} m from its stated place, near ({place.X:F0}, {place.Y:F0})"
                    )
                )
            );
        }

        return quality with
        {
            ApparentSource = apparent,
        };
    }

    private ShotQuality Clean(
        Geometry geometry,
        Traces input,
        Traces output,
        int[] good,
        ShotQuality quality,
        List<(ShotStatus, string)> findings
    )
    {
        double Level(ReadOnlySpan<float> trace) =>
            20 * Math.Log10(TensorPrimitives.Norm(trace) / Math.Sqrt(Time.Count) + 1e-300);
        var depth = Median(good.Select(trace => geometry.Receivers[trace].Depth));
        if (!(options.Marine ?? (depth is >= 1 and <= 60 && geometry.Sources[good[0]].Depth is >= 1 and <= 60)))
        {
            var report = filter.Apply(geometry, output.All, output.All, crew.Cancellation);
            var removed =
                good.Average(trace => Math.Pow(TensorPrimitives.Distance<float>(input[trace], output[trace]), 2))
                / Time.Count;
            return quality with
            {
                GroundRoll = report,
                Thickness = filter.Thickness.ToArray(),
                GroundRollDecibels = removed > 0 ? 10 * Math.Log10(removed) : null,
                SignalDecibels = Median(good.Select(trace => Level(output[trace]))),
            };
        }

        double? notch = null;
        try
        {
            notch = deghoster.Apply(geometry, output.All, output.All, crew.Cancellation).Deepest;
        }
        catch (ArgumentException)
        {
            findings.Add((ShotStatus.Warn, "no ghost notch shows, so the cable's depth is unchecked"));
        }

        if (depth > 0 && Math.Abs(notch / depth - 1 ?? 0) > options.DepthTolerance)
        {
            findings.Add(
                (
                    ShotStatus.Warn,
                    Invariant($"the notch puts the cable at {notch:F1} m, and the headers at {depth:F1} m")
                )
            );
        }

        return quality with
        {
            NotchDepth = notch,
            HeaderDepth = depth,
            SignalDecibels = Median(good.Select(trace => Level(output[trace]))),
        };
    }
}

/// <summary>The words for faults.</summary>
public static class ChannelFaults
{
    /// <summary>A fault's name in reports, such as "dead" or "non-finite".</summary>
    public static string Name(ChannelFault fault) =>
        fault == ChannelFault.NonFinite ? "non-finite" : fault.ToString().ToLowerInvariant();
}
