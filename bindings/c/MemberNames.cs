using NativeSeis.IO;

namespace NativeSeis.C;

/// <summary>The struct member for each setting that a library's message may name.</summary>
internal static class MemberNames
{
    private static readonly Dictionary<string, string> All = new()
    {
        [ReadSetting.Format] = "options.format",
        [ReadSetting.ByteOrder] = "options.byte_order",
        [ReadSetting.SampleFormat] = "options.sample_format",
        [ReadSetting.Samples] = "options.samples",
        [ReadSetting.Interval] = "options.interval",
        [ReadSetting.FirstTime] = "options.first_time",
        [ReadSetting.Units] = "options.units",
        [ReadSetting.CoordinateUnit] = "options.coordinate_unit",
        [ReadSetting.CoordinateScale] = "options.coordinate_scale",
        [ReadSetting.ElevationScale] = "options.elevation_scale",
        [ReadSetting.Geometry] = "options.geometry",
        [ReadSetting.Offsets] = "options.first_offset and options.offset_step",
        [ReadSetting.Positions] = "options.positions or options.sps",
        [ReadSetting.GatherBy] = "options.gather_by",
        [ReadSetting.Salvage] = "options.salvage",
        ["ComputeOptions.Threads"] = "options.compute.threads",
        ["the receiver's DeghostOptions.Depth"] = "options.depth",
        ["the source's DeghostOptions.Depth"] = "options.depth",
        ["DeghostOptions.FindDepth"] = "options.find_depth",
        ["SeparationOptions.Form"] = "options.form",
        ["SeparationOptions.Vp"] = "options.vp",
        ["SeparationOptions.Vs"] = "options.vs",
        ["SeparationOptions.Density"] = "options.density",
        ["SeabedOptions.Calibrate"] = "options.calibrate",
        ["GroundRollOptions.Velocity"] = "options.velocity",
        ["GroundRollOptions.Strength"] = "options.strength",
        ["GroundRollOptions.ConeVelocity"] = "options.cone",
        ["GroundRollOptions.HighestFrequency"] = "options.highest_frequency",
        ["GroundRollOptions.ReflectionVelocity"] = "options.reflection_velocity",
        ["GroundRollOptions.MostModes"] = "options.modes",
        ["GroundRollOptions.Model"] = "options.layers",
        ["GroundRollOptions.LateralModel"] = "options.model_file",
        ["GroundRollOptions.SourceDepth"] = "options.source_depth",
        ["GroundRollOptions.Exact"] = "options.exact",
        ["GroundRollOptions.Plain"] = "options.plain",
        ["GroundRollOptions.Corners"] = "options.corners",
        ["GroundRollOptions.ConeOnly"] = "options.cone_only",
    };

    public static SettingSpeller Speller { get; } = new(All, beforeValue: " = ");

    public static ReportJson Reports { get; } = new() { Speller = Speller };
}
