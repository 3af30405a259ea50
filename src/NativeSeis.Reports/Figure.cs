using ScottPlot;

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
    private readonly List<Action<Plot>> panels = [];

    /// <summary>The width of one panel, in pixels.</summary>
    public int PanelWidth { get; init; } = 560;

    /// <summary>The height of one panel, in pixels.</summary>
    public int PanelHeight { get; init; } = 720;

    /// <summary>Whether this machine has a font. Without one, pictures have no text.</summary>
    public static bool HasFonts => SkiaSharp.SKFontManager.Default.FontFamilyCount > 0;

    /// <summary>A level at which a gather shows well: the 98th percentile of its magnitudes.</summary>
    public static float Clip(ReadOnlySpan<float> samples)
    {
        List<float> sizes = [];
        for (var i = 0; i < samples.Length; i += (samples.Length / 100_000) | 1)
        {
            if (float.IsNormal(samples[i]))
            {
                sizes.Add(Math.Abs(samples[i]));
            }
        }

        sizes.Sort();
        return sizes.Count == 0 ? 1 : Math.Max(sizes[(int)(0.98 * sizes.Count)], 1e-3f * sizes[^1]);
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
        System.Numerics.Tensors.TensorPrimitives.Subtract(input, output, removed);

        // The output's level is the one that shows whether reflections were taken, unless next to nothing is left.
        const float LeastShareOfInput = 0.02f;
        var clip = Math.Max(Clip(output), LeastShareOfInput * Clip(input));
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
        int[] near =
        [
            .. Enumerable
                .Range(0, input.Length / time.Count)
                .OrderBy(trace => geometry?.Distance(trace) ?? 0)
                .Take(Math.Max(1, input.Length / time.Count / 8)),
        ];
        (double X, double Y)[] Near(ReadOnlySpan<float> gather)
        {
            var traces = new float[near.Length * time.Count];
            for (var i = 0; i < near.Length; i++)
            {
                gather.Slice(near[i] * time.Count, time.Count).CopyTo(traces.AsSpan(i * time.Count));
            }

            return Spectrum.Mean(time, traces);
        }

        var (before, after, clip) = (Near(input), Near(output), Clip(input));
        var top = before.Concat(after).Max(point => point.Y);
        return AddGather("Input", time, geometry, input, clip)
            .AddGather("Output", time, geometry, output, clip)
            .AddChart(
                "Spectra of the nearest eighth of the traces",
                new("Frequency (Hz)", "Amplitude (dB)", [new("Input", before), new("Output", after)])
                {
                    Marks = ("Notches", notches),
                    YRange = (top - 70, top + 12),
                    XRange = (0, before.Last(point => point.Y > top - 70 || point == before[0]).X * 1.1 + 1),
                }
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
        using var surface = SkiaSharp.SKSurface.Create(
            new SkiaSharp.SKImageInfo(
                across * PanelWidth,
                Math.Max(1, (panels.Count + across - 1) / across) * PanelHeight
            )
        );
        surface.Canvas.Clear(SkiaSharp.SKColors.White);
        for (var i = 0; i < panels.Count; i++)
        {
            using var plot = new Plot();
            plot.RenderManager.ClearCanvasBeforeEachRender = false;
            panels[i](plot);
            float left = i % across * PanelWidth,
                top = i / across * PanelHeight;
            plot.Render(surface.Canvas, new PixelRect(left, left + PanelWidth, top + PanelHeight, top));
        }

        using var image = surface.Snapshot();
        using var png = image.Encode(SkiaSharp.SKEncodedImageFormat.Png, 100);
        return png.ToArray();
    }

    private Figure Add(string title, Action<Plot> draw)
    {
        panels.Add(plot =>
        {
            plot.Title(title, 15);
            foreach (var axis in plot.Axes.GetAxes())
            {
                (axis.Label.Bold, axis.Label.FontSize) = (false, 14);
            }

            draw(plot);
            if (
                SkiaSharp
                    .SKFontManager.Default.FontFamilies.Intersect([
                        "Segoe UI",
                        "Helvetica",
                        "DejaVu Sans",
                        "Liberation Sans",
                        "Noto Sans",
                    ])
                    .FirstOrDefault() is
                { } font
            )
            {
                plot.Font.Set(font);
            }
        });
        return this;
    }
}
