using System.Text.Json;
using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.Modelling;

namespace NativeSeis.Figures;

/// <summary>
/// How the default method does on one field record, in dB; NaN for a figure that the record cannot give. The manual's
/// accuracy page defines the figures.
/// </summary>
internal sealed record FieldScore(
    string Name,
    bool HasGroundRoll,
    double Removed,
    double Kept,
    double Plain,
    double Breaks,
    double Honest,
    GroundRollReport Report
)
{
    /// <summary>The planted reflections' amplitude, as a share of the cone's.</summary>
    private const double PlantedShare = 0.3;

    /// <summary>Scores a folder that holds input.sgy and record.json, whose windows were read from pictures.</summary>
    public static FieldScore Of(string folder)
    {
        var facts = JsonSerializer.Deserialize<Facts>(
            File.ReadAllText(Path.Combine(folder, "record.json")),
            JsonSerializerOptions.Web
        )!;
        var shot = Records.Read(Path.Combine(folder, "input.sgy"));
        var time = shot.Time;
        var windows = new ScoringWindows(time, shot.Geometry, facts.Breaks, facts.Cone, facts.Slowest, facts.Frequency);
        float[] Clean(float[] gather) => Records.Clean(new AutoFilter(time), shot.Geometry, gather);

        float[] input = [.. shot.Samples];
        var output = new float[input.Length];
        using var filter = new AutoFilter(time);
        var report = filter.Apply(shot.Geometry, input, output);

        var (removed, kept) = InCone(shot, windows, facts.Velocity, facts.Reflections, output, Clean);

        bool InBox(double[] box, int trace, double at) =>
            trace >= box[0] && trace <= box[1] && at >= box[2] && at < box[3];
        var plain = windows.Weights((trace, sample) => facts.Plain.Any(box => InBox(box, trace, time[sample])) ? 1 : 0);
        return new(
            Path.GetFileName(folder),
            facts.GroundRoll,
            Removed: facts.GroundRoll ? removed : double.NaN,
            Kept: facts.GroundRoll ? kept : double.NaN,
            Plain: Scores.Ratio(time, input, Scores.Subtract(output, input), plain),
            Breaks: Scores.Breaks(windows, input, output),
            Honest: Scores.Honest(windows, input, Clean),
            report
        );
    }

    /// <summary>What a method takes from a shot's cone, and how reflections that are planted there come back.</summary>
    /// <param name="shot">The record.</param>
    /// <param name="windows">Where its events lie.</param>
    /// <param name="velocity">The shallowest planted reflections', in m/s.</param>
    /// <param name="frequency">Their peak, in Hz.</param>
    /// <param name="output">The record after the method.</param>
    /// <param name="clean">The method.</param>
    public static (double Removed, double Kept) InCone(
        Gather shot,
        ScoringWindows windows,
        double velocity,
        double frequency,
        float[] output,
        Func<float[], float[]> clean
    )
    {
        var time = shot.Time;
        float[] input = [.. shot.Samples];
        var cone = windows.Cone();
        var even = RawReflections.Draw(new(1), time, shot.Geometry, [.. windows.FirstBreaks], velocity, frequency);
        bool[] isLive =
        [
            .. Enumerable
                .Range(0, shot.Count)
                .Select(trace => shot.IsLive(trace) && shot.Trace(trace).ContainsAnyExcept(0)),
        ];
        var planted = windows.Weights(
            (trace, sample) => isLive[trace] ? even[trace * time.Count + sample] / windows.Gain(sample) : 0
        );
        planted = Scores.Add(
            new float[planted.Length],
            planted,
            PlantedShare * Level(input, cone, time) / Level(planted, cone, time)
        );
        var returned = Scores.Subtract(clean(Scores.Add(input, planted)), output);
        return (
            Scores.Ratio(time, input, output, cone),
            Scores.Ratio(time, planted, Scores.Subtract(returned, planted), cone)
        );
    }

    /// <summary>The median trace's amplitude in the cone.</summary>
    private static double Level(float[] gather, float[] cone, Sampling time)
    {
        var norms = gather
            .Zip(cone, (sample, weight) => Math.Pow(sample * weight, 2))
            .Chunk(time.Count)
            .Select(trace => Math.Sqrt(trace.Sum()));
        return Scores.Quantile(norms.Where(norm => norm > 0), 0.5);
    }

    /// <summary>A box of plain reflections is its first and last trace, and its start and end in seconds.</summary>
    private sealed record Facts(
        bool GroundRoll,
        double Cone,
        double Slowest,
        double Frequency,
        double Reflections,
        double Velocity,
        double[] Breaks,
        double[][] Plain
    );
}
