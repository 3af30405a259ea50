namespace NativeSeis.IO;

/// <summary>How messages name the reader's settings. A front end puts its own names in their place.</summary>
internal static class ReadSetting
{
    public const string Format = "ReadOptions.Format";
    public const string ByteOrder = "ReadOptions.ByteOrder";
    public const string SampleFormat = "ReadOptions.SampleFormat";
    public const string Samples = "ReadOptions.Samples";
    public const string Interval = "ReadOptions.Interval";
    public const string FirstTime = "ReadOptions.FirstTime";
    public const string Units = "ReadOptions.Units";
    public const string CoordinateUnit = "ReadOptions.CoordinateUnit";
    public const string CoordinateScale = "ReadOptions.CoordinateScale";
    public const string ElevationScale = "ReadOptions.ElevationScale";
    public const string Geometry = "ReadOptions.Geometry";
    public const string Offsets = "ReadOptions.Offsets";
    public const string Positions = "ReadOptions.Positions";
    public const string GatherBy = "ReadOptions.GatherBy";
    public const string Salvage = "ReadOptions.Salvage";

    /// <summary>The remedy for a file that has no positions.</summary>
    public const string GivePositions = $"give them with {Offsets}, or with {Positions}";
}
