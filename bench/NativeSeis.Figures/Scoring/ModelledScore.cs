using NativeSeis.GroundRoll;
using NativeSeis.Modelling;

namespace NativeSeis.Figures;

/// <summary>
/// How the default method does on one <see cref="RawShot"/>, in dB. The manual's accuracy page defines the figures.
/// </summary>
internal sealed record ModelledScore(
    double Input,
    double Fan,
    double Cone,
    double Quiet,
    double Breaks,
    double Honest,
    GroundRollReport Report
)
{
    /// <summary>The seeds that the manual quotes. None was used to tune the method.</summary>
    public static IEnumerable<int> Seeds => Enumerable.Range(200, 20);

    public static ScoringWindows Windows(RawShot shot) =>
        new(shot.Time, shot.Geometry, shot.FirstBreaks, shot.ConeFront, shot.ConeBack, shot.SourceFrequency);

    /// <summary>The reflections over a result's error inside the cone, on the median trace.</summary>
    public static double InCone(RawShot shot, float[] result) => InCone(shot, result, Windows(shot).Cone());

    public static ModelledScore Of(RawShot shot)
    {
        var windows = Windows(shot);
        var cone = windows.Cone();
        float[] input = [.. shot.Recorded];
        var output = new float[input.Length];
        using var filter = new AutoFilter(shot.Time);
        var report = filter.Apply(shot.Geometry, input, output);
        return new(
            Input: InCone(shot, input, cone),
            Fan: TunedFan.Best(windows, input, result => InCone(shot, result, cone)),
            Cone: InCone(shot, output, cone),
            Quiet: Scores.Quiet(windows, input, [.. shot.Reflections], output),
            Breaks: Scores.Breaks(windows, input, output),
            Honest: Scores.Honest(windows, input, scrambled =>
                Records.Clean(new AutoFilter(shot.Time), shot.Geometry, scrambled)
            ),
            report
        );
    }

    private static double InCone(RawShot shot, float[] result, float[] cone) =>
        Scores.Ratio(shot.Time, [.. shot.Reflections], Scores.Subtract(result, [.. shot.Reflections]), cone);
}
