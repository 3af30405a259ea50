namespace NativeSeis.Reports;

/// <summary>
/// One automatic gain for a gather and its cleaned copy, so that their panels can be compared by eye.
/// </summary>
internal static class SharedGain
{
    /// <summary>The window's half-length, as a share of the trace.</summary>
    private const double HalfWindow = 0.05;

    /// <summary>
    /// The input's weight in the geometric mean of the two levels. By the input's alone, reflections under ground roll
    /// would be too faint to see. By the output's alone, the ground roll would be clipped flat.
    /// </summary>
    private const double InputWeight = 0.3;

    /// <summary>
    /// The output counts as no quieter than this share of the input's amplitude, so that silence looks silent.
    /// </summary>
    private const double Quietest = 0.01;

    /// <summary>
    /// Both gathers, less each input trace's median and over their shared level. Non-finite samples become zero.
    /// </summary>
    public static (float[] Input, float[] Output) Apply(
        int samples,
        ReadOnlySpan<float> input,
        ReadOnlySpan<float> output
    )
    {
        float[] before = [.. input.ToArray().Select(Finite)];
        float[] after = [.. output.ToArray().Select(Finite)];
        for (var first = 0; first + samples <= before.Length; first += samples)
        {
            var recorded = before.AsSpan(first, samples);
            var cleaned = after.AsSpan(first, samples);
            var bias = recorded.ToArray().Order().ElementAt(samples / 2);
            var inputLevels = Levels(recorded, bias);
            var outputLevels = Levels(cleaned, bias);
            for (var i = 0; i < samples; i++)
            {
                var outputLevel = Math.Max(outputLevels[i], Quietest * inputLevels[i]);
                var level = Math.Pow(inputLevels[i], InputWeight) * Math.Pow(outputLevel, 1 - InputWeight);
                recorded[i] = level > 0 ? (float)((recorded[i] - (double)bias) / level) : 0;
                cleaned[i] = level > 0 ? (float)((cleaned[i] - (double)bias) / level) : 0;
            }
        }

        return (before, after);
    }

    private static float Finite(float sample) => float.IsFinite(sample) ? sample : 0;

    /// <summary>
    /// The RMS about each sample. Two running means make a tapered window, whose edges leave no stripes.
    /// </summary>
    private static double[] Levels(ReadOnlySpan<float> trace, double bias)
    {
        double[] powers = [.. trace.ToArray().Select(sample => (sample - bias) * (sample - bias))];
        var reach = Math.Max(1, (int)(HalfWindow * trace.Length / 2));
        return Array.ConvertAll(RunningMean(RunningMean(powers, reach), reach), Math.Sqrt);
    }

    /// <summary>
    /// Sums are taken from the end, where a raw trace is weak, so that its loud start costs them no digits.
    /// </summary>
    private static double[] RunningMean(double[] values, int reach)
    {
        var later = new double[values.Length + 1];
        for (var i = values.Length - 1; i >= 0; i--)
        {
            later[i] = later[i + 1] + values[i];
        }

        var means = new double[values.Length];
        for (var i = 0; i < means.Length; i++)
        {
            var start = Math.Max(0, i - reach);
            var end = Math.Min(values.Length, i + reach + 1);
            means[i] = (later[start] - later[end]) / (end - start);
        }

        return means;
    }
}
