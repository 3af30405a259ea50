namespace NativeSeis.IO;

/// <summary>The units that headings and headers name, in any case and spacing.</summary>
internal static class UnitNames
{
    public const double MillisecondsInSecond = 1e3;
    public const double MicrosecondsInSecond = 1e6;
    public const double Foot = 0.3048;
    public const double SurveyFoot = 1200.0 / 3937;

    public static double Metres(this LengthUnit unit) => unit == LengthUnit.Feet ? Foot : 1;

    public static bool IsAngle(this CoordinateUnit unit) =>
        unit is >= CoordinateUnit.ArcSeconds and <= CoordinateUnit.Dms;

    /// <summary>The metres in a unit of length, or null if the name is none.</summary>
    public static double? Metres(string name) =>
        Letters(name).Replace("meter", "metre", StringComparison.Ordinal) switch
        {
            "m" or "metre" or "metres" or "masl" or "mamsl" or "mbgl" => 1,
            "cm" or "centimetre" or "centimetres" => 0.01,
            "mm" or "millimetre" or "millimetres" => 0.001,
            "km" or "kilometre" or "kilometres" => 1000,
            "ft" or "foot" or "feet" or "intft" or "internationalfoot" or "internationalfeet" => Foot,
            "usft" or "ftus" or "usfoot" or "usfeet" or "ussurveyft" or "ussurveyfoot" or "ussurveyfeet" => SurveyFoot,
            "surveyfoot" or "surveyfeet" or "americanfoot" or "americanfeet" => SurveyFoot,
            "in" or "inch" or "inches" => Foot / 12,
            "yd" or "yard" or "yards" => 3 * Foot,
            _ => null,
        };

    /// <summary>The seconds in a unit of time, or null if the name is none.</summary>
    public static double? Seconds(string name) =>
        Letters(name) switch
        {
            "s" or "sec" or "secs" or "second" or "seconds" => 1,
            "ms" or "msec" or "millisecond" or "milliseconds" => 1e-3,
            "us" or "\u00B5s" or "\u03BCs" or "usec" or "microsecond" or "microseconds" => 1e-6,
            _ => null,
        };

    public static bool IsDegrees(string name) => Letters(name) is "deg" or "degree" or "degrees" || name.Trim() == "°";

    public static bool IsKnown(string name) => (Metres(name) ?? Seconds(name)) is not null || IsDegrees(name);

    private static string Letters(string name) => string.Concat(name.Where(char.IsLetter)).ToLowerInvariant();
}
