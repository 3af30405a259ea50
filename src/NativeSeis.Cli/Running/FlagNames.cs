using NativeSeis.IO;

namespace NativeSeis.Cli;

/// <summary>The flag for each setting that a library's message may name.</summary>
internal static class FlagNames
{
    public static IReadOnlyDictionary<string, string> All { get; } =
        new Dictionary<string, string>
        {
            [ReadSetting.Format] = "--input-format",
            [ReadSetting.ByteOrder] = "--input-byte-order",
            [ReadSetting.SampleFormat] = "--input-sample-format",
            [ReadSetting.Samples] = "--samples",
            [ReadSetting.Interval] = "--dt",
            [ReadSetting.FirstTime] = "--t0",
            [ReadSetting.Units] = "--units",
            [ReadSetting.CoordinateUnit] = "--coordinate-unit",
            [ReadSetting.CoordinateScale] = "--coordinate-scale",
            [ReadSetting.ElevationScale] = "--elevation-scale",
            [ReadSetting.Geometry] = "--geometry",
            [ReadSetting.Offsets] = "--offsets FIRST:STEP",
            [ReadSetting.Positions] = "--positions or --sps",
            [ReadSetting.GatherBy] = "--gather-by",
            [ReadSetting.Salvage] = "--salvage",
            ["ComputeOptions.Threads"] = "--threads",
            ["the receiver's DeghostOptions.Depth"] = "--receiver-depth",
            ["the source's DeghostOptions.Depth"] = "--source-depth",
            ["DeghostOptions.FindDepth"] = "auto",
            ["SeparationOptions.Form"] = "--form",
            ["SeparationOptions.Vp"] = "--vp",
            ["SeparationOptions.Vs"] = "--vs",
            ["SeparationOptions.Density"] = "--density",
            ["SeabedOptions.Calibrate"] = "--calibrate",
            ["GroundRollOptions.Velocity"] = "--velocity",
            ["GroundRollOptions.Strength"] = "--strength",
            ["GroundRollOptions.ConeVelocity"] = "--cone",
            ["GroundRollOptions.HighestFrequency"] = "--max-frequency",
            ["GroundRollOptions.ReflectionVelocity"] = "--reflection-velocity",
            ["GroundRollOptions.MostModes"] = "--modes",
            ["GroundRollOptions.Model"] = "--model",
            ["GroundRollOptions.SourceDepth"] = "--source-depth",
            ["GroundRollOptions.Exact"] = "--engine",
            ["GroundRollOptions.Plain"] = "--plain",
            ["GroundRollOptions.Corners"] = "--corners",
            ["GroundRollOptions.ConeOnly"] = "--cone-only",
        };

    public static SettingSpeller Speller { get; } = new(All, beforeValue: " ");

    /// <summary>Reports as the program writes them.</summary>
    public static ReportJson Reports { get; } = new() { Rounded = true, Speller = Speller };
}
