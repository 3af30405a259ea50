namespace NativeSeis.IO;

/// <summary>SEG-Y's trace identification codes.</summary>
internal static class TraceKinds
{
    public const int Seismic = 1,
        Dead = 2,
        Dummy = 3,
        TimeBreak = 4,
        Uphole = 5,
        Sweep = 6,
        Timing = 7,
        WaterBreak = 8,
        Pressure = 11,
        Vertical = 12,
        Crossline = 13,
        Inline = 14,
        RotatedVertical = 15,
        Transverse = 16,
        Radial = 17,
        VibratorReference = 21;

    /// <summary>Whether a trace is marked as the sweep that a vibrator was given.</summary>
    public static bool IsPilot(int kind) => kind is Sweep or VibratorReference;

    /// <summary>The codes that mark a field's traces, the usual one first.</summary>
    public static int[] Of(Field field) =>
        field switch
        {
            Field.Pressure => [Pressure],
            Field.Vz => [Vertical, RotatedVertical],
            Field.Vx => [Inline, Radial],
            Field.Vy => [Crossline, Transverse],
            _ => [],
        };

    /// <summary>
    /// Whether a trace holds ground motion or pressure in time. The others are dead, auxiliary, vibrator signals,
    /// tables, or other physics. Codes that the standard does not define are junk on live traces.
    /// </summary>
    public static bool IsLive(int kind) => kind is not (-1 or (>= 2 and <= 10) or (>= 18 and <= 38));

    /// <summary>Whether a trace is marked as one direction of motion or rotation.</summary>
    public static bool IsMotion(int kind) => kind is (>= 12 and <= 17) or (>= 39 and <= 41);

    /// <summary>The component that a live trace is processed with. An unmarked one goes with the verticals.</summary>
    public static int Component(int kind) => kind == Pressure || IsMotion(kind) ? kind : Vertical;
}
