using NativeSeis.IO;

namespace NativeSeis.Tests;

/// <summary>Scores against known answers, and the reference records where they are present.</summary>
internal static class Truth
{
    /// <summary>The checkout's folder.</summary>
    public static string Root { get; } =
        new DirectoryInfo(AppContext.BaseDirectory)
            .Lineage()
            .First(folder => File.Exists(Path.Combine(folder.FullName, "NativeSeis.sln")))
            .FullName;

    private static string Shared => Path.GetFullPath(Path.Combine(Root, "..", "shared", "data"));

    /// <summary>A reference file's path. Skips the test if the reference data are absent.</summary>
    public static string Data(string name)
    {
        Skip.IfNot(Directory.Exists(Shared), "../shared/data is absent");
        return Path.Combine(Shared, name);
    }

    public static Gather Load(string name, ReadOptions? options = null) => Read(Data(name), options)[0];

    public static List<Gather> Read(string path, ReadOptions? options = null)
    {
        using var reader = SeismicReader.Open(path, options);
        return [.. reader.Gathers()];
    }

    /// <summary>10 log10(|answer|² / |answer - result|²) over the samples that count.</summary>
    public static double Decibels(
        ReadOnlySpan<float> answer,
        ReadOnlySpan<float> result,
        Func<int, bool>? counts = null
    )
    {
        Assert.Equal(answer.Length, result.Length);
        double signal = 0;
        double error = 1e-300;
        for (var i = 0; i < answer.Length; i++)
        {
            if (counts?.Invoke(i) ?? true)
            {
                signal += (double)answer[i] * answer[i];
                error += ((double)answer[i] - result[i]) * ((double)answer[i] - result[i]);
            }
        }

        return 10 * Math.Log10(signal / error);
    }

    /// <summary>Leaves out the outer tenth of the traces at each end.</summary>
    public static Func<int, bool> Inner(int traces, Sampling time) =>
        i => i / time.Count >= traces / 10 && i / time.Count < traces - traces / 10;

    /// <summary>Leaves out the traces within 100 m of the source.</summary>
    public static Func<int, bool> Beyond(Geometry geometry, Sampling time) =>
        i => geometry.Distance(i / time.Count) >= 100;

    public static void AtLeast(double least, double value, string what = "") =>
        Assert.True(value >= least, $"{what} is {value:F2}, below {least}".Trim());

    /// <summary>Holds a figure of the manual, in dB: it may be 2 dB lower, and no more.</summary>
    public static void Documented(double figure, double value, string what = "") => AtLeast(figure - 2, value, what);

    public static void Near(double expected, double value, double fraction) =>
        Assert.InRange(value / expected, 1 - fraction, 1 + fraction);

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[sorted.Length / 2];
    }

    public static double Rms(ReadOnlySpan<float> samples) =>
        Math.Sqrt(samples.ToArray().Average(sample => (double)sample * sample));

    public static float[] Noise(int count, int seed, double rms = 1)
    {
        var random = new Random(seed);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ =>
                    (float)(
                        rms
                        * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()))
                        * Math.Cos(Math.Tau * random.NextDouble())
                    )
                ),
        ];
    }

    public static float[] Sum(ReadOnlySpan<float> a, ReadOnlySpan<float> b, float factor = 1)
    {
        var sum = new float[a.Length];
        System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(b, factor, a, sum);
        return sum;
    }

    private static IEnumerable<DirectoryInfo> Lineage(this DirectoryInfo folder) =>
        folder.Parent is { } parent ? parent.Lineage().Prepend(folder) : [folder];
}
