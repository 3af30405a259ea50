using ScottPlot;

namespace NativeSeis.Reports;

/// <summary>One curve of a <see cref="Chart"/>.</summary>
/// <param name="Name">Its entry in the legend; empty for none.</param>
/// <param name="Points">Its points. Those that are not finite are left out.</param>
/// <param name="Dots">Draws the points alone, with no line.</param>
public sealed record Curve(string Name, IReadOnlyList<(double X, double Y)> Points, bool Dots = false);

/// <summary>An image behind a chart's curves.</summary>
/// <param name="X">The columns' axis.</param>
/// <param name="Y">The rows' axis.</param>
/// <param name="Values">Column after column.</param>
/// <param name="Coloured">Draws it in colour, with a colour bar, rather than in grey.</param>
public sealed record ChartImage(Sampling X, Sampling Y, IReadOnlyList<float> Values, bool Coloured = false);

/// <summary>Curves on a pair of axes, in colours that colour-blind readers can tell apart.</summary>
/// <param name="XLabel">The horizontal axis's name and unit.</param>
/// <param name="YLabel">The vertical axis's name and unit.</param>
/// <param name="Curves">The curves.</param>
public sealed record Chart(string XLabel, string YLabel, IReadOnlyList<Curve> Curves)
{
    /// <summary>In pixels.</summary>
    internal const float DotSize = 6;
    private const float LineWidth = 2,
        MarkWidth = 1.5f;

    /// <summary>The left and right ends of the horizontal axis.</summary>
    public (double Left, double Right)? XRange { get; init; }

    /// <summary>The bottom and top of the vertical axis; give the larger first for depth or time.</summary>
    public (double Bottom, double Top)? YRange { get; init; }

    /// <summary>Dotted vertical lines, under one name.</summary>
    public (string Name, IReadOnlyList<double> At)? Marks { get; init; }

    /// <summary>An image behind the curves.</summary>
    public ChartImage? Image { get; init; }

    /// <summary>Okabe and Ito's colours.</summary>
    internal static Color[] Palette { get; } =
    [.. "#0072B2 #D55E00 #009E73 #000000 #E69F00 #CC79A7 #56B4E9".Split(' ').Select(Color.FromHex)];

    internal void Draw(Plot plot)
    {
        if (Image is { } image)
        {
            DrawImage(plot, image);
        }

        var named = -1;
        foreach (var curve in Curves)
        {
            // A curve with no name continues the one before it.
            named += curve.Name.Length > 0 || named < 0 ? 1 : 0;
            var finite = curve.Points.Where(point => double.IsFinite(point.X + point.Y));
            var line = plot.Add.Scatter(
                finite.Select(point => new Coordinates(point.X, point.Y)).ToArray(),
                Palette[named % Palette.Length]
            );
            line.LegendText = curve.Name;
            line.LineWidth = curve.Dots ? 0 : LineWidth;
            line.MarkerSize = curve.Dots ? DotSize : 0;
        }

        foreach (var (i, at) in (Marks?.At ?? []).Index())
        {
            var mark = plot.Add.VerticalLine(at, MarkWidth, Colors.Gray, LinePattern.Dotted);
            mark.LegendText = i == 0 ? Marks!.Value.Name : "";
            mark.EnableAutoscale = false;
        }

        plot.Axes.AutoScale();
        var limits = plot.Axes.GetLimits();
        plot.Axes.SetLimits(
            XRange?.Left ?? limits.Left,
            XRange?.Right ?? limits.Right,
            YRange?.Bottom ?? limits.Bottom,
            YRange?.Top ?? limits.Top
        );
        plot.Legend.Alignment = Alignment.UpperRight;
        plot.XLabel(XLabel);
        plot.YLabel(YLabel);
    }

    private void DrawImage(Plot plot, ChartImage image)
    {
        var cells = new double[image.Y.Count, image.X.Count];
        for (var i = 0; i < cells.Length; i++)
        {
            cells[i % image.Y.Count, i / image.Y.Count] = image.Values[i];
        }

        var map = plot.Add.Heatmap(cells);
        map.Colormap = image.Coloured
            ? new ScottPlot.Colormaps.Viridis()
            : new ScottPlot.Colormaps.Custom([Colors.White, Colors.DimGray], smooth: true);
        map.FlipVertically = !(YRange?.Bottom > YRange?.Top);
        map.Smooth = !image.Coloured;
        map.Rectangle = new(
            image.X.First - image.X.Interval / 2,
            image.X.Last + image.X.Interval / 2,
            image.Y.First - image.Y.Interval / 2,
            image.Y.Last + image.Y.Interval / 2
        );
        plot.HideGrid();
        plot.Axes.Margins(0, 0);
        if (image.Coloured)
        {
            plot.Add.ColorBar(map);
        }
    }
}
