using System.Numerics.Tensors;
using NativeSeis.Analysis;
using NativeSeis.Deghosting;
using NativeSeis.GroundRoll;
using NativeSeis.Kernels;

namespace NativeSeis.Quality;

/// <summary>
/// Judges a shot and its channels, and cleans it: of ground roll on land, and of the receiver ghost at sea.
/// </summary>
/// <remarks>
/// Where a number in this folder is marked as tuned, it was set on modelled shots with planted faults, and on field
/// records.
/// </remarks>
/// <example>
/// <code>
/// using var inspector = new ShotInspector(gather.Time);
/// var quality = inspector.Inspect(gather.Geometry, gather.Samples, cleaned);
/// </code>
/// </example>
public sealed class ShotInspector : IDisposable
{
    /// <summary>A clipped channel is wrong only at its peaks, so it counts by this share.</summary>
    private const double ClippedWeight = 1 / 3.0;

    /// <summary>The near traces are one in this many, within the two bounds.</summary>
    private const int TracesPerNear = 10,
        FewestNear = 3,
        MostNear = 50;

    /// <summary>
    /// Decibels. Noise alone stays under the first from one window of a trace to another, and under the second from the
    /// near traces to the rest. Tuned.
    /// </summary>
    private const double ShotContrast = 12,
        NearRise = 6;

    /// <summary>Metres below sea level, between which sources and cables are towed.</summary>
    private const double ShallowestTow = 1,
        DeepestTow = 60;

    private readonly QualityOptions options;
    private readonly Workers workers;
    private readonly TraceMeter meter;
    private readonly ChannelJudge judge;
    private readonly AutoFilter filter;
    private readonly LocalDeghoster deghoster;
    private readonly Analyser analyser;
    private readonly ReceiverLines spread = new();
    private readonly TraceLevels levels = new();
    private readonly Scratch<float> copy = new();
    private readonly List<Finding> findings = [];

    /// <summary>Prepares for shots on a time axis.</summary>
    public ShotInspector(Sampling time, QualityOptions? options = null, ComputeOptions? compute = null)
    {
        Time = time.Checked();
        this.options = (options ?? new()).Checked();
        workers = new(compute);
        analyser = new(workers, Time);
        meter = new(time, this.options);
        judge = new(workers, time, this.options);
        filter = new(time, null, compute);
        deghoster = new(time, new() { FindDepth = true }, compute);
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
    ) => Inspect(geometry, input, cleaned, asRecorded: null, cancellation);

    /// <summary>
    /// Correlates and inspects a raw vibrator shot. Clipping, spikes and hum are sought before the correlation hides
    /// them.
    /// </summary>
    /// <param name="geometry">The channels' positions, if it has any.</param>
    /// <param name="correlator">Its result must lie on this inspector's time axis.</param>
    /// <param name="raw">The recorded samples, without auxiliary channels.</param>
    /// <param name="correlated">Receives the correlated samples.</param>
    /// <param name="cleaned">Receives those, cleaned.</param>
    /// <param name="cancellation">Stops the work.</param>
    public ShotQuality InspectRaw(
        Geometry? geometry,
        Correlator correlator,
        ReadOnlySpan<float> raw,
        Span<float> correlated,
        Span<float> cleaned,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(correlator);
        Require.That(correlator.Time == Time, $"The inspector must be made for the correlator's time axis.");
        workers.Begin(cancellation);
        correlator.Apply(raw, correlated, cancellation);
        var rawMeter = new TraceMeter(correlator.Recorded, options);
        var asRecorded = Traces.Pin(correlator.Recorded.Count, raw, copy.Take(raw.Length), new(), (from, scaled) =>
            Measure(rawMeter, from, scaled)
        );
        return Inspect(geometry, correlated, cleaned, asRecorded, cancellation);
    }

    private TraceMeasure[] Measure(TraceMeter traceMeter, Traces input, Traces scaled)
    {
        var measures = new TraceMeasure[input.Count];
        workers.ForBatches(input.Count, (worker, first, count) =>
            traceMeter.Measure(worker, input, scaled, first, measures.AsSpan(first, count))
        );
        return measures;
    }

    private ShotQuality Inspect(
        Geometry? geometry,
        ReadOnlySpan<float> input,
        Span<float> cleaned,
        TraceMeasure[]? asRecorded,
        CancellationToken cancellation
    )
    {
        var places = geometry ?? Geometry.Line(input.Length / Time.Count, 1, 1);
        Require.Gather(input, places.Count, Time);
        Require.Gather(cleaned, places.Count, Time);
        workers.Begin(cancellation);
        return Traces.Pin(Time.Count, input, cleaned, copy, (from, to) =>
            Run(places, geometry is not null, from, to, asRecorded)
        );
    }

    /// <summary>Frees the Fourier plans.</summary>
    public void Dispose()
    {
        workers.Dispose();
        filter.Dispose();
        deghoster.Dispose();
    }

    private static double Median(IEnumerable<double> values) => Robust.Median(values.ToArray());

    private static bool IsUsable(ChannelQuality channel) =>
        channel.Fault is ChannelFault.None or ChannelFault.Hum or ChannelFault.Clipped;

    private static bool IsTowed(double depth) => depth is >= ShallowestTow and <= DeepestTow;

    /// <summary>
    /// A shot makes the near traces louder than the far ones, or at least louder at one time than another.
    /// </summary>
    /// <param name="good">The good channels, the nearest first.</param>
    private static bool IsMisfire(TraceMeasure[] good)
    {
        TraceMeasure[] near = [.. good.Take(Math.Clamp(good.Length / TracesPerNear, FewestNear, MostNear))];
        var changesWithTime = good.Count(trace => trace.Contrast > ShotContrast) >= near.Length;
        var fallsWithDistance =
            Median(near.Select(trace => trace.Level)) >= Median(good.Select(trace => trace.Level)) + NearRise;
        return good.Length == 0 || !(changesWithTime || fallsWithDistance);
    }

    private ShotQuality Run(
        Geometry geometry,
        bool hasPositions,
        Traces input,
        Traces output,
        TraceMeasure[]? asRecorded
    )
    {
        findings.Clear();

        // Until the channels are judged, the output's memory holds their scaled copies.
        var scaled = output;
        var measures = Measure(meter, input, scaled);
        foreach (var (trace, raw) in (asRecorded ?? []).Index())
        {
            measures[trace] = measures[trace] with { Fault = raw.Fault, Hum = raw.Hum, Peak = raw.Peak };
        }

        var channels = judge.Judge(geometry, measures, scaled);
        var traces = Enumerable.Range(0, geometry.Count);
        int[] good = [.. traces.Where(trace => channels[trace].Fault == ChannelFault.None).OrderBy(geometry.Distance)];
        CopyUsable(channels, input, output);
        CountFaults(channels);

        var quality = new ShotQuality
        {
            Channels = channels,
            Places = FindPlaces(geometry),
            DisturbedBySource = judge.Excused,
            AmbientDecibels = good.Length > 0 ? Median(good.Select(trace => measures[trace].Background)) : null,
        };
        if (IsMisfire([.. good.Select(trace => measures[trace])]))
        {
            findings.Add(new(ShotStatus.Fail, "misfire: no arrival stands above the background"));
        }
        else if (!hasPositions)
        {
            findings.Add(
                new(ShotStatus.Warn, "it has no positions, so it is neither cleaned nor checked against them")
            );
        }
        else
        {
            quality = quality with { ApparentSource = CheckSource(geometry, output, geometry.Sources[good[0]]) };
            double[] breaks = [.. analyser.Shot.Facts.ToArray().Select(trace => trace.FirstBreak)];
            quality = quality with { FirstBreaks = breaks, Traits = ShotTraits.Of(geometry, good, measures, breaks) };
            var depth = Median(good.Select(trace => geometry.Receivers[trace].Depth));
            var isMarine = options.Marine ?? (IsTowed(depth) && IsTowed(geometry.Sources[good[0]].Depth));
            quality = isMarine
                ? Deghost(quality, geometry, output, depth)
                : RemoveGroundRoll(quality, geometry, input, output, good);
            quality = quality with { SignalDecibels = Median(good.Select(trace => Level(output[trace]))) };
        }

        return quality.With(findings);
    }

    private SpreadPlace[] FindPlaces(Geometry geometry)
    {
        spread.Find(geometry, [.. Enumerable.Repeat(1f, geometry.Count)]);
        var places = new SpreadPlace[geometry.Count];
        for (var line = 0; line < spread.Count; line++)
        {
            for (var station = 0; station < spread[line].Length; station++)
            {
                places[spread[line][station]] = new(line + 1, station + 1);
            }
        }

        return places;
    }

    private double Level(ReadOnlySpan<float> trace) =>
        Decibels.OfAmplitude(TensorPrimitives.Norm(trace) / Math.Sqrt(Time.Count));

    private void CopyUsable(ChannelQuality[] channels, Traces input, Traces output) =>
        workers.ForEachTrace(input.Count, trace =>
        {
            if (IsUsable(channels[trace]))
            {
                input[trace].CopyTo(output[trace]);
            }
            else
            {
                output[trace].Clear();
            }
        });

    private void CountFaults(ChannelQuality[] channels)
    {
        ChannelFault[] faults =
        [
            .. channels.Select(channel => channel.Fault).Where(fault => fault != ChannelFault.None),
        ];
        if (faults.Length <= Math.Min(options.WarnShare, options.FailShare) * channels.Length)
        {
            return;
        }

        var weight = faults.Sum(fault => fault == ChannelFault.Clipped ? ClippedWeight : 1);
        var status = weight > options.FailShare * channels.Length ? ShotStatus.Fail : ShotStatus.Warn;
        var kinds = faults.CountBy(fault => fault).Select(kind => $"{kind.Value} {ChannelFaults.Name(kind.Key)}");
        var reason = $"{faults.Length} of {channels.Length} channels are bad: {string.Join(", ", kinds)}";
        findings.Add(new(status, reason, IsOfChannels: true));
    }

    private Position? CheckSource(Geometry geometry, Traces usable, Position stated)
    {
        levels.Measure(workers, usable);
        analyser.FindArrivals(geometry, usable, levels);
        var apparent = analyser.FindMisplacedSource(options.SourceStations);
        if (apparent is { } place)
        {
            var where = Invariant.Text(
                $"{place.DistanceTo(stated):F0} m from its stated place, near ({place.X:F0}, {place.Y:F0})"
            );
            findings.Add(new(ShotStatus.Fail, $"geometry: the first breaks put the source {where}"));
        }

        return apparent;
    }

    private ShotQuality RemoveGroundRoll(
        ShotQuality quality,
        Geometry geometry,
        Traces input,
        Traces output,
        int[] good
    )
    {
        // Cleaning in place costs a copy, which a shot with no silenced channel can do without.
        var usable = quality.Channels.All(IsUsable) ? input : output;
        var report = filter.Apply(geometry, usable.All, output.All, workers.Cancellation);
        var energy = good.Average(trace => Math.Pow(TensorPrimitives.Distance<float>(input[trace], output[trace]), 2));
        return quality with
        {
            GroundRoll = report,
            Thickness = filter.Thickness.ToArray(),
            GroundRollDecibels = energy > 0 ? Decibels.OfPower(energy / Time.Count) : null,
        };
    }

    private ShotQuality Deghost(ShotQuality quality, Geometry geometry, Traces output, double statedDepth)
    {
        var notchDepth = FindNotch(geometry, output);
        if (notchDepth is null)
        {
            findings.Add(new(ShotStatus.Warn, "no ghost notch shows, so the cable's depth is unchecked"));
        }

        if (statedDepth > 0 && notchDepth is { } found && Math.Abs(found / statedDepth - 1) > options.DepthTolerance)
        {
            var reason = Invariant.Text(
                $"the notch puts the cable at {found:F1} m, and the headers at {statedDepth:F1} m"
            );
            findings.Add(new(ShotStatus.Warn, reason));
        }

        return quality with
        {
            NotchDepth = notchDepth,
            HeaderDepth = statedDepth,
        };
    }

    /// <summary>Deghosts a gather in place, and returns the mean depth if its notches give one.</summary>
    private double? FindNotch(Geometry geometry, Traces gather)
    {
        try
        {
            var report = deghoster.Apply(geometry, gather.All, gather.All, workers.Cancellation);
            return deghoster.FoundDepth || report.Roughness is not null ? report.MeanDepth : null;
        }
        catch (ArgumentException)
        {
            // Neither the notches nor the headers give a depth.
            return null;
        }
    }
}
