using System.Text.Json.Nodes;
using NativeSeis.Deghosting;
using NativeSeis.GroundRoll;
using NativeSeis.NearSurface;
using NativeSeis.Quality;
using NativeSeis.Separation;

namespace NativeSeis.IO;

/// <summary>
/// The operators' reports as JSON, as the program, C and Python all give them. Each has a list of <c>warnings</c>. What
/// was not measured is null.
/// </summary>
public sealed class ReportJson
{
    /// <summary>Rounds each number to the decimals that it can be trusted to.</summary>
    public bool Rounded { get; init; }

    /// <summary>Gives settings a front end's names.</summary>
    internal SettingSpeller? Speller { get; init; }

    /// <summary>What a ground-roll filter found. <c>warning</c> repeats its one warning as text.</summary>
    public JsonObject Of(GroundRollReport report) =>
        new()
        {
            ["removedDb"] = Number(report.RemovedDecibels, 2),
            ["cone"] = Number(report.ConeVelocity, 0),
            ["maxFrequency"] = Number(report.HighestFrequency, 1),
            ["groundRollConfidence"] = Number(report.Confidence, 2),
            ["reflectionShare"] = Number(report.ReflectionShare, 3),
            ["modes"] = Json.List(report.Modes.Select(Of)),
            ["warning"] = report.Warning is { } warning ? Spell(warning) : null,
            ["warnings"] = Words(report.Warning),
        };

    /// <summary>The thickness under each trace, and the confidence in it.</summary>
    public JsonObject Of(IReadOnlyList<ThicknessSample> thickness) =>
        new()
        {
            ["thickness"] = Json.List(thickness.Select(sample => Number(sample.Thickness, 3))),
            ["confidence"] = Json.List(thickness.Select(sample => Number(sample.Confidence, 3))),
        };

    /// <summary>What a deghoster did.</summary>
    public JsonObject Of(DeghostReport report) =>
        new()
        {
            ["shallowest"] = Number(report.Shallowest, 2),
            ["deepest"] = Number(report.Deepest, 2),
            ["meanDepth"] = Number(report.MeanDepth, 2),
            ["roughness"] = Number(report.Roughness, 2),
            ["swellTraces"] = report.SwellTraces,
            ["directWave"] = report.DirectWave,
            ["warnings"] = Words(report.Warning),
        };

    /// <summary>What a separator did.</summary>
    public JsonObject Of(SeparationReport report) =>
        new()
        {
            ["form"] = Json.Name(report.Form),
            ["datum"] = Number(report.Datum, 2),
            ["vp"] = Number(report.Vp, 1),
            ["vs"] = Number(report.Vs, 1),
            ["density"] = Number(report.Density, 1),
            ["q"] = Number(report.Q, 0),
            ["azimuth"] = Number(report.Azimuth, 0),
            ["gain"] = Json.Number(report.Gain),
            ["leaks"] = Json.List(report.Leaks.Select(leak => Number(leak, 3))),
            ["waterDepth"] = Number(report.WaterDepth, 1),
            ["calibrationMisfit"] = Number(report.CalibrationMisfit, 3),
            ["gainScatter"] = Number(report.GainScatter, 3),
            ["motionRefused"] = report.MotionRefused,
            ["warnings"] = Words(report.Warnings),
        };

    /// <summary>The near surface under a shot.</summary>
    public JsonObject Of(NearSurfaceReport report) =>
        new()
        {
            ["layers"] = Json.List(
                report.Model?.Layers.Select(layer => ModelJson.Describe(layer, value => Number(value, 2))) ?? []
            ),
            ["misfit"] = Number(report.Misfit, 4),
            ["waveformMisfit"] = Number(report.WaveformMisfit, 4),
            ["firstBreaks"] = Json.List(report.FirstBreaks.Select(time => Number(time, 6))),
            ["warnings"] = Words(report.Warning),
        };

    /// <summary>A shot's verdict. Its warnings are its reasons, and only a channel with hum has <c>humHz</c>.</summary>
    public JsonObject Of(ShotQuality quality)
    {
        var report = Of(quality, [.. Enumerable.Range(0, quality.Channels.Count)]);
        foreach (var channel in report["badChannels"]!.AsArray().Where(channel => channel!["humHz"] is null))
        {
            channel!.AsObject().Remove("humHz");
        }

        return report;
    }

    /// <summary>The verdict for the log, given each inspected channel's place in its file's gather, from 0.</summary>
    internal JsonObject Of(ShotQuality quality, int[] traces)
    {
        var bad = quality.Channels.Zip(traces).Where(pair => pair.First.Fault != ChannelFault.None);
        return new()
        {
            ["status"] = Json.Name(quality.Status),
            ["reasons"] = Words(quality.Reasons),
            ["channels"] = traces.Length,
            ["badChannels"] = Json.List(bad.Select(pair => Of(pair.First, pair.Second))),
            ["apparentSource"] = Of(quality.ApparentSource),
            ["ambientDb"] = Number(quality.AmbientDecibels, 1),
            ["signalDb"] = Number(quality.SignalDecibels, 1),
            ["groundRollDb"] = Number(quality.GroundRollDecibels, 1),
            ["removedDb"] = Number(quality.GroundRoll?.RemovedDecibels, 1),
            ["thickness"] = Number(quality.GroundRoll?.Modes is [var strongest, ..] ? strongest.Thickness : null, 1),
            ["notchDepth"] = Number(quality.NotchDepth, 1),
            ["headerDepth"] = Number(quality.HeaderDepth, 1),
            ["warnings"] = Words(quality.Reasons),
        };
    }

    internal JsonArray? Of(Position? place) => place is { } known ? [Number(known.X, 1), Number(known.Y, 1)] : null;

    internal JsonArray Words(IEnumerable<string> messages) => Json.List(messages.Select(Spell));

    private static JsonObject Of(ChannelQuality channel, int trace) =>
        new()
        {
            ["channel"] = trace + 1,
            ["reason"] = ChannelFaults.Name(channel.Fault),
            ["humHz"] = channel.HumFrequency,
        };

    private JsonObject Of(GroundRollMode mode) =>
        new()
        {
            ["velocity"] = Number(mode.Velocity, 1),
            ["lowHz"] = Number(mode.LowFrequency, 1),
            ["highHz"] = Number(mode.HighFrequency, 1),
            ["thickness"] = Number(mode.Thickness, 2),
        };

    private JsonNode? Number(double? value, int decimals) => Rounded ? Json.Round(value, decimals) : Json.Number(value);

    private JsonArray Words(string? message) => message is null ? new() : Words([message]);

    private string Spell(string message) => Speller?.Spell(message) ?? message;
}
