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
        Gathers++;
        decibels += report.RemovedDecibels;
        unchanged += report.RemovedDecibels == 0 ? 1 : 0;
        if (strongest is null || report.RemovedDecibels > strongest.RemovedDecibels)
        {
            strongest = report;
        }

        if (report.Warning is { } warning)
        {
            terminal.WarnOfGather(gather, warning);
        }

        var line = new JsonObject
        {
            ["record"] = gather.Read(0, HeaderField.Record),
            ["firstTrace"] = gather.TraceNumber(0),
            ["traces"] = gather.Count,
        };
        return Json.Format(line.Append(FlagNames.Reports.Of(report)), indented: false) + "\n";
    }

    public string Summary()
    {
        List<string> findings = [.. strongest?.Modes.Select(Describe) ?? []];
        if (strongest is { ConeVelocity: { } cone, HighestFrequency: { } top })
        {
            findings.Add($"worked within --cone {cone:F0} --max-frequency {top:F0}");
        }

        var untouched = unchanged > 0 ? $", {unchanged} unchanged" : "";
        var lead = findings.Count > 0 ? "; where most was removed:" : "";
        var heading =
            Gathers == 1
                ? $"1 gather: {decibels:F1} dB removed"
                : $"{Gathers} gathers{untouched}: {decibels / Math.Max(1, Gathers):F1} dB removed on average{lead}";
        return string.Join("\n  ", [heading, .. findings]);
    }

    private static string Describe(GroundRollMode mode)
    {
        var layer = mode.Thickness is { } thickness ? $", layer {thickness:F1} m thick" : "";
        return $"mode at {mode.Velocity:F0} m/s, {mode.LowFrequency:F0} to {mode.HighFrequency:F0} Hz{layer}";
    }
}
