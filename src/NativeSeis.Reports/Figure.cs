using System.Numerics.Tensors;
using ScottPlot;
using SkiaSharp;

namespace NativeSeis.Reports;

/// <summary>A picture made of panels in rows. Each panel copies what it shows when it is added.</summary>
/// <param name="columns">Panels in a row.</param>
/// <example>
/// <code>
/// var png = new Figure(3).AddRemoval(time, geometry, recorded, cleaned).ToPng();
/// </code>
/// </example>
public sealed class Figure(int columns = 1)
{
    /// <summary>The height in pixels at which two rows of panels fit a screen.</summary>
    internal const int LowPanel = 520;

    internal const int TitleSize = 15;

    private const int LabelSize = 14;

    /// <summary>A clip is measured on about this many samples, as this quantile of their magnitudes.</summary>
    private const int ClipProbes = 100_000;
    private const double ClipQuantile = 0.98;

    /// <summary>
    /// The clip is at least this share of the peak, so that a nearly empty gather shows no rounding noise.
    /// </summary>
    private const float LeastShareOfPeak = 1e-3f;

    /// <summary>An output's clip is at least this share of its input's, for the same reason.</summary>
    private const float LeastShareOfInput = 0.02f;

    /// <summary>Any of these that the machine has is used.</summary>
    private static readonly string[] Fonts = ["Segoe UI", "Helvetica", "DejaVu Sans", "Liberation Sans", "Noto Sans"];

    private readonly List<Action<Plot>> panels = [];

    /// <summary>The width of one panel, in pixels.</summary>
    public int PanelWidth { get; init; } = 560;

    /// <summary>The height of one panel, in pixels.</summary>
    public int PanelHeight { get; init; } = 720;

    /// <summary>Whether this machine has a font. Without one, pictures have no text.</summary>
    public static bool HasFonts => SKFontManager.Default.FontFamilyCount > 0;

    /// <summary>A level at which a gather shows well: the 98th percentile of its magnitudes.</summary>
    public static float Clip(ReadOnlySpan<float> samples)
    {
        List<float> sizes = [];

        // An odd step does not fall on the same sample of every trace.
        var step = (samples.Length / ClipProbes) | 1;
        for (var i = 0; i < samples.Length; i += step)
        {
            if (float.IsNormal(samples[i]))
            {
                sizes.Add(Math.Abs(samples[i]));
            }
        }

        sizes.Sort();
        return sizes.Count == 0 ? 1 : Math.Max(sizes[(int)(ClipQuantile * sizes.Count)], LeastShareOfPeak * sizes[^1]);
    }

    /// <summary>Adds a gather in grey, positive black, with time downward.</summary>
    /// <param name="title">The panel's title.</param>
    /// <param name="time">The time axis.</param>
    /// <param name="geometry">Labels the traces by offset; without it they are numbered.</param>
    /// <param name="samples">The gather.</param>
    /// <param name="clip">The amplitude drawn black. The default is <see cref="Clip"/>.</param>
    /// <param name="timeLabel">The name of the vertical axis.</param>
    public Figure AddGather(
        string title,
        Sampling time,
        Geometry? geometry,
        ReadOnlySpan<float> samples,
        float? clip = null,
        string timeLabel = "Time (s)"
    ) => Add(title, GatherPanel.Create(time, geometry, samples, clip ?? Clip(samples), timeLabel));

    /// <summary>Adds three panels, balanced by one gain: input, output, and what was removed.</summary>
    public Figure AddRemoval(
        Sampling time,
        Geometry? geometry,
        ReadOnlySpan<float> input,
        ReadOnlySpan<float> output
    ) => AddRemoval(time, geometry, input, output, new());

    /// <summary>Adds three panels on one scale: input, output, and what was removed.</summary>
    public Figure AddRemoval(
        Sampling time,
        Geometry? geometry,
        ReadOnlySpan<float> input,
        ReadOnlySpan<float> output,
        RemovalView view
    )
    {
        ArgumentNullException.ThrowIfNull(view);
        if (output.Length != input.Length)
        {
            throw new ArgumentException(
                $"The input has {input.Length} samples and the output {output.Length}.",
                nameof(output)
            );
        }

        if (!view.TrueAmplitudes)
        {
            var balanced = SharedGain.Apply(time.Count, input, output);
            input = balanced.Input;
            output = balanced.Output;
        }

        var removed = new float[input.Length];
        TensorPrimitives.Subtract(input, output, removed);

        var clip = RemovalClip(input, output);
        var drawInput = GatherPanel.Create(time, geometry, input, clip, "Time (s)");
        if (view.Analysis is not null && geometry is not null)
        {
            drawInput += AnalysisOverlay.Create(geometry, view.Analysis);
        }

        return Add(view.TrueAmplitudes ? "Input" : "Input, balanced", drawInput)
            .AddGather("Output", time, geometry, output, clip)
            .AddGather("Removed", time, geometry, removed, clip);
    }

    /// <summary>
    /// Adds three panels: input, output, and the spectra of their traces nearest the source, with the notches of
    /// vertical waves marked.
    /// </summary>
    public Figure AddDeghosting(
        Sampling time,
        Geometry? geometry,
        ReadOnlySpan<float> input,
        ReadOnlySpan<float> output,
        IReadOnlyList<double> notches
    )
    {
        var clip = Clip(input);
        AddGather("Input", time, geometry, input, clip);
        AddGather("Output", time, geometry, output, clip);
        return AddChart(
            "Spectra of the nearest eighth of the traces",
            NotchChart.Create(time, geometry, input, output, notches)
        );
    }

    /// <summary>Adds a thickness map: a profile if the receivers lie on a line, else a plan.</summary>
    public Figure AddThickness(IReadOnlyList<GroundRoll.ThicknessSample> map) =>
        Add("Layer thickness", ThicknessPanel.Create([.. map]));

    /// <summary>Adds curves, over an image if the chart has one.</summary>
    public Figure AddChart(string title, Chart chart) => Add(title, chart.Draw);

    /// <summary>Draws the figure.</summary>
    public byte[] ToPng()
    {
        var across = Math.Clamp(columns, 1, Math.Max(1, panels.Count));
        var down = Math.Max(1, (panels.Count + across - 1) / across);
        using var surface = SKSurface.Create(new SKImageInfo(across * PanelWidth, down * PanelHeight));
        surface.Canvas.Clear(SKColors.White);
        for (var i = 0; i < panels.Count; i++)
        {
            using var plot = new Plot();
            plot.RenderManager.ClearCanvasBeforeEachRender = false;
            panels[i](plot);
            float left = i % across * PanelWidth;
            float top = i / across * PanelHeight;
            plot.Render(surface.Canvas, new PixelRect(left, left + PanelWidth, top + PanelHeight, top));
        }

        using var image = surface.Snapshot();
        using var png = image.Encode(SKEncodedImageFormat.Png, 100);
        return png.ToArray();
    }

    /// <summary>
    /// The output's level is the one that shows whether reflections were taken, unless next to nothing is left.
    /// </summary>
    internal static float RemovalClip(ReadOnlySpan<float> input, ReadOnlySpan<float> output) =>
        Math.Max(Clip(output), LeastShareOfInput * Clip(input));

    internal Figure AddPlan(string title, (Position Place, double Value, double Confidence)[] marks) =>
        Add(title, plot => ThicknessPanel.Plan(plot, marks));

    private Figure Add(string title, Action<Plot> draw)
    {
        panels.Add(plot =>
        {
            plot.Title(title, TitleSize);
            foreach (var axis in plot.Axes.GetAxes())
            {
                axis.Label.Bold = false;
                axis.Label.FontSize = LabelSize;
            }

            draw(plot);
            if (SKFontManager.Default.FontFamilies.Intersect(Fonts).FirstOrDefault() is { } font)
            {
                plot.Font.Set(font);
            }
        });
        return this;
    }
}
