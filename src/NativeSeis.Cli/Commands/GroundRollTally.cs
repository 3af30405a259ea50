using System.Text.Json.Nodes;
using NativeSeis.GroundRoll;
using NativeSeis.IO;

namespace NativeSeis.Cli.Commands;

/// <summary>Turns the reports of a run's gathers into warnings, lines of JSON and a closing summary.</summary>
internal sealed class GroundRollTally(Terminal terminal)
{
    private GroundRollReport? strongest;
    private double decibels;
    private long unchanged;

    public long Gathers { get; private set; }

    /// <summary>Counts a gather, and returns its line of the report file.</summary>
    public string Add(Gather gather, GroundRollReport report)
    {
        (Gathers, decibels, unchanged) = (
            Gathers + 1,
            decibels + report.RemovedDecibels,
            unchanged + (report.RemovedDecibels == 0 ? 1 : 0)
        );
        strongest = strongest is null || report.RemovedDecibels > strongest.RemovedDecibels ? report : strongest;
        if (report.Warning is { } warning)
        {
            terminal.WarnOfGather(gather, warning);
        }

        return Json.Format(
                new JsonObject
                {
                    ["record"] = gather.Read(0, HeaderField.Record),
                    ["firstTrace"] = gather.TraceNumber(0),
                    ["traces"] = gather.Count,
                    ["removedDb"] = Json.Round(report.RemovedDecibels, 2),
                    ["cone"] = Json.Round(report.ConeVelocity, 0),
                    ["maxFrequency"] = Json.Round(report.HighestFrequency, 1),
                    ["groundRollConfidence"] = Json.Round(report.Confidence, 2),
                    ["reflectionShare"] = Json.Round(report.ReflectionShare, 3),
                    ["modes"] = Json.List(
                        report.Modes.Select(mode => new JsonObject
                        {
                            ["velocity"] = Json.Round(mode.Velocity, 1),
                            ["lowHz"] = Json.Round(mode.LowFrequency, 1),
                            ["highHz"] = Json.Round(mode.HighFrequency, 1),
                            ["thickness"] = Json.Round(mode.Thickness, 2),
                        })
                    ),
                    ["warning"] = report.Warning,
                },
                indented: false
            ) + "\n";
    }

    public string Summary()
    {
        var modes = (strongest?.Modes ?? [])
            .Select(mode =>
                $"\n  mode at {mode.Velocity:F0} m/s, {mode.LowFrequency:F0} to {mode.HighFrequency:F0} Hz{(mode.Thickness is { } depth ? $", layer {depth:F1} m thick" : "")}"
            )
            .Concat(
                strongest is { ConeVelocity: { } cone, HighestFrequency: { } top }
                    ? [$"\n  worked within --cone {cone:F0} --max-frequency {top:F0}"]
                    : []
            );
        return Gathers == 1
            ? $"1 gather: {decibels:F1} dB removed{string.Concat(modes)}"
            : $"{Gathers} gathers{(unchanged > 0 ? $", {unchanged} unchanged" : "")}: {decibels / Math.Max(1, Gathers):F1} dB removed on average{(modes.Any() ? "; where most was removed:" : "")}{string.Concat(modes)}";
    }
}
