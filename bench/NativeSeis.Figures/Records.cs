using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.Modelling;

namespace NativeSeis.Figures;

/// <summary>Exact records, noise and scores.</summary>
internal static class Records
{
    public static ComputeOptions Compute { get; } = new() { Threads = Environment.ProcessorCount };

    /// <summary>The first gather of a file.</summary>
    public static Gather Read(string path)
    {
        using var reader = SeismicReader.Open(path);
        return reader.Gathers().First();
    }

    public static float[] Exact(
        EarthModel earth,
        Source source,
        Sampling time,
        Geometry geometry,
        params Channel[] channels
    )
    {
        var record = new float[channels.Length * geometry.Count * time.Count];
        using var modeller = new ExactModeller(time, earth, source, Compute);
        modeller.Record(geometry, channels, record);
        return record;
    }

    /// <summary>The samples plus seeded white noise of the given RMS.</summary>
    public static float[] Noisy(float[] samples, double rms, int seed = 1)
    {
        var random = new Random(seed);
        return Array.ConvertAll(samples, value => (float)(value + rms * Math.Sqrt(12) * (random.NextDouble() - 0.5)));
    }

    public static double Rms(float[] samples) => Math.Sqrt(samples.Average(value => (double)value * value));

    /// <summary>The answer's energy over the error's, in dB, over the samples that count.</summary>
    public static double Score(float[] answer, float[] result, Func<int, bool> counts) =>
        10
        * Math.Log10(
            Enumerable.Range(0, answer.Length).Where(counts).Sum(i => Math.Pow(answer[i], 2))
                / Enumerable.Range(0, answer.Length).Where(counts).Sum(i => Math.Pow(answer[i] - result[i], 2))
        );

    /// <summary>The same over the inner 80 % of a gather's traces.</summary>
    public static double InnerScore(Sampling time, float[] answer, float[] result)
    {
        var edge = answer.Length / time.Count / 10 * time.Count;
        return Score(answer, result, i => i >= edge && i < answer.Length - edge);
    }

    public static float[] Clean(GroundRollFilter filter, Geometry geometry, float[] input)
    {
        using (filter)
        {
            var output = new float[input.Length];
            filter.Apply(geometry, input, output);
            return output;
        }
    }
}
