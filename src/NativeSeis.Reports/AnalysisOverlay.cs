using NativeSeis.Analysis;
using ScottPlot;
using static System.FormattableString;

namespace NativeSeis.Reports;

/// <summary>Draws what the analysis of a gather found over its <see cref="GatherPanel"/>.</summary>
internal static class AnalysisOverlay
{
    /// <summary>The modes that fit a line of the legend.</summary>
    private const int MostModes = 3;

    public static Action<Plot> Create(Geometry geometry, ShotAnalysis analysis)
    {
        double[] traces = [.. Enumerable.Range(1, geometry.Count)];
        double[] Arrivals(double velocity) =>
            [.. Enumerable.Range(0, geometry.Count).Select(trace => geometry.Distance(trace) / velocity)];
        Coordinates[] breaks =
        [
            .. analysis
                .Traces.Select((trace, i) => new Coordinates(i + 1, trace.FirstBreak))
                .Where(pick => double.IsFinite(pick.Y)),
        ];
        return plot =>
        {
            var limits = plot.Axes.GetLimits();
            if (breaks.Length > 0)
            {
                var picks = plot.Add.ScatterPoints(breaks, Colors.Red);
                picks.MarkerSize = 3;
                picks.LegendText = analysis.FirstBreakVelocity is { } velocity
                    ? Invariant($"First breaks, {velocity:F0} m/s")
                    : "First breaks";
            }

            if (analysis.Cone is { } cone)
            {
                Line(
                    plot,
                    traces,
                    Arrivals(cone.Front),
                    Colors.DodgerBlue,
                    Invariant($"Cone's front, {cone.Front:F0} m/s; up to {cone.HighestFrequency:F0} Hz")
                );
                Line(
                    plot,
                    traces,
                    Arrivals(cone.Core),
                    Colors.Orange,
                    Invariant($"Its core, {cone.Core:F0} m/s and {cone.MeanFrequency:F0} Hz")
                );
            }

            var modes = analysis.Modes.Take(MostModes).Select(mode => Invariant($"{mode.Velocity:F0}"));
            var finding =
                analysis.Cone is null ? "No ground roll"
                : analysis.Modes.Count == 0 ? "No clear mode"
                : $"Modes at {string.Join(", ", modes)} m/s";
            Line(plot, [1], [0], Colors.Transparent, finding);
            plot.ShowLegend(Alignment.LowerRight);
            plot.Axes.SetLimits(limits);
        };
    }

    private static void Line(Plot plot, double[] traces, double[] times, Color colour, string label)
    {
        var line = plot.Add.ScatterLine(traces, times, colour);
        line.LineWidth = 2;
        line.LegendText = label;
    }
}
