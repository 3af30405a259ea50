using System.Globalization;
using NativeSeis.GroundRoll;
using ScottPlot;

namespace NativeSeis.Reports;

/// <summary>Draws a thickness map. A faint or small mark means a low confidence.</summary>
internal static class ThicknessPanel
{
    /// <summary>More would hide each other, and take seconds to draw.</summary>
    private const int MostMarks = 20_000;

    /// <summary>A mark of no confidence still has this opacity in a profile.</summary>
    private const double LeastOpacity = 0.15;

    /// <summary>In pixels: a plan's marks at no confidence and at full, and the least room for a label.</summary>
    private const double SmallestMark = 4,
        LargestMark = 11;
    private const int LabelRoom = 70;

    /// <summary>A profile's axis reaches this many times its greatest thickness.</summary>
    private const double Margin = 1.2;

    /// <summary>Metres. It keeps the colours of a uniform layer apart from a division by zero.</summary>
    private const double LeastRange = 0.01;

    public static Action<Plot> Create(ThicknessSample[] map) =>
        plot =>
        {
            var known = Thinned(map.Where(sample => double.IsFinite(sample.Thickness)));
            if (known.Length == 0)
            {
                plot.Add.Annotation("No thickness was measured.", Alignment.MiddleCenter);
                return;
            }

            var axis = SurveyAxis.Of([.. known.Select(sample => new Position(sample.X, sample.Y))]);
            if (axis.IsLine)
            {
                Profile(plot, known, alongX: Math.Abs(axis.Angle) <= Math.PI / 4);
                return;
            }

            Plan(
                plot,
                [.. known.Select(sample => (new Position(sample.X, sample.Y), sample.Thickness, sample.Confidence))]
            );
            plot.Title("Layer thickness (m); small marks are unsure", Figure.TitleSize);
        };

    private static T[] Thinned<T>(IEnumerable<T> marks)
    {
        var step = marks.Count() / MostMarks + 1;
        return [.. marks.Where((_, i) => i % step == 0)];
    }

    private static ScottPlot.TickGenerators.NumericAutomatic Plain() =>
        new()
        {
            LabelFormatter = value => value.ToString("0.##", CultureInfo.InvariantCulture),
            MinimumTickSpacing = LabelRoom,
        };

    private static void Profile(Plot plot, ThicknessSample[] map, bool alongX)
    {
        foreach (var sample in map)
        {
            plot.Add.Marker(
                alongX ? sample.X : sample.Y,
                sample.Thickness,
                MarkerShape.FilledCircle,
                Chart.DotSize,
                Chart.Palette[0].WithAlpha(double.Lerp(LeastOpacity, 1, sample.Confidence))
            );
        }

        plot.Axes.Bottom.TickGenerator = Plain();
        plot.Axes.AutoScale();
        plot.Axes.SetLimitsY(Margin * map.Max(sample => sample.Thickness), 0);
        plot.XLabel(alongX ? "x (m)" : "y (m)");
        plot.YLabel("Thickness (m); faint where unsure");
    }

    /// <summary>Any value in plan, by colour.</summary>
    public static void Plan(Plot plot, (Position Place, double Value, double Confidence)[] marks)
    {
        var map = Thinned(marks);

        // The outer hundredth at each end does not stretch the colours.
        var sorted = map.Select(sample => sample.Value).Order().ToArray();
        var scale = new Scale(new(sorted[sorted.Length / 100], sorted[^(1 + sorted.Length / 100)] + LeastRange));
        foreach (var sample in map)
        {
            var share = (sample.Value - scale.GetRange().Min) / (scale.GetRange().Max - scale.GetRange().Min);
            plot.Add.Marker(
                sample.Place.X,
                sample.Place.Y,
                MarkerShape.FilledSquare,
                (float)double.Lerp(SmallestMark, LargestMark, sample.Confidence),
                scale.Colormap.GetColor(Math.Clamp(share, 0, 1))
            );
        }

        plot.Add.ColorBar(scale);
        plot.Axes.Bottom.TickGenerator = Plain();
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
