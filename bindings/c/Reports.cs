using System.Text.Json.Nodes;
using NativeSeis.Deghosting;
using NativeSeis.GroundRoll;
using NativeSeis.NearSurface;
using NativeSeis.Quality;
using NativeSeis.Separation;

namespace NativeSeis.C;

/// <summary>The operators' reports as JSON. What was not measured is null.</summary>
internal static class Reports
{
    public static JsonObject Of(GroundRollReport report, IEnumerable<ThicknessSample> thickness) =>
        new()
        {
            ["removedDb"] = Number(report.RemovedDecibels),
            ["cone"] = Number(report.ConeVelocity),
            ["maxFrequency"] = Number(report.HighestFrequency),
            ["groundRollConfidence"] = Number(report.Confidence),
            ["reflectionShare"] = Number(report.ReflectionShare),
            ["modes"] = List(report.Modes, mode => new JsonObject
            {
                ["velocity"] = Number(mode.Velocity),
                ["lowHz"] = Number(mode.LowFrequency),
                ["highHz"] = Number(mode.HighFrequency),
                ["thickness"] = Number(mode.Thickness),
            }),
            ["thickness"] = List(thickness, sample => Number(sample.Thickness)),
            ["confidence"] = List(thickness, sample => Number(sample.Confidence)),
            ["warnings"] = Words(report.Warning),
        };

    public static JsonObject Of(DeghostReport report) =>
        new()
        {
            ["shallowest"] = Number(report.Shallowest),
            ["deepest"] = Number(report.Deepest),
            ["warnings"] = Words(report.Warning),
        };

    public static JsonObject Of(SeparationReport report) =>
        new()
        {
            ["form"] = report.Form == SeparationForm.Flat ? "flat" : "rugged",
            ["datum"] = Number(report.Datum),
            ["vp"] = Number(report.Vp),
            ["vs"] = Number(report.Vs),
            ["density"] = Number(report.Density),
            ["azimuth"] = Number(report.Azimuth),
            ["gain"] = Number(report.Gain),
            ["warnings"] = Words(report.Warnings),
        };

    public static JsonObject Of(NearSurfaceReport report) =>
        new()
        {
            ["layers"] = List(report.Model?.Layers ?? [], layer => new JsonObject
            {
                ["vp"] = layer.Vp,
                ["vs"] = layer.Vs,
                ["density"] = layer.Density,
                ["thickness"] = Number(layer.Thickness),
                ["q"] = Number(layer.Q),
            }),
            ["misfit"] = Number(report.Misfit),
            ["waveformMisfit"] = Number(report.WaveformMisfit),
            ["firstBreaks"] = List(report.FirstBreaks, time => Number(time)),
        };

    public static JsonObject Of(ShotQuality quality) =>
        new()
        {
            ["status"] = quality.Status.ToString().ToLowerInvariant(),
            ["reasons"] = Words(quality.Reasons),
            ["badChannels"] = List(
                quality.Channels.Index().Where(channel => channel.Item.Fault != ChannelFault.None),
                bad => new JsonObject { ["channel"] = bad.Index + 1, ["reason"] = ChannelFaults.Name(bad.Item.Fault) }
            ),
            ["ambientDb"] = Number(quality.AmbientDecibels),
            ["signalDb"] = Number(quality.SignalDecibels),
            ["groundRollDb"] = Number(quality.GroundRollDecibels),
            ["notchDepth"] = Number(quality.NotchDepth),
        };

    private static JsonNode? Number(double? value) => value is { } number && double.IsFinite(number) ? number : null;

    private static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> describe) => [.. items.Select(describe)];

    private static JsonArray Words(string? word) => Words(word is null ? [] : [word]);

    private static JsonArray Words(IEnumerable<string> words) => List(words, word => word);
}
