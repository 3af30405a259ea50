using System.Globalization;
using ScottPlot;

namespace NativeSeis.Reports;

/// <summary>Draws a gather as a grey image.</summary>
internal static class GatherPanel
{
    /// <summary>More would not show in the pixels of a panel.</summary>
    private const int MostTraces = 1500,
        MostSamples = 3000;

    /// <summary>Up to this many traces, each is drawn as a strip of its own. More are blended.</summary>
    private const int MostStrips = 150;

    /// <summary>About this many offsets are labelled.</summary>
    private const int Labels = 7;

    /// <summary>Offsets still run one way if one in this many steps back, as on a crooked line.</summary>
    private const int StepsPerReversal = 200;

    public static Action<Plot> Create(
        Sampling time,
        Geometry? geometry,
        ReadOnlySpan<float> samples,
        float clip,
        string timeLabel
    )
    {
        var traces = samples.Length / time.Count;
        if (traces == 0 || samples.Length != traces * time.Count || (geometry is not null && geometry.Count != traces))
        {
            throw new ArgumentException(
                $"{samples.Length} samples are no gather of {geometry?.Count ?? traces} traces by {time.Count}.",
                nameof(samples)
            );
        }

        // Traces are skipped rather than averaged, which would cancel the very noise that is to be judged.
        var image = new double[Math.Min(time.Count, MostSamples), Math.Min(traces, MostTraces)];
        for (var column = 0; column < image.GetLength(1); column++)
        {
            var trace = samples.Slice((int)((long)column * traces / image.GetLength(1)) * time.Count, time.Count);
            for (var row = 0; row < image.GetLength(0); row++)
            {
                var value = trace[(int)((long)row * time.Count / image.GetLength(0))];
                image[row, column] = float.IsFinite(value) ? -Math.Clamp(value / clip, -1, 1) : 0;
            }
        }

        (Tick[] Marks, bool Monotonic)? ticks = geometry is null ? null : OffsetTicks(geometry);
        return plot =>
        {
            double top = time.First - time.Interval / 2;
            double bottom = time.Last + time.Interval / 2;
            var map = plot.Add.Heatmap(image);
            map.Colormap = new ScottPlot.Colormaps.Grayscale();
            map.ManualRange = new(-1, 1);
            map.Smooth = traces > MostStrips;
            map.Rectangle = new(0.5, traces + 0.5, top, bottom);
            plot.HideGrid();
            plot.Axes.SetLimits(0.5, traces + 0.5, bottom, top);
            plot.YLabel(timeLabel);
            plot.XLabel(
                ticks is null ? "Trace"
                : ticks.Value.Monotonic ? "Offset (m)"
                : "Distance from the source (m), trace by trace"
            );
            if (ticks is var (marks, _))
            {
                plot.Axes.Bottom.TickGenerator = new ScottPlot.TickGenerators.NumericManual(marks);
            }
        };
    }

    /// <summary>
    /// Round offsets where they run one way along the gather; otherwise the distances of evenly chosen traces.
    /// </summary>
    private static (Tick[] Marks, bool Monotonic) OffsetTicks(Geometry geometry)
    {
        var first = geometry.Offset(0);
        var last = geometry.Offset(geometry.Count - 1);
        var east = last.X - first.X;
        var north = last.Y - first.Y;
        var forward = Math.Sign(Math.Abs(east) >= Math.Abs(north) ? east : north);
        double Signed(int trace)
        {
            var offset = geometry.Offset(trace);
            return Math.CopySign(geometry.Distance(trace), forward * (offset.X * east + offset.Y * north));
        }

        double[] signed = [.. Enumerable.Range(0, geometry.Count).Select(Signed)];
        var reversals = signed.Zip(signed.Skip(1)).Count(pair => forward * (pair.Second - pair.First) < 0);
        var isMonotonic = forward != 0 && signed[0] != signed[^1] && reversals <= signed.Length / StepsPerReversal;
        return (isMonotonic ? RoundOffsets(signed) : EvenTraces(geometry), isMonotonic);
    }

    private static Tick[] EvenTraces(Geometry geometry)
    {
        var traces = Enumerable.Range(0, Labels).Select(i => (2 * i + 1) * geometry.Count / (2 * Labels));
        return [.. traces.Distinct().Select(trace => Mark(trace + 1, Math.Round(geometry.Distance(trace))))];
    }

    private static Tick[] RoundOffsets(double[] signed)
    {
        var rough = Math.Abs(signed[^1] - signed[0]) / Labels;
        var decade = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double[] roundSteps = [2, 5];
        var step = decade * roundSteps.FirstOrDefault(factor => rough / decade <= factor, 10);
        List<Tick> marks = [];
        for (var i = 1; i < signed.Length; i++)
        {
            var value = Math.Floor(Math.Max(signed[i - 1], signed[i]) / step) * step;
            if (value > Math.Min(signed[i - 1], signed[i]))
            {
                // Adding zero turns -0 into 0.
                var place = i + (value - signed[i - 1]) / (signed[i] - signed[i - 1]);
                marks.Add(Mark(place, value + 0));
            }
        }

        return [.. marks];
    }

    private static Tick Mark(double place, double value) =>
        Tick.Major(place, value.ToString("0.##", CultureInfo.InvariantCulture));
}
