using System.Globalization;
using NativeSeis.GroundRoll;
using ScottPlot;

namespace NativeSeis.Reports;

/// <summary>Draws a thickness map. A faint or small mark means a low confidence.</summary>
internal static class ThicknessPanel
{
    private const int MostMarks = 20_000;

    public static Action<Plot> Create(ThicknessSample[] map) =>
        plot =>
        {
            var known = map.Where(
                    (sample, i) => double.IsFinite(sample.Thickness) && i % (map.Length / MostMarks + 1) == 0
                )
                .ToArray();
            if (known.Length == 0)
            {
                plot.Add.Annotation("No thickness was measured.", Alignment.MiddleCenter);
                return;
            }

            var centre = (X: known.Average(p => p.X), Y: known.Average(p => p.Y));
            var spread = known.Aggregate(System.Numerics.Complex.Zero, (sum, p) =>
                sum
                + new System.Numerics.Complex(p.X - centre.X, p.Y - centre.Y)
                    * new System.Numerics.Complex(p.X - centre.X, p.Y - centre.Y)
            );
            var total = known.Sum(p => (p.X - centre.X) * (p.X - centre.X) + (p.Y - centre.Y) * (p.Y - centre.Y));
            plot.Axes.Bottom.TickGenerator = Plain();
            if (spread.Magnitude >= 0.97 * total)
            {
                Profile(plot, known, alongX: spread.Real >= 0);
            }
            else
            {
                Plan(plot, known);
            }
        };

    private static ScottPlot.TickGenerators.NumericAutomatic Plain() =>
        new()
        {
            LabelFormatter = value => value.ToString("0.##", CultureInfo.InvariantCulture),
            MinimumTickSpacing = 70,
        };

    private static void Profile(Plot plot, ThicknessSample[] map, bool alongX)
    {
        foreach (var sample in map)
        {
            plot.Add.Marker(
                alongX ? sample.X : sample.Y,
                sample.Thickness,
                MarkerShape.FilledCircle,
                6,
                Chart.Palette[0].WithAlpha(0.15 + 0.85 * sample.Confidence)
            );
        }

        plot.Axes.AutoScale();
        plot.Axes.SetLimitsY(1.2 * map.Max(sample => sample.Thickness), 0);
        plot.XLabel(alongX ? "x (m)" : "y (m)");
        plot.YLabel("Thickness (m); faint where unsure");
    }

    private static void Plan(Plot plot, ThicknessSample[] map)
    {
        var sorted = map.Select(sample => sample.Thickness).Order().ToArray();
        var scale = new Scale(new(sorted[sorted.Length / 100], sorted[^(1 + sorted.Length / 100)] + 0.01));
        foreach (var sample in map)
        {
            var share = (sample.Thickness - scale.GetRange().Min) / (scale.GetRange().Max - scale.GetRange().Min);
            plot.Add.Marker(
                sample.X,
                sample.Y,
                MarkerShape.FilledSquare,
                (float)(4 + 7 * sample.Confidence),
                scale.Colormap.GetColor(Math.Clamp(share, 0, 1))
            );
        }

        plot.Add.ColorBar(scale);
        plot.Title("Layer thickness (m); small marks are unsure", 15);
        plot.Axes.Left.TickGenerator = Plain();
        plot.Axes.Rules.Add(new ScottPlot.AxisRules.SquareZoomOut(plot.Axes.Bottom, plot.Axes.Left));
        plot.XLabel("x (m)");
        plot.YLabel("y (m)");
    }

    private sealed class Scale(ScottPlot.Range range) : IHasColorAxis
    {
        public IColormap Colormap { get; set; } = new ScottPlot.Colormaps.Viridis();

        public ScottPlot.Range GetRange() => range;
    }
}
