using NativeSeis.Kernels;

namespace NativeSeis.Quality;

/// <summary>Finds the faults that show only against other channels: weak, noisy and reversed.</summary>
internal sealed class ChannelJudge(Workers workers, Sampling time, QualityOptions options)
{
    /// <summary>
    /// A trace whose loudest window is this many decibels over its quietest holds an arrival, and is not just noise.
    /// Tuned.
    /// </summary>
    private const double ArrivalContrast = 20;

    /// <summary>A loud trace is beside the source up to this many times the least distance. Tuned.</summary>
    private const double BesideSource = 3;

    private readonly PolarityCheck polarity = new(time);
    private readonly ReceiverLines lines = new();

    /// <summary>How many channels of the last shot were disturbed only by the source.</summary>
    public int Excused { get; private set; }

    /// <summary>Judges every channel, given what each shows by itself and the traces scaled to a peak of 1.</summary>
    public ChannelQuality[] Judge(Geometry geometry, TraceMeasure[] measures, Traces scaled)
    {
        var traces = Enumerable.Range(0, geometry.Count);
        int[] order = [.. traces.Where(trace => double.IsFinite(measures[trace].Level)).OrderBy(geometry.Distance)];
        var loudness = OffsetTrend.Deviations(geometry, order, trace => measures[trace].Level);
        var backgrounds = OffsetTrend.Deviations(geometry, order, trace => measures[trace].Background);

        bool IsNoisy(int trace)
        {
            var measure = measures[trace];
            if (loudness[trace] <= options.NoisyDecibels)
            {
                return backgrounds[trace] > options.NoisyDecibels
                    && measure.Background > measure.Level - ArrivalContrast;
            }

            // Beside the source a trace may be any amount louder than the next.
            var reach =
                BesideSource * geometry.Distance(order[0]) + OffsetTrend.NearField * geometry.Distance(order[^1]);
            return measure.Contrast < ArrivalContrast || geometry.Distance(trace) > reach;
        }

        ChannelFault Fault(int trace) =>
            measures[trace].Fault != ChannelFault.None ? measures[trace].Fault
            : loudness[trace] < -options.WeakDecibels ? ChannelFault.Weak
            : IsNoisy(trace) ? ChannelFault.Noisy
            : ChannelFault.None;

        ChannelFault[] faults = [.. traces.Select(Fault)];
        Excused = NearSourceFaults.Excuse(geometry, order, measures, faults);
        ChannelQuality[] channels =
        [
            .. traces.Select(trace => new ChannelQuality(
                faults[trace],
                measures[trace].Level,
                loudness[trace],
                faults[trace] == ChannelFault.Hum ? measures[trace].Hum : null
            )),
        ];
        MarkReversed(geometry, channels, scaled);
        return channels;
    }

    private void MarkReversed(Geometry geometry, ChannelQuality[] channels, Traces scaled)
    {
        lines.Find(geometry, [.. channels.Select(channel => channel.Fault == ChannelFault.None ? 1f : 0)]);
        workers.For(lines.Count, (worker, line) =>
        {
            foreach (var trace in polarity.Find(worker, geometry, lines[line], scaled, lines.Spacing))
            {
                channels[trace] = channels[trace] with { Fault = ChannelFault.Reversed };
            }
        });
    }
}
