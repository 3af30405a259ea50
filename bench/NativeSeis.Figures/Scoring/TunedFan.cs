using NativeSeis.GroundRoll;

namespace NativeSeis.Figures;

/// <summary>
/// The best that a processor's f-k fan and low cut can do: balanced by a gain that is undone afterwards, confined to
/// the true cone, and tuned with the answer in hand. That is more than a user could reach.
/// </summary>
internal static class TunedFan
{
    private static readonly double[] CutsOverFront = [0.8, 1.1, 1.5, 2, 3];
    private static readonly double[] LowCutsOverFrequency = [0.01, 1, 1.6];

    /// <summary>The best score of any setting.</summary>
    public static double Best(ScoringWindows windows, float[] input, Func<float[], double> score) =>
        Results(windows, input).Max(score);

    private static IEnumerable<float[]> Results(ScoringWindows windows, float[] input)
    {
        var time = windows.Time;
        var geometry = windows.Geometry;
        var inside = windows.Weights(
            (trace, sample) =>
            {
                var start = Math.Max(
                    geometry.Distance(trace) / windows.Front - 1 / windows.Frequency,
                    windows.FirstBreaks[trace] + 1.5 / windows.Frequency
                );
                return Math.Clamp((time[sample] - start) * windows.Frequency, 0, 1);
            }
        );
        var levels = Scores.Envelope(time, input, 4 * windows.Period);
        var least = 1e-4 * Scores.Quantile(levels.Select(level => (double)level), 0.5) + 1e-30;
        float[][] gains =
        [
            Array.ConvertAll(levels, level => (float)(1 / (level + least))),
            windows.Weights((_, sample) => sample + 10),
        ];
        foreach (var gain in gains)
        {
            foreach (var cut in CutsOverFront)
            {
                float[] balanced = [.. input.Zip(gain, (sample, factor) => sample * factor)];
                var fanned = Records.Clean(
                    new FanFilter(time, new() { Velocity = cut * windows.Front }),
                    geometry,
                    balanced
                );
                foreach (var lowCut in LowCutsOverFrequency.Select(share => share * windows.Frequency))
                {
                    var corners = new LowCutOptions
                    {
                        LowStop = lowCut * 2 / 3,
                        LowPass = lowCut * 4 / 3,
                        HighPass = 2 * time.Nyquist,
                        HighStop = 2 * time.Nyquist,
                    };
                    var passed = Records.Clean(new LowCutFilter(time, corners), geometry, fanned);
                    yield return [.. input.Select((sample, i) => float.Lerp(sample, passed[i] / gain[i], inside[i]))];
                }
            }
        }
    }
}
