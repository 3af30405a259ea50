using System.Globalization;
using ScottPlot;

namespace NativeSeis.Reports;

/// <summary>Draws a gather as a grey image.</summary>
internal static class GatherPanel
{
    private const int MostTraces = 1500;
    private const int MostSamples = 3000;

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
                image[row, column] =
                    trace[(int)((long)row * time.Count / image.GetLength(0))] is var value && float.IsFinite(value)
                        ? -Math.Clamp(value / clip, -1, 1)
                        : 0;
            }
        }

        var ticks = geometry is null ? null : OffsetTicks(geometry);
        return plot =>
        {
            double top = time.First - time.Interval / 2,
                bottom = time.Last + time.Interval / 2;
            var map = plot.Add.Heatmap(image);
            (map.Colormap, map.ManualRange, map.Smooth) = (
                new ScottPlot.Colormaps.Grayscale(),
                new(-1, 1),
                traces > 150
            );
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
    private static (Tick[] Marks, bool Monotonic)? OffsetTicks(Geometry geometry)
    {
        var (first, last) = (geometry.Offset(0), geometry.Offset(geometry.Count - 1));
        var (dx, dy) = (last.X - first.X, last.Y - first.Y);
        var forward = Math.Abs(dx) >= Math.Abs(dy) ? Math.Sign(dx) : Math.Sign(dy);
        double[] signed =
        [
            .. Enumerable
                .Range(0, geometry.Count)
                .Select(trace =>
                    Math.CopySign(
                        geometry.Distance(trace),
                        forward * (geometry.Offset(trace).X * dx + geometry.Offset(trace).Y * dy)
                    )
                ),
        ];
        var monotonic =
            forward != 0
            && signed[0] != signed[^1]
            && signed.Zip(signed.Skip(1)).Count(pair => forward * (pair.Second - pair.First) < 0)
                <= signed.Length / 200;
        if (!monotonic)
        {
            return (
                [
                    .. Enumerable
                        .Range(0, 7)
                        .Select(i => (2 * i + 1) * geometry.Count / 14)
                        .Distinct()
                        .Select(trace => Mark(trace + 1, Math.Round(geometry.Distance(trace)))),
                ],
                false
            );
        }

        var rough = Math.Abs(signed[^1] - signed[0]) / 7;
        var step = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        step *=
            rough / step > 5 ? 10
            : rough / step > 2 ? 5
            : 2;
        List<Tick> marks = [];
        for (var i = 1; i < signed.Length; i++)
        {
            var value = Math.Floor(Math.Max(signed[i - 1], signed[i]) / step) * step;
            if (value > Math.Min(signed[i - 1], signed[i]))
            {
                marks.Add(Mark(i + (value - signed[i - 1]) / (signed[i] - signed[i - 1]), value + 0));
            }
        }

        return ([.. marks], true);
    }

    private static Tick Mark(double place, double value) =>
        Tick.Major(place, value.ToString("0.##", CultureInfo.InvariantCulture));
}
